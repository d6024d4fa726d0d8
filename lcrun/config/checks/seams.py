"""What a config gives must be the same on a mesh's periodic sides as on their twins."""

from collections.abc import Iterator, Mapping

import numpy as np

from lcrun.config.boundary import Boundary, Guess, Orientation
from lcrun.config.checks.regions import Point, directions_at, values_at
from lcrun.config.geometry import Geometry
from lcrun.reading.mistakes import Key, Mistake

_SEAM = 1e-4  # relative mismatch that still counts as repeating
_ALONG = np.array([0.23, 0.59, 0.81])  # where an edge is sampled, besides its ends


def check_seams(
    geometry: Geometry, boundaries: Mapping[str, Boundary], guess: Guess | None
) -> list[Mistake]:
    """The formulas and electrodes that differ across one of the mesh's periods."""
    info = geometry.mesh_info
    assert info is not None
    mistakes: list[Mistake] = []
    for period, twins in zip(info.periods, info.twins, strict=True):
        with np.errstate(all="ignore"):
            for name, boundary in boundaries.items():
                seam = _Seam(geometry, period, _on_seam(info.vertices, info.facets[name], twins))
                key = ("problem", "boundaries", name)
                mistakes += seam.check_direction(key, boundary)
                mistakes += seam.check_voltages(key, boundary, info.vertices[info.facets[name]])
            if guess:
                seam = _Seam(geometry, period, info.vertices[twins[:, 0]])
                mistakes += seam.check_direction(("problem", "initial_guess"), guess)
    return mistakes


def _on_seam(vertices: np.ndarray, facets: np.ndarray, twins: np.ndarray) -> np.ndarray:
    """Points of the facets whose twins are on them too."""
    starts = twins[np.isin(twins, facets).all(axis=1), 0]
    edges = np.stack([facets, np.roll(facets, 1, axis=1)], axis=-1).reshape(-1, 2)
    first, second = vertices[edges[np.isin(edges, starts).all(axis=1)].T]
    between = first + _ALONG[:, None, None] * (second - first)
    return np.concatenate([vertices[starts], *between])


class _Seam:
    """Points on a periodic side, and their twins."""

    def __init__(self, geometry: Geometry, period: tuple[float, ...], points: np.ndarray) -> None:
        self.geometry = geometry
        self.ends = [self._named(points), self._named(points + period)]
        along = zip(geometry.extent, period, strict=True)
        self.shown = " and ".join(f"{step:g} along {name}" for name, step in along if step)

    def _named(self, points: np.ndarray) -> Point:
        return dict(zip(self.geometry.extent, np.moveaxis(points, -1, 0), strict=True))

    def check_direction(self, key: Key, given: Orientation) -> Iterator[Mistake]:
        if not given.has_formula:
            return
        start, end = (directions_at(self.geometry, given, points) for points in self.ends)
        apart, opposite = (np.abs(start - sign * end).max(axis=0) for sign in (1, -1))
        if (np.minimum(apart, opposite) > _SEAM).any():
            yield self._no_repeat(key, "Use a pattern whose period divides that.")
        elif (apart > _SEAM).any():
            yield self._no_repeat(
                key,
                "It comes back as -n, which only a box can hold. Use a box, or mesh two periods.",
            )

    def check_voltages(self, key: Key, given: Boundary, corners: np.ndarray) -> Iterator[Mistake]:
        start, end = (self._volts(given, points) for points in self.ends)
        scale = np.nan_to_num(abs(self._volts(given, self._named(corners)))).max()
        if (abs(start - end) > _SEAM * scale).any():
            yield self._no_repeat(
                (*key, "electrodes" if given.electrodes else "voltage"),
                "Two voltages would meet where the periodic sides do.",
            )

    def _volts(self, given: Boundary, points: Point) -> np.ndarray:
        """NaN where the boundary is insulating."""
        volts = values_at(self.geometry, np.nan if given.voltage is None else given.voltage, points)
        slack = 1e-9 * max(self.geometry.lengths)
        for electrode in given.electrodes:
            covered = np.ones(volts.shape, dtype=bool)
            for name, at in points.items():
                low, high = getattr(electrode, name) or (-np.inf, np.inf)
                covered &= (low - slack <= at) & (at <= high + slack)
            volts = np.where(covered, values_at(self.geometry, electrode.voltage, points), volts)
        return volts

    def _no_repeat(self, key: Key, advice: str) -> Mistake:
        return Mistake(
            key, f"The pattern does not repeat across the mesh's period, {self.shown}. {advice}"
        )
