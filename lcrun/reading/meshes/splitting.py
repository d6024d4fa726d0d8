"""Any element as triangles or tetrahedra that fit those of its neighbours."""

import numpy as np

from lcrun.reading.meshes.cells import ASKEW, determinants
from lcrun.reading.meshes.shapes import QUADRILATERAL, SIMPLICES, Shape


def simplices(shape: Shape, corners: np.ndarray) -> np.ndarray:
    """(element, simplex, corner): which of the corners (element, corner, coordinate) each has.

    In space, every face and element is fanned out from its lowest corner, on which neighbours
    agree (Dompierre and others, 1999). In a plane, either diagonal fits, so the better is taken.
    """
    if shape.is_simplex:
        return np.tile(np.arange(len(shape.corners)), (len(corners), 1, 1))
    if corners.shape[-1] == 2:
        both = np.array([[[0, 1, 2], [0, 2, 3]], [[1, 2, 3], [1, 3, 0]]])
        triangles = corners[:, both]
        areas = determinants(triangles[..., 1:, :] - triangles[..., :1, :])
        return both[areas.prod(axis=2).argmax(axis=1)]
    heights = corners @ ASKEW
    if shape is QUADRILATERAL:
        return _fan((0, 1, 2, 3), heights)
    faces = np.concatenate([_fan(facet, heights) for facet in shape.facets], axis=1)
    apex = np.broadcast_to(heights.argmin(axis=1)[:, None, None], (*faces.shape[:2], 1))
    wanted = (faces != apex).all(axis=2)
    # A pyramid has 2 tetrahedra wherever its apex is, a prism 3, and a hexahedron 6.
    return np.concatenate([apex, faces], axis=2)[wanted].reshape(len(corners), -1, 4)


def _fan(facet: tuple[int, ...], heights: np.ndarray) -> np.ndarray:
    steps = np.array([[0, 1, 2], [0, 2, 3]])[: len(facet) - 2]
    lowest = heights[:, facet].argmin(axis=1)
    return np.array(facet)[(lowest[:, None, None] + steps) % len(facet)]


def split(shape: Shape, vertices: np.ndarray, nodes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The vertices (element, simplex, corner) and nodes (element, simplex, node, coordinate)."""
    count = len(shape.corners)
    picks = simplices(shape, nodes[:, :count])
    rows = np.arange(len(picks))[:, None, None]
    if nodes.shape[1] == count:
        return vertices[rows, picks], nodes[rows, picks]
    # An edge or a diagonal passes through the first node that lies among both its ends.
    among = shape.means > 0
    between = (among[:, :, None] & among[:, None, :]).argmax(axis=0)
    ends = picks[:, :, SIMPLICES[shape.dimension].edges]
    through = between[ends[..., 0], ends[..., 1]]
    middles = nodes[rows, through]
    if shape is QUADRILATERAL:  # no wall lies along this diagonal, so it bends no more than it must
        middles += nodes[rows[..., None], ends].mean(axis=3)
        middles -= (shape.means @ nodes[:, :count])[rows, through]
    return vertices[rows, picks], np.concatenate([nodes[rows, picks], middles], axis=2)
