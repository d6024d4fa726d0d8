"""Choose each next grid by the error on the last, and know when to stop."""

import math
from typing import NamedTuple

import numpy as np

from lcrun.analysis.accuracy import checked_error, place
from lcrun.analysis.estimates import Estimate
from lcrun.fem.boxes import BoxGrid
from lcrun.fem.grid import Grid
from lcrun.fem.iterate import Iterate
from lcrun.model.fitting import Fit

MOST_GRIDS = 60
SHORTEST = 2e-7  # of a cell, in thicknesses: a thousandth of a molecule
# A defect's error stays as it is through this many refinements, down to cells of this size.
STAGNANT, CORE = 4, 1e-2
# An energy that is all error, as of a uniform state or a natural helix, is measured against this
# share of K/d² + K q², times the volume.
NEGLIGIBLE = 1e-2


class Goal(NamedTuple):
    refinements: int  # even ones, which come first
    accuracy: float | None  # None: only those
    most_unknowns: float = math.inf


class Step(NamedTuple):
    """One finished grid. The figures are in F."""

    iterate: Iterate
    estimate: Estimate
    error: float


class Adaptation:
    """`record` each solution, and ask for the `next_grid`. `shortfall` is why it ended early."""

    def __init__(self, goal: Goal, fit: Fit | None = None) -> None:
        self._goal, self._fit = goal, fit
        self.steps: list[Step] = []
        self.shortfall: str | None = None

    def record(self, iterate: Iterate) -> float:
        """The solution's error in F."""
        estimate = Estimate.of(iterate)
        error = estimate.doubt * estimate.total
        if self.steps:
            before = self.steps[-1]
            change = iterate.energy - before.iterate.energy
            error = checked_error(estimate.total, before.estimate.total, change)
        grid = iterate.system.grid
        wanted = self._fit.wanted(grid.ruling) if self._fit and isinstance(grid, BoxGrid) else []
        if any(map(np.any, wanted)):
            marked = [a | b for a, b in zip(wanted, estimate.marked, strict=True)]
            estimate, error = (
                estimate._replace(marked=marked),
                max(error, estimate.doubt * estimate.total),
            )
        error = max(error, 1e-14 * iterate.size)
        self.steps.append(Step(iterate, estimate, error))
        return error

    @property
    def reached(self) -> float:
        """The last grid's error, as `accuracy` counts it."""
        iterate, _, error = self.steps[-1]
        k, lengths = iterate.system.problem.coefficients, iterate.system.problem.domain.lengths
        floor = NEGLIGIBLE * (k.K1 + k.K2 * k.wavenumber**2) * math.prod(lengths)
        return error / (iterate.size if iterate.size > 10 * error else max(iterate.size, floor))

    def next_grid(self, iterate: Iterate, level: int, wants_finer: bool) -> Grid | None:
        """After `level` refinements. With `wants_finer`, a met accuracy does not end it."""
        grid, goal = iterate.system.grid, self._goal
        if level < goal.refinements:
            return grid.refined()
        if goal.accuracy is None:
            return None
        estimate, is_met = self.steps[-1].estimate, self.reached <= goal.accuracy
        if is_met and len(self.steps) > 1 and not wants_finer:
            return None
        if not is_met and (obstacle := self._obstacle()):
            self.stop(obstacle)
            return None
        marked = None if is_met or not estimate.total else estimate.marked
        cells, finer = _cells_after(grid, marked)
        if iterate.system.layout.total * cells / grid.cells <= goal.most_unknowns:
            return finer or grid.refined(marked)
        if not is_met:
            most = f"{goal.most_unknowns:,.0f} unknowns (max_unknowns, or what the memory holds)"
            self.stop(f"the next grid would pass {most}")
        return None

    def stop(self, reason: str) -> None:
        iterate, estimate, _ = self.steps[-1]
        self.shortfall = (
            f"The accuracy reached is about {self.reached:.1e}, not {self._goal.accuracy:g}: "
            f"{reason}. The error is greatest near {place(iterate.system.problem, estimate.worst)}."
        )

    def _obstacle(self) -> str | None:
        iterate, estimate, _ = self.steps[-1]
        problem = iterate.system.problem
        # Weak anchoring gives way within its extrapolation length, and the energy then settles.
        weak = [1 / (8 * wall.strength) for wall in problem.walls.values() if wall.is_weak]
        if len(self.steps) > STAGNANT and estimate.width < min([CORE, *weak]):
            before = self.steps[-1 - STAGNANT]
            rise = iterate.energy - before.iterate.energy
            is_stuck = estimate.total > 0.7 * before.estimate.total
            if is_stuck and rise < -0.1 and -rise > estimate.total:
                return (
                    "the energy keeps falling with refinement. That marks two voltages that touch, "
                    "whose field has infinite energy; leave a gap between them"
                )
            if is_stuck and rise > 0.1:
                return (
                    "the energy keeps growing with refinement. That marks a line defect, whose "
                    "energy is infinite in this model; smooth or weaken the anchoring there"
                )
        if estimate.width < SHORTEST or len(self.steps) >= MOST_GRIDS:
            return "refinement no longer helps"
        return None


def _cells_after(grid: Grid, marked: np.ndarray | None) -> tuple[int, Grid | None]:
    """The size of the refined grid, and that grid if it had to be made to know."""
    if marked is None:
        return grid.cells << grid.domain.dimension, None
    if isinstance(grid, BoxGrid):
        return math.prod(grid.ruling.halved(list(marked)).shape), None
    finer = grid.refined(marked)
    return finer.cells, finer
