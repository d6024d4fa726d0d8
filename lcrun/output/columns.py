"""The director along the cell's normal, above each point of a grid on the plates."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from itertools import product
from math import ceil, prod

import numpy as np

from lcrun.output.piercing import Pieces
from lcrun.output.sampling import bounds, divided, sample
from lcrun.output.snapshot import Cloud, Lattice, Snapshot

# Where in a sublayer the director is needed: the two Gauss points.
GAUSS = 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3)
BLOCK = 60_000  # sublayers, of all the columns together, that are worked on at a time


@dataclass(frozen=True)
class Columns:
    snapshot: Snapshot
    axes: tuple[int, ...]  # physical: the sides of the plates, then the normal
    positions: list[np.ndarray]  # along each side
    levels: np.ndarray  # the faces of the sublayers

    @classmethod
    def of(cls, snapshot: Snapshot, normal: int, intervals: int, sublayers: float) -> "Columns":
        """With at least so many even parts along a side and across. A box's divide its cells."""
        if isinstance(snapshot, Lattice):
            lines = list(snapshot.edges)
        else:
            lines = [np.array(ends) for ends in bounds(snapshot)]
        edges = dict(zip(snapshot.axes, lines, strict=True))
        levels = divided(edges.pop(normal), sublayers)
        positions = [divided(side, intervals, multiple=2) for side in edges.values()]
        return cls(snapshot, (*edges, normal), positions, levels)

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(position) for position in self.positions)

    @property
    def heights(self) -> np.ndarray:
        return np.diff(self.levels)

    @property
    def mirrored(self) -> bool:
        """Whether the frame of `directors` is left-handed."""
        return self.axes[-1] == 1

    @cached_property
    def _pieces(self) -> Pieces | None:
        return Pieces.of(self.snapshot, self.axes) if isinstance(self.snapshot, Cloud) else None

    def directors(self, positions: Sequence[np.ndarray]) -> np.ndarray:
        """(*sides, sublayer, Gauss point, 3), along x, the plates' other axis and the normal.

        The square of a director's length is the share of its half of the sublayer that is liquid
        crystal: 1 in a box.
        """
        bottoms, heights, normal = self.levels[:-1, None], self.heights[:, None], self.axes[-1]
        points = (bottoms + heights * GAUSS).ravel()
        if self._pieces:
            faces = np.append(bottoms + heights * [0, 0.5], self.levels[-1])
            found, share = self._pieces.directors(positions, points, faces)
        else:
            found, share = sample(self.snapshot, [*positions, points]).director, np.array(1)
        squared = np.einsum("...k,...k", found, found) + np.finfo(float).tiny
        found = found[..., [0, 3 - normal, normal]] * np.sqrt(share / squared)[..., None]
        return found.reshape(*map(len, positions), len(heights), 2, 3)

    def blocks(self) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Some columns' flat indices, and their directors as (3, Gauss point, sublayer, column)."""
        heights, numbers = self.heights, np.arange(prod(self.shape)).reshape(self.shape)
        room, parts = max(BLOCK // len(heights), 1), []
        for count in reversed(self.shape):
            parts.append(np.array_split(np.arange(count), ceil(count / room)))
            room = max(room // count, 1)
        for chosen in product(*reversed(parts)):
            places = [side[part] for side, part in zip(self.positions, chosen, strict=True)]
            director = self.directors(places).reshape(-1, len(heights), 2, 3)
            yield np.ravel(numbers[np.ix_(*chosen)]), np.ascontiguousarray(director.T)


def area_weights(positions: list[np.ndarray]) -> np.ndarray:
    """Simpson's rule along each side, whose intervals come in equal pairs. They sum to one."""
    rules = []
    for position in positions:
        pairs, rule = np.diff(position[::2]), np.zeros(len(position))
        rule[1::2] = 4 * pairs
        rule[:-1:2] += pairs
        rule[2::2] += pairs
        rules.append(rule / rule.sum())
    return reduce(np.multiply.outer, rules, np.array(1.0))
