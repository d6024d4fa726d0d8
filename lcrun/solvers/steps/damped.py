"""Incomplete Newton steps: a fixed fraction, which grows from grid to grid."""

from lcrun.fem.iterate import Iterate
from lcrun.solvers.options import DampingRules
from lcrun.solvers.stage import Stage
from lcrun.solvers.steps.base import Step


class Damped(Step):
    def __init__(self, rules: DampingRules) -> None:
        self.rules = rules

    def enter(self, level: int) -> None:
        self.control = min(1.0, self.rules.initial + level * self.rules.increment)

    def take(self, stage: Stage, iterate: Iterate) -> Iterate:
        stage.linearize(iterate)
        return iterate.moved(stage.newton_direction(iterate), self.control)
