"""Finer cells whose corners are quadratic nodes of the coarser ones, which they fill exactly."""

from typing import NamedTuple

import numpy as np

from lcrun.reading.meshes.cells import Cells, number_sets, renumbered
from lcrun.reading.meshes.shapes import TETRAHEDRON, TRIANGLE, Shape, digits

_SIMPLEX_CHILDREN = {
    TRIANGLE: digits("035 314 542 345"),
    # Which diagonal of the inner octahedron is cut, in this and every later refinement, follows
    # from the order of these corners. It is PETSc's, on whose grids stored runs were solved.
    TETRAHEDRON: digits("4159 0467 6528 7983 9548 6748 4856 4879"),
}


class Children(NamedTuple):
    """How cells are divided."""

    parents: np.ndarray  # (child,)
    picks: np.ndarray  # (child, corner): the number of the parent's node that it is


def uniform(cells: Cells) -> Children:
    """Halve every edge."""
    shape = cells.shape
    if shape.is_simplex:
        picks = np.array(_SIMPLEX_CHILDREN[shape], dtype=np.int8)
    else:
        picks = halves(shape, np.ones(shape.dimension, dtype=bool))
    return Children(np.repeat(np.arange(len(cells)), len(picks)), np.tile(picks, (len(cells), 1)))


def halves(shape: Shape, along: np.ndarray) -> np.ndarray:
    """The picks that halve a quadrilateral or a hexahedron along some of its axes."""
    origins = np.unique(shape.corners * along, axis=0)
    return shape.node_at((origins[:, None] + shape.corners) / (1 + along))


def subdivided(cells: Cells, children: Children) -> Cells:
    """A child of a curved cell keeps its part of the curve."""
    shape, count = cells.shape, cells.nodes.shape[1]
    parents, picks = children
    vertices = renumbered(_node_numbers(cells)[parents[:, None], picks])
    nodes = np.empty((len(parents), count, shape.dimension))
    sides = np.zeros((len(parents), len(shape.facets)), dtype=cells.sides.dtype)
    on_facet = np.array([[set(node) <= set(f) for f in shape.facets] for node in shape.nodes])
    codes = picks @ len(shape.nodes) ** np.arange(picks.shape[1], dtype=np.int64)
    order = np.argsort(codes, kind="stable")
    for alike in np.split(order, 1 + np.flatnonzero(np.diff(codes[order]))):
        pick, own = picks[alike[0]], parents[alike]
        places = shape.means[:count] @ shape.places[pick]
        nodes[alike] = shape.basis(count, places) @ cells.nodes[own]
        for side, within in np.argwhere(on_facet[pick[np.array(shape.facets)]].all(axis=1)):
            sides[alike, side] = cells.sides[own, within]
    return Cells(shape, vertices, nodes, sides, cells.regions[parents])


def _node_numbers(cells: Cells) -> np.ndarray:
    """(cell, quadratic node): numbers that neighbours share."""
    columns = [cells.vertices, cells.edges]
    for size in (4, 8):
        if among := [node for node in cells.shape.nodes if len(node) == size]:
            columns.append(number_sets(cells.vertices[:, among]))
    starts = np.cumsum([0] + [column.max() + 1 for column in columns])
    return np.hstack([column + start for column, start in zip(columns, starts, strict=False)])
