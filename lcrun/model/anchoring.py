"""Easy axes and surface energies. Like the bulk terms, these are twice the free energy."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from lcrun.config import Config
from lcrun.model.energy import Scalar, Vector, dot
from lcrun.model.scales import Scales
from lcrun.reading.formula import NUMPY, evaluate


def variables(config: Config, coordinates: Sequence[Any], number: Callable = float) -> dict:
    """What a formula sees at scaled mesh coordinates. `number` wraps each plain number."""
    length = number(Scales.of(config).length)
    along = {axis: length * x for axis, x in zip(config.axes, coordinates, strict=True)}
    values = config.variables(*(along.get(axis, 0.0) for axis in range(3)))
    return {name: number(v) if isinstance(v, int | float) else v for name, v in values.items()}


def has_direction(source: Any) -> bool:
    """Whether a boundary or a first guess gives angles or a director."""
    return source.director is not None or source.tilt is not None


def from_angles(tilt: Scalar, azimuth: Scalar, functions: Mapping = NUMPY) -> Vector:
    cos, sin = functions["cos"], functions["sin"]
    return [cos(tilt) * cos(azimuth), cos(tilt) * sin(azimuth), sin(tilt)]


def direction(source: Any, where: Mapping, functions: Mapping = NUMPY) -> Vector:
    """The unit vector that a boundary or a first guess gives."""
    if source.director is None:
        tilt, azimuth = (evaluate(v, where, functions) for v in (source.tilt, source.azimuth))
        return from_angles(tilt, azimuth, functions)
    components = [evaluate(v, where, functions) for v in source.director]
    length = functions["sqrt"](dot(components, components))
    return [component / length for component in components]


def directions(config: Config, source: Any, points: np.ndarray) -> np.ndarray:
    """`direction` at scaled points, as [point, component]."""
    with np.errstate(all="ignore"):
        components = direction(source, variables(config, list(points.T)))
    return np.stack([np.broadcast_to(c, len(points)) for c in components], axis=1)


def rapini_papoular(n: Vector, easy: Vector) -> Scalar:
    """1 − (n·e)², for n scaled to unit length: the surface then gains nothing by stretching n."""
    return 1 - dot(n, easy) ** 2 / dot(n, n)


def degenerate_planar(n: Vector, normal: Vector) -> Scalar:
    """(n·ν)², for n scaled to unit length."""
    return dot(n, normal) ** 2 / dot(n, n)
