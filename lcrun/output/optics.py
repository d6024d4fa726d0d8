"""A box between polarizers, lit from below: one ray for each point of the plates."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce
from math import ceil, pi, prod
from typing import Any

import numpy as np

from lcrun.output import colour, jones
from lcrun.output.sampling import sample
from lcrun.output.snapshot import Lattice

# Rays lie at the nodes, and between them until there are this many intervals along a side.
FEWEST_INTERVALS = {2: 256, 3: 96}
# Sublayers divide the cells evenly, and none retards by more than the given phase.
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
    *sides, thickness = lattice.lengths
    *side_cells, cells = lattice.energy_density.shape
    dimension = len(lattice.axes)
    positions = [
        np.linspace(0, side, _multiple(2 * count, FEWEST_INTERVALS[dimension]) + 1)
        for side, count in zip(sides, side_cells, strict=True)
    ]
    shape = tuple(len(position) for position in positions)

    most_retardation = abs(n_e - n_o) * thickness
    if light.wavelength is None:
        wavelengths, to_xyz = colour.daylight(most_retardation)
    else:
        wavelengths, to_xyz = np.array([light.wavelength]), None
    needed = min(2 * pi * most_retardation / wavelengths[0] / GREATEST_PHASE, MOST_SUBLAYERS)
    count = _multiple(cells, max(needed, FEWEST_SUBLAYERS[dimension]))
    height = thickness / count
    components = [0, 3 - lattice.axes[-1], lattice.axes[-1]]
    retardation = np.zeros(prod(shape))

    def sublayers() -> Iterator[np.ndarray]:
        for block in np.array_split(
            np.arange(count), min(count, ceil(count * prod(shape) / BLOCK))
        ):
            heights = (block[:, None] + jones.GAUSS).ravel() * height
            director = sample(lattice, [*positions, heights]).director[..., components]
            delta, vector = jones.birefringence(director.reshape(-1, len(block), 2, 3), n_o, n_e)
            retardation[:] += delta.sum(axis=(1, 2)) * height / 2
            yield from vector.swapaxes(0, 1)

    # A colour image is many rays at many wavelengths, and single precision is ample for it.
    precision = np.float32 if to_xyz is not None and shape else np.float64
    half_phases = (pi * height / wavelengths).astype(precision)
    passed = jones.transmit(sublayers(), half_phases, light.polarizer, light.analyzer).clip(0, 1)
    xyz = None if to_xyz is None else (to_xyz @ passed).T.reshape(*shape, 3)
    return View(
        light,
        positions,
        passed.reshape(shape) if xyz is None else xyz[..., 1],
        retardation.reshape(shape),
        xyz,
        wavelengths,
        passed @ _area_weights(positions).ravel(),
    )


def _multiple(of: int, at_least: float) -> int:
    return of * ceil(at_least / of)


def _area_weights(positions: list[np.ndarray]) -> np.ndarray:
    """Simpson's rule along each side, summing to one."""
    rules = []
    for position in positions:
        rule = np.where(np.arange(len(position)) % 2, 4.0, 2.0)
        rule[[0, -1]] = 1
        rules.append(rule / rule.sum())
    return reduce(np.multiply.outer, rules, np.array(1.0))
