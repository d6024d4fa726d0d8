"""The inner loop of the paper's Algorithm 1."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from lcrun.fem.iterate import Iterate
from lcrun.fem.operators import product
from lcrun.model.problem import Problem
from lcrun.solvers.failure import Diverged
from lcrun.solvers.options import Stopping
from lcrun.solvers.stage import Stage
from lcrun.solvers.steps import Step


@dataclass(frozen=True)
class Scheme:
    """What follows an accepted step, and the measure that must fall below the tolerance."""

    project: Callable[[Iterate], Iterate]
    measure: Callable[[Iterate, Iterate], float]
    name: str


def _energy_change(before: Iterate, after: Iterate) -> float:
    return abs(after.energy - before.energy) / max(abs(before.energy), 1e-10)


PLAIN = Scheme(lambda iterate: iterate, lambda _, after: after.residual_norm, "residual")
RENORMALIZED = Scheme(Iterate.rescaled, _energy_change, "relative change of energy")


def scheme_of(problem: Problem) -> Scheme:
    return RENORMALIZED if problem.constraint == "penalty-renormalized" else PLAIN


def _is_rounding(stage: Stage, before: Iterate, after: Iterate) -> bool:
    """Whether the residual is as small as rounding the state allows.

    That floor rises with the voltage, the penalty weight and the fineness of a 1D grid.
    """
    if after.distance(before) > 1e-11:
        return False
    noise = after.vector.copy()
    noise.array[:] *= np.random.default_rng(0).choice([-1, 1], noise.local_size) * np.spacing(1)
    noise.array[stage.hessian.fixed] = 0
    return after.residual_norm < product(stage.hessian, noise).norm()


def newton(
    stage: Stage, iterate: Iterate, step: Step, scheme: Scheme, stopping: Stopping
) -> Iterator[Iterate]:
    """Yield each iterate; the last has converged.

    There is always one step. The Euclidean residual shrinks with the mesh size, so a fine grid
    could otherwise pass untouched, with the error of a coarse one.
    """
    tolerance, limit = stopping
    for _ in range(limit):
        before, iterate = iterate, scheme.project(step.take(stage, iterate))
        if not math.isfinite(iterate.residual_norm):
            raise Diverged("the residual is not finite (NaN)")
        yield iterate
        measure = scheme.measure(before, iterate)
        if measure < tolerance or _is_rounding(stage, before, iterate):
            return
    raise Diverged(
        f"the iteration limit (max_iterations = {limit}) was reached with a {scheme.name} of "
        f"{measure:.2e}, against tolerance = {tolerance:g}"
    )
