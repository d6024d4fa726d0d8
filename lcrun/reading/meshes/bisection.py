"""Local refinement of a mesh that leaves no hanging node.

Triangles and tetrahedra follow Plaza and Carey (2000): wherever an edge is halved, so is the
longest edge of each face and cell around it, and a cell is cut through its longest edges first.
In quadrilaterals and hexahedra a cut runs on through the opposite sides, to the boundary.
"""

from itertools import product

import numpy as np

from lcrun.reading.meshes.cells import Cells, joined
from lcrun.reading.meshes.shapes import Shape
from lcrun.reading.meshes.subdivision import Children, halves

# Lengths are compared in this slightly skew measure. Two edges of a triangle then never tie, so
# rounding decides nothing.
_SKEW = np.eye(3) + 1e-3 * np.sqrt([[2, 3, 5], [0, 7, 11], [0, 0, 13]])
# A quadrilateral or a hexahedron is cut along its length too, before it gets thinner than this.
_THINNEST = 1 / 8


def locally(cells: Cells, marked: np.ndarray) -> Children:
    """Halve all the edges of the cells numbered `marked`, and as few others as will do."""
    return halving(cells, cells.edges, cells.edges[marked])


def halving(cells: Cells, edges: np.ndarray, wanted: np.ndarray) -> Children:
    """Halve the `wanted` among the numbers `edges` (cell, edge), and as few others as will do."""
    dimension, (first, second) = cells.shape.dimension, cells.shape.edges.T
    spans = (cells.corners[:, second] - cells.corners[:, first]) @ _SKEW[:dimension, :dimension]
    lengths = np.empty(edges.max() + 1)  # one for each edge, on which its cells then agree
    lengths[edges] = np.linalg.norm(spans, axis=-1)
    halved = np.zeros(len(lengths), dtype=bool)
    halved[wanted] = True
    divide = _bisections if cells.shape.is_simplex else _slices
    return divide(cells.shape, edges, lengths[edges], halved)


def _bisections(
    shape: Shape, edges: np.ndarray, lengths: np.ndarray, halved: np.ndarray
) -> Children:
    rules = []
    for face in (*(shape.facets if shape.dimension == 3 else ()), range(len(shape.corners))):
        own = np.flatnonzero(np.isin(shape.edges, face).all(axis=1))
        longest = own[lengths[:, own].argmax(axis=1)]
        rules.append((edges[:, own], edges[np.arange(len(edges)), longest]))
    known = -1
    while known < (known := int(halved.sum())):
        for around, longest in rules:
            halved[longest[halved[around].any(axis=1)]] = True
    return cut_through(shape, np.where(halved[edges], lengths, 0))


def cut_through(shape: Shape, urgency: np.ndarray) -> Children:
    """Cut simplices through each edge whose urgency (cell, edge) is above 0, the highest first."""
    count, parents = len(shape.corners), np.arange(len(urgency))
    picks = np.tile(np.arange(count, dtype=np.int8), (len(parents), 1))
    for edges in np.argsort(-urgency, axis=1).T:
        edge = edges[parents]
        # A child keeps each corner of its parent in the same place.
        first, second = (picks == end[:, None] for end in shape.edges[edge].T)
        cut = (urgency[parents, edge] > 0) & first.any(axis=1) & second.any(axis=1)
        middle = (count + edge[:, None]).astype(np.int8)
        others = np.where(second, middle, picks)[cut]
        picks = np.concatenate([np.where(first & cut[:, None], middle, picks), others])
        parents = np.concatenate([parents, parents[cut]])
    order = np.argsort(parents, kind="stable")
    return Children(parents[order], picks[order])


def _slices(shape: Shape, edges: np.ndarray, lengths: np.ndarray, wanted: np.ndarray) -> Children:
    axis = abs(shape.corners[shape.edges[:, 1]] - shape.corners[shape.edges[:, 0]]).argmax(axis=1)
    parallel = np.argsort(axis, kind="stable").reshape(shape.dimension, -1)
    edges, sizes = edges[:, parallel], lengths[:, parallel].mean(axis=2)
    layer_of = joined(len(wanted), np.stack([edges[..., :-1], edges[..., 1:]], axis=-1))
    layers = layer_of[edges[..., 0]]  # (cell, axis)
    halved = np.zeros(layers.max() + 1, dtype=bool)
    halved[layer_of[wanted]] = True
    known = -1
    while known < (known := int(halved.sum())):
        thinnest = np.where(halved[layers], sizes / 2, np.inf).min(axis=1, keepdims=True)
        halved[layers[thinnest < _THINNEST * sizes]] = True
    parents, picks = [], []
    for along in np.array(list(product([False, True], repeat=shape.dimension))):
        alike, own = np.flatnonzero((halved[layers] == along).all(axis=1)), halves(shape, along)
        parents.append(np.repeat(alike, len(own)))
        picks.append(np.tile(own, (len(alike), 1)))
    return Children(np.concatenate(parents), np.concatenate(picks))
