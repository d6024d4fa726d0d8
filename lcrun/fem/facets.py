"""Quadrature on the facets of a boundary, with Firedrake's elements and numbering."""

from functools import cache
from typing import NamedTuple

import numpy as np
from FIAT import create_quadrature, ufc_simplex
from scipy import sparse

from lcrun.fem.grid import Facets, Grid
from lcrun.fem.kernels import QUADRATURE_DEGREE
from lcrun.fem.layout import Layout
from lcrun.model.fields import DIRECTOR

_SIMPSON = np.array([[0.0], [0.5], [1.0]]), np.array([1, 4, 1]) / 6
_TRIANGLE_NODES = (
    np.array([(0, 0), (1, 0), (0, 1), (0.5, 0), (0, 0.5), (0.5, 0.5)]),
    np.array([1 / 24] * 3 + [1 / 8] * 3),
)


class Rule(NamedTuple):
    """Points on some facets of this rank's cells, the halo's too. Each array is by point."""

    cells: np.ndarray
    kinds: np.ndarray  # into `reference`
    reference: np.ndarray  # [kind, coordinate], in the reference cell
    weights: np.ndarray
    positions: np.ndarray
    normals: np.ndarray  # of unit length, and either sign

    def sampling(self, layout: Layout) -> sparse.csr_array:
        """From a vector's array, followed by its ghosts, to n at each point."""
        basis = sparse.csr_array(layout.nodes.element.values(self.reference).round(13))[self.kinds]
        cells, width = np.repeat(self.cells, np.diff(basis.indptr)), DIRECTOR.width
        values = basis.data * (1 if layout.signs is None else layout.signs[cells, basis.indices])
        points = np.repeat(np.arange(len(self.cells)), np.diff(basis.indptr))
        first = layout.offsets[0][layout.nodes.cells[cells, basis.indices]]
        first = first + layout.fields[DIRECTOR].start
        places = tuple((own[:, None] + np.arange(width)).ravel() for own in (width * points, first))
        shape = width * len(self.cells), layout.size_with_ghosts
        return sparse.csr_array((np.repeat(values, width), places), shape)


def rule(grid: Grid, facets: Facets, at_nodes: bool = False) -> Rule:
    """Gauss points, or else the nodes of the quadratic element."""
    element = grid.corners.element
    along, weights = _on_a_facet(element.dimension - 1, element.is_tensor_product, at_nodes)
    frames = element.facet_frames
    reference = (frames[:, :1] + along @ frames[:, 1:]).reshape(-1, element.dimension)
    kinds = (facets.numbers[:, None] * len(weights) + np.arange(len(weights))).ravel()
    cells = np.repeat(facets.cells, len(weights))
    jets = element.jets(reference).swapaxes(0, 1)[kinds] @ grid.vertices[cells]
    tangents = frames[kinds // len(weights), 1:] @ jets[:, 1:]
    normals = _normals(tangents)
    areas = np.linalg.norm(normals, axis=1)
    weights = np.tile(weights, len(facets.cells)) * areas
    return Rule(cells, kinds, reference, weights, jets[:, 0], normals / areas[:, None])


def _normals(tangents: np.ndarray) -> np.ndarray:
    """From [point, tangent, coordinate], with the length of the area that they span."""
    if tangents.shape[1] == 2:
        return np.cross(tangents[:, 0], tangents[:, 1])
    return tangents[:, 0, ::-1] * [1, -1] if tangents.shape[1] else np.ones((len(tangents), 1))


@cache
def _on_a_facet(dimension: int, is_square: bool, at_nodes: bool) -> tuple[np.ndarray, np.ndarray]:
    if dimension == 0:
        return np.zeros((1, 0)), np.ones(1)
    if dimension == 2 and is_square:
        line, weights = _on_a_facet(1, True, at_nodes)
        points = np.stack(np.meshgrid(line, line), axis=-1).reshape(-1, 2)
        return points, np.outer(weights, weights).ravel()
    if at_nodes:
        return _SIMPSON if dimension == 1 else _TRIANGLE_NODES
    gauss = create_quadrature(ufc_simplex(dimension), QUADRATURE_DEGREE)
    return np.array(gauss.get_points()), np.array(gauss.get_weights())
