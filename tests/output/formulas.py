"""Optics by closed formulas and by plain matrix products, sharing no code with lcrun."""

import numpy as np


def gooch_tarry(retardation, wavelength):
    """A 90° twisted cell between parallel polarizers, one of them along the first director."""
    root = np.sqrt(1 + (2 * retardation / wavelength) ** 2)
    return (np.sin(np.pi / 2 * root) / root) ** 2


def wave_plate(angle, retardation, wavelength):
    """A uniform cell between crossed polarizers, at `angle` to one of them."""
    return np.sin(2 * angle) ** 2 * np.sin(np.pi * retardation / wavelength) ** 2


def extraordinary_index(tilt, n_o, n_e):
    return 1 / np.hypot(np.cos(tilt) / n_e, np.sin(tilt) / n_o)


def stack_of_plates(azimuths, phases, polarizer, analyzer):
    """The transmittance of thin wave plates, listed along the first array axis."""
    u, v = np.cos(polarizer), np.sin(polarizer)
    for azimuth, phase in zip(azimuths, phases, strict=True):
        cos, sin = np.cos(azimuth), np.sin(azimuth)
        change = (np.exp(1j * phase) - 1) * (cos * u + sin * v)
        u, v = u + cos * change, v + sin * change
    return np.abs(np.cos(analyzer) * u + np.sin(analyzer) * v) ** 2


def berreman(tilts, azimuths, thickness, n_o, n_e, wavelength, polarizer, analyzer):
    """The transmittance of equal uniform layers by Maxwell's equations, with their reflections.

    The 4x4 matrices carry (E, dE/dz / k) up. The glass has the mean index, so as to reflect least.
    """
    phase, glass = 2 * np.pi / wavelength * thickness / len(azimuths), (n_o + n_e) / 2
    along = np.stack([np.cos(azimuths), np.sin(azimuths)], axis=-1)
    extraordinary = along[:, :, None] * along[:, None]
    index = extraordinary_index(tilts + 0 * azimuths, n_o, n_e)[:, None, None]
    layers = 0
    for n, part in ((index, extraordinary), (n_o, np.eye(2) - extraordinary)):
        cos, sin = np.cos(n * phase) * part, np.sin(n * phase) * part
        layers = layers + np.block([[cos, sin / n], [-n * sin, cos]])
    while len(layers) > 1:
        even = len(layers) // 2 * 2
        layers = np.concatenate([layers[1:even:2] @ layers[:even:2], layers[even:]])
    up, down = (np.vstack([np.eye(2), sign * 1j * glass * np.eye(2)]) for sign in (1, -1))
    incident = layers[0] @ up @ [np.cos(polarizer), np.sin(polarizer)]
    passed = np.linalg.solve(np.hstack([up, -layers[0] @ down]), incident)[:2]
    return abs(passed @ [np.cos(analyzer), np.sin(analyzer)]) ** 2
