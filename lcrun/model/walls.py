"""What holds the director and the potential at a boundary."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from lcrun.model.domain import Domain
from lcrun.model.energy import Scalar, Vector, dot
from lcrun.reading.formula import Formula, Value, evaluate


def from_angles(tilt: Scalar, azimuth: Scalar) -> Vector:
    return [np.cos(tilt) * np.cos(azimuth), np.cos(tilt) * np.sin(azimuth), np.sin(tilt)]


@dataclass(frozen=True)
class Direction:
    """An easy axis or a first guess: by components, or else by angles, which are 0 if omitted."""

    tilt: Value | None = None
    azimuth: Value | None = None
    director: tuple[Value, Value, Value] | None = None

    @property
    def varies(self) -> bool:
        return any(isinstance(v, Formula) for v in self.director or (self.tilt, self.azimuth))

    def vector(self, where: Mapping) -> Vector:
        """The unit vector, given the variables of a formula."""
        if self.director is None:
            return from_angles(*(evaluate(v or 0.0, where) for v in (self.tilt, self.azimuth)))
        components = [evaluate(v, where) for v in self.director]
        length = np.sqrt(dot(components, components))
        return [component / length for component in components]

    def at(self, domain: Domain, points: np.ndarray) -> np.ndarray:
        """The unit vector at scaled points, as [point, component]."""
        with np.errstate(all="ignore"):
            return _columns(self.vector(domain.variables(list(points.T))), len(points))

    def turns_at(self, domain: Domain, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The unit vectors along which the tilt and the azimuth grow."""
        along = self.at(domain, points)
        azimuth = np.arctan2(along[:, 1], along[:, 0])
        if self.director is None:
            azimuth = self.angles_at(domain, points)[:, 1]
        sideways = np.stack([-np.sin(azimuth), np.cos(azimuth), 0 * azimuth], axis=1)
        return np.cross(along, sideways), sideways

    def angles_at(self, domain: Domain, points: np.ndarray) -> np.ndarray:
        """Tilt and azimuth as they are written, as [point, angle]."""
        where = domain.variables(list(points.T))
        return _columns([evaluate(v or 0.0, where) for v in (self.tilt, self.azimuth)], len(points))


def _columns(values: Vector, count: int) -> np.ndarray:
    return np.stack([np.broadcast_to(value, count) for value in values], axis=1)


@dataclass(frozen=True)
class Electrode:
    """A voltage, in the cell's own units, on a range of each coordinate; None is all of it."""

    voltage: Value
    spans: tuple[tuple[float, float] | None, ...]


@dataclass(frozen=True)
class Wall:
    """A plate, a side or a named boundary. With the defaults it is free and insulating."""

    easy: Direction | None = None
    planar: bool = False  # every direction in the surface is easy
    strength: float = 0.0  # scaled; infinite for strong anchoring
    electrodes: tuple[Electrode, ...] = ()
    strengths: tuple[float, float] | None = None  # polar and azimuthal; `strength` is the weaker
    normal: Direction | None = None  # of a planar wall of a mesh

    def held(self, domain: Domain, points: np.ndarray) -> np.ndarray | None:
        """[point, component]: the one direction along which strong anchoring allows no n, if any.

        A box's planar wall has none: it fixes a component instead.
        """
        if self.normal and self.is_strong:
            return self.normal.at(domain, points)
        if self.easy and self.strengths and math.inf in self.strengths:
            return self.easy.turns_at(domain, points)[self.strengths.index(math.inf)]
        return None

    @property
    def is_strong(self) -> bool:
        return self.strength == math.inf

    @property
    def is_weak(self) -> bool:
        return 0 < self.strength < math.inf

    @property
    def fixes_director(self) -> bool:
        return self.is_strong and not self.planar

    @property
    def structure(self) -> tuple[Any, ...]:
        """All but the numbers that a live system can change."""
        spans = [electrode.spans for electrode in self.electrodes]
        held = [strength == math.inf for strength in self.strengths or ()]
        return self.is_strong, self.is_weak, self.planar, held, spans
