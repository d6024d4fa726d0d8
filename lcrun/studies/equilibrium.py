"""An equilibrium on one grid after another: Newton's method, and the way out of saddles."""

import time
from typing import Any

from petsc4py import PETSc

from lcrun.analysis import measures, stability
from lcrun.events import Listener, Message, NewtonStep
from lcrun.fem.iterate import Iterate
from lcrun.fem.system import System
from lcrun.solvers.failure import Diverged
from lcrun.solvers.newton import PLAIN, Scheme, newton, scheme_of
from lcrun.solvers.options import DIRECT
from lcrun.solvers.stage import Stage
from lcrun.solvers.steps import STEPS, Descent, Step
from lcrun.store.result import Level
from lcrun.studies.settings import Settings

MOST_ESCAPES = 10  # on one grid
ESCAPE_NOTE = "The solver met a saddle, followed its unstable mode downhill, and solved again."


class Equilibrium:
    """Solves each grid that it is given, and keeps what one grid hands to the next."""

    def __init__(self, settings: Settings, listener: Listener = lambda event: None) -> None:
        self._settings, self._tell = settings, listener
        self._step = STEPS[settings.step](settings.steps)
        self._cycles: list[int] = []  # for each Newton step on the present grid
        self.levels: list[Level] = []
        self.evidence: list[stability.Examination] = []
        self.escapes = 0

    def solve(self, stage: Stage, start: Iterate, started: float | None = None) -> Iterate:
        """`started`, by `time.perf_counter`, is when work on this grid began."""
        system, seconds = stage.system, stage.system.stopwatch.seconds
        started = started or time.perf_counter()
        linear_before = seconds["linear_setup"] + seconds["linear_solve"]
        self._cycles = []
        self._step.enter(len(self.levels))
        iterate = self._converge(stage, start, self._step, scheme_of(system.problem))
        if iterate.distance(start) > stability.ANOTHER_STATE:
            self.evidence = []
        if self.wants_verdict(system):
            iterate = self._settle(stage, iterate)
        level = Level(
            label=system.grid.label,
            cells=system.grid.cells,
            unknowns=system.layout.total,
            nonzeros=system.layout.nonzeros(),
            newton_iterations=len(self._cycles),
            matrices=stage.matrices,
            rejected_steps=stage.rejected,
            linear_iterations=self._cycles,
            linear_solver=stage.solver.name,
            fell_back=stage.solver.fell_back,
            linear_seconds=seconds["linear_setup"] + seconds["linear_solve"] - linear_before,
            free_energy=sum(part * system.problem.energy_scale for part in iterate.parts.values()),
            energy_error=None,
            residual_norm=iterate.residual_norm,
            seconds=time.perf_counter() - started,
        )
        self.levels.append(level)
        if stage.solver.fell_back:
            self._tell(Message("note", fall_back_note(system.grid.label)))
        return iterate

    def wants_verdict(self, system: System, growth: int = 1) -> bool:
        """Whether stability is to be examined on this grid, or one `growth` times as large."""
        is_affordable = stability.is_affordable(system, growth)
        is_open = not stability.is_settled(self.evidence, system.problem.has_free_wall)
        return self._settings.check_stability and is_affordable and is_open

    @property
    def notes(self) -> list[str]:
        notes = [fall_back_note(level["label"]) for level in self.levels if level["fell_back"]]
        return notes + [ESCAPE_NOTE] * bool(self.escapes)

    def memory(self) -> dict[str, Any]:
        """What `recall` needs to carry on after the last grid, as JSON."""
        memory = {"record": self.levels[-1], "control": self._step.control}
        return memory | {"evidence": self.evidence, "escapes": self.escapes}

    def recall(self, memory: dict[str, Any]) -> None:
        self.levels.append({"energy_error": None} | memory["record"])
        self._step.control, self.escapes = memory["control"], memory["escapes"]
        self.evidence = [stability.Examination(*found) for found in memory["evidence"]]

    def _converge(self, stage: Stage, iterate: Iterate, step: Step, scheme: Scheme) -> Iterate:
        cycles, escapes = stage.solver.cycles, step.escapes
        scale = stage.system.problem.energy_scale
        iterates = newton(stage, iterate, step, scheme, self._settings.stopping)
        for iterate in iterates:
            self._cycles.append(stage.solver.cycles - cycles)
            figures = iterate.residual_norm, iterate.energy * scale, self._cycles[-1]
            self._tell(NewtonStep(len(self.levels), len(self._cycles), *figures))
            cycles = stage.solver.cycles
            PETSc.garbage_cleanup(stage.system.layout.comm)  # in parallel, nothing is freed before
        if step is self._step and step.escapes > escapes:
            self._count_escape()
        return iterate

    def _settle(self, stage: Stage, iterate: Iterate) -> Iterate:
        """Examine the state; while it is a saddle, go downhill from it and solve again."""
        system = stage.system
        for attempt in range(MOST_ESCAPES + 1):
            with system.stopwatch("stability", whole=True):
                found = stability.examine(iterate)
            is_saddle = found and found.unstable_modes
            if not (is_saddle and self._settings.steps.leave_saddles and attempt < MOST_ESCAPES):
                break
            self._count_escape()
            self.evidence = []
            factorised = Stage(system, DIRECT)  # for the inertia
            iterate = self._converge(factorised, iterate, Descent(leave_saddles=True), PLAIN)
            stage.matrices += factorised.matrices
            iterate = self._converge(stage, iterate, self._step, scheme_of(system.problem))
        self.evidence = [*self.evidence, found] if found else []
        return iterate

    def _count_escape(self) -> None:
        self.escapes += 1
        if self.escapes == 1:
            self._tell(Message("note", ESCAPE_NOTE))


def require_whole(iterate: Iterate, coarser: Iterate | None, is_last: bool) -> None:
    """A stop on the change of energy also holds in a tangle that the steps cannot undo.

    One grid may merely be too coarse, so the next gets its chance.
    """
    if scheme_of(iterate.system.problem) is PLAIN:
        return
    if measures.is_torn(iterate) and (is_last or (coarser and measures.is_torn(coarser))):
        raise Diverged(
            f"the energy stopped changing far from any equilibrium: the residual is "
            f"{iterate.residual_norm:.1e}, and neighbouring nodes point opposite ways"
        )


def fall_back_note(label: str) -> str:
    return f"Multigrid stalled on the grid {label}, and MUMPS took over there."
