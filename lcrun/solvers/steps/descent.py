"""Newton steps that lower the energy, and so end in a minimum from any start."""

import math

from petsc4py import PETSc

from lcrun.fem.iterate import Iterate
from lcrun.fem.operators import product
from lcrun.solvers.failure import Diverged
from lcrun.solvers.modes import ZERO_MODE, lowest_mode, shifts
from lcrun.solvers.stage import Stage
from lcrun.solvers.steps.base import Step

REACH = 0.5  # the most that one step turns the director, in radians
CREEPING = 0.05  # a shifted step shorter than this makes too little way from a saddle
SUFFICIENT = 1e-2  # the share of the promised fall that a step must deliver
HALVINGS = 12


class Descent(Step):
    """Where the Hessian is not that of a minimum, a multiple of the mass matrix is added to it.

    A line search then lowers the Lagrangian, with φ eliminated and λ at its new value. On or near
    a saddle the step follows the unstable mode. Without `leave_saddles` the inertia is ignored,
    and a saddle attracts as it does for Newton's method.
    """

    def __init__(self, leave_saddles: bool) -> None:
        self.leave_saddles = leave_saddles

    def enter(self, level: int) -> None:
        self.control = 0.0

    def take(self, stage: Stage, iterate: Iterate) -> Iterate:
        for shift in shifts(self.control / 4):
            stage.linearize(iterate, shift)
            if self.leave_saddles and stage.solver.unstable_modes():
                continue
            step = stage.newton_direction(iterate)
            if not math.isfinite(step.norm()):
                raise Diverged("the Newton step is not finite (NaN)")
            self.control = shift
            reach = iterate.reach(step)
            if self.leave_saddles and shift > ZERO_MODE and reach < CREEPING:
                trial = self._follow_mode(stage, iterate, step)
                if trial:
                    return trial
            if reach < CREEPING or (reach < REACH and shift == ZERO_MODE):
                trial = iterate.turned(step, 1.0)
                if reach < 1e-7 or trial.residual_norm < 0.5 * iterate.residual_norm:
                    return trial
            trial = self._search(stage, iterate, step, REACH / max(reach, REACH))
            if trial:
                return trial
        raise Diverged("no step lowers the energy")

    def _search(
        self, stage: Stage, iterate: Iterate, step: PETSc.Vec, length: float
    ) -> Iterate | None:
        start, step = _with_new_multiplier(stage, iterate, step)
        slope = start.residual.dot(step)
        if not slope < 0:
            return None
        rounding = 1e-13 * start.size
        for _ in range(HALVINGS):
            trial = stage.eliminate_potential(start.turned(step, length))
            if trial.objective <= start.objective + SUFFICIENT * length * slope + rounding:
                return trial
            stage.rejected += 1
            length /= 2
        return None

    def _follow_mode(self, stage: Stage, iterate: Iterate, step: PETSc.Vec) -> Iterate | None:
        """Move along the most unstable mode, the way that is downhill, if there is such a mode."""
        if stage.solver.unstable_modes() is None:
            return None
        curvature, mode = lowest_mode(stage)
        if curvature > -ZERO_MODE:
            return None
        mode.scale(REACH / iterate.reach(mode))
        promised = -mode.dot(product(stage.hessian, mode)) + self.control * _mass(stage, mode)
        start, mode = _with_new_multiplier(stage, iterate.turned(step, 1.0), mode, keep=True)
        slope = start.residual.dot(mode)
        is_level = abs(slope) < 1e-6 * promised
        length = 1.0 if is_level else -math.copysign(1.0, slope)
        for _ in range(HALVINGS):
            trial = stage.eliminate_potential(start.turned(mode, length))
            if trial.objective < start.objective - promised * length**2 / 8:
                self.escapes += is_level
                return trial
            length /= 2
        return None


def _mass(stage: Stage, vector: PETSc.Vec) -> float:
    return stage.system.layout.comm.allreduce(stage.system.masses @ vector.array_r**2)


def _with_new_multiplier(
    stage: Stage, iterate: Iterate, step: PETSc.Vec, keep: bool = False
) -> tuple[Iterate, PETSc.Vec]:
    """Where a line search starts, with all of the step's λ unless `keep`, and the step's rest."""
    multipliers = slice(stage.system.layout.split_at, None)
    rest = step.copy()
    rest.array[multipliers] = 0
    return stage.eliminate_potential(iterate if keep else iterate.moved(step - rest)), rest
