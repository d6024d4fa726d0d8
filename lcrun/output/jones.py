"""Jones calculus for light that crosses a uniaxial layer along its normal.

Apart from a common phase, the field E = (E_u, E_v) obeys dE/dz = (i k / 2)(p σ_z + q σ_x) E, where
k = 2π/λ, σ are Pauli's matrices and (p, q) = Δn (cos 2ψ, sin 2ψ) for a director at the azimuth ψ.
Each sublayer is one step of the fourth-order Magnus method, which conserves the intensity.
"""

import numpy as np

from lcrun.output.light import Waves

BATCH = 30_000  # sublayers, of all waves and columns, that are worked on at a time


def birefringence(director: np.ndarray, n_o: np.ndarray, n_e: np.ndarray) -> np.ndarray:
    """Δn for directors (3, ...) whose last part is along the light, times their length squared."""
    planar = director[0] ** 2 + director[1] ** 2
    share = planar + director[2] ** 2 + np.finfo(director.dtype).tiny
    return share * (n_o / np.sqrt(1 + planar / share * ((n_o / n_e) ** 2 - 1)) - n_o)


def phasor(director: np.ndarray) -> np.ndarray:
    """exp(2 i ψ), or 0 where there is no azimuth."""
    planar = director[0] + 1j * director[1]
    return planar**2 / (director[0] ** 2 + director[1] ** 2 + np.finfo(director.dtype).tiny)


def transmission(director: np.ndarray, heights: np.ndarray, waves: Waves) -> np.ndarray:
    """(2, 2, waves, columns): the Jones matrices for (E_u, E_v), in the director's precision.

    `director` is (3, Gauss point, sublayer, column), with the sublayers in the light's order.
    """
    real, turned = director.dtype, phasor(director)[:, :, None]
    director, count = director[:, :, :, None], max(BATCH // director[0, 0].size, 1)
    is_dispersive, found = bool(np.ptp(waves.n_o) or np.ptp(waves.n_e)), []
    for start in range(0, len(waves), count):
        some = waves[start : start + count]
        if is_dispersive or not start:
            n_o, n_e = (n[: count if is_dispersive else 1, None] for n in (some.n_o, some.n_e))
            first, second = birefringence(director, n_o.astype(real), n_e.astype(real)) * turned
            mean, twist = (first + second) / 2, (first.conj() * second).imag * (3**0.5 / 6)
        scale = (np.outer(heights, some.wavenumber) / 2).astype(real)[:, :, None]
        found.append(_product(scale * mean.real, scale * mean.imag, scale**2 * twist))
    diagonal, off = np.concatenate(found, axis=1)
    return np.array([[diagonal, off], [-off.conj(), diagonal.conj()]])


def _product(a: np.ndarray, b: np.ndarray, c: np.ndarray) -> np.ndarray:
    """The first row of the product of the steps exp(i (a σ_z + b σ_x + c σ_y)) along axis 0."""
    angle = np.sqrt(a * a + b * b + c * c) + np.finfo(a.dtype).tiny
    ratio = np.sin(angle) / angle
    diagonal, off = np.cos(angle) + 1j * (ratio * a), ratio * c + 1j * (ratio * b)
    while len(diagonal) > 1:  # Neighbours are joined in pairs, and an odd one waits.
        even = len(diagonal) // 2 * 2
        d1, o1, d2, o2 = diagonal[:even:2], off[:even:2], diagonal[1:even:2], off[1:even:2]
        diagonal = np.concatenate([d2 * d1 - o2 * o1.conj(), diagonal[even:]])
        off = np.concatenate([d2 * o1 + o2 * d1.conj(), off[even:]])
    return np.array([diagonal[0], off[0]])
