"""The outer loop of the paper's Algorithm 1: solve, refine, interpolate."""

import time
from pathlib import Path
from typing import Any

from petsc4py import PETSc

from lcrun.analysis import measures, stability
from lcrun.base.timing import Stopwatch
from lcrun.config import Config
from lcrun.events import GridFinished, GridStarted, Listener, Message, NewtonStep
from lcrun.fem.grids import build_grids
from lcrun.fem.iterate import Iterate
from lcrun.fem.kernels import QUADRATURE_DEGREE
from lcrun.fem.start import first_iterate, refined_iterate
from lcrun.fem.system import System
from lcrun.model.scales import Scales
from lcrun.solvers.failure import Diverged
from lcrun.solvers.newton import PLAIN, Scheme, newton, scheme_of
from lcrun.solvers.stage import Stage
from lcrun.solvers.steps import STEPS, Descent, Step
from lcrun.studies.checkpoints import Checkpoints

MOST_ESCAPES = 10  # on one grid
TORN = -0.75  # n·n − 1 falls below this between unit vectors that point opposite ways


class NestedIteration:
    """After `run`, or its failure, the attributes hold what was finished."""

    def __init__(
        self, config: Config, folder: Path | None, listener: Listener, stopwatch: Stopwatch
    ) -> None:
        self._config, self._tell, self._stopwatch = config, listener, stopwatch
        self._checkpoints = Checkpoints(folder) if folder else None
        self._step = STEPS[config.step](config)
        self._energy_scale = Scales.of(config).energy
        self._cycles: list[int] = []  # for each Newton step on the present grid
        self.levels: list[dict[str, Any]] = []
        self.evidence: list[stability.Examination] = []
        self.escapes = 0
        self.iterate: Iterate | None = None
        self.stage: Stage | None = None

    def run(self) -> None:
        config = self._config
        with self._stopwatch("mesh"):
            grids = build_grids(config)
        first = 0 if config.nested_iteration else len(grids) - 1
        stage, may_resume = None, True
        for level, grid in enumerate(grids):
            started = time.perf_counter()
            with self._stopwatch("mesh"):
                stage = Stage(System(config, grid, self._stopwatch), config.linear_solver, stage)
            if level < first:
                continue
            total = stage.system.layout.total
            self._tell(GridStarted(level - first, len(grids) - first, grid.label, total))
            may_resume = may_resume and self._resume(level, stage)
            if not may_resume:
                try:
                    self._solve_grid(level, stage, started)
                except Diverged as failure:
                    stage.solver.release()
                    raise Diverged(f"on the grid {grid.label}, {failure}") from failure
            assert self.iterate is not None
            stage.finish(self.iterate)
            self.stage = stage
            record = self.levels[-1]
            figures = record["newton_iterations"], record["free_energy"], record["seconds"]
            self._tell(GridFinished(level - first, grid.label, *figures, resumed=may_resume))

    def _solve_grid(self, level: int, stage: Stage, started: float) -> None:
        system, linear_before = stage.system, self._linear_seconds()
        self._cycles = []
        if self.iterate is None or stage.transfer is None:
            start = first_iterate(system)
            if self._config.cell.has_potential and system.conditions.has_voltage:
                start = stage.eliminate_potential(start)
        else:
            start = refined_iterate(system, stage.transfer, self.iterate)
        self._step.enter(len(self.levels))
        iterate = self._converge(stage, start, self._step, scheme_of(self._config))
        if iterate.distance(start) > stability.ANOTHER_STATE:
            self.evidence = []
        if stability.is_wanted(self.evidence, system):
            iterate = self._settle(stage, iterate)
        if scheme_of(self._config) is not PLAIN:
            _require_whole(iterate, self.iterate, is_last=level == self._config.grid.refinements)

        self.iterate = iterate
        self.levels.append(
            {
                "label": system.grid.label,
                "cells": system.grid.cells,
                "unknowns": system.layout.total,
                "nonzeros": system.layout.nonzeros(),
                "newton_iterations": len(self._cycles),
                "matrices": stage.matrices,
                "rejected_steps": stage.rejected,
                "linear_iterations": self._cycles,
                "linear_solver": stage.solver.name,
                "fell_back": stage.solver.fell_back,
                "linear_seconds": self._linear_seconds() - linear_before,
                "free_energy": iterate.energy * self._energy_scale,
                "residual_norm": iterate.residual_norm,
                "seconds": time.perf_counter() - started,
            }
        )
        if stage.solver.fell_back:
            self._tell(Message("note", fall_back_note(system.grid.label)))
        if self._checkpoints and self._config.output.checkpoints:
            memory = {"record": self.levels[-1], "control": self._step.control}
            memory |= {"evidence": self.evidence, "escapes": self.escapes}
            with self._stopwatch("output"):
                self._checkpoints.save(level, iterate, memory)

    def _converge(self, stage: Stage, iterate: Iterate, step: Step, scheme: Scheme) -> Iterate:
        config = self._config
        cycles, escapes = stage.solver.cycles, step.escapes
        iterates = newton(stage, iterate, step, scheme, config.tolerance, config.max_iterations)
        for iterate in iterates:
            self._cycles.append(stage.solver.cycles - cycles)
            figures = iterate.residual_norm, iterate.energy * self._energy_scale, self._cycles[-1]
            self._tell(NewtonStep(len(self.levels), len(self._cycles), *figures))
            cycles = stage.solver.cycles
            PETSc.garbage_cleanup(stage.system.layout.comm)  # in parallel, nothing is freed before
        if step is self._step and step.escapes > escapes:
            self._count_escape()
        return iterate

    def _settle(self, stage: Stage, iterate: Iterate) -> Iterate:
        """Examine the state; while it is a saddle, go downhill from it and solve again."""
        for attempt in range(MOST_ESCAPES + 1):
            with self._stopwatch("stability", whole=True):
                found = stability.examine(iterate)
            is_saddle = found and found.unstable_modes
            if not (is_saddle and self._config.stability.escape and attempt < MOST_ESCAPES):
                break
            self._count_escape()
            self.evidence = []
            factorised = Stage(stage.system, "mumps")  # for the inertia
            iterate = self._converge(factorised, iterate, Descent(leave_saddles=True), PLAIN)
            stage.matrices += factorised.matrices
            iterate = self._converge(stage, iterate, self._step, scheme_of(self._config))
        self.evidence = [*self.evidence, found] if found else []
        return iterate

    def _count_escape(self) -> None:
        self.escapes += 1
        if self.escapes == 1:
            self._tell(Message("note", ESCAPE_NOTE))

    def _resume(self, level: int, stage: Stage) -> bool:
        saved = self._checkpoints and self._checkpoints.load(level, stage.system)
        if saved:
            self.iterate, memory = saved
            self.levels.append(memory["record"])
            self._step.control, self.escapes = memory["control"], memory["escapes"]
            self.evidence = [stability.Examination(*found) for found in memory["evidence"]]
        return bool(saved)

    def _linear_seconds(self) -> float:
        return self._stopwatch.seconds["linear_setup"] + self._stopwatch.seconds["linear_solve"]


def _is_torn(iterate: Iterate | None) -> bool:
    return iterate is not None and measures.deviations(iterate, QUADRATURE_DEGREE)[0].value < TORN


def _require_whole(iterate: Iterate, coarser: Iterate | None, is_last: bool) -> None:
    """A stop on the change of energy also holds in a tangle that the steps cannot undo.

    One grid may merely be too coarse, so the next gets its chance.
    """
    if _is_torn(iterate) and (is_last or _is_torn(coarser)):
        raise Diverged(
            f"the energy stopped changing far from any equilibrium: the residual is "
            f"{iterate.residual_norm:.1e}, and neighbouring nodes point opposite ways"
        )


ESCAPE_NOTE = "The solver met a saddle, followed its unstable mode downhill, and solved again."


def fall_back_note(label: str) -> str:
    return f"Multigrid stalled on the grid {label}, and MUMPS took over there."
