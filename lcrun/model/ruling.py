"""The lines that divide a box into cells."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np


@dataclass(frozen=True, eq=False)
class Ruling:
    """Along each axis: the first grid's lines, and those that come of halving its intervals.

    A place counts the first grid's intervals, so 2.75 lies three quarters through the third.
    Places are exact in binary, and compare exactly.
    """

    roots: tuple[np.ndarray, ...]
    places: tuple[np.ndarray, ...]

    @classmethod
    def of(cls, lines: Sequence[np.ndarray]) -> Self:
        return cls(tuple(lines), tuple(np.arange(len(line), dtype=float) for line in lines))

    @classmethod
    def even(cls, lengths: Sequence[float], counts: Sequence[int]) -> Self:
        return cls.of([np.linspace(0, s, n + 1) for s, n in zip(lengths, counts, strict=True)])

    @cached_property
    def lines(self) -> tuple[np.ndarray, ...]:
        pairs = zip(self.places, self.roots, strict=True)
        return tuple(np.interp(places, np.arange(len(root)), root) for places, root in pairs)

    @cached_property
    def sizes(self) -> tuple[np.ndarray, ...]:
        return tuple(np.diff(line) for line in self.lines)

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(places) - 1 for places in self.places)

    @property
    def is_even(self) -> bool:
        return all(np.ptp(sizes) < 1e-9 * sizes[0] for sizes in self.sizes)

    def equals(self, other: "Ruling") -> bool:
        pairs = zip(self.places, other.places, strict=True)
        return self.roots is other.roots and all(np.array_equal(*pair) for pair in pairs)

    def halved(self, marked: Sequence[np.ndarray] | None = None) -> Self:
        """With the `marked` intervals of each axis cut in two, or else all of them."""
        places = []
        for k, old in enumerate(self.places):
            middles = (old[1:] + old[:-1]) / 2
            places.append(np.union1d(old, middles if marked is None else middles[marked[k]]))
        return replace(self, places=tuple(places))

    @property
    def is_regular(self) -> bool:
        """Whether the cells are equal, and near enough to cubes for pointwise relaxation."""
        sides = [sizes[0] for sizes in self.sizes]
        return self.is_even and max(sides) < 2.1 * min(sides)

    def smoothed(self, marked: Sequence[np.ndarray], periodic: Sequence[bool]) -> list[np.ndarray]:
        """`marked`, and each interval that halving would leave over four times its neighbour."""
        result = []
        for sizes, own, wraps in zip(self.sizes, marked, periodic, strict=True):
            after = np.pad(np.where(own, sizes / 2, sizes), 1, "wrap" if wraps else "edge")
            result.append(own | (sizes > 4.01 * np.minimum(after[:-2], after[2:])))
        return result

    def coarsened(self) -> Self | None:
        """With the shortest pairs of halves joined again, along any axis; None if there are none.

        Pointwise relaxation smooths an error only along a cell's shortest sides, so only those
        may grow on the next grid of a multigrid cycle.
        """
        halves = []  # for each inner place: the size of the two halves that it parts
        for places, sizes in zip(self.places, self.sizes, strict=True):
            widths = np.diff(places)
            is_middle = (widths[1:] == widths[:-1]) & (widths[1:] < 1)
            is_middle &= places[1:-1] / widths[1:] % 2 == 1
            halves.append(np.where(is_middle, sizes[1:], np.inf))
        shortest = min(own.min(initial=np.inf) for own in halves)
        if shortest == np.inf:
            return None
        kept = (np.pad(own > 1.99 * shortest, 1, constant_values=True) for own in halves)
        return replace(self, places=tuple(p[k] for p, k in zip(self.places, kept, strict=True)))
