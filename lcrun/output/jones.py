"""Jones calculus for light that crosses a uniaxial layer along its normal.

Apart from a common phase, the field E = (E_u, E_v) obeys dE/dz = (i k / 2)(p σ_z + q σ_x) E, where
k = 2π/λ, σ are Pauli's matrices and (p, q) = Δn (cos 2ψ, sin 2ψ) for a director at the azimuth ψ.
Each sublayer is one step of the fourth-order Magnus method, which conserves the intensity.
"""

from collections.abc import Iterable

import numpy as np

# Where in a sublayer the director is needed: the two Gauss points.
GAUSS = 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3)


def birefringence(director: np.ndarray, n_o: float, n_e: float) -> tuple[np.ndarray, np.ndarray]:
    """Δn and p + i q, for directors (..., 3) of any length, whose last part is along the light."""
    planar = director[..., 0] + 1j * director[..., 1]
    planar_squared = np.abs(planar) ** 2
    tiny = np.finfo(float).tiny
    cos_squared = planar_squared / (planar_squared + director[..., 2] ** 2 + tiny)
    delta = n_o / np.sqrt(1 + cos_squared * ((n_o / n_e) ** 2 - 1)) - n_o
    return delta, delta * planar**2 / (planar_squared + tiny)


def transmit(
    sublayers: Iterable[np.ndarray], half_phases: np.ndarray, polarizer: float, analyzer: float
) -> np.ndarray:
    """The transmittance (wavelengths, rays), as a fraction of what passed the polarizer.

    Each sublayer is p + i q at its Gauss points, of shape (rays, 2), times its share of the cell's
    thickness d. They come in the order that the light meets them. `half_phases` is π d / λ for
    each wavelength; the work is done in its precision.
    """
    scale, real = half_phases[:, None], half_phases.dtype
    u = np.full(scale.shape, np.cos(polarizer), np.result_type(real, np.complex64))
    v = np.full(scale.shape, np.sin(polarizer), u.dtype)
    for sublayer in sublayers:
        first, second = sublayer.astype(u.dtype).T
        mean = (first + second) / 2
        # The step is exp(i (a σ_z + b σ_x + c σ_y)), with c from the commutator.
        a, b = scale * mean.real, scale * mean.imag
        c = scale**2 * ((first.conj() * second).imag * (3**0.5 / 6))
        angle = np.sqrt(a * a + b * b + c * c) + np.finfo(real).tiny
        ratio = np.sin(angle) / angle
        diagonal, off = np.cos(angle) + 1j * (ratio * a), ratio * c + 1j * (ratio * b)
        u, v = diagonal * u + off * v, diagonal.conj() * v - off.conj() * u
    return np.abs(np.cos(analyzer) * u + np.sin(analyzer) * v).astype(float) ** 2
