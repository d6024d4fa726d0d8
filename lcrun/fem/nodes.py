"""A Firedrake function space as plain tables: its element, and the nodes of every cell."""

from copy import copy
from functools import cache, cached_property, lru_cache, reduce
from itertools import combinations
from typing import Any

import numpy as np
from FIAT import TensorProductElement
from finat.element_factory import create_element
from finat.quadrature import make_quadrature
from scipy import sparse

from lcrun.fem.loans import Loan
from lcrun.fem.native import Index, sparse_routines


def _lexicographic(points: np.ndarray) -> np.ndarray:
    return np.lexsort(points.round(12).T[::-1])


def _as_fiat(element: Any) -> Any:
    """FInAT converts a product of two factors only, and a mesh's hexahedron has three."""
    factors = getattr(getattr(element, "product", None), "factors", ())
    if len(factors) == 3:
        return reduce(TensorProductElement, (factor.fiat_equivalent for factor in factors))
    return element.fiat_equivalent


class Element:
    """A scalar element, with its nodes and quadrature points in lexicographic order."""

    def __init__(self, element: Any) -> None:
        self._cell, self._fiat = element.cell, _as_fiat(element)
        points = np.array([next(iter(node.get_point_dict())) for node in self._fiat.dual_basis()])
        self.order = _lexicographic(points)
        # Tabulating takes a millisecond, and every grid asks for the same few points.
        self._table = lru_cache(64)(self._tabulated)
        self.points = points[self.order]
        self.dimension = points.shape[1]
        self.is_tensor_product = len(self._cell.get_vertices()) == 2**self.dimension

    @cached_property
    def facet_frames(self) -> np.ndarray:
        """[facet, 1 + k, coordinate]: a corner of each facet, and the edges that span it."""
        unit = np.eye(self.dimension)
        if self.is_tensor_product:
            ends = [(k, end) for k in range(self.dimension) for end in (0, 1)]
            return np.array([[end * unit[k], *np.delete(unit, k, axis=0)] for k, end in ends])
        frames = np.array(list(combinations([0 * unit[0], *unit], self.dimension)))
        frames[:, 1:] -= frames[:, :1]
        return frames

    @property
    def facet_centres(self) -> np.ndarray:
        """[facet, coordinate]"""
        share = 1 / 2 if self.is_tensor_product else 1 / self.dimension
        return self.facet_frames[:, 0] + share * self.facet_frames[:, 1:].sum(axis=1)

    def quadrature(self, degree: int) -> tuple[np.ndarray, np.ndarray]:
        """The points and weights that Firedrake uses for `dx(degree=degree)`."""
        rule = make_quadrature(self._cell, degree)
        weights = np.ones(1)
        for factor in _factors(rule):
            weights = np.outer(weights, factor.weights).ravel()
        points = np.asarray(rule.point_set.points)
        order = _lexicographic(points)
        return points[order], weights[order]

    def values(self, points: np.ndarray) -> np.ndarray:
        """The basis at reference points, as [point, node]."""
        return self._tables(points, 0)[0]

    def jets(self, points: np.ndarray) -> np.ndarray:
        """The basis and its derivatives, as [value or direction, point, node]."""
        return self._tables(points, 1)

    def _tables(self, points: np.ndarray, order: int) -> np.ndarray:
        if not len(points):  # on a rank without cells; FIAT cannot
            return np.empty((order * self.dimension + 1, 0, len(self.points)))
        make = self._table if len(points) < 1000 else self._tabulated
        return make(np.asarray(points, dtype=float).tobytes(), order).copy()

    def _tabulated(self, points: bytes, order: int) -> np.ndarray:
        table = self._fiat.tabulate(order, np.frombuffer(points).reshape(-1, self.dimension))
        orders = np.eye(order * self.dimension + 1, self.dimension, k=-1, dtype=int)
        return np.array([table[tuple(own)][self.order].T for own in orders])


def _factors(rule: Any) -> list[Any]:
    if not hasattr(rule, "factors"):
        return [rule]
    return [leaf for factor in rule.factors for leaf in _factors(factor)]


@cache
def _element(description: Any) -> Element:
    """One object for each UFL element, on whatever mesh."""
    element = create_element(description)
    return Element(getattr(element, "base_element", element))


class Nodes:
    """The nodes of a space on this rank: the owned ones first, then the ghosts."""

    def __init__(self, space: Any) -> None:
        self.space = space
        self.element = _element(space.ufl_element())
        self.owned = int(space.node_set.size)
        self.total = int(space.node_set.total_size)

    @cached_property
    def cells(self) -> np.ndarray:
        """[cell, node of the cell], the halo's cells last. Extruded cells go column by column."""
        mesh, order = self.space.mesh(), self.element.order
        bottom = self.space.cell_node_list[:, order]
        if not mesh.extruded:
            return np.ascontiguousarray(bottom, dtype=Index)
        layers = mesh.layers - 1
        climb = np.arange(layers)[:, None]
        if mesh.extruded_periodic and self.space.offset_quotient is not None:
            above = self.space.offset_quotient[order]
            climb = (climb + above) % layers - above % layers
        rise = (climb * self.space.offset[order]).astype(Index)
        return np.ascontiguousarray((bottom[:, None, :] + rise).reshape(-1, len(order)))

    @cached_property
    def numbers(self) -> np.ndarray:
        """[node]: its number among those of all ranks."""
        return np.array(self.space.dof_dset.lgmap.block_indices)

    def with_borrowed(self, loan: Loan) -> "Nodes":
        """With the borrowed cells, whose nodes are further ghosts."""
        mesh, wider = self.space.mesh(), copy(self)
        cells = loan.borrowed(self.numbers[self.cells], mesh.layers - 1 if mesh.extruded else 1)
        numbers, places = np.unique(cells, return_inverse=True)
        wider.cells = np.vstack([self.cells, self.total + places.reshape(cells.shape)], dtype=Index)
        wider.numbers, wider.total = np.append(self.numbers, numbers), self.total + len(numbers)
        return wider

    def neighbours(self, other: "Nodes") -> np.ndarray:
        """For each owned node, how many [owned, ghost] nodes of `other` share a cell with it."""
        count, arity = self.cells.shape
        starts = np.arange(0, count * arity + 1, arity, dtype=Index)
        marks = np.ones(count * arity, dtype=bool)
        around = sparse.csr_array((marks, self.cells.ravel(), starts), (count, self.total)).tocsc()
        counts = np.zeros((self.owned, 2), dtype=Index)
        sparse_routines().call(
            "count_neighbours",
            self.owned,
            around.indptr.astype(Index, copy=False),
            around.indices.astype(Index, copy=False),
            other.cells.shape[1],
            other.cells,
            other.owned,
            np.full(other.total, -1, dtype=Index),
            counts,
        )
        return counts

    def means(self, values: np.ndarray) -> np.ndarray:
        """[owned node]: the mean of the `values` [cell] of the cells around it."""
        spread = np.repeat(values, self.cells.shape[1])
        sums, counts = (np.bincount(self.cells.ravel(), w, self.total) for w in (spread, None))
        return sums[: self.owned] / counts[: self.owned]
