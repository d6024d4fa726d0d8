"""Other states near the one in hand: a wall with the other sign, or another count of half turns.

Newton's method never passes from one of these to another, so the few that could be lower are
solved on the coarsest grid.
"""

from collections import Counter, deque
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from lcrun.analysis.estimates import Estimate
from lcrun.analysis.measures import is_torn
from lcrun.fem.iterate import Iterate
from lcrun.fem.start import first_iterate, guesses
from lcrun.fem.system import System
from lcrun.model.starts import Start
from lcrun.solvers.failure import Diverged
from lcrun.solvers.newton import PLAIN, newton
from lcrun.solvers.options import DIRECT, Stopping
from lcrun.solvers.stage import Stage
from lcrun.solvers.steps import Descent

MOST_RIVALS = 4
ALIKE = 0.35  # guesses nearer than this (root mean square) lead to one state
ROUGH = Stopping(tolerance=1e-4, max_iterations=60)
EQUAL = 1e-6  # energies that differ by less than this share of their parts
SHOWN = 1e-5  # the share to which a lower energy is wanted
MOST_REFINEMENTS = 6
# Of a finer grid that is solved to tell two energies apart, by dimension.
MOST_UNKNOWNS = {1: 40_000, 2: 40_000, 3: 10_000}


class Candidate(NamedTuple):
    number: int | None  # among the problem's starts; None for one that is not of them
    start: Start
    guess: Iterate  # with its potential


class Rival(NamedTuple):
    """A state that is lower than the one in hand."""

    candidate: Candidate
    solution: Iterate
    energy: float  # F, on the finest grid that the comparison needed
    error: float


class Survey:
    """The candidates of one problem, on its coarsest grid."""

    def __init__(self, system: System, given: Start | None = None) -> None:
        """A `given` start is stated, in place of any that the problem states."""
        self._system = system
        self._stages = {system.problem.domain.flipped: Stage(system, DIRECT)}
        found: list[tuple[int | None, Start]] = [(None, given)] if given else []
        for number, start in enumerate(guesses(system)):
            start = start._replace(stated=start.stated and not given)
            if not any(_distance(start, earlier) < 1e-6 for _, earlier in found):
                found.append((number, start))
        self._candidates = [Candidate(n, start, self._guess(start)) for n, start in found]
        if len(found) > 1:
            self._candidates.sort(key=_promise)

    @property
    def first(self) -> Candidate:
        """What the config states, or else the lowest guess."""
        return self._candidates[0]

    def _stage(self, flipped: tuple[int, ...]) -> Stage:
        if flipped not in self._stages:
            problem, grid = self._system.problem.with_flipped(flipped), self._system.grid
            self._stages[flipped] = Stage(System(problem, grid, self._system.stopwatch), DIRECT)
        return self._stages[flipped]

    def _guess(self, start: Start) -> Iterate:
        stage = self._stage(start.flipped)
        guess = first_iterate(stage.system, start.director)
        with suppress(Diverged):
            return stage.eliminate_potential(guess) if stage.system.problem.is_driven else guess
        return guess

    def lowest_rival(self, solution: Iterate | None, try_first: bool = False) -> Rival | None:
        """The lowest state below `solution`, which is None after a failure.

        It is taken to have come of `first`, unless that is to be tried too.
        """
        best = None
        for candidate in [*[self.first] * try_first, *self._worth_trying(solution)]:
            held = best.solution if best else solution
            found = self.descend(candidate)
            # A tear is a defect, whose energy a coarse grid makes light of.
            if found is None or (is_torn(found) and held and not is_torn(held)):
                continue
            if held is None or (is_torn(held) and not is_torn(found)):
                best = Rival(candidate, found, found.energy, found.size / 100)
            elif lower := _energy_if_lower(found, held):
                best = Rival(candidate, found, *lower)
        return best

    def descend(self, candidate: Candidate) -> Iterate | None:
        return _descend(self._stage(candidate.start.flipped), candidate.guess)

    def _worth_trying(self, solution: Iterate | None) -> Iterator[Candidate]:
        """The lowest guess with each choice of signs, or with a pitch the lowest two."""
        first, tried = self.first, [self.first]
        each = 2 if self._system.problem.coefficients.wavenumber else 1
        counts = Counter([_signs(first)])
        for candidate in self._candidates[1:]:
            guess, signs = candidate.guess, _signs(candidate)
            if counts[signs] >= each and not _promise(candidate)[1] < _promise(first)[1]:
                continue
            if counts[signs] > each or any(
                _distance(candidate.start, c.start) < ALIKE for c in tried
            ):
                continue
            if solution and not is_torn(solution):
                # It may lose most of its distortion, and gain thrice what the first guess gained.
                distortion = guess.size - abs(guess.parts["electric"])
                gain = max(first.guess.energy - solution.energy, 0) * self._system.problem.is_driven
                if guess.energy - 0.8 * distortion - 3 * gain > solution.energy:
                    continue
            tried.append(candidate)
            counts[signs] += 1
            yield candidate
            if len(tried) > MOST_RIVALS:
                return


def _promise(candidate: Candidate) -> tuple[bool, float]:
    """Rounded, so that mirror images keep their order on any number of ranks."""
    objective = candidate.guess.objective
    return not candidate.start.stated, float(f"{objective:.7e}") if np.isfinite(
        objective
    ) else np.inf


def _distance(first: Start, second: Start) -> float:
    if first.flipped != second.flipped:
        return np.inf
    agreement = abs((first.director * second.director).sum(axis=1).mean())
    return float(np.sqrt(2 * max(1 - agreement, 0)))


def _signs(candidate: Candidate) -> tuple:
    signs = candidate.guess.system.conditions.signs(candidate.guess.vector)
    return candidate.start.flipped, tuple(sign * signs[0] for sign in signs)


def _descend(stage: Stage, start: Iterate) -> Iterate | None:
    try:
        return deque(newton(stage, start, Descent(leave_saddles=True), PLAIN, ROUGH), maxlen=1)[0]
    except Diverged:
        return None


def _energy_if_lower(rival: Iterate, held: Iterate) -> tuple[float, float] | None:
    """The rival's energy and its error. Both are refined while the grid could change the order."""
    theirs, ours = _refinements(rival), _refinements(held)
    found = None
    for (rival, error), (held, own_error) in zip(theirs, ours, strict=False):
        gap = held.energy - rival.energy
        if abs(gap) < EQUAL * max(held.size, rival.size) + 1e-9:
            return None
        found = (rival.energy, error) if gap > 0 else None
        if abs(gap) > 2 * (error + own_error):
            break
    while found and found[1] > SHOWN * rival.size and (finer := next(theirs, None)):
        found = finer[0].energy, finer[1]
    return found


def _refinements(iterate: Iterate) -> Iterator[tuple[Iterate, float]]:
    """A state with its estimated error, and then the same on finer grids while they are cheap."""
    stage, dimension = Stage(iterate.system, DIRECT), iterate.system.problem.domain.dimension
    found: Iterate | None = iterate
    error = np.inf
    for _ in range(MOST_REFINEMENTS):
        if found is None:
            return
        before, error = error, Estimate.of(found).total
        yield found, error
        if error > 0.8 * before:  # a defect
            return
        if stage.system.layout.total << dimension > MOST_UNKNOWNS[dimension]:
            return
        stage = stage.finer(stage.system.grid.refined())
        found = _descend(stage, stage.interpolated(found))
