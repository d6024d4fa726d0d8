"""Exact solutions of the twist and tilt-twist benchmarks, as functions of the height y.

Both have the form n = (cos α cos β, sin α, cos α sin β), where α is the tilt out of the plates
and β turns from −θ0 to θ0.
"""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import Chebyshev, chebyshev

from lcrun.model.problem import Problem

Profile = Callable[[np.ndarray], np.ndarray]
DEGREE = 64


def _profile(tilt: Profile, turn: Profile) -> Profile:
    def director(y: np.ndarray) -> np.ndarray:
        a, b = tilt(y), turn(y)
        return np.stack([np.cos(a) * np.cos(b), np.sin(a), np.cos(a) * np.sin(b)], axis=-1)

    return director


def tilt_twist_angles(K1: float, K2: float, K3: float, half_turn: float) -> tuple[Chebyshev, ...]:
    """α(y) and β(y) of the tilted minimum, by Chebyshev collocation.

    The density is f(α) α'² + g(α) β'², with f = K1 cos²α + K3 sin²α and
    g = cos²α (K2 cos²α + K3 sin²α). So g β' is a constant c, fixed by the whole turn, and
    2 f α'' + f' α'² = g' c² / g².
    """
    t = chebyshev.chebpts2(DEGREE + 1)
    basis = np.eye(DEGREE + 1)
    value, slope, curvature = (
        chebyshev.chebval(t, chebyshev.chebder(basis, order, scl=2)).T for order in range(3)
    )
    fit = np.linalg.inv(value)
    weights = chebyshev.chebval(1, chebyshev.chebint(fit, lbnd=-1, scl=0.5))

    def turning_rate(a: np.ndarray) -> np.ndarray:
        g = np.cos(a) ** 2 * (K2 * np.cos(a) ** 2 + K3 * np.sin(a) ** 2)
        return 2 * half_turn / (weights @ (1 / g)) / g

    def equations(series: np.ndarray) -> np.ndarray:
        a = value @ series
        f = K1 * np.cos(a) ** 2 + K3 * np.sin(a) ** 2
        df = (K3 - K1) * np.sin(2 * a)
        dg = np.sin(2 * a) * (K3 * np.cos(2 * a) - 2 * K2 * np.cos(a) ** 2)
        rows = 2 * f * (curvature @ series) + df * (slope @ series) ** 2 - dg * turning_rate(a) ** 2
        rows[[0, -1]] = a[[0, -1]]
        return rows

    series = fit @ (0.7 * np.cos(np.pi * t / 2))
    for _ in range(50):
        jacobian = equations(series[:, None] + 1e-30j * basis).imag / 1e-30  # complex step
        update = np.linalg.solve(jacobian, equations(series))
        series -= update
        if abs(update).max() < 1e-13:
            rate = Chebyshev(fit @ turning_rate(value @ series), domain=[0, 1])
            return Chebyshev(series, domain=[0, 1]), rate.integ(k=-half_turn, lbnd=0)
    raise ArithmeticError("the tilt-twist boundary-value problem did not converge")


def exact_solutions(problem: Problem) -> list[Profile]:
    """Every exact minimum of the problem: none, one, or two mirror images."""
    if problem.benchmark == "twist":
        return [_profile(np.zeros_like, lambda y: np.pi / 8 * (2 * y - 1))]
    if problem.benchmark == "tilt-twist":
        k = problem.coefficients
        tilt, turn = tilt_twist_angles(k.K1, k.K2, k.K3, np.pi / 4)
        return [_profile(tilt, turn), _profile(-tilt, turn)]
    return []
