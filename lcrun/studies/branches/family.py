"""One live system that stands for the cell at any place in a range."""

from dataclasses import replace

import numpy as np

from lcrun.base.timing import Stopwatch
from lcrun.config.spans import Span
from lcrun.errors import InputError
from lcrun.fem.boxes import BoxGrid, box_grid
from lcrun.fem.grid import Grid
from lcrun.fem.iterate import Iterate
from lcrun.fem.system import System
from lcrun.fem.whole import Whole
from lcrun.model.problem import Problem
from lcrun.model.ruling import Ruling
from lcrun.model.scaling import scaled_problem
from lcrun.solvers.options import DIRECT
from lcrun.solvers.stage import Stage

# At an end of the range a term may vanish and take its field along, so the ends are kept off.
MARGIN = 1e-12


def problem_at(span: Span, share: float, flipped: tuple[int, ...] = ()) -> Problem:
    problem = scaled_problem(span.at(min(max(share, MARGIN), 1 - MARGIN)))
    return problem.with_flipped(flipped)


class Family:
    """A share runs from 0 at the range's start to 1 at its stop. `grid` is that of the start."""

    def __init__(self, span: Span, grid: Grid, flipped: tuple[int, ...]) -> None:
        self.span, self.flipped, self._share = span, flipped, 0.0
        self._first = System(problem_at(span, 0, flipped), grid, Stopwatch())
        self._grid, self._knots = grid, _knots(self._first.problem)
        self._stage, self.whole = Stage(self._first, DIRECT), Whole(self._first)

    def stage(self, share: float) -> Stage:
        """Good until the next call. Only a key that moves the cell's shape makes a new system."""
        if share != self._share:
            problem, system = problem_at(self.span, share, self.flipped), self._stage.system
            if problem.structure == system.problem.structure:
                system.retune(problem)
            else:
                moved = System(problem, self._moved(problem), system.stopwatch, system.widths)
                self._stage = Stage(moved, DIRECT)
            self._share = share
        return self._stage

    def iterate(self, values: np.ndarray, share: float) -> Iterate:
        return self.whole.iterate(self.stage(share).system, values)

    def _moved(self, problem: Problem) -> Grid:
        """The same cells, stretched between the walls, layers and electrodes' edges."""
        if not isinstance(self._grid, BoxGrid):
            return replace(self._grid, domain=problem.domain)
        ruling, knots = self._grid.ruling, _knots(problem)
        if [len(own) for own in knots] != [len(own) for own in self._knots]:
            raise InputError(
                f"--vary {self.span.key}: an electrode's edge meets another, or a wall, in this "
                "range. Keep the range off that value."
            )
        roots = tuple(map(np.interp, ruling.roots, self._knots, knots))
        return box_grid(problem.domain, Ruling(roots, ruling.places))


def _knots(problem: Problem) -> list[np.ndarray]:
    domain, found = problem.domain, []
    electrodes = [electrode for wall in problem.walls.values() for electrode in wall.electrodes]
    for k, length in enumerate(domain.lengths):
        places = [0.0, length, *(edge for e in electrodes for edge in e.spans[k] or ())]
        places += [place for side, place in domain.planes.values() if side == k]
        ordered = np.sort(places)
        found.append(ordered[np.diff(ordered, prepend=-np.inf) > 1e-9])
    return found
