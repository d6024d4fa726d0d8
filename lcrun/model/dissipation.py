"""What the Ericksen-Leslie equations dissipate, in units of γ1.

Without inertia, the rate of n and the velocity u make ½∫D + dE/dt least, where E is the free
energy. The derivative by u is the balance of momentum, with Ericksen's stress in it.
"""

from collections.abc import Sequence
from typing import NamedTuple, Self

from lcrun.model.energy import Scalar, Vector, dot


class Viscosities(NamedTuple):
    """The four combinations that Parodi's relation leaves beside γ1, each over γ1."""

    alpha1: Scalar
    alpha4: Scalar
    alpha56: Scalar  # α5 + α6
    gamma2: Scalar  # α2 + α3

    @classmethod
    def of(cls, leslie: Sequence[float]) -> Self:
        a1, a2, a3, a4, a5, a6 = leslie
        return cls(*(value / (a3 - a2) for value in (a1, a4, a5 + a6, a2 + a3)))


def of_flow(
    n: Vector,
    grad_n: Sequence[Vector],
    rate: Vector,
    u: Vector,
    grad_u: Sequence[Vector],
    k: Viscosities,
) -> Scalar:
    """D less |∂n/∂t|², which is all of D at rest. `grad_u[i][j]` is ∂u_i/∂x_j.

    D = α1 (n·An)² + α4 A:A + (α5 + α6) |An|² + |N|² + 2 γ2 N·An, with N = ∂n/∂t + u·∇n − Wn, and
    A and W the symmetric and the skew part of ∇u. N is across n, so only that part of An meets it.
    """
    A, W = (
        [[(grad_u[i][j] + sign * grad_u[j][i]) / 2 for j in range(3)] for i in range(3)]
        for sign in (1, -1)
    )
    An = [dot(row, n) for row in A]
    stretch = dot(n, An)
    carried = [dot(grad_n[i], u) - dot(W[i], n) for i in range(3)]
    N = [rate[i] + carried[i] for i in range(3)]
    return (
        k.alpha1 * (stretch * stretch)
        + k.alpha4 * sum(dot(row, row) for row in A)
        + k.alpha56 * dot(An, An)
        + (2 * dot(rate, carried) + dot(carried, carried))
        + 2 * k.gamma2 * dot(N, [An[i] - stretch * n[i] for i in range(3)])
    )
