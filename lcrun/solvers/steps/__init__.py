"""Ways to get from one iterate to the next."""

from collections.abc import Callable

from lcrun.solvers.options import StepOptions
from lcrun.solvers.steps.base import Step
from lcrun.solvers.steps.damped import Damped
from lcrun.solvers.steps.descent import Descent
from lcrun.solvers.steps.lagrange import LagrangeTrustRegion
from lcrun.solvers.steps.penalty import PenaltyTrustRegion

STEPS: dict[str, Callable[[StepOptions], Step]] = {
    "damped": lambda options: Damped(options.damping),
    "trust-region": lambda options: (
        LagrangeTrustRegion(options.lagrange)
        if options.has_multiplier
        else PenaltyTrustRegion(options.penalty, use_gradient=False)
    ),
    "trust-region-2d": lambda options: PenaltyTrustRegion(options.penalty, use_gradient=True),
    "descent": lambda options: Descent(leave_saddles=options.leave_saddles),
}
