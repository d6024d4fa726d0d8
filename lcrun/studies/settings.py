"""From a config to the options of the solvers, and to its first grid."""

from typing import NamedTuple

from lcrun.config import Config
from lcrun.fem.boxes import box_grid
from lcrun.fem.grid import Grid
from lcrun.fem.meshes import mesh_grid
from lcrun.model.fitting import Fit, even_ruling
from lcrun.model.problem import Problem
from lcrun.solvers.options import (
    DampingRules,
    LagrangeRules,
    LinearOptions,
    PenaltyRules,
    StepOptions,
    Stopping,
)


class Settings(NamedTuple):
    """How an equilibrium is found on one grid."""

    step: str
    steps: StepOptions
    linear: LinearOptions
    stopping: Stopping
    check_stability: bool

    @classmethod
    def of(cls, config: Config) -> "Settings":
        steps = StepOptions(
            config.constraint == "lagrange",
            config.stability.escape,
            DampingRules(**config.damping.to_dict()),
            LagrangeRules(**config.lagrange_trust_region.to_dict()),
            PenaltyRules(**config.penalty_trust_region.to_dict()),
        )
        linear = LinearOptions(config.linear_solver, **config.multigrid.to_dict())
        stopping = Stopping(config.tolerance, config.max_iterations)
        return cls(config.step, steps, linear, stopping, config.stability.check)


def fit_of(config: Config, problem: Problem) -> Fit | None:
    """For a box of your own that is refined for accuracy."""
    is_fitted = config.accuracy and not (config.benchmark or problem.domain.mesh)
    return Fit(problem, config.coarse_cells) if is_fitted else None


def first_grid(config: Config, problem: Problem, fit: Fit | None = None) -> Grid:
    domain = problem.domain
    if domain.mesh:
        return mesh_grid(domain)
    return box_grid(domain, fit.first() if fit else even_ruling(domain, config.coarse_cells))
