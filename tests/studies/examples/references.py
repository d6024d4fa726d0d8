"""The examples solved by other methods, in angles and with no finite elements.

Lengths are in µm and Frank constants in pN, so that an energy per area is in µJ/m².
"""

import numpy as np
from numpy.polynomial import Legendre
from scipy.integrate import solve_bvp
from scipy.optimize import least_squares, minimize
from scipy.special import jv

from tests.output.formulas import extraordinary_index, stack_of_plates

K1, K2, K3 = 6.2, 3.9, 8.2
EPS0, EPS_PERPENDICULAR, ANISOTROPY = 8.8541878188, 7.0, 11.5
N_O, N_E = 1.53, 1.71
HEIGHTS = (np.arange(1000) + 0.5) / 1000  # of the plates that stand for a cell in the optics


def transmittance(tilt, azimuth, thickness, wavelength, polarizer):
    """Between crossed polarizers, for angles given at equal steps along the first array axis."""
    delta = extraordinary_index(tilt, N_O, N_E) - N_O
    phases = 2 * np.pi * delta * thickness / len(azimuth) / wavelength
    return stack_of_plates(azimuth, phases, polarizer, polarizer + np.pi / 2)


def twisted_cell(voltage, thickness=5.0, pretilt=np.pi / 90, terms=12):
    """Energy, mid-plane tilt and transmittance of the 90° cell, by the Ritz method.

    The potential is eliminated: the cell is a capacitor of layers in series.
    """
    # Integrated Legendre polynomials vanish at both plates. The tilt is even, the twist odd.
    shapes = [Legendre.basis(k, [0, 1]).integ(lbnd=0) for k in range(1, 2 * terms + 1)]
    nodes, weights = np.polynomial.legendre.leggauss(80)
    nodes, weights = (nodes + 1) / 2, weights / 2
    values = np.array([shape(nodes) for shape in shapes])
    slopes = np.array([shape.deriv()(nodes) for shape in shapes])

    def energy(c):
        sin2 = np.sin(pretilt + c[::2] @ values[::2]) ** 2
        cos2, bending, twisting = 1 - sin2, c[::2] @ slopes[::2], np.pi / 2 + c[1::2] @ slopes[1::2]
        elastic = (K1 * cos2 + K3 * sin2) * bending**2 + (
            K2 * cos2 + K3 * sin2
        ) * cos2 * twisting**2
        capacitance = EPS0 / (weights @ (1 / (EPS_PERPENDICULAR + ANISOTROPY * sin2)))
        return (weights @ elastic - capacitance * voltage**2) / (2 * thickness)

    best = minimize(energy, -2 * np.eye(2 * terms)[0], jac="cs", options={"gtol": 1e-8})
    tilt = pretilt + sum(best.x[k] * shapes[k] for k in range(0, 2 * terms, 2))
    twist = sum(best.x[k] * shapes[k] for k in range(1, 2 * terms, 2))
    azimuth = np.pi / 2 * HEIGHTS + twist(HEIGHTS)
    return best.fun, tilt(0.5), transmittance(tilt(HEIGHTS), azimuth, thickness, 0.55, 0)


def twist_in_a_field(field, thickness, rubbing):
    """The azimuth against z / thickness in a field along x: K2 ψ'' = ε0 Δε E² sin ψ cos ψ."""
    strength = EPS0 * ANISOTROPY * (field * thickness) ** 2 / K2
    s = np.linspace(0, 1, 41)
    solution = solve_bvp(
        lambda s, u: [u[1], strength * np.sin(2 * u[0]) / 2],
        lambda bottom, top: [bottom[0] - rubbing, top[0] - rubbing],
        s,
        [rubbing - np.sin(np.pi * s), -np.pi * np.cos(np.pi * s)],
        tol=1e-7,
    )
    assert solution.success
    return lambda s: solution.sol(s)[0]


def fibre(constant, anchoring, half_side, terms=20):
    """The energy, and the tilt against x + iz, round a homeotropic fibre of unit radius.

    With equal constants the tilt θ is harmonic: a sum of r^±2k sin 2kφ, fitted to θ = 0 on the
    plates, ∂θ/∂x = 0 on the sides and K ∂θ/∂r = (W/2) sin 2(θ − φ) on the fibre.
    """
    powers = 2 * np.array([*range(-terms, 0), *range(1, terms + 1)])
    sizes = np.where(powers > 0, (np.sqrt(2) * half_side) ** powers, 1.0)

    def tilt(c, w):
        return (np.power.outer(w, powers) @ (c / sizes)).imag

    def slope(c, w, direction):
        return (direction * (np.power.outer(w, powers - 1) @ (c * powers / sizes))).imag

    t = (np.arange(60) + 0.5) / 60
    phi = np.pi / 2 * t
    circle, plate, side = np.exp(1j * phi), half_side * (t + 1j), half_side * (1 + 1j * t)

    def misfit(c):
        torque = anchoring / constant / 2 * np.sin(2 * (tilt(c, circle) - phi))
        return np.hstack([tilt(c, plate), slope(c, side, 1), slope(c, circle, circle) - torque])

    fit = least_squares(misfit, np.zeros(len(powers)))
    assert np.abs(fit.fun).max() < 1e-4
    theta = tilt(fit.x, circle)
    # Green's identity turns the bulk energy into an integral round the fibre.
    density = anchoring * np.sin(theta - phi) ** 2 - constant * theta * slope(fit.x, circle, circle)
    return np.pi * density.mean(), lambda w: tilt(fit.x, w)


def patterned_cell(amplitude, side, thickness, harmonics=3, terms=5):
    """The energy, and tilt and azimuth on a grid of x, y and z, over the patterned plate.

    By the Ritz method, with Fourier series along the plates and polynomials across them.
    """
    k, orders = 2 * np.pi / side, np.arange(-harmonics, harmonics + 1)
    shapes = [Legendre.basis(j + 1, [0, thickness]).integ(lbnd=0) / thickness for j in range(terms)]
    shapes.append(Legendre([0.5, -0.5], [0, thickness]))  # carries the bottom plate's pattern
    cosine = (np.abs(orders) == 1) / np.sqrt(2)
    pattern = np.array([0, amplitude])[:, None, None, None] * np.outer(cosine, cosine)[..., None]

    def waves(x, derivative=0):
        phases = np.outer(x, k * orders) + np.pi / 4 + derivative * np.pi / 2
        return np.sin(phases) * (k * orders) ** derivative

    def layers(z, derivative=0):
        return np.transpose([shape.deriv(derivative)(z) for shape in shapes])

    def expand(c, *tables):
        c = np.concatenate([c.reshape(2, len(orders), len(orders), terms), pattern], axis=-1)
        return np.einsum("aijk,xi,yj,zk->axyz", c, *tables, optimize=True)

    line = np.arange(20) / 20 * side
    nodes, weights = np.polynomial.legendre.leggauss(10)
    z, weights = (nodes + 1) / 2 * thickness, weights / 2 * thickness * (side / len(line)) ** 2
    tables = [(waves(line, i), waves(line, j), layers(z, m)) for i, j, m in np.eye(4, 3, -1, int)]

    def density(jet):
        """From the two angles, and their derivatives along x, y and z."""
        (cos_t, cos_a), (sin_t, sin_a) = np.cos(jet[0]), np.sin(jet[0])
        n = np.array([cos_t * cos_a, cos_t * sin_a, sin_t])
        by_tilt = np.array([-sin_t * cos_a, -sin_t * sin_a, cos_t])
        d = jet[1:, :1] * by_tilt + jet[1:, 1:] * np.array([-n[1], n[0], 0 * n[2]])
        curl = np.array([d[1, 2] - d[2, 1], d[2, 0] - d[0, 2], d[0, 1] - d[1, 0]])
        twist = (n * curl).sum(axis=0) ** 2
        return (K1 * np.trace(d) ** 2 + K2 * twist + K3 * ((curl**2).sum(axis=0) - twist)) / 2

    def energy_and_gradient(c):
        jet = np.array([expand(c, *table) for table in tables])
        steps = 1e-20j * np.eye(8).reshape(8, 4, 2, 1, 1, 1)  # derivatives by a complex step
        slopes = np.reshape([density(jet + step).imag / 1e-20 for step in steps], jet.shape)
        gradient = sum(
            np.einsum("axyz,xi,yj,zk->aijk", slope * weights, *table, optimize=True)
            for slope, table in zip(slopes, tables, strict=True)
        )
        return (density(jet) @ weights).sum(), gradient[..., :terms].ravel()

    start = np.zeros(2 * len(orders) ** 2 * terms)
    best = minimize(energy_and_gradient, start, jac=True, method="L-BFGS-B")
    assert best.success
    return best.fun, lambda x, y, z: expand(best.x, waves(x), waves(y), layers(np.asarray(z)))


def strip_over_ground(width, period, below, above, terms=8):
    """The capacitance of one strip in a periodic row, over ε0, by Galerkin's method.

    `below` has the thickness and the permittivity of what lies over the ground. `above` has those
    of each layer outward; the last face is insulating. The charge is a series of Chebyshev
    polynomials over √(1 − u²), whose Fourier transforms are Bessel functions.
    """
    k = 2 * np.pi / period * np.arange(1, 40001)
    upward = np.zeros_like(k)
    for thickness, eps in reversed(above):
        t = np.tanh(k * thickness)
        upward = eps * (upward + eps * t) / (eps + upward * t)
    admittance = k * (upward + below[1] / np.tanh(k * below[0]))
    shapes = np.array([(-1) ** m * jv(2 * m, k * width / 2) for m in range(terms)])
    matrix = 2 * (shapes / admittance) @ shapes.T
    matrix[0, 0] += below[0] / below[1]
    return period * np.linalg.inv(matrix)[0, 0]
