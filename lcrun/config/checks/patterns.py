"""Checks of formulas where they apply: finite, a director that is not zero, and repeating."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from lcrun.base.line_fields import comes_back_reversed
from lcrun.config.boundary import Orientation
from lcrun.config.checks.regions import Point, Region
from lcrun.config.geometry import SIDES, Geometry
from lcrun.reading.formula import Formula, Value, evaluate
from lcrun.reading.formula_parser import point_at
from lcrun.reading.mistakes import Key, Mistake

_POLE = 1e9  # times the typical size; rounding keeps tan(pi/2) from being infinite
_ZERO = 1e-9  # times the typical length
_SEAM = 1e-4  # relative mismatch that still counts as repeating


@dataclass(frozen=True)
class Patterns:
    """The checks for formulas on one region, which repeats along the ``periodic`` coordinates."""

    geometry: Geometry
    region: Region
    periodic: tuple[str, ...] = ()

    def check_voltage(self, key: Key, voltage: Value | None) -> Iterator[Mistake]:
        """A voltage must be finite and repeat."""
        if not isinstance(voltage, Formula):
            return
        if mistakes := list(self._check_finite({key: voltage})):
            yield from mistakes
            return
        scale = np.abs(self._sample(voltage, self.region.first_look())).max()
        for coordinate, *ends in self._seams():
            start, end = (self._sample(voltage, point) for point in ends)
            if np.abs(start - end).max() > _SEAM * scale:
                yield self._no_repeat(key, coordinate)

    def check_direction(self, key: Key, given: Orientation) -> Iterator[Mistake]:
        """A direction must be finite, not zero, and repeat, as n or as −n."""
        parts = {(*key, "tilt"): given.tilt, (*key, "azimuth"): given.azimuth}
        parts |= {(*key, "director", i): value for i, value in enumerate(given.components or ())}
        formulas = {k: value for k, value in parts.items() if isinstance(value, Formula)}
        if not formulas:
            return
        key = (*key, "director") if given.components else key
        mistakes = list(self._check_finite(formulas)) or list(self._check_length(key, given))
        if mistakes:
            yield from mistakes
            return
        for coordinate, *ends in self._seams():
            start, end = (_normalised(self._vector(given, point)) for point in ends)
            apart, opposite = (np.abs(start - sign * end).max(axis=0) for sign in (1, -1))
            culprit = next(iter(formulas)) if len(formulas) == 1 and not given.components else key
            if np.minimum(apart, opposite).max() > _SEAM:
                yield self._no_repeat(culprit, coordinate)

    def flips(self, given: Orientation) -> tuple[str, ...]:
        """The periodic coordinates along which a sound direction comes back as −n."""
        found = []
        for coordinate in self.periodic if given.has_formula else ():
            line = np.linspace(*self.geometry.extent[coordinate], 8193)
            spread = self.region.first_look().items()
            point = {c: np.full_like(line, v.min() + 0.381966 * np.ptp(v)) for c, v in spread}
            vectors = _normalised(self._vector(given, point | {coordinate: line}))
            found += [coordinate] * comes_back_reversed(vectors.T)
        return tuple(found)

    def _check_finite(self, formulas: Mapping[Key, Formula]) -> Iterator[Mistake]:
        for key, formula in formulas.items():
            if fault := self._missing_size(formula) or self._not_finite(formula):
                yield Mistake(key, fault)

    def _missing_size(self, formula: Formula) -> str | None:
        for name, column in formula.variables().items():
            if name in SIDES and name not in self.geometry.sizes:
                text = f"This {self.geometry.dimension}D cell has no {name}. Set cell.{name}."
                return text + point_at(formula.text, column)
        return None

    def _not_finite(self, formula: Formula) -> str | None:
        first = self._sample(formula, self.region.first_look())
        finite = first[np.isfinite(first)]
        middle = np.median(finite) if finite.size else 0.0
        point = self.region.worst(lambda at: np.abs(self._sample(formula, at) - middle))
        value = self._sample(formula, point)
        if np.isfinite(value) and abs(value) <= _POLE * max(1.0, abs(middle)):
            return None
        fault = formula.show_fault(self.geometry.variables(**point))
        return f"The formula is not finite at {_show(point)}.{fault}"

    def _check_length(self, key: Key, given: Orientation) -> Iterator[Mistake]:
        def length(point: Point) -> np.ndarray:
            return np.abs(self._vector(given, point)).max(axis=0)

        if given.components:
            point = self.region.worst(lambda at: -length(at))
            if length(point) <= _ZERO * np.median(length(self.region.first_look())):
                yield Mistake(key, f"The director is zero at {_show(point)}: it has no direction.")

    def _seams(self) -> Iterator[tuple[str, Point, Point]]:
        """For each periodic coordinate, the same points at its two ends."""
        for coordinate in self.periodic:
            points = self.region.first_look()
            start, end = (
                points | {coordinate: np.full_like(points[coordinate], at)}
                for at in self.geometry.extent[coordinate]
            )
            yield coordinate, start, end

    def _no_repeat(self, key: Key, coordinate: str) -> Mistake:
        size = dict(zip(self.geometry.extent, self.geometry.sizes, strict=True))[coordinate]
        return Mistake(
            key,
            f"The pattern does not repeat along {coordinate}, which is periodic: it differs "
            f"between {coordinate} = 0 and {coordinate} = {size}. Use a period that divides the "
            f"{size}, as in stripes({coordinate}, {size}), or name {' and '.join(SIDES[size])} "
            "under boundaries to make them walls.",
        )

    def _sample(self, value: Value | None, point: Point) -> np.ndarray:
        shape = np.shape(next(iter(point.values())))
        return np.broadcast_to(evaluate(value or 0.0, self.geometry.variables(**point)), shape)

    def _vector(self, given: Orientation, point: Point) -> np.ndarray:
        if given.components:
            return np.array([self._sample(value, point) for value in given.components])
        tilt, azimuth = self._sample(given.tilt, point), self._sample(given.azimuth, point)
        flat = np.cos(tilt)
        return np.array([flat * np.cos(azimuth), flat * np.sin(azimuth), np.sin(tilt)])


def _normalised(vectors: np.ndarray) -> np.ndarray:
    return vectors / np.hypot.reduce(vectors, axis=0)


def _show(point: Point) -> str:
    return ", ".join(f"{name} = {value:.6g}" for name, value in point.items())
