"""Tilt, azimuth and potential on the line that crosses the middle of the cell."""

from dataclasses import dataclass

import numpy as np

from lcrun.output.angles import angles_along
from lcrun.output.sampling import bounds, middle, sample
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


def profile(snapshot: Snapshot, normal: int) -> Profile:
    """The profile along the physical axis `normal`. In a box it includes every node's height."""
    across = snapshot.axes.index(normal)
    intervals = MESH_INTERVALS
    if isinstance(snapshot, Lattice):
        between_nodes = snapshot.director.shape[across] - 1
        intervals = between_nodes * -(-FEWEST_INTERVALS // between_nodes)
    coordinates = middle(snapshot)
    coordinates[across] = position = np.linspace(*bounds(snapshot)[across], intervals + 1)
    values = sample(snapshot, coordinates)
    director = values.director.reshape(-1, 3)
    inside = np.isfinite(director[:, 0])
    tilt, azimuth = np.full((2, len(position)), np.nan)
    if inside.any():
        tilt[inside], azimuth[inside] = angles_along(director[inside])
    potential = None if values.potential is None else values.potential.ravel()
    return Profile(normal, position, director, tilt, azimuth, potential)
