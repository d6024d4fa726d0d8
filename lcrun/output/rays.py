"""Plane waves through each column of a cell, by either method, from polarizer to analyzer."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from math import prod

import numpy as np

from lcrun.output import berreman, jones, polarization
from lcrun.output.columns import Columns
from lcrun.output.light import Light, Waves
from lcrun.output.sampling import bounds
from lcrun.output.snapshot import Cloud, Snapshot

# By dimension. Rays lie at a box's nodes, and between them until a side has so many intervals.
FEWEST_INTERVALS = {"jones": {2: 256, 3: 96}, "berreman": {2: 128, 3: 32}}
FEWEST_SUBLAYERS = {1: 256, 2: 64, 3: 24}
MOST_SUBLAYERS = 100_000
GREATEST_RETARDATION = 0.5  # of a sublayer, in radians
GREATEST_PHASE = {1: 1.0, 2: 2.0, 3: 2.0}  # of the wave itself, for Berreman's method
MESH_INTERVALS = {2: 256, 3: 96}


@dataclass(frozen=True)
class Block:
    """Some columns, lit."""

    numbers: np.ndarray  # their flat indices
    director: np.ndarray  # (3, Gauss point, sublayer, column)
    passed: np.ndarray  # (waves, columns)
    reflected: np.ndarray | None  # the same; None for Jones calculus


@dataclass(frozen=True)
class Rays:
    snapshot: Snapshot
    normal: int
    light: Light
    waves: Waves

    @cached_property
    def columns(self) -> Columns:
        """Fine enough for all the waves."""
        snapshot, waves, dimension = self.snapshot, self.waves, len(self.snapshot.axes)
        phases = waves.wavenumber * thickness(snapshot, self.normal)
        retardation = (phases * np.abs(waves.n_e - waves.n_o)).max()
        intervals = FEWEST_INTERVALS[self.light.method].get(dimension, 0)
        needs = [FEWEST_SUBLAYERS[dimension], retardation / GREATEST_RETARDATION]
        if isinstance(snapshot, Cloud):
            intervals = MESH_INTERVALS[dimension]
            needs.append(2 * len(snapshot.cells) ** (1 / dimension))
        if self.light.method == "berreman":
            densest = np.maximum(np.maximum(waves.n_o, waves.n_e), self.light.glass)
            needs.append((phases * densest).max() / GREATEST_PHASE[dimension])
        return Columns.of(snapshot, self.normal, intervals, min(max(needs), MOST_SUBLAYERS))

    def __iter__(self) -> Iterator[Block]:
        columns, light, waves = self.columns, self.light, self.waves
        entering = polarization.entering(light, waves, columns.mirrored)
        leaving = polarization.leaving(light, waves, columns.mirrored)
        # A colour image is many rays at many wavelengths, and single precision is ample for it.
        real = np.float32 if light.wavelength is None and prod(columns.shape) > 1 else np.float64
        for numbers, director in columns.blocks():
            if light.method == "jones":
                passed = jones.transmission(director.astype(real), columns.heights, waves)
                reflected = None
            else:
                passed, back = berreman.scattering(director, columns.heights, waves, light)
                reflected = _intensity(np.eye(2)[None], back, entering)
            yield Block(numbers, director, _intensity(leaving, passed, entering), reflected)


def thickness(snapshot: Snapshot, normal: int) -> float:
    low, high = bounds(snapshot)[snapshot.axes.index(normal)]
    return high - low


def _intensity(leaving: np.ndarray, matrix: np.ndarray, entering: np.ndarray) -> np.ndarray:
    """(waves, columns), from (waves, states, 2), (2, 2, waves, columns) and (waves, 2, states)."""
    weights = leaving[:, :, None, :, None] * entering.swapaxes(1, 2)[:, None, :, None, :]
    flat = matrix.reshape(4, *matrix.shape[2:]).swapaxes(0, 1)
    amplitudes = weights.reshape(len(weights), -1, 4) @ flat
    return (amplitudes.real**2 + amplitudes.imag**2).sum(axis=1).clip(0, 1)
