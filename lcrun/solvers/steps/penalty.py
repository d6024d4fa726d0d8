"""The trust regions of the penalty formulation (paper, section 4.1)."""

import math

import numpy as np
from petsc4py import PETSc

from lcrun.fem.iterate import Iterate
from lcrun.fem.operators import product
from lcrun.solvers.failure import Diverged
from lcrun.solvers.options import PenaltyRules
from lcrun.solvers.stage import Stage
from lcrun.solvers.steps.base import Step
from lcrun.solvers.steps.subproblem import minimize_in_ball

SMALLEST_RADIUS = 1e-14
PARALLEL = 1e-8  # the sine of the angle below which two directions count as one


def judge(
    rules: PenaltyRules,
    radius: float,
    on_boundary: bool,
    actual: float,
    predicted: float,
    size: float,
) -> tuple[bool, float]:
    """Whether to accept a step, and the next radius. `size` is that of the functional."""
    tiny = rules.tiny_reduction * max(1.0, abs(size))
    if not on_boundary and abs(actual) <= tiny and abs(predicted) <= tiny:
        return True, radius
    ratio = actual / predicted if predicted > 0 else math.nan
    if not ratio >= rules.eta1:
        radius *= rules.c1
    elif ratio > rules.eta2 and on_boundary:
        radius = min(rules.c3 * radius, rules.delta_max)
    return ratio > rules.eta3, radius


def orthonormal(vectors: list[PETSc.Vec]) -> list[PETSc.Vec]:
    """A basis of the span, which may have fewer vectors."""
    basis: list[PETSc.Vec] = []
    for vector in vectors:
        length = vector.norm()
        for earlier in 2 * basis:  # twice, as the two may be nearly parallel
            vector.axpy(-vector.dot(earlier), earlier)
        if vector.normalize() > PARALLEL * length:
            basis.append(vector)
    return basis


class PenaltyTrustRegion(Step):
    """Minimises the quadratic model along the Newton step, or in its plane with the gradient.

    With a potential, the model and the functional are those of n alone, with φ eliminated.
    """

    def __init__(self, rules: PenaltyRules, use_gradient: bool) -> None:
        self.rules, self.use_gradient = rules, use_gradient

    def enter(self, level: int) -> None:
        rules = self.rules
        self.control = min(rules.delta_init + level * rules.delta_inc, rules.delta_max)

    def take(self, stage: Stage, iterate: Iterate) -> Iterate:
        iterate = stage.eliminate_potential(iterate)
        stage.linearize(iterate)
        directions = [stage.newton_direction(iterate)]
        if not math.isfinite(directions[0].norm()):
            raise Diverged("the Newton step is not finite (NaN)")
        if self.use_gradient:
            directions.append(iterate.residual.copy())
        for direction in directions:
            direction.array[stage.system.masses == 0] = 0  # all but n
        basis = [stage.with_potential(iterate, vector) for vector in orthonormal(directions)]
        if not basis:
            return iterate
        gradient = np.array(iterate.residual.mDot(basis))
        hessian = np.array([product(stage.hessian, vector).mDot(basis) for vector in basis])

        while self.control > SMALLEST_RADIUS:
            s, on_boundary = minimize_in_ball(gradient, hessian, self.control)
            step = stage.system.layout.vector()
            step.maxpy(s, basis)
            trial = stage.eliminate_potential(iterate.moved(step))
            actual = iterate.objective - trial.objective
            predicted = -(gradient @ s + s @ hessian @ s / 2)
            accepted, self.control = judge(
                self.rules, self.control, on_boundary, actual, predicted, iterate.objective
            )
            if accepted:
                return trial
            stage.rejected += 1
        raise Diverged("the trust region shrank to nothing")
