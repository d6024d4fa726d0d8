"""Distinct equilibria on one coarse grid: by descent, by deflation, and by symmetry."""

from collections import deque
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np

from lcrun.analysis.measures import deviations
from lcrun.base.neighbours import nearest
from lcrun.fem.iterate import Iterate
from lcrun.fem.start import first_iterate, guesses
from lcrun.fem.system import System
from lcrun.fem.whole import Whole
from lcrun.model.fields import DIRECTOR
from lcrun.solvers.deflation import deflated_newton
from lcrun.solvers.failure import Diverged
from lcrun.solvers.modes import ZERO_MODE, nearest_modes, shifts
from lcrun.solvers.newton import PLAIN, newton
from lcrun.solvers.options import DIRECT, Stopping
from lcrun.solvers.stage import Stage
from lcrun.solvers.steps import Descent
from lcrun.store.journal import Answer, Journal

BUDGETS = {1: 6000, 2: 2000, 3: 600}  # Newton steps, by dimension
STEPS = 40  # for one try by deflation
SAME = 2e-3  # states that are less far apart are one
EQUAL = 1e-6  # of the sizes of the energy's parts
PUSH = 0.6  # radians, along a mode
MODES = 3
UNRESOLVED = -0.25  # n·n − 1 below this marks a state that only the coarse grid has


class State(NamedTuple):
    flipped: tuple[int, ...]
    values: np.ndarray  # as `Whole` has them
    energy: float
    size: float
    unstable: int
    zero: int
    modes: np.ndarray  # the lowest, each of which turns n by at most 1


class Try(NamedTuple):
    flipped: tuple[int, ...]
    values: np.ndarray
    descends: bool


class Search:
    """`run` gives the states. `spent` counts Newton steps, up to the budget."""

    def __init__(self, system: System, journal: Journal, tell: Callable[[str], None]) -> None:
        self._system, self._journal, self._tell = system, journal, tell
        self._stages: dict[tuple[int, ...], Stage] = {}
        self.whole = Whole(system)
        self._found: list[State] = []
        self.spent, self.is_cut_short = 0, False

    def stage(self, flipped: tuple[int, ...]) -> Stage:
        if flipped not in self._stages:
            problem, grid = self._system.problem.with_flipped(flipped), self._system.grid
            self._stages[flipped] = Stage(System(problem, grid, self._system.stopwatch), DIRECT)
        return self._stages[flipped]

    def run(self, most: int, budget: int, explores: bool = True) -> list[State]:
        """The lowest `most` that were found. Unless it `explores`, only the first guesses serve."""
        waiting = deque(self._first_tries())
        done: list[State] = []
        while waiting:
            if self.spent >= budget:
                self.is_cut_short = True
                break
            attempt = waiting.popleft()
            if state := self._attempt(attempt):
                waiting.extendleft(self._images(state))
                if explores and not attempt.descends:
                    waiting.append(attempt)  # deflated anew, it may lead elsewhere
            if explores and not waiting:
                left = [s for s in self._lowest(most) if not any(s is other for other in done)]
                done += left[:1]
                waiting.extend(self._neighbours(left[0]) if left else ())
        return self._lowest(most)

    def _lowest(self, most: int) -> list[State]:
        return sorted(self._found, key=lambda state: float(f"{state.energy:.6e}"))[:most]

    def _first_tries(self) -> list[Try]:
        """Each choice of signs and of half turns, which no Newton step can change."""
        tries: list[Try] = []
        for start in guesses(self._system):
            values = self.whole.of(
                first_iterate(self.stage(start.flipped).system, start.director).vector.array_r
            )
            if not any(self._is_same(earlier, start.flipped, values) for earlier in tries):
                tries.append(Try(start.flipped, values, True))
        return tries + [attempt._replace(descends=False) for attempt in tries]

    def _neighbours(self, state: State) -> Iterator[Try]:
        for number, mode in enumerate(
            state.modes[: min(state.unstable + state.zero + 2, MODES + 1)]
        ):
            for sign in (1, -1):
                values = self._unit(state.values + sign * PUSH * mode)
                if number < state.unstable:
                    yield Try(state.flipped, values, True)
                yield Try(state.flipped, values, False)

    def _images(self, state: State) -> Iterator[Try]:
        """Its reflections, of n and of a box, that have its energy and are not known."""
        domain, points, system = (
            self._system.problem.domain,
            self.whole.points,
            self.stage(state.flipped).system,
        )
        walled = [k for k in range(domain.dimension) if not (domain.mesh or domain.layers)]
        for k, axis in product([None, *walled], range(3)):
            values, signs, rows = state.values.copy(), np.ones(3), np.arange(len(points))
            signs[axis] = -1
            if k is not None:
                mirrored = np.where(
                    np.arange(domain.dimension) == k, domain.lengths[k] - points, points
                )
                rows = nearest(
                    points, mirrored % np.where(domain.periodic, domain.lengths, np.inf)
                )[1]
            self.whole.director(values)[:] = signs * self.whole.director(state.values)[rows]
            if not any(self._is_same(known, state.flipped, values) for known in self._found):
                image = self.whole.iterate(system, values)
                if abs(image.energy - state.energy) < 1e-3 * state.size:
                    yield Try(state.flipped, values, False)

    def _unit(self, values: np.ndarray) -> np.ndarray:
        director = self.whole.director(values)
        director /= np.linalg.norm(director, axis=1, keepdims=True)
        return values

    def _is_same(self, known: State | Try, flipped: tuple[int, ...], values: np.ndarray) -> bool:
        first, second = self.whole.director(known.values), self.whole.director(values)
        return known.flipped == flipped and self.whole.apart(first, second) < SAME

    def _attempt(self, attempt: Try) -> State | None:
        """The new state that it leads to, if any."""
        if not attempt.descends and any(self._is_same(s, *attempt[:2]) for s in self._found):
            return None
        question = f"{attempt.descends} {attempt.flipped} {len(self._found)} {self.spent}"
        answer = self._journal.ask(question, partial(self._solve, attempt))
        self.spent += int(answer.pop("steps"))
        if not answer:
            return None
        state = State(attempt.flipped, **answer)
        self._found.append(state)
        kind = f"a saddle of index {state.unstable}" if state.unstable else "a minimum"
        energy = state.energy * self._system.problem.energy_scale
        self._tell(f"found {kind}, energy {energy:.5g}, after {self.spent} Newton steps")
        return state

    def _solve(self, attempt: Try) -> Answer:
        stage, steps = self.stage(attempt.flipped), 0
        system = stage.system
        known = [
            system.layout.field(self.whole.vector(state.values).array, DIRECTOR).copy()
            for state in self._found
            if state.flipped == attempt.flipped
        ]
        try:
            start = stage.eliminate_potential(self.whole.iterate(system, attempt.values))
            iterates = deflated_newton(stage, start, known, STEPS)
            if attempt.descends:
                iterates = newton(stage, start, Descent(True), PLAIN, Stopping(1e-8, 3 * STEPS))
            for iterate in iterates:  # noqa: B007
                steps += 1
            return self._describe(stage, iterate) | {"steps": steps}
        except Diverged:
            return {"steps": steps + 1}

    def _describe(self, stage: Stage, iterate: Iterate) -> Answer:
        """Nothing for a state that is known, or of a known family, or unresolved."""
        values, flipped = self.whole.of(iterate.vector.array_r), stage.system.problem.domain.flipped
        if any(self._is_same(known, flipped, values) for known in self._found):
            return {}
        if self._found and deviations(iterate).least.value < UNRESOLVED:
            return {}

        def modes_below(eigenvalue: float) -> int:
            stage.linearize(iterate, -eigenvalue)
            return stage.solver.unstable_modes() or 0

        unstable, slack = modes_below(-ZERO_MODE), EQUAL * iterate.size + 1e-10
        zero = modes_below(ZERO_MODE) - unstable
        if zero and any(s.zero and abs(s.energy - iterate.energy) < slack for s in self._found):
            return {}
        if all(modes_below(-shift) for shift in shifts(1.0)):
            return {}
        modes = [
            self.whole.of(mode.array_r) / iterate.reach(mode)
            for _, mode in nearest_modes(stage, MODES + 1)
        ]
        figures = {"energy": iterate.energy, "size": iterate.size, "unstable": unstable}
        return figures | {"zero": zero, "values": values, "modes": np.array(modes)}
