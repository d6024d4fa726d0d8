"""Tilt, azimuth and potential on the line that crosses the middle of the cell."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from lcrun.output.angles import angles_along
from lcrun.output.sampling import bounds, divided, middle, sample
from lcrun.output.snapshot import Lattice, Snapshot

FEWEST_INTERVALS = 100
MESH_INTERVALS = 400


@dataclass(frozen=True)
class Profile:
    """Values along the physical axis `axis`: NaN where the line is outside a mesh."""

    axis: int
    position: np.ndarray
    director: np.ndarray
    tilt: np.ndarray
    azimuth: np.ndarray
    potential: np.ndarray | None


def profile(snapshot: Snapshot, normal: int, through: Mapping[int, float] | None = None) -> Profile:
    """The profile along the physical axis `normal`. In a box it includes every node's height.

    `through` moves the line from the middle, to these coordinates along other physical axes.
    """
    across = snapshot.axes.index(normal)
    if isinstance(snapshot, Lattice):
        position = divided(snapshot.edges[across], FEWEST_INTERVALS, multiple=2)
    else:
        position = np.linspace(*bounds(snapshot)[across], MESH_INTERVALS + 1)
    coordinates = middle(snapshot)
    for axis, place in (through or {}).items():
        coordinates[snapshot.axes.index(axis)] = place
    coordinates[across] = position
    values = sample(snapshot, coordinates)
    director = values.director.reshape(-1, 3)
    inside = np.isfinite(director[:, 0])
    tilt, azimuth = np.full((2, len(position)), np.nan)
    if inside.any():
        tilt[inside], azimuth[inside] = angles_along(director[inside])
    potential = None if values.potential is None else values.potential.ravel()
    return Profile(normal, position, director, tilt, azimuth, potential)
