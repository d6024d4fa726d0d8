"""Which state of a cell is solved: the one that its config states, or else the lowest."""

import math
from collections.abc import Callable
from itertools import islice
from typing import Any

from lcrun.base.timing import Stopwatch
from lcrun.config import Config
from lcrun.fem.grid import Grid
from lcrun.fem.iterate import Iterate
from lcrun.fem.start import first_iterate, guesses
from lcrun.fem.system import System
from lcrun.model.problem import Problem
from lcrun.model.starts import Start
from lcrun.solvers.stage import Stage
from lcrun.studies.rivals import Candidate, Rival, Survey
from lcrun.studies.stored_states import stored_start

Starter = Callable[[Stage], Iterate]  # the state that the first grid to be solved starts from
LOWEST_NOTE = (
    "The config leaves the walls' signs or the number of half turns open. The lowest of the "
    "states tried was taken."
)


class StateChoice:
    """Names a state to solve first and, once it is solved, maybe a better one."""

    def __init__(self, config: Config, problem: Problem, grid: Grid, stopwatch: Stopwatch) -> None:
        self._config, self._problem, self._grid = config, problem, grid
        self._stopwatch = stopwatch
        self._survey: Survey | None = None
        self._flipped: tuple[int, ...] = ()
        self.warnings: list[str] = []
        self.notes: list[str] = []

    def first(self, memory: dict[str, Any] | None) -> tuple[System, Starter]:
        """On the coarsest grid. `memory` is that of a checkpoint to carry on from."""
        if self._config.benchmark:  # the paper's algorithm has one first guess
            return self._system(()), lambda stage: first_iterate(stage.system)
        if memory and "flipped" in memory:
            self.warnings, self.notes = memory["warnings"], memory["notes"]
            system = self._system(tuple(memory["flipped"]))
            return system, lambda stage: first_iterate(stage.system)
        system = self._system(())
        with self._stopwatch("rivals", whole=True):
            self._survey = Survey(system, self._given(system))
        # A checkpoint of format 1 has no seam, and its rivals have not been looked for.
        found, start = self._begin(self._survey.first)
        return (self._keep(system), start) if memory else (found, start)

    def reconsider(
        self, solution: Iterate | None, is_resumed: bool
    ) -> tuple[System, Starter] | None:
        """Look for a state below the first grid's `solution`, which is None after a failure."""
        survey, guess = self._survey, self._config.cell.initial_guess
        if survey is None:
            return None
        is_kept = is_resumed or (survey.first.start.stated and not (guess and guess.lowest))
        if is_kept and solution is None:
            return None
        with self._stopwatch("rivals", whole=True):
            if solution and not self._config.nested_iteration:
                solution = survey.descend(survey.first)
            elif solution and self._config.constraint == "penalty-renormalized":
                solution = survey.descend(survey.first._replace(guess=solution))
            rival = survey.lowest_rival(solution, is_resumed)
        if rival is None:
            return None
        if is_kept:
            self.warnings = [self._warning(rival)]
            return None
        self.notes = [LOWEST_NOTE]
        return self._begin(rival.candidate)

    def memory(self) -> dict[str, Any]:
        return {"flipped": self._flipped, "warnings": self.warnings, "notes": self.notes}

    def _system(self, flipped: tuple[int, ...]) -> System:
        with self._stopwatch("mesh"):
            system = System(self._problem.with_flipped(flipped), self._grid, self._stopwatch)
        return self._keep(system)

    def _keep(self, system: System) -> System:
        self._flipped = system.problem.domain.flipped
        return system

    def _given(self, system: System) -> Start | None:
        folder = self._config.guess_folder
        return stored_start(folder, system) if folder else None

    def _begin(self, candidate: Candidate) -> tuple[System, Starter]:
        def start(stage: Stage) -> Iterate:
            system, found = stage.system, candidate.start
            if system is not candidate.guess.system:  # the same guess, made on a finer grid
                found = self._given(system) or found
                if candidate.number is not None:
                    found = next(islice(guesses(system), candidate.number, None), found)
            return first_iterate(system, found.director)

        return self._keep(candidate.guess.system), start

    def _warning(self, rival: Rival) -> str:
        problem = self._problem
        known = abs(rival.energy) / max(rival.error, 1e-12)
        digits = min(max(round(math.log10(max(known, 1))), 2), 5)
        energy = f"{rival.energy * problem.energy_scale * (known > 1):z.{digits - 1}e}"
        return (
            "This is the state that the config states, but another has a lower energy: about "
            f"{energy} {problem.energy_unit}".rstrip()
            + ". It differs in a wall's sign or by half turns, so a real cell reaches it only "
            "through a defect or by breaking the anchoring. problem.initial_guess.lowest=true "
            "selects it."
        )
