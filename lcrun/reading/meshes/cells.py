"""Cells of one shape as plain arrays, which `check` inspects and the solver refines."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lcrun.reading.meshes.shapes import Shape

# No edge of a real mesh is normal to it. So it orders vertices, alike on both periodic sides.
ASKEW = np.array([1.0, 0.7548776662466927, 0.5698402909980532])


@dataclass(frozen=True, eq=False)
class Cells:
    """Each cell has its own coordinates, so that a vertex may lie on two periodic sides at once."""

    shape: Shape
    vertices: np.ndarray  # (cell, corner): their numbers
    nodes: np.ndarray  # (cell, node, coordinate): the corners; if curved, every quadratic node
    sides: np.ndarray  # (cell, facet): the facets of one number are in the same groups
    regions: np.ndarray  # (cell,): likewise

    def __len__(self) -> int:
        return len(self.vertices)

    @property
    def curved(self) -> bool:
        return self.nodes.shape[1] > len(self.shape.corners)

    @property
    def corners(self) -> np.ndarray:
        """(cell, corner, coordinate)"""
        return self.nodes[:, : len(self.shape.corners)]

    @property
    def facet_vertices(self) -> np.ndarray:
        """(cell, facet, corner)"""
        return self.vertices[:, self.shape.facets]

    @cached_property
    def facets(self) -> np.ndarray:
        """(cell, facet): numbers that neighbours share."""
        return number_sets(self.facet_vertices)

    @cached_property
    def outer(self) -> np.ndarray:
        """(cell, facet): whether no other cell has it."""
        return np.bincount(self.facets.ravel())[self.facets] == 1

    def rim(self, chosen: np.ndarray) -> np.ndarray:
        """(cell, facet): whether it is of a `chosen` cell, and of no other such."""
        counts = np.bincount(self.facets[chosen].ravel(), minlength=self.facets.max() + 1)
        return (counts[self.facets] == 1) & chosen[:, None]

    @cached_property
    def edges(self) -> np.ndarray:
        """(cell, edge): numbers that neighbours share."""
        return number_sets(self.vertices[:, self.shape.edges])

    def points(self) -> np.ndarray:
        """(vertex, coordinate). Of a vertex on periodic sides, any one of its places."""
        points = np.zeros((self.vertices.max() + 1, self.shape.dimension))
        points[self.vertices] = self.corners
        return points

    def jacobians(self, place: np.ndarray) -> np.ndarray:
        """The determinant in each cell, at one place of the reference cell."""
        count, axes = self.nodes.shape[1], range(self.shape.dimension)
        slopes = np.array([self.shape.basis(count, place, along) for along in axes])
        return determinants(slopes @ self.nodes)


def determinants(matrices: np.ndarray) -> np.ndarray:
    """Of matrices (..., 2, 2) or (..., 3, 3); much quicker than LAPACK's."""
    a, b = matrices[..., 0, :], matrices[..., 1, :]
    if matrices.shape[-1] == 2:
        return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]
    return (np.cross(a, b) * matrices[..., 2, :]).sum(axis=-1)


def number_sets(sets: np.ndarray) -> np.ndarray:
    """Numbers from 0 for sets (..., member) of vertices; equal for those with the same members."""
    columns = np.sort(sets.reshape(-1, sets.shape[-1]), axis=1).T
    base = int(columns.max(initial=0)) + 1
    keys = columns[0].astype(np.int64)
    for column in columns[1:]:
        if int(keys.max(initial=0)) >= 2**62 // base:
            keys = renumbered(keys)
        keys = keys * base + column
    return renumbered(keys).reshape(sets.shape[:-1])


def find_sets(known: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """For each row of `wanted`, a row of `known` with the same members, or −1."""
    near = np.flatnonzero(np.isin(known, wanted).all(axis=1))
    numbers = number_sets(np.concatenate([known[near], wanted]))
    rows = np.full(len(numbers), -1)
    rows[numbers[: len(near)]] = near
    return rows[numbers[len(near) :]]


def renumbered(numbers: np.ndarray) -> np.ndarray:
    """The same numbers in the same order, from 0 and without gaps."""
    return np.unique(numbers.ravel(), return_inverse=True)[1].reshape(numbers.shape)


def joined(count: int, pairs: np.ndarray) -> np.ndarray:
    """For each of `count` things, the number of the set that pairs (..., 2) join it to."""
    from scipy import sparse  # slow to import
    from scipy.sparse.csgraph import connected_components

    first, second = pairs.reshape(-1, 2).T
    graph = sparse.coo_matrix((np.ones(len(first), dtype=bool), (first, second)), (count, count))
    return connected_components(graph, directed=False)[1].astype(np.int64)


def combinations(members: list[np.ndarray], count: int) -> tuple[np.ndarray, list[list[int]]]:
    """Number `count` things by the sets that they are in, with 0 for none.

    Also gives, for each set, the numbers that make it up.
    """
    numbers = np.zeros(count + 1, dtype=np.int64)  # the last is in no set
    for chosen in members:
        numbers[chosen] = numbers.max() + 1 + renumbered(numbers[chosen])
    numbers = renumbered(numbers)[:-1].astype(np.int32)
    return numbers, [np.unique(numbers[chosen]).tolist() for chosen in members]


def show_point(point: np.ndarray) -> str:
    """A place as Gmsh shows it."""
    tidy = np.where(abs(point) < 1e-9 * abs(point).max(), 0, point) + 0.0
    return "(" + ", ".join(f"{value:.4g}" for value in tidy) + ")"
