"""A box's values by their place along each axis, as far as this rank has them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lcrun.fem.boxes import BoxGrid
from lcrun.fem.iterate import Iterate
from lcrun.model.fields import DIRECTOR


@dataclass(frozen=True)
class Columns:
    """Some whole columns of an array [place along each axis, ...]. A slab's are single entries."""

    shape: tuple[int, ...]  # of the places
    table: np.ndarray  # [place along each axis of the base]: its column, or −1
    values: np.ndarray  # [column, height, ...]

    @classmethod
    def of(
        cls, shape: Sequence[int], places: Sequence[np.ndarray], values: np.ndarray
    ) -> "Columns":
        """From `values` [entry, ...] at `places` [axis][entry]."""
        flat = max(1, len(shape) - 1)
        feet, is_held = tuple(places[:flat]), np.zeros(shape[:flat], dtype=bool)
        is_held[feet] = True
        table = np.where(is_held, is_held.cumsum().reshape(is_held.shape) - 1, -1)
        height, heights = (shape[-1], places[-1]) if len(shape) > 1 else (1, 0)
        arranged = np.empty((int(is_held.sum()) * height, *values.shape[1:]))
        arranged[table[feet] * height + heights] = values
        return cls(tuple(shape), table, arranged.reshape(-1, height, *values.shape[1:]))

    def part(self, indices: Sequence[np.ndarray], entries: slice) -> tuple[np.ndarray, np.ndarray]:
        """Of the block at every combination of `indices`: the columns held, and their values."""
        columns = self.table[np.ix_(*indices[: self.table.ndim])].ravel()
        held = np.flatnonzero(columns >= 0)
        heights = indices[-1] if len(self.shape) > 1 else [0]
        return held, self.values[columns[held]].take(heights, axis=1)[..., entries]


def joined(indices: Sequence[np.ndarray], parts: list[tuple[np.ndarray, np.ndarray]]) -> np.ndarray:
    """The block, from `Columns.part` of some ranks. It is zero where none of them has values."""
    counts, (height, width) = [len(own) for own in indices], parts[0][1].shape[1:]
    columns = int(np.prod(counts)) // height
    if len(parts[0][0]) == columns:
        return parts[0][1].reshape(*counts, width)
    block = np.zeros((columns, height, width))
    for held, values in parts:
        block[held] = values
    return block.reshape(*counts, width)


class NodalLattice:
    """The fields at a box's nodes. An index may lie beyond a period, on either side."""

    def __init__(self, iterate: Iterate, with_ghosts: bool = False) -> None:
        system, layout = iterate.system, iterate.system.layout
        grid, self._domain = system.grid, system.problem.domain
        assert isinstance(grid, BoxGrid)
        values, places = layout.nodal(iterate.vector.array_r), grid.node_places(layout.nodes)
        if with_ghosts:
            values = layout.with_ghosts(iterate.vector)[0].reshape(-1, layout.block)
        sides = zip(grid.ruling.shape, self._domain.periodic, strict=True)
        shape = [2 * count + (not wraps) for count, wraps in sides]
        self.columns = Columns.of(shape, [own[: len(values)] for own in places], values)

    def part(
        self, indices: Sequence[np.ndarray], entries: slice = slice(None)
    ) -> tuple[np.ndarray, np.ndarray]:
        """As `Columns.part`."""
        periods, within = zip(*map(np.divmod, indices, self.columns.shape), strict=True)
        held, values = self.columns.part(within, entries)
        if self._domain.flipped and not entries.start:
            seams = sum(own * (k in self._domain.flipped) for k, own in enumerate(np.ix_(*periods)))
            signs = 1 - 2 * (np.reshape(seams, (-1, values.shape[1], 1))[held] % 2)
            values[..., : DIRECTOR.width] *= signs
        return held, values


def cell_columns(grid: BoxGrid, values: np.ndarray) -> Columns:
    """From values [owned cell, entry]."""
    return Columns.of(grid.ruling.shape, grid.owned_places, values)
