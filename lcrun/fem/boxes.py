"""The grids of a box. Extrusion makes a fine one cost little: only its base has a topology."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any

import numpy as np

from lcrun.fem.bases import at_corners, base_mesh, extruded, owners
from lcrun.fem.grid import Facets, Grid, Lineage
from lcrun.fem.loans import Loan
from lcrun.fem.native import Index
from lcrun.fem.nodes import Nodes
from lcrun.model.domain import Domain
from lcrun.model.ruling import Ruling


@dataclass(eq=False)
class BoxGrid(Grid):
    """Cells go column by column. A slab's column is a single cell."""

    ruling: Ruling
    feet: np.ndarray  # [column, vertex of its lowest cell, axis]: the lines that meet there

    def refined(self, marked: Sequence[np.ndarray] | None = None) -> "BoxGrid":
        return box_grid(self.domain, self.ruling.halved(marked))

    @property
    def is_affine(self) -> bool:
        return True

    @cached_property
    def intervals(self) -> list[np.ndarray]:
        """For each axis, the interval of each cell, as [column, layer] after broadcasting."""
        found = list(self.feet.min(axis=1).T[:, :, None])
        return [*found[:-1], found[-1] + np.arange(self.layers)]

    @cached_property
    def owned_places(self) -> list[np.ndarray]:
        """For each axis, the interval of each owned cell."""
        return [i.ravel()[: self.owned_cells] for i in np.broadcast_arrays(*self.intervals)]

    def node_places(self, nodes: Nodes) -> list[np.ndarray]:
        """For each axis, the half intervals up to each node. One on a periodic seam lies at 0."""
        lowest = np.rint(2 * self.corners.element.values(nodes.element.points) @ self.feet)
        found = np.empty((self.domain.dimension, nodes.total), dtype=Index)
        for k, count in enumerate(self.ruling.shape):
            rise = 2 * np.arange(self.layers, dtype=Index) * (k == len(found) - 1)
            places = lowest[:, None, :, k].astype(Index) + rise[:, None]
            found[k][nodes.cells.ravel()] = places.ravel()
            found[k] %= 2 * count + (not self.domain.periodic[k])
        return list(found)

    def _sides(self) -> list[np.ndarray]:
        return [sizes[i] for sizes, i in zip(self.ruling.sizes, self.intervals, strict=True)]

    @cached_property
    def volumes(self) -> np.ndarray:
        return np.ravel(math.prod(self._sides()))

    @cached_property
    def widths(self) -> np.ndarray:
        """The shortest side of each cell."""
        return np.ravel(reduce(np.minimum, self._sides()))

    @cached_property
    def solids(self) -> np.ndarray:
        line = self.ruling.lines[-1]
        return self.domain.solids((line[1:] + line[:-1]) / 2)[self.intervals[-1]].ravel()

    def boundary_nodes(self, nodes: Nodes, name: str) -> np.ndarray:
        """A side ends where the liquid crystal does."""
        if not self.domain.layers:
            return super().boundary_nodes(nodes, name)
        k, place = self.domain.planes[name]
        is_on = abs(self.positions(nodes)[:, k] - place) < self.ruling.sizes[k].min() / 8
        return np.flatnonzero(is_on & ~(self.dry_nodes(nodes) & (name in self.domain.sides)))

    def facets(self, names: list[str]) -> dict[str, Facets]:
        return {name: self._side(*self.domain.sides[name]) for name in names}

    def outside(self, but: set[str]) -> Facets:
        sides = [self._side(*side) for name, side in self.domain.sides.items() if name not in but]
        return Facets(*np.hstack([np.empty((2, 0), dtype=int), *sides]))

    def _side(self, k: int, end: int) -> Facets:
        line = abs(self.ruling.lines[k] - end * self.domain.lengths[k]).argmin()
        is_last = np.broadcast_to(self.intervals[k] == line - end, (len(self.feet), self.layers))
        cells = np.flatnonzero(is_last.ravel() & self.liquid)
        centres = self.locate(self.corners.element.facet_centres, cells)[..., k]
        return Facets(cells, centres.argmax(axis=1) if end else centres.argmin(axis=1))

    def lineage(self, coarse: Grid) -> Lineage:
        assert isinstance(coarse, BoxGrid)
        flat = max(1, self.domain.dimension - 1)
        holders, ends = [], []  # for each axis and interval: the coarse one, and where in it
        for ours, theirs in zip(self.ruling.places, coarse.ruling.places, strict=True):
            holders.append(holder := np.searchsorted(theirs, ours[:-1], "right") - 1)
            pairs = np.stack([ours[:-1], ours[1:]], axis=1)
            ends.append((pairs - theirs[holder, None]) / np.diff(theirs)[holder, None])

        feet = self.feet[: self.mesh.cell_set.size]
        lowest, coarse_lowest = feet.min(axis=1), coarse.feet.min(axis=1)
        base, comm = coarse.ruling.shape[:flat], self.mesh.comm
        loan = Loan(
            comm,
            np.ravel_multi_index(tuple(coarse_lowest.T[:flat]), base, order="F"),
            np.ravel_multi_index([holders[k][lowest[:, k]] for k in range(flat)], base, order="F"),
            owners(base, comm.size),
        )
        layer_parents = layer_kinds = np.zeros(1, dtype=int)
        heights = np.zeros((1, 2))
        if self.mesh.extruded:
            layer_parents = holders[-1]
            heights, layer_kinds = np.unique(ends[-1], axis=0, return_inverse=True)

        # [column, kind of layer, vertex, axis]: the fraction of the parent's side.
        is_far = feet - lowest[:, None]
        fractions = np.empty((len(feet), len(heights), *feet.shape[1:]))
        for k in range(flat):
            fractions[..., k] = ends[k][lowest[:, k, None], is_far[..., k]][:, None]
        if self.mesh.extruded:
            fractions[..., -1] = heights[:, is_far[..., -1]].swapaxes(0, 1)
        # A parent's reference axes may be swapped or reversed.
        theirs = loan.extended(coarse.feet - coarse_lowest[:, None])[loan.places]
        turn = coarse.corners.element.jets(np.zeros((1, feet.shape[2])))[1:, 0] @ theirs
        nodes = np.einsum("clvk,crk->clvr", fractions - theirs[:, None, :1], turn)
        return Lineage(
            (loan.places[:, None] * coarse.layers + layer_parents).ravel(),
            (np.arange(len(feet))[:, None] * len(heights) + layer_kinds.ravel()).ravel(),
            nodes.reshape(-1, *feet.shape[1:]),
            loan,
        )


def box_grid(domain: Domain, ruling: Ruling) -> BoxGrid:
    shape, flat = ruling.shape, max(1, domain.dimension - 1)
    mesh = base_mesh(shape[:flat], domain.periodic[:flat])
    feet = at_corners(mesh).round().astype(int)
    markers: dict[str, Any] = {name: 1 + 2 * k + end for name, (k, end) in domain.sides.items()}
    if domain.dimension > 1:
        mesh = extruded(mesh, shape[-1], domain.periodic[-1])
        markers |= {name: name for name in ("bottom", "top") if name in markers}
        feet = np.pad(feet.repeat(2, axis=1), [(0, 0), (0, 0), (0, 1)])
        feet[:, 1::2, -1] = 1
    grid = BoxGrid(domain, mesh, "x".join(map(str, shape)), math.prod(shape), markers, ruling, feet)
    coordinates = mesh.coordinates.dat.data_wo_with_halos.reshape(-1, domain.dimension)
    for k, line in enumerate(ruling.lines):
        rise = np.arange(grid.layers)[:, None] * (k == domain.dimension - 1)
        coordinates[grid.corners.cells.ravel(), k] = line[feet[:, None, :, k] + rise].ravel()
    return grid
