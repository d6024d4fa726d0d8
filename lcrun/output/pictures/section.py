"""A plane through the cell, and the fields on it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from lcrun.output.sampling import Sample, sample
from lcrun.output.snapshot import Snapshot


@dataclass(frozen=True)
class Section:
    """A rectangle along two physical axes. A slab is not solved for along the first."""

    axes: tuple[int, int]  # across and up
    ranges: Mapping[int, tuple[float, float]]  # by solved axis: a single value for the hidden one

    @property
    def hidden(self) -> int:
        return 3 - sum(self.axes)

    @property
    def place(self) -> float | None:
        """Where it lies along the hidden axis, in a 3D cell."""
        return self.ranges[self.hidden][0] if self.hidden in self.ranges else None

    @property
    def limits(self) -> np.ndarray:
        """(2, 2): the least values across and up, then the greatest."""
        return np.transpose([self.ranges.get(axis, (0.0, 1.0)) for axis in self.axes])

    @property
    def extent(self) -> np.ndarray:
        return self.limits[1] - self.limits[0]

    def fractions(self, points: np.ndarray) -> np.ndarray:
        return (points - self.limits[0]) / self.extent

    def cut(self, snapshot: Snapshot, counts: Sequence[int]) -> Sample:
        """The fields at the centres of equal tiles, as (across, up) arrays."""
        along = dict(zip(self.axes, counts, strict=True))
        coordinates = []
        for axis in snapshot.axes:
            low, high = self.ranges[axis]
            coordinates.append(low + centres(along.get(axis, 1)) * (high - low))
        values = sample(snapshot, coordinates)
        solved = [snapshot.axes.index(axis) for axis in self.axes if axis in snapshot.axes]

        def plane(field: np.ndarray) -> np.ndarray:
            parts = field.shape[len(coordinates) :]
            field = np.moveaxis(field, solved, range(len(solved))).reshape(-1, counts[1], *parts)
            return np.broadcast_to(field, (*counts, *parts))

        potential = None if values.potential is None else plane(values.potential)
        return Sample(plane(values.director), potential, plane(values.energy_density))


def centres(count: int) -> np.ndarray:
    """The middles of equal parts of the unit interval."""
    return (np.arange(count) + 0.5) / count


def unit(director: np.ndarray) -> np.ndarray:
    """Directors of unit length; NaN where there is none."""
    length = np.sqrt(np.einsum("...i,...i", director, director))[..., None]
    return director / np.where(length > 0, length, np.nan)
