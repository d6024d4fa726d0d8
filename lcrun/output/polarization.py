"""Polarizers and retardation films, which act on a wave's (p, s) amplitudes and reflect nothing.

A wave is exp(i (k·r − ωt)). p lies in the plane of incidence, and s is 90° further in azimuth.
"""

import numpy as np

from lcrun.output.light import Film, Filter, Light, Waves


def entering(light: Light, waves: Waves, mirrored: bool) -> np.ndarray:
    """(waves, 2, states): what reaches the cell, as incoherent states of total intensity 1."""
    states = _passed(light.polarizer, waves, light.glass, mirrored)
    return _films(light, "bottom", waves) @ states / np.sqrt(states.shape[2])


def leaving(light: Light, waves: Waves, mirrored: bool) -> np.ndarray:
    """(waves, states, 2): from what leaves the cell to the amplitudes behind the analyzer."""
    states = _passed(light.analyzer, waves, light.glass, mirrored)
    return states.conj().swapaxes(1, 2) @ _films(light, "top", waves)


def _passed(kind: Filter, waves: Waves, glass: float, mirrored: bool) -> np.ndarray:
    """`mirrored` says that x, the plates' other axis and the normal are a left-handed frame."""
    if kind == "none":
        return np.broadcast_to(np.eye(2), (len(waves), 2, 2))
    if isinstance(kind, str):  # At one instant, the field of right light is a right-handed screw.
        s = np.full(len(waves), -1j if (kind == "right") != mirrored else 1j)
        p = np.ones_like(s)
    else:  # A sheet passes the field that is across its absorbing axis, which lies in the sheet.
        p = np.cos(kind - waves.azimuth)
        s = np.sin(kind - waves.azimuth) * np.sqrt(1 - (waves.sine / glass) ** 2)
    state = np.stack([p, s], axis=1)[:, :, None]
    return state / np.linalg.norm(state, axis=1, keepdims=True)


def _films(light: Light, side: str, waves: Waves) -> np.ndarray:
    matrix = np.eye(2, dtype=complex)
    for film in light.films:
        if film.side == side:
            matrix = _retarder(film, waves) @ matrix
    return matrix


def _retarder(film: Film, waves: Waves) -> np.ndarray:
    """The extraordinary wave gains its exact phase, and is taken as across the ordinary one."""
    sine, turn = waves.sine, film.azimuth - waves.azimuth
    x, y, z = np.cos(film.tilt) * np.cos(turn), np.cos(film.tilt) * np.sin(turn), np.sin(film.tilt)
    across, excess = film.n_o**2, film.n_e**2 - film.n_o**2
    # The normal parts q of the wave vectors, over k. The extraordinary has k·εk = n_o² n_e².
    ordinary, upright, mixed = np.sqrt(across - sine**2), across + excess * z**2, excess * x * z
    rest = sine**2 * (across + excess * x**2) - across * film.n_e**2
    extraordinary = (np.sqrt((mixed * sine) ** 2 - upright * rest) - mixed * sine) / upright
    angle = np.arctan2(y, (x * ordinary - z * sine) / film.n_o)
    axis = np.stack([np.cos(angle), np.sin(angle)], axis=1)
    gain = np.expm1(1j * waves.wavenumber * film.thickness * (extraordinary - ordinary))
    return np.eye(2) + gain[:, None, None] * axis[:, :, None] * axis[:, None]
