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


def airy(layers, glass, wavelength, polar, kind):
    """The reflectance of isotropic (thickness, index) layers in glass, for "p" or "s" light."""
    indices = np.array([glass, *(index for _, index in layers), glass])
    normal = np.sqrt(indices**2 - np.sin(polar) ** 2)
    admittance = normal if kind == "s" else indices**2 / normal
    faces = -np.diff(admittance) / (admittance[1:] + admittance[:-1])
    amplitude = faces[-1]
    for k in reversed(range(len(layers))):
        echo = amplitude * np.exp(4j * np.pi * layers[k][0] * normal[k + 1] / wavelength)
        amplitude = (faces[k] + echo) / (1 + faces[k] * echo)
    return abs(amplitude) ** 2


def de_vries(thickness, pitch, n_o, n_e, glass, wavelength, incoming):
    """The passed and the reflected (E_x, E_y) of a helix that starts along x, from its four waves.

    In the frame that turns with the director, (E, dE/dz / k) obeys equations that are constant.
    """
    turning, one = wavelength / pitch * np.array([[0, 1], [-1, 0]]), np.eye(2)
    rates, modes = np.linalg.eig(np.block([[turning, one], [-(np.diag([n_e, n_o]) ** 2), turning]]))
    # Each wave has size 1 at the end where it is greater.
    rise, grows = 2 * np.pi * thickness / wavelength * rates, rates.real > 0
    bottom, top = modes * np.exp(-rise * grows), modes * np.exp(rise * ~grows)
    up, down = (np.vstack([one, sign * 1j * glass * one]) for sign in (1, -1))
    system = np.block([[bottom, -down, 0 * up], [top, 0 * up, -up]])
    found = np.linalg.solve(system, np.append(up @ incoming, np.zeros(4)))
    passed = found[6:]
    cos, sin = np.cos(2 * np.pi * thickness / pitch), np.sin(2 * np.pi * thickness / pitch)
    return np.array([[cos, -sin], [sin, cos]]) @ passed, found[4:6]
