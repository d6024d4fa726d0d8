"""A config's way up its grids, with the events and the checkpoints of each."""

import math
import time
from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import Any

from firedrake import COMM_WORLD

from lcrun.base import machine
from lcrun.base.factor_size import adapted_bytes
from lcrun.base.timing import Stopwatch
from lcrun.config import Config
from lcrun.events import GridFinished, GridStarted, Listener
from lcrun.fem.grid import Grid
from lcrun.fem.iterate import Iterate
from lcrun.fem.system import System
from lcrun.model.scaling import scaled_problem
from lcrun.solvers.failure import Diverged
from lcrun.solvers.stage import Stage
from lcrun.store.checkpoints import Checkpoints
from lcrun.studies import stored_states
from lcrun.studies.adaptation import Adaptation, Goal
from lcrun.studies.choice import Starter, StateChoice
from lcrun.studies.equilibrium import Equilibrium, require_whole
from lcrun.studies.nested import nested_iteration
from lcrun.studies.settings import Settings, first_grid, fit_of


class Ascent:
    """After `run`, or its failure, the attributes hold what was finished."""

    def __init__(
        self, config: Config, folder: Path | None, listener: Listener, stopwatch: Stopwatch
    ) -> None:
        self._config, self._tell, self._stopwatch = config, listener, stopwatch
        self._files = Checkpoints(folder) if folder else None
        self._settings = Settings.of(config)
        self._passed = 0 if config.nested_iteration else config.grid.refinements
        self._is_resuming = folder is not None
        self._started = time.perf_counter()
        self.problem = scaled_problem(config)
        self.equilibrium = Equilibrium(self._settings, listener)
        self._fit = fit_of(config, self.problem)
        most = min(config.max_unknowns, unknowns_that_fit(config)) if config.accuracy else math.inf
        self.adaptation = Adaptation(
            Goal(config.grid.refinements, config.accuracy, most), self._fit
        )
        self.warnings: list[str] = []
        self.notes: list[str] = []
        self.iterate: Iterate | None = None
        self.stage: Stage | None = None

    @property
    def _level(self) -> int:
        """How often the grid in hand has been refined."""
        return self._passed + len(self.equilibrium.levels)

    def run(self) -> None:
        with self._stopwatch("mesh"):
            grid = first_grid(self._config, self.problem, self._fit)
        saved = self._files.outline(self._passed) if self._files else None
        choice = StateChoice(self._config, self.problem, grid, self._stopwatch)
        grids = self._grids(*choice.first(saved and saved.memory))
        solved = failure = None
        try:
            solved = next(grids)
        except Diverged as error:
            failure = error
        if lower := choice.reconsider(solved and solved[1], self._is_resuming):
            self.equilibrium, self._is_resuming = Equilibrium(self._settings, self._tell), False
            grids = self._grids(*lower)
            solved = next(grids)
        elif failure:
            raise failure
        assert solved is not None
        self.warnings, self.notes = choice.warnings, choice.notes
        try:
            for self.stage, self.iterate in chain([solved], grids):
                self._finish(self.iterate, choice.memory())
        except Diverged as error:
            # A grid that was only added for accuracy takes nothing from those before it.
            if self._level <= max(self._config.grid.refinements, 1):
                raise
            self.adaptation.stop(f"the next grid failed ({error})")

    def _grids(self, system: System, start: Starter) -> Iterator[tuple[Stage, Iterate]]:
        with self._stopwatch("mesh"):
            stage = Stage(system, self._settings.linear)
            for _ in range(self._passed):
                stage = stage.finer(stage.system.grid.refined())
        return nested_iteration(stage, start(stage), self._solve, self._refine)

    def _finish(self, iterate: Iterate, memory: dict[str, Any]) -> None:
        if self._config.accuracy or not self._config.benchmark:
            with self._stopwatch("analysis"):
                error = self.adaptation.record(iterate) * self.problem.energy_scale
            if not self._is_resuming:
                self.equilibrium.levels[-1]["energy_error"] = error
        if self._files and self._config.output.checkpoints and not self._is_resuming:
            with self._stopwatch("output"):
                memory |= self.equilibrium.memory()
                stored_states.save(self._files, self._level - 1, iterate, memory)
        *before, last = self.equilibrium.levels
        figures = last["label"], last["newton_iterations"], last["free_energy"], last["seconds"]
        self._tell(GridFinished(len(before), *figures, resumed=self._is_resuming))
        self._started = time.perf_counter()

    def _solve(self, stage: Stage, start: Iterate) -> Iterate:
        system, level, last = stage.system, self._level, self._config.grid.refinements
        place = level - self._passed, max(last, level) + 1 - self._passed
        is_adaptive = bool(self._config.accuracy)
        self._tell(GridStarted(*place, system.grid.label, system.layout.total, is_adaptive))
        if resumed := self._resume(system):
            return resumed
        try:
            if self.iterate is None and self.problem.is_driven:
                start = stage.eliminate_potential(start)
            iterate = self.equilibrium.solve(stage, start, self._started)
            require_whole(iterate, self.iterate, level >= last and not is_adaptive)
        except Diverged as failure:
            stage.solver.release()
            del self.equilibrium.levels[place[0] :]
            raise Diverged(f"on the grid {system.grid.label}, {failure}") from failure
        return iterate

    def _resume(self, system: System) -> Iterate | None:
        if not (self._files and self._is_resuming):
            return None
        checkpoint = stored_states.read(self._files, self._level, system)
        iterate = stored_states.restore(checkpoint, system)
        self._is_resuming = iterate is not None
        if checkpoint and iterate:
            self.equilibrium.recall(checkpoint.memory)
        return iterate

    def _refine(self, iterate: Iterate) -> Grid | None:
        system = iterate.system
        wants_finer = self.equilibrium.wants_verdict(system, 2**system.problem.domain.dimension)
        with self._stopwatch("mesh"):
            return self.adaptation.next_grid(iterate, self._level - 1, wants_finer)


def unknowns_that_fit(config: Config) -> float:
    """In the memory that is free now, with every coarser grid kept beside the finest."""
    free = min(COMM_WORLD.allgather(machine.free_memory()))
    return free / adapted_bytes(config.dimension, config.linear_solver in ("mumps", "umfpack"))
