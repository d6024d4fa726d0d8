"""A cell between polarizers, lit from below: one ray for each point of the plates."""

from dataclasses import dataclass
from math import pi, prod
from typing import Any

import numpy as np

from lcrun.config.checks.light import DAYLIGHT
from lcrun.config.materials import NOMINAL
from lcrun.output import bragg, colour, jones
from lcrun.output.columns import area_weights
from lcrun.output.light import Index, Light, Waves, index_at
from lcrun.output.rays import Rays, thickness
from lcrun.output.snapshot import Snapshot


@dataclass(frozen=True)
class Spectrum:
    """Means over the plates, at each wavelength."""

    wavelengths: np.ndarray
    transmittance: np.ndarray
    reflectance: np.ndarray | None  # None for Jones calculus
    error: np.ndarray  # how far Jones calculus may be off along a ray; 0 for Berreman's method


@dataclass(frozen=True)
class View:
    """What is seen from above. The maps have one array axis for each side of the plates."""

    light: Light
    axes: tuple[int, ...]  # physical: the sides of the plates, then the normal
    positions: list[np.ndarray]
    transmittance: np.ndarray  # for white light, weighted by the eye's response
    reflectance: np.ndarray | None  # likewise
    retardation: np.ndarray  # the path difference ∫ Δn dz
    xyz: np.ndarray | None  # for white light, (..., 3)
    spectrum: Spectrum
    has_gaps: bool  # whether any ray runs outside the liquid crystal on its way

    def mean(self, values: np.ndarray) -> np.ndarray:
        """The mean of a map over the plates."""
        return np.tensordot(area_weights(self.positions), values, len(self.positions))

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
            "reflectance": None if self.reflectance is None else float(self.mean(self.reflectance)),
            "colour": tint,
        }


@dataclass(frozen=True)
class Cone:
    """The mean transmittance over the plates, for light that travels in each direction."""

    polar: np.ndarray  # in air, evenly from 0
    azimuth: np.ndarray  # evenly from 0, short of a full turn
    transmittance: np.ndarray  # (polar, azimuth)


@dataclass(frozen=True)
class Bench:
    """A snapshot with the light on it."""

    snapshot: Snapshot
    normal: int
    n_o: Index
    n_e: Index
    light: Light

    def transmittance(self) -> float:
        """The mean of the view's, without the rest of it."""
        return float(self._means(np.array([self.light.polar]), np.array([self._azimuth]))[0])

    def view(self) -> View:
        return self._view(*self._lamp())

    def spectrum(self) -> Spectrum | None:
        """Over the range that the light asks for, if it does."""
        if self.light.spectrum is None:
            return None
        wavelengths = np.linspace(*self.light.spectrum)
        return self._view(wavelengths, np.zeros((1, len(wavelengths)))).spectrum

    def cone(self) -> Cone | None:
        """Over the directions that the light asks for, if it does."""
        if self.light.cone is None:
            return None
        widest, rings, spokes = self.light.cone
        polar, azimuth = np.linspace(0, widest, rings + 1), np.arange(spokes) * (2 * pi / spokes)
        found = self._means(
            np.append(0, polar[1:].repeat(spokes)), np.append(0, np.tile(azimuth, rings))
        )
        return Cone(polar, azimuth, np.append([found[0]] * spokes, found[1:]).reshape(-1, spokes))

    @property
    def _azimuth(self) -> float:
        """Along the normal, p and s are the plates' own axes, as Jones calculus has them."""
        return self.light.azimuth if self.light.polar else 0.0

    def _lamp(self) -> tuple[np.ndarray, np.ndarray]:
        """Wavelengths, and the rows of weights that sum them: one, or those of X, Y and Z."""
        light = self.light
        if light.wavelength is not None:
            return np.array([light.wavelength]), np.ones((1, 1))
        gap, ends = thickness(self.snapshot, self.normal), np.array(DAYLIGHT)
        n_o, n_e = index_at(self.n_o, ends), index_at(self.n_e, ends)
        path = np.abs(n_e - n_o).max() * gap
        path += sum(abs(film.n_e - film.n_o) * film.thickness for film in light.films)
        if light.method == "berreman":  # Echoes make fringes, which only a slab's plot resolves.
            layers = [(gap, max(*n_o, *n_e)), *light.below, *light.above]
            echo = sum(depth * index for depth, index in layers)
            path = max(path, echo * (2 if len(self.snapshot.axes) == 1 else 1))
        return colour.daylight(path)

    def _means(self, polar: np.ndarray, azimuth: np.ndarray) -> np.ndarray:
        """The mean transmittance for each of these directions."""
        wavelengths, weights = self._lamp()
        waves = Waves.of(wavelengths, polar[:, None], azimuth[:, None], self.n_o, self.n_e)
        rays = Rays(self.snapshot, self.normal, self.light, waves)
        areas = area_weights(rays.columns.positions).ravel()
        means = sum(block.passed @ areas[block.numbers] for block in rays)
        return np.reshape(means, (len(polar), -1)) @ weights[len(weights) // 2]

    def _view(self, wavelengths: np.ndarray, weights: np.ndarray) -> View:
        light = self.light
        waves = Waves.of(wavelengths, light.polar, self._azimuth, self.n_o, self.n_e)
        rays = Rays(self.snapshot, self.normal, light, waves)
        columns, is_jones = rays.columns, light.method == "jones"
        shape, areas = columns.shape, area_weights(columns.positions).ravel()
        n_o, n_e = (index_at(n, light.wavelength or NOMINAL) for n in (self.n_o, self.n_e))
        examined, passed = bragg.chosen_rays(prod(shape)), np.zeros((len(areas), len(weights)))
        reflected, retardation = np.zeros((2, len(areas)))
        means, has_gaps, kept = np.zeros((2, len(waves))), False, []
        for block in rays:
            own = block.numbers
            passed[own] = (weights @ block.passed).T
            means[0] += block.passed @ areas[own]
            delta = jones.birefringence(block.director, n_o, n_e)
            retardation[own] = columns.heights @ delta.mean(axis=0)
            has_gaps = has_gaps or (block.director**2).sum(axis=0).min() < 0.99
            if block.reflected is None:
                chosen = np.isin(own, examined)
                kept.append((block.director[..., chosen], block.passed[:, chosen]))
            else:
                reflected[own] = weights[len(weights) // 2] @ block.reflected
                means[1] += block.reflected @ areas[own]
        error = np.zeros(len(waves))
        if is_jones:
            director, seen = (np.concatenate(parts, axis=-1) for parts in zip(*kept, strict=True))
            error = bragg.jones_errors(director, columns.heights, waves, seen)
        return View(
            light,
            columns.axes,
            columns.positions,
            passed[:, len(weights) // 2].reshape(shape),
            None if is_jones else reflected.reshape(shape),
            retardation.reshape(shape),
            passed.reshape(*shape, 3) if len(weights) == 3 else None,
            Spectrum(wavelengths, means[0], None if is_jones else means[1], error),
            has_gaps,
        )


def illuminate(snapshot: Snapshot, n_o: Index, n_e: Index, light: Light) -> View:
    """Follow the rays along the snapshot's last axis."""
    return Bench(snapshot, snapshot.axes[-1], n_o, n_e, light).view()
