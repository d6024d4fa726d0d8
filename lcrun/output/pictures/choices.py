"""How to draw a run. The defaults give the pictures in its folder."""

from collections.abc import Mapping
from dataclasses import dataclass, field

FIELDS = ("potential", "energy-density", "tilt", "azimuth", "nx", "ny", "nz")
PICTURES = ("director", "profile", "microscope")


@dataclass(frozen=True)
class Choices:
    background: str | None = None  # one of FIELDS
    slices: Mapping[int, float] = field(default_factory=dict)  # by physical axis
    zoom: Mapping[int, tuple[float, float]] = field(default_factory=dict)
    grid: bool = False
    width: float | None = None  # in a sheet's pixels; None is as wide as the content needs
    tile: float = 2  # pixels along the side of one sample of the background
