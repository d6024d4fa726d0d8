"""Newton's method that known solutions repel (Farrell, Birkisson and Funke's deflation)."""

from collections.abc import Iterator, Sequence

import numpy as np

from lcrun.fem.iterate import Iterate
from lcrun.model.fields import DIRECTOR
from lcrun.solvers.failure import Diverged
from lcrun.solvers.modes import ZERO_MODE
from lcrun.solvers.stage import Stage
from lcrun.solvers.steps.descent import REACH

SETTLED = 1e-7  # a Newton step that turns n by less than this ends the search


def deflated_newton(
    stage: Stage, iterate: Iterate, known: Sequence[np.ndarray], limit: int
) -> Iterator[Iterate]:
    """Yield each iterate; the last is stationary. `known` are directors at the owned nodes.

    The residual is multiplied by 1 + 1/d² for each known state, which only changes the length of
    Newton's step. d is the root mean square of |n × m|, so n and −n are one state.
    """
    layout = stage.system.layout
    weights = layout.field(stage.system.masses, DIRECTOR)[:, 0]
    weights = weights / layout.comm.allreduce(weights.sum())
    for _ in range(limit):
        stage.linearize(iterate, ZERO_MODE)
        step = stage.newton_direction(iterate)
        if not np.isfinite(reach := iterate.reach(step)):
            break
        if reach < SETTLED:
            yield iterate.moved(step)
            return
        turn, sums = layout.field(step.array_r, DIRECTOR), np.zeros((2, len(known)))
        for k, other in enumerate(known):
            across = np.cross(iterate.director, other)
            sums[:, k] = [
                weights @ (across * v).sum(axis=1) for v in (across, np.cross(turn, other))
            ]
        squares, halves = layout.comm.allreduce(sums)
        factor = 1 / (1 + (2 * halves / (squares * (1 + squares) + 1e-300)).sum())
        iterate = iterate.turned(step, float(np.clip(factor, -REACH / reach, REACH / reach)))
        yield iterate
    raise Diverged("deflation found nothing new")
