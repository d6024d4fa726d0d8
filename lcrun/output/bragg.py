"""How wrong Jones calculus is where the director twists on the scale of the wavelength.

Each sublayer is taken as a piece of a helix with the local twist q, whose waves are known exactly
(de Vries): in the frame that turns with the director, their wavenumbers K obey

    K² = k² ε + q² ± √(4 k² ε q² + k⁴ δ²),   ε = (n_e² + n_o²) / 2,   δ = (n_e² − n_o²) / 2.

Jones calculus has K = k n ± √(q² + κ²) instead, with the mean index n and κ = k Δn / 2. The two
agree without twist. In the Bragg band the smaller K is imaginary: that wave is reflected.
"""

import numpy as np

from lcrun.output.columns import GAUSS
from lcrun.output.jones import birefringence, phasor
from lcrun.output.light import Waves

TOLERATED = 0.01  # in transmittance
MOST_RAYS = 96  # that are examined


def chosen_rays(count: int) -> np.ndarray:
    """Some of `count` rays, at steps of the golden ratio so as to keep time with no pattern."""
    if count <= MOST_RAYS:
        return np.arange(count)
    return np.unique((count * (np.arange(MOST_RAYS) * (5**0.5 - 1) / 2 % 1)).astype(int))


def jones_errors(
    director: np.ndarray, heights: np.ndarray, waves: Waves, passed: np.ndarray
) -> np.ndarray:
    """For each wave, about the most by which a transmittance in `passed` may be off.

    `director` is (3, Gauss point, sublayer, ray), and `passed` is (waves, rays).
    """
    first, second = phasor(director)
    # Adding zero turns −0, whose angle is π, into 0.
    twist = np.abs(np.angle(first.conj() * second + 0.0)).T / (2 * heights * (GAUSS[1] - GAUSS[0]))
    errors = []
    for k, n_o, n_e, rays in zip(waves.wavenumber, waves.n_o, waves.n_e, passed, strict=True):
        seen = n_o + birefringence(director, n_o, n_e).mean(axis=0).T
        errors.append(_error(twist, n_o, seen, heights, k, rays).max())
    return np.array(errors)


def _error(
    twist: np.ndarray,
    n_o: float,
    n_e: np.ndarray,
    heights: np.ndarray,
    k: float,
    passed: np.ndarray,
) -> np.ndarray:
    coupling, carrier = k * np.abs(n_e - n_o) / 2, k * (n_e + n_o) / 2
    mean = carrier**2 + coupling**2
    split = 2 * np.sqrt(mean * twist**2 + (carrier * coupling) ** 2)
    larger, smaller_squared = np.sqrt(mean + twist**2 + split), mean + twist**2 - split
    smaller = np.sign(carrier - twist) * np.sqrt(smaller_squared.clip(0))
    slip = np.abs((larger - smaller) / 2 - np.hypot(twist, coupling)) * heights

    # A thin layer of fast twist is no helix: it acts to second order in its retardation.
    fast = twist > carrier / 3
    strength = (coupling * fast) @ heights
    phase = (slip * ~fast).sum(axis=1) + np.minimum((slip * fast).sum(axis=1), strength**2 / 2)
    decay = np.minimum(np.sqrt((-smaller_squared).clip(0)) @ heights, strength)
    # Beside the band, the two ends of a helix still reflect.
    ends = coupling * twist / (carrier * (np.abs(carrier - twist) + coupling) + 1e-12 * k**2)
    echo = np.minimum(ends.max(axis=1), strength)
    loss = np.maximum(1 - 1 / np.cosh(decay.clip(max=50)), echo**2 / 2) / 2

    phase = phase.clip(max=1)
    shift = 2 * np.sqrt(passed * (1 - passed)) * phase + 2 * np.sqrt(passed) * loss
    return (shift + phase**2 + loss**2).clip(max=1)
