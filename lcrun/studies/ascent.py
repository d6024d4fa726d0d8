"""A config's way up its grids, with the events and the checkpoints of each."""

import time
from functools import partial
from pathlib import Path

from lcrun.base.timing import Stopwatch
from lcrun.config import Config
from lcrun.events import GridFinished, GridStarted, Listener
from lcrun.fem.grid import Grid
from lcrun.fem.iterate import Iterate
from lcrun.fem.start import first_iterate
from lcrun.fem.system import System
from lcrun.model.scaling import scaled_problem
from lcrun.solvers.failure import Diverged
from lcrun.solvers.stage import Stage
from lcrun.store.checkpoints import Checkpoints
from lcrun.studies import stored_states
from lcrun.studies.equilibrium import Equilibrium, require_whole
from lcrun.studies.nested import nested_iteration
from lcrun.studies.settings import Settings, first_grid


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
        self.iterate: Iterate | None = None
        self.stage: Stage | None = None

    @property
    def _level(self) -> int:
        """How often the grid in hand has been refined."""
        return self._passed + len(self.equilibrium.levels)

    def run(self) -> None:
        with self._stopwatch("mesh"):
            grid = first_grid(self._config, self.problem.domain)
            stage = Stage(System(self.problem, grid, self._stopwatch), self._settings.linear)
            for _ in range(self._passed):
                stage = stage.finer(stage.system.grid.refined())
        for solved in nested_iteration(stage, self._first(stage), self._solve, self._refine):
            self.stage, self.iterate = solved
            levels = self.equilibrium.levels
            last = levels[-1]
            figures = last["label"], last["newton_iterations"], last["free_energy"], last["seconds"]
            self._tell(GridFinished(len(levels) - 1, *figures, resumed=self._is_resuming))
            self._started = time.perf_counter()

    def _first(self, stage: Stage) -> Iterate:
        system, folder = stage.system, self._config.guess_folder
        given = partial(stored_states.stored_director, folder, system) if folder else None
        return first_iterate(system, given)

    def _solve(self, stage: Stage, start: Iterate) -> Iterate:
        system, level, last = stage.system, self._level, self._config.grid.refinements
        place = level - self._passed, last + 1 - self._passed
        self._tell(GridStarted(*place, system.grid.label, system.layout.total))
        if resumed := self._resume(system):
            return resumed
        try:
            if self.iterate is None and any(w.electrodes for w in self.problem.walls.values()):
                start = stage.eliminate_potential(start)
            iterate = self.equilibrium.solve(stage, start, self._started)
            require_whole(iterate, self.iterate, level == last)
        except Diverged as failure:
            stage.solver.release()
            del self.equilibrium.levels[place[0] :]
            raise Diverged(f"on the grid {system.grid.label}, {failure}") from failure
        if self._files and self._config.output.checkpoints:
            with self._stopwatch("output"):
                stored_states.save(self._files, level, iterate, self.equilibrium.memory())
        return iterate

    def _resume(self, system: System) -> Iterate | None:
        checkpoint = self._files.read(self._level) if self._files and self._is_resuming else None
        iterate = stored_states.restore(checkpoint, system) if self._is_resuming else None
        self._is_resuming = iterate is not None
        if checkpoint and iterate:
            self.equilibrium.recall(checkpoint.memory)
        return iterate

    def _refine(self, iterate: Iterate) -> Grid | None:
        if self._level > self._config.grid.refinements:
            return None
        with self._stopwatch("mesh"):
            return iterate.system.grid.refined()
