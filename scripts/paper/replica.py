"""A benchmark's run on the paper's grid, with one of the paper's unstated choices changed.

Twist and tilt-twist do not vary along x, so a strip of a few columns takes the same steps as the
square, once the tolerance and the trust radius are scaled to its number of nodes.
"""

import math
from typing import NamedTuple

import numpy as np

import lcrun
from lcrun.analysis import measures
from lcrun.base.timing import Stopwatch
from lcrun.fem.boxes import box_grid
from lcrun.fem.start import first_iterate
from lcrun.fem.system import System
from lcrun.model.ruling import Ruling
from lcrun.model.scaling import scaled_problem
from lcrun.solvers.failure import Diverged
from lcrun.solvers.newton import PLAIN, scheme_of
from lcrun.solvers.options import DIRECT
from lcrun.solvers.stage import Stage
from lcrun.solvers.steps import STEPS
from lcrun.studies.settings import Settings

SIDES = [8, 16, 32, 64, 128, 256, 512]
STRIP = 3


class Outcome(NamedTuple):
    steps: list[int]
    cost: float
    iterate: object

    @property
    def error(self):
        return measures.l2_error(self.iterate)


def replica(name, method, late=False, guess=None, norm=None, cap=3000, sides=SIDES):
    """None if it diverges.

    With `late`, the residual that is tested is the one that the step started from. `guess` gives
    n at points [node, (x, y)]. `norm` takes the place of the residual's Euclidean norm.
    """
    words = [f"constraint={method.constraint}", f"step={method.step}", "multigrid.tolerance=1e-6"]
    config = lcrun.load_config(
        name, words + [f"penalty_weight={method.weight}"] * bool(method.weight)
    )
    settings, problem = Settings.of(config), scaled_problem(config)
    step, scheme = STEPS[settings.step](settings.steps), scheme_of(problem)
    sides, is_strip = sides if method.nested else sides[-1:], name != "nano"
    ruling = Ruling.even((1, 1), (STRIP if is_strip else sides[0], sides[0]))
    system = System(problem, box_grid(problem.domain, ruling), Stopwatch())
    stage = Stage(system, DIRECT if is_strip else settings.linear)
    iterate, counts = first_iterate(system, guess and guess(system.positions)), []
    for level, side in enumerate(sides):
        if level:
            grid = stage.system.grid
            marked = [np.full(grid.ruling.shape[0], not is_strip), np.full(side // 2, True)]
            stage = stage.finer(grid.refined(marked))
            iterate = stage.interpolated(iterate)
        scale = math.sqrt(side / stage.system.grid.ruling.shape[0])
        if method.weight and method.step != "damped":
            rules = settings.steps.penalty
            radii = {key: getattr(rules, key) / scale for key in rules._fields if "delta" in key}
            step.rules = rules._replace(**radii)
        step.enter(level)
        for count in range(1, cap + 2):
            try:
                before, iterate = iterate, scheme.project(step.take(stage, iterate))
            except Diverged:
                return None
            tested = before if late else iterate
            measure = (norm(tested) if norm else tested.residual_norm) / scale
            measure = measure if scheme is PLAIN else scheme.measure(before, iterate)
            if count > cap or not math.isfinite(measure):
                return None
            if measure < config.tolerance:
                break
        stage.finish(iterate)
        counts.append(count)
    work = [count * (side / sides[-1]) ** 2 for count, side in zip(counts, sides, strict=True)]
    return Outcome(counts, sum(work), iterate)
