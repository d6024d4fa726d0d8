"""The trust region of the multiplier formulation (paper, section 4.2)."""

from lcrun.fem.iterate import Iterate
from lcrun.solvers.options import LagrangeRules
from lcrun.solvers.stage import Stage
from lcrun.solvers.steps.base import Step


def judge(rules: LagrangeRules, w: float, ratio: float) -> tuple[bool, float]:
    """Whether to accept a step of proportion w, and the next proportion. NaN counts as poor."""
    if not ratio > rules.eta2:
        return w <= rules.w_min, max(rules.w_min, round(w - rules.w_dec, 12))
    if ratio < rules.eta1:
        return True, w
    return True, min(1.0, round(w + rules.w_inc, 12))


class LagrangeTrustRegion(Step):
    """Takes a proportion w of the Newton step, judged by the fall of the residual's norm."""

    def __init__(self, rules: LagrangeRules) -> None:
        self.rules = rules

    def enter(self, level: int) -> None:
        # Carrying w over gives the paper's costs; starting afresh on each grid doubles them.
        self.control = min(1.0, self.control + self.rules.w_lev) if level else self.rules.w_init

    def take(self, stage: Stage, iterate: Iterate) -> Iterate:
        stage.linearize(iterate)
        step = stage.newton_direction(iterate)
        if iterate.residual_norm == 0:
            return iterate
        while True:
            w = self.control
            trial = iterate.moved(step, w)
            ratio = (1 - trial.residual_norm / iterate.residual_norm) / w
            accepted, self.control = judge(self.rules, w, ratio)
            if accepted:
                return trial
            stage.rejected += 1
