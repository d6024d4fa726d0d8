"""A box between polarizers, lit from below: one ray for each point of the plates."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce
from math import ceil, pi, prod
from typing import Any

import numpy as np

from lcrun.output import bragg, colour, jones
from lcrun.output.sampling import divided, sample
from lcrun.output.snapshot import Lattice

# Rays lie at the nodes, and between them until there are this many intervals along a side.
FEWEST_INTERVALS = {2: 256, 3: 96}
# Sublayers divide each cell evenly, and none retards by more than the given phase.
FEWEST_SUBLAYERS = {1: 256, 2: 64, 3: 24}
GREATEST_PHASE = 0.5
MOST_SUBLAYERS = 100_000
BLOCK = 200_000  # values worked on at a time


@dataclass(frozen=True)
class Light:
    """The lamp and the polarizers. The angles turn from x toward the plates' other axis."""

    wavelength: float | None  # None for white light
    polarizer: float
    analyzer: float


@dataclass(frozen=True)
class View:
    """What is seen from above. The maps have one array axis for each side of the plates."""

    light: Light
    positions: list[np.ndarray]
    transmittance: np.ndarray  # for white light, weighted by the eye's response
    retardation: np.ndarray  # the path difference ∫ Δn dz
    xyz: np.ndarray | None  # for white light, (..., 3)
    wavelengths: np.ndarray
    spectrum: np.ndarray  # the mean transmittance at each wavelength
    error: np.ndarray  # at each wavelength, how far Jones calculus may be off along a ray

    def mean(self, values: np.ndarray) -> np.ndarray:
        """The mean of a map over the plates."""
        return np.tensordot(_area_weights(self.positions), values, len(self.positions))

    def pixels(self) -> np.ndarray:
        """(..., 3) sRGB bytes: grey at one wavelength."""
        if self.xyz is not None:
            return colour.srgb(self.xyz)
        return colour.encode(np.stack([self.transmittance] * 3, axis=-1))

    def record(self) -> dict[str, Any]:
        """The `optics` part of a result."""
        retardation, wavelength = float(self.mean(self.retardation)), self.light.wavelength
        tint = None if self.xyz is None else "#" + colour.srgb(self.mean(self.xyz)).tobytes().hex()
        return {
            "retardation": retardation,
            "phase": None if wavelength is None else 2 * pi * retardation / wavelength,
            "min_transmittance": float(self.transmittance.min()),
            "max_transmittance": float(self.transmittance.max()),
            "colour": tint,
        }


def illuminate(lattice: Lattice, n_o: float, n_e: float, light: Light) -> View:
    """Follow the rays from the bottom plate to the top."""
    *sides, across = lattice.edges
    dimension, thickness = len(lattice.axes), lattice.lengths[-1]
    positions = [divided(side, FEWEST_INTERVALS[dimension], multiple=2) for side in sides]
    shape = tuple(len(position) for position in positions)

    most_retardation = abs(n_e - n_o) * thickness
    if light.wavelength is None:
        wavelengths, to_xyz = colour.daylight(most_retardation)
    else:
        wavelengths, to_xyz = np.array([light.wavelength]), None
    needed = min(2 * pi * most_retardation / wavelengths[0] / GREATEST_PHASE, MOST_SUBLAYERS)
    levels = divided(across, max(needed, FEWEST_SUBLAYERS[dimension]))
    heights, count = np.diff(levels), len(levels) - 1
    components = [0, 3 - lattice.axes[-1], lattice.axes[-1]]
    retardation, examined = np.zeros(prod(shape)), bragg.chosen_rays(prod(shape))
    deltas = np.empty((len(examined), count, 2))
    vectors = np.empty(deltas.shape, complex)

    def sublayers() -> Iterator[np.ndarray]:
        for block in np.array_split(
            np.arange(count), min(count, ceil(count * prod(shape) / BLOCK))
        ):
            points = (levels[block, None] + heights[block, None] * jones.GAUSS).ravel()
            director = sample(lattice, [*positions, points]).director[..., components]
            delta, vector = jones.birefringence(director.reshape(-1, len(block), 2, 3), n_o, n_e)
            retardation[:] += delta.mean(axis=2) @ heights[block]
            deltas[:, block], vectors[:, block] = delta[examined], vector[examined]
            yield from (vector * (heights[block, None] / thickness)).swapaxes(0, 1)

    # A colour image is many rays at many wavelengths, and single precision is ample for it.
    precision = np.float32 if to_xyz is not None and shape else np.float64
    half_phases = (pi * thickness / wavelengths).astype(precision)
    passed = jones.transmit(sublayers(), half_phases, light.polarizer, light.analyzer).clip(0, 1)
    xyz = None if to_xyz is None else (to_xyz @ passed).T.reshape(*shape, 3)
    errors = bragg.jones_errors(deltas, vectors, heights, n_o, wavelengths, passed[:, examined])
    return View(
        light,
        positions,
        passed.reshape(shape) if xyz is None else xyz[..., 1],
        retardation.reshape(shape),
        xyz,
        wavelengths,
        passed @ _area_weights(positions).ravel(),
        errors,
    )


def _area_weights(positions: list[np.ndarray]) -> np.ndarray:
    """Simpson's rule along each side, whose intervals come in equal pairs. They sum to one."""
    rules = []
    for position in positions:
        pairs, rule = np.diff(position[::2]), np.zeros(len(position))
        rule[1::2] = 4 * pairs
        rule[:-1:2] += pairs
        rule[2::2] += pairs
        rules.append(rule / rule.sum())
    return reduce(np.multiply.outer, rules, np.array(1.0))
