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

    def halved(self, marked: Sequence[np.ndarray] | None = None) -> Self:
        """With the `marked` intervals of each axis cut in two, or else all of them."""
        places = []
        for k, old in enumerate(self.places):
            middles = (old[1:] + old[:-1]) / 2
            places.append(np.union1d(old, middles if marked is None else middles[marked[k]]))
        return replace(self, places=tuple(places))
