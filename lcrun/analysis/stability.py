"""Minimum or saddle: the verdict, from the coarsest grids that agree on it."""

from collections import deque
from typing import NamedTuple

from lcrun.fem.iterate import Iterate
from lcrun.fem.system import System
from lcrun.solvers.failure import Diverged
from lcrun.solvers.modes import ZERO_MODE, lowest_mode, shifts
from lcrun.solvers.newton import PLAIN, newton
from lcrun.solvers.options import DIRECT, Stopping
from lcrun.solvers.stage import Stage
from lcrun.solvers.steps import Descent

# The most unknowns that are factorised for a verdict, by dimension.
AFFORDABLE = {1: 1_000_000, 2: 300_000, 3: 60_000}
# The Hessian is examined at a state with a residual below this.
STATIONARY = 1e-6
# One grid alone is believed if its eigenvalue is this far from zero.
CLEAR = 1.0
# Directors this far apart (root mean square) are two states, and a verdict on one of them says
# nothing of the other.
ANOTHER_STATE = 0.1


class Examination(NamedTuple):
    """The Hessian on the constraint's tangent space, with φ eliminated, on one grid."""

    grid: str
    lowest_eigenvalue: float
    unstable_modes: int
    zero_modes: int


def examine(iterate: Iterate) -> Examination | None:
    """None if there is no stationary state nearby, as may be after a stop on energy change."""
    stage = Stage(iterate.system, DIRECT)

    def modes_below(eigenvalue: float) -> int:
        stage.linearize(iterate, -eigenvalue)
        return stage.solver.unstable_modes() or 0

    try:
        if iterate.residual_norm > STATIONARY:
            tolerance = max(STATIONARY, 1e-14 * iterate.system.coefficients.penalty_weight)
            polish = newton(
                stage, iterate, Descent(leave_saddles=False), PLAIN, Stopping(tolerance, 50)
            )
            rough, iterate = iterate, deque(polish, maxlen=1)[0]
            if iterate.distance(rough) > ANOTHER_STATE:
                return None
        unstable = modes_below(-ZERO_MODE)
        if unstable and all(modes_below(-shift) for shift in shifts(1.0)):
            return None
        lowest = lowest_mode(stage)[0]
        zero = modes_below(ZERO_MODE) - unstable if lowest < ZERO_MODE else 0
    except Diverged:
        return None
    return Examination(iterate.system.grid.label, lowest, unstable, zero)


def is_settled(evidence: list[Examination], has_free_wall: bool = False) -> bool:
    """Whether refinement can no longer change the verdict.

    The lowest eigenvalue at least halves its error from grid to grid, so its last change bounds
    what is to come. One that has reached zero belongs to a symmetry, which a coarser grid broke.
    Without saddle-splay, ripples along a free wall cost ever less as they get finer: their
    eigenvalues fall toward zero, and say nothing of a threshold.
    """
    if len(evidence) < 2:
        return False
    before, after = (examination.lowest_eigenvalue for examination in evidence[-2:])
    is_symmetry = abs(after) < ZERO_MODE and abs(before) < CLEAR
    return (
        abs(after - before) < abs(after)
        or is_symmetry
        or (has_free_wall and min(before, after) > 0)
    )


def is_affordable(system: System, growth: int = 1) -> bool:
    return growth * system.layout.total <= AFFORDABLE[system.problem.domain.dimension]


def verdict(
    evidence: list[Examination], finest: str, has_free_wall: bool = False
) -> tuple[bool | None, list[str]]:
    """Whether the state is a minimum, and the warnings that go with that."""
    if not evidence:
        return None, [
            "Stability was not examined: this may be a saddle. It needs a stationary state on a "
            "grid small enough to factorise; use nested iteration from a coarser grid."
        ]
    last = evidence[-1]
    stable: bool | None = last.unstable_modes == 0
    warnings = []
    is_clear = len(evidence) == 1 and not ZERO_MODE < abs(last.lowest_eigenvalue) < CLEAR
    if not (is_settled(evidence, has_free_wall) or is_clear):
        stable = stable if last.grid == finest else None
        warnings.append(
            "The state is too near a threshold of stability for the grids to agree (lowest "
            f"eigenvalue {last.lowest_eigenvalue:.2e} on {last.grid}). "
            + ("It may be a saddle." if stable is None else "A finer grid may reverse the verdict.")
        )
    if stable is False:
        warnings.append(
            f"This state is a saddle, not a minimum: it has {last.unstable_modes} unstable "
            f"mode(s) on the grid {last.grid}. stability.escape=true follows them downhill."
        )
    return stable, warnings
