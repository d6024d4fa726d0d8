"""The energy density, term by term.

As in the paper, the solver works on F, which is twice the free energy. The terms use only sums
and products, so they serve for UFL expressions (the residual) and for traced ones (the Hessian).
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from lcrun.model.fields import DIRECTOR, POTENTIAL, Field, Fields

Scalar = Any
Vector = Sequence[Scalar]


class Coefficients(NamedTuple):
    """The constants of the density, in scaled units."""

    K1: Scalar
    K2: Scalar
    K3: Scalar
    wavenumber: Scalar  # 2π / pitch
    permittivity: Scalar  # ε0 ε⊥
    anisotropy: Scalar  # ε0 (ε∥ − ε⊥)
    e_splay: Scalar
    e_bend: Scalar
    gauge: Scalar
    penalty_weight: Scalar
    K24: Scalar = 0.0
    susceptibility: Scalar = 0.0  # Δχ / μ0
    Bx: Scalar = 0.0
    By: Scalar = 0.0
    Bz: Scalar = 0.0

    def in_cell(self, liquid: Scalar, solid: Scalar) -> "Coefficients":
        """`liquid` is 1 in the liquid crystal, and 0 in a dielectric of permittivity `solid`."""
        shared = ("wavenumber", "gauge", "Bx", "By", "Bz")
        own = {name: liquid * k for name, k in self._asdict().items() if name not in shared}
        return self._replace(**own | {"permittivity": own["permittivity"] + solid})


def dot(a: Vector, b: Vector) -> Scalar:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def cross(a: Vector, b: Vector) -> Vector:
    return [a[i - 2] * b[i - 1] - a[i - 1] * b[i - 2] for i in range(3)]


@dataclass(frozen=True)
class Point:
    """The fields at one point, column by column, with their derivatives, and λ.

    `slopes[a][k]` is the derivative of `values[a]` along the physical axis `axes[k]`. Nothing
    varies along the other axes.
    """

    fields: Fields
    values: Vector
    slopes: Sequence[Vector]
    axes: tuple[int, ...]
    multiplier: Scalar = 0

    def value(self, field: Field) -> Vector:
        return self.values[self.fields[field]]

    def gradient(self, field: Field, component: int = 0) -> Vector:
        along = dict(zip(self.axes, self.slopes[self.fields[field]][component], strict=True))
        return [along.get(axis, 0) for axis in range(3)]

    @property
    def n(self) -> Vector:
        return self.value(DIRECTOR)

    @cached_property
    def div(self) -> Scalar:
        return sum(self.gradient(DIRECTOR, a)[a] for a in range(3))

    @cached_property
    def curl(self) -> Vector:
        g = [self.gradient(DIRECTOR, a) for a in range(3)]
        return [g[i - 1][i - 2] - g[i - 2][i - 1] for i in range(3)]


Term = Callable[[Point, Coefficients], Scalar]


def splay(p: Point, k: Coefficients) -> Scalar:
    """K1 (div n)²"""
    return k.K1 * (p.div * p.div)


def twist(p: Point, k: Coefficients) -> Scalar:
    """K2 (n·curl n + 2π/pitch)²"""
    excess = dot(p.n, p.curl) + k.wavenumber
    return k.K2 * (excess * excess)


def bend(p: Point, k: Coefficients) -> Scalar:
    """K3 (|curl n|² − (n·curl n)²): the paper's way to write K3 |n × curl n|²."""
    along = dot(p.n, p.curl)
    return k.K3 * (dot(p.curl, p.curl) - along * along)


def electric(p: Point, k: Coefficients) -> Scalar:
    """−ε0 ε⊥ |∇φ|² − ε0 εa (n·∇φ)² + 2 (e_s n div n + e_b n × curl n)·∇φ

    The gauge term −δ φ² picks the potential of zero mean in a cell that has no electrode.
    """
    if POTENTIAL not in p.fields:
        return 0
    (phi,), slope = p.value(POTENTIAL), p.gradient(POTENTIAL)
    along = dot(p.n, slope)
    dielectric = k.permittivity * dot(slope, slope) + k.anisotropy * (along * along)
    flexoelectric = k.e_splay * (p.div * along) + k.e_bend * dot(cross(p.n, p.curl), slope)
    return 2 * flexoelectric - dielectric - k.gauge * (phi * phi)


def saddle_splay(p: Point, k: Coefficients) -> Scalar:
    """−K24 div(n div n + n × curl n), which for unit n is K24 (tr (∇n)² − (div n)²)."""
    g = [p.gradient(DIRECTOR, a) for a in range(3)]
    return 2 * k.K24 * sum(g[a][a - 1] * g[a - 1][a] - g[a][a] * g[a - 1][a - 1] for a in range(3))


def magnetic(p: Point, k: Coefficients) -> Scalar:
    """−Δχ (n·B)² / μ0"""
    along = dot(p.n, [k.Bx, k.By, k.Bz])
    return -1 * k.susceptibility * (along * along)


def stretch(p: Point, k: Coefficients) -> Scalar:
    """n·n − 1"""
    return dot(p.n, p.n) - 1


def multiplier(p: Point, k: Coefficients) -> Scalar:
    """λ (n·n − 1)"""
    return p.multiplier * stretch(p, k)


def penalty(p: Point, k: Coefficients) -> Scalar:
    """ζ (n·n − 1)²"""
    deviation = stretch(p, k)
    return k.penalty_weight * (deviation * deviation)


def augmented(p: Point, k: Coefficients) -> Scalar:
    """λ (n·n − 1) + ζ (n·n − 1)²

    λ holds only the mean of n·n on each cell. In a twist on long cells, with K2 < K3, the
    energy could fall without bound by stretching n in one part of a cell and shrinking it in
    another; a mild penalty prevents that.
    """
    return multiplier(p, k) + penalty(p, k)


TERMS: dict[str, Term] = {"splay": splay, "twist": twist, "bend": bend, "electric": electric}
# These are compiled and reported only where the coefficient beside them is not zero.
OPTIONAL = {"saddle_splay": (saddle_splay, "K24"), "magnetic": (magnetic, "susceptibility")}
CONSTRAINTS: dict[str, Term] = {
    "lagrange": multiplier,
    "penalty": penalty,
    "penalty-renormalized": penalty,
}


def terms_of(k: Coefficients) -> dict[str, Term]:
    return TERMS | {name: term for name, (term, key) in OPTIONAL.items() if getattr(k, key)}
