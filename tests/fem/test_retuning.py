"""A problem is solved without a config, and a live system takes new numbers."""

import math
from collections import deque

import pyop2.compilation
import pytest

from lcrun.base.timing import Stopwatch
from lcrun.fem.boxes import box_grid
from lcrun.fem.start import first_iterate
from lcrun.fem.system import System
from lcrun.model.domain import Domain
from lcrun.model.energy import Coefficients
from lcrun.model.problem import Problem
from lcrun.model.ruling import Ruling
from lcrun.model.walls import Direction, Wall
from lcrun.solvers.newton import PLAIN, newton
from lcrun.solvers.options import DIRECT, Stopping
from lcrun.solvers.stage import Stage
from lcrun.solvers.steps import Descent

SLAB = Domain(axes=(2,), lengths=(1.0,), periodic=(False,))
WALLS = {
    "bottom": Wall(Direction(tilt=0.0), strength=math.inf),
    "top": Wall(Direction(azimuth=1.0), strength=4.0),
}
TWISTED = Problem(SLAB, Coefficients(1, 0.5, 1, *[0] * 7), WALLS, augmentation=5.0)


def twist(stage):
    """The free energy, and the angle through which the director turns."""
    start = first_iterate(stage.system)
    solution = deque(newton(stage, start, Descent(True), PLAIN, Stopping()), maxlen=1)[0]
    bottom, top = solution.director[stage.system.positions[:, 0].argsort()[[0, -1]]]
    return solution.energy / 2, math.acos(bottom @ top)


def test_new_numbers_need_no_new_system(monkeypatch):
    stage = Stage(System(TWISTED, box_grid(SLAB, Ruling.even([1], [32])), Stopwatch()), DIRECT)
    twist(stage)
    monkeypatch.setattr(pyop2.compilation, "make_so", None)
    changed = TWISTED.with_coefficients(K2=0.8).with_wall("bottom", easy=Direction(azimuth=0.2))
    stage.system.retune(changed.with_wall("top", easy=Direction(azimuth=0.9), strength=3.0))
    energy, angle = twist(stage)
    # A uniform twist, whose torque balances that of the surface.
    assert 0.8 * angle == pytest.approx(1.5 * math.sin(2 * (0.7 - angle)), rel=1e-5)
    assert energy == pytest.approx(0.4 * angle**2 + 1.5 * math.sin(0.7 - angle) ** 2, rel=1e-6)
    with pytest.raises(ValueError, match="more than their numbers"):
        stage.system.retune(TWISTED.with_wall("top", strength=math.inf))
