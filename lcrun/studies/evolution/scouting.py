"""The grid for a whole history: a rough run through it, which refines wherever it must."""

import math
from collections.abc import Callable

from lcrun.analysis.estimates import Estimate
from lcrun.config import Config
from lcrun.fem.iterate import Iterate
from lcrun.solvers.stage import Stage
from lcrun.studies.adaptation import MOST_GRIDS, NEGLIGIBLE, SHORTEST
from lcrun.studies.evolution.motion import Motion
from lcrun.studies.evolution.schedule import Piece

ROUGH = 1e-2  # the tolerance of its steps
FEWEST_STEPS = 4  # in a piece
LOOK_AFTER = 0.03  # radians that n has turned since the error was last estimated


class Gauge:
    """The grid's error, as a share of the greatest size that the energy has had so far."""

    def __init__(self, size: float = 0.0) -> None:
        self.size = size

    def read(self, motion: Motion) -> tuple[float, Estimate | None]:
        """0, where there is no estimate yet."""
        iterate, problem = motion.iterate, motion.stage.system.problem
        k = problem.coefficients
        floor = NEGLIGIBLE * (k.K1 + k.K2 * k.wavenumber**2) * math.prod(problem.domain.lengths)
        with iterate.system.stopwatch("analysis"):
            estimate = motion.estimate()
        self.size = max(self.size, iterate.size, floor)
        return estimate.total / self.size if estimate else 0.0, estimate


def scout(
    config: Config,
    stage: Stage,
    start: Iterate,
    schedule: list[Piece],
    most_unknowns: float,
    tell: Callable[[Motion], None],
) -> list[Stage]:
    """The finer grids that `accuracy` calls for, each a refinement of the one before."""
    assert config.accuracy is not None
    stages: list[Stage] = []
    gauge, motion = Gauge(start.size), Motion(config, stage, start, 0.0)
    for piece in schedule:
        while estimate := _first_excess(motion, piece, gauge, config.accuracy):
            if estimate.width < SHORTEST or len(stages) >= MOST_GRIDS:
                return stages
            system = stage.system
            with system.stopwatch("mesh"):
                grid = system.grid.refined(estimate.marked)
            if system.layout.total * grid.cells / system.grid.cells > most_unknowns:
                return stages
            stages.append(stage := stage.finer(grid))
            motion = Motion(
                config, stage, stage.interpolated(motion.iterate).rescaled(), motion.time
            )
            tell(motion)
        tell(motion)
    return stages


def _first_excess(motion: Motion, piece: Piece, gauge: Gauge, accuracy: float) -> Estimate | None:
    """Go on until the grid is too coarse, and back to where it last was not. None at the end."""
    motion.enter(piece)
    seen, then = motion.iterate, motion.time
    share, estimate = gauge.read(motion)
    if share > accuracy:
        return estimate
    for time in motion.through(piece, (), ROUGH, FEWEST_STEPS):
        has_swung = time - then > piece.longest_step(then)
        if time == piece.end or has_swung or motion.angle_from(seen) > LOOK_AFTER:
            share, estimate = gauge.read(motion)
            if share > accuracy:
                motion.iterate, motion.time = seen, then
                return estimate
            seen, then = motion.iterate, time
    return None
