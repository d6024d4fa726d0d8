"""From the equilibrium that an `Ascent` has found, through a config's time."""

import time
from pathlib import Path
from typing import Any

from firedrake import COMM_WORLD

from lcrun.analysis import accuracy, charges, measures, stability
from lcrun.base.durations import duration
from lcrun.config import Config
from lcrun.events import Listener, Message, TimeStep
from lcrun.fem.gather import Desk
from lcrun.fem.iterate import Iterate
from lcrun.output import history, series
from lcrun.output.setting import Setting
from lcrun.solvers.modes import ZERO_MODE
from lcrun.solvers.options import DIRECT
from lcrun.solvers.stage import Stage
from lcrun.store.checkpoints import Checkpoints
from lcrun.store.naming import fingerprint
from lcrun.store.result import Result, blank
from lcrun.studies import stored_states
from lcrun.studies.ascent import Ascent, unknowns_that_fit
from lcrun.studies.equilibrium import Equilibrium
from lcrun.studies.evolution import schedule
from lcrun.studies.evolution.motion import Motion, for_steps, tuned
from lcrun.studies.evolution.scouting import LOOK_AFTER, Gauge, scout
from lcrun.studies.evolution.trace import Trace
from lcrun.studies.findings import charge_record, measure
from lcrun.studies.settings import Settings

LAST_SAMPLE = 999  # its checkpoint's level: above any grid's, so it is the run's finest state
FEWEST_STEPS = 20  # in a piece
NOTED = 0.02  # radians that n turns between two points of a curve; less in a small response
AT_REST, NEARLY_AT_REST = 1e-4, 1e-1  # radians in the time γ1 d²/K1
COARSE = 1e-3  # the error, as `accuracy` counts it, from which a given grid gets a warning
LEEWAY = 3.0  # by which the error may pass `accuracy` between the moments that chose the grid
SAVING = 20  # the work between two checkpoints takes at least this many times as long as one


class Course:
    """`run` leaves the last state in the ascent, and `report` adds the rest to a result."""

    def __init__(self, config: Config, ascent: Ascent, folder: Path | None, tell: Listener) -> None:
        assert config.time and ascent.iterate
        self._config, self._time, self._ascent = config, config.time, ascent
        self._folder, self._tell = folder, tell
        self._files = Checkpoints(folder) if folder else None
        self._first = ascent.iterate.system.problem
        self._pieces = schedule.pieces(config, self._first)
        self._samples = schedule.samples(config, self._pieces)
        self._start = blank({}, [], "converged", None)
        # What a checkpoint holds beside the rows.
        self._memory: dict[str, Any] = {"config": fingerprint(config), "error": 0.0, "saddle": None}
        self._memory |= {"flipped": self._first.domain.flipped, "size": 0.0, "last_error": 0.0}
        self._next_save = 0.0

    @property
    def last_config(self) -> Config:
        """The config, with the cell that the last change left."""
        return self._config.model_copy(update={"problem": self._pieces[-1].config.problem})

    def run(self) -> None:
        measure(self._start, self._config, self._ascent)
        stage, start = self._resolved_start()
        self._trace = Trace(self._config, start, self._samples, self._folder)
        self._gauge = Gauge(start.size)
        motion = self._motion = Motion(self._config, stage, start, 0.0)
        resumed = self._resume(motion)
        for number, piece in enumerate(self._pieces):
            if number >= (resumed or 0):
                self._follow(motion, number, piece, is_resumed=number == resumed)
        self._save(motion, len(self._pieces) - 1)
        self._ascent.iterate = motion.iterate

    def _resolved_start(self) -> tuple[Stage, Iterate]:
        """The first equilibrium, on a grid that is fine enough for all that follows."""
        config, stage, start = self._config, self._ascent.stage, self._ascent.iterate
        assert stage and start
        if not config.accuracy:
            return stage, start
        began, most = time.perf_counter(), min(config.max_unknowns, unknowns_that_fit(config))
        finer = scout(config, stage, start, self._pieces, most, lambda m: self._announce(m, True))
        stage.system.retune(self._first)
        for stage in finer:
            stage.system.retune(self._first)
            start = stage.interpolated(start)
        if finer:
            solver = Equilibrium(Settings.of(config)._replace(check_stability=False))
            fresh = for_steps(stage)
            start = solver.solve(fresh, tuned(fresh, self._first, start), began)
            self._ascent.equilibrium.levels += solver.levels
        return stage, start

    def _follow(self, motion: Motion, number: int, piece: schedule.Piece, is_resumed: bool) -> None:
        setting, is_last = Setting.of(piece.config.to_dict()), piece is self._pieces[-1]

        samples = set(self._samples)

        def note() -> None:
            with motion.stage.system.stopwatch("output"):
                may_sample = is_last or motion.time < piece.end  # else the next piece has it
                is_sample = self._trace.note(motion, number, setting, may_sample)
                if is_sample and COMM_WORLD.bcast(time.perf_counter() > self._next_save):
                    self._save(motion, number)

        motion.enter(piece)
        if not is_resumed:
            note()
        seen = noted = first = self._look(motion)
        is_examined = False
        for now in motion.through(piece, self._samples, self._time.tolerance, FEWEST_STEPS):
            if now == piece.end or motion.angle_from(seen) > 3 * LOOK_AFTER:
                seen = self._look(motion)
            rest = AT_REST if now < piece.end else NEARLY_AT_REST
            if (motion.turning or 0) < rest and (piece.path or not is_examined):
                is_examined = True
                self._examine(motion)
            turn = min(NOTED, max(NOTED / 20, motion.angle_from(first) / 8))
            if now == piece.end or now in samples or piece.path or motion.angle_from(noted) > turn:
                noted = motion.iterate
                note()
            if now in samples or motion.steps % 50 == 0:
                self._announce(motion)

    def _look(self, motion: Motion) -> Iterate:
        share, estimate = self._gauge.read(motion)
        self._memory["error"] = max(self._memory["error"], share)
        if estimate:
            self._memory |= {"size": self._gauge.size, "last_error": estimate.total}
        return motion.iterate

    def _examine(self, motion: Motion) -> None:
        """A state at rest may be a saddle, which only rounding errors would leave."""
        system = motion.stage.system
        if self._memory["saddle"] is None and stability.is_affordable(system):
            with system.stopwatch("stability", whole=True):
                stage = Stage(system, DIRECT)
                stage.linearize(motion.iterate, ZERO_MODE)
                if stage.solver.unstable_modes():
                    self._memory["saddle"] = motion.time

    def _announce(self, motion: Motion, is_rough: bool = False) -> None:
        unit, grid = "s" * self._first.scales.si, motion.stage.system.grid.label
        self._tell(TimeStep(motion.time, self._time.until, unit, grid, is_rough))

    def _save(self, motion: Motion, piece: int) -> None:
        if self._files and self._config.output.checkpoints:
            began = time.perf_counter()
            memory = self._memory | {"time": motion.time, "piece": piece, "rows": self._trace.rows}
            memory["counts"] = motion.steps, motion.rejected
            stored_states.save(self._files, LAST_SAMPLE, motion.iterate, memory)
            self._next_save = began + SAVING * (time.perf_counter() - began)

    def _resume(self, motion: Motion) -> int | None:
        """Go to the last sample that was saved, if there is one, and give its piece."""
        files, system = self._files, motion.stage.system
        saved = stored_states.read(files, LAST_SAMPLE, system) if files else None
        is_ours = saved and saved.memory.get("config") == self._memory["config"]
        iterate = stored_states.restore(saved if is_ours else None, system)
        if saved is None or iterate is None:
            return None
        memory = saved.memory
        self._memory = {key: memory[key] for key in self._memory}
        motion.iterate, motion.time = iterate, memory["time"]
        motion.steps, motion.rejected = memory["counts"]
        self._gauge.size = memory["size"]
        self._trace.rows = memory["rows"] if COMM_WORLD.rank == 0 else []
        self._tell(Message("note", f"Resumed from the sample at t = {self._when(motion.time)}."))
        return memory["piece"]

    def _when(self, moment: float) -> str:
        return duration(moment, self._first.scales.si)

    def measure(self, result: Result) -> None:
        """Of the last state. The start's stability stands in until `report`."""
        iterate = self._motion.iterate
        problem = iterate.system.problem
        least, most, mean = measures.deviations(iterate)
        result["free_energy"] = iterate.energy * (scale := problem.energy_scale)
        result["energy_parts"] = {name: part * scale for name, part in iterate.parts.items()}
        result["energy_error"] = self._memory["last_error"] * scale
        result["capacitance"] = charges.capacitance(held := charges.charges(iterate))
        result["charges"] = [charge_record(self._config, charge) for charge in held]
        result["min_deviation"], result["max_deviation"] = least.value, most.value
        result["residual_norm"], result["stability"] = (
            iterate.residual_norm,
            self._start["stability"],
        )
        worst = max(least, most, key=lambda extreme: abs(extreme.value))
        result["warnings"] += [f"At the start: {text}" for text in self._start["warnings"]]
        result["warnings"] += accuracy.length_warnings(problem, worst, mean)

    def report(self, result: Result) -> None:
        """Add the history, the response times, their files and the doubts."""

        def write() -> tuple[Any, Any, list[str]]:
            sampled = self._trace.columns(sampled=True)
            responses = self._trace.responses(self._pieces)
            return sampled, responses, self._write(sampled, responses)

        result["history"], result["responses"], files = Desk(COMM_WORLD).work(write)
        result["files"], result["stability"] = sorted(result["files"] + files), None
        result["rise_time"], result["fall_time"] = (
            next((each["time"] for each in result["responses"] if each["kind"] == kind), None)
            for kind in ("rise", "fall")
        )
        result["time_steps"] = {"taken": self._motion.steps, "rejected": self._motion.rejected}
        result["warnings"] += self._doubts(result["responses"])

    def _write(self, sampled: dict[str, list[Any]], responses: list[dict[str, Any]]) -> list[str]:
        folder, output, domain = self._folder, self._config.output, self._first.domain
        if folder is None:
            return []
        unit = self._first.energy_unit
        files = [history.write_table(folder, sampled, unit)]
        if output.fields:
            files.append(series.write_index(folder, self._samples, bool(domain.mesh)))
        if output.pictures:
            files.append(history.draw(folder, self._trace.columns(sampled=False), responses, unit))
            files += series.write_film(folder, self._trace.filmed, self._samples)
        return files

    def _doubts(self, responses: list[dict[str, Any]]) -> list[str]:
        doubts, error, asked = [], self._memory["error"], self._config.accuracy
        if (saddle := self._memory["saddle"]) is not None:
            start = max(piece.start for piece in self._pieces if piece.start < saddle)
            doubts.append(
                f"After t = {self._when(start)} the cell rests exactly on a saddle, which only "
                "rounding errors can make it leave. Its delay is not physical: a real cell falls "
                "off sooner. Break the symmetry, as a pretilt does."
            )
        if error > (LEEWAY * asked if asked else COARSE):
            advice = "Raise max_unknowns" if asked else "Refine it, or leave out grid"
            doubts.append(
                f"The grid does not resolve the whole history: the energy's error reaches about "
                f"{error:.1e} of its size. {advice}."
            )
        if hurried := [self._when(each["at"]) for each in responses if each["settled"] is False]:
            doubts.append(
                f"The cell had not settled after the change at {', '.join(hurried[:3])}"
                f"{' and others' * (len(hurried) > 3)}, so the 10% and 90% there are of the way "
                "that it had come. Give it more time for the full response."
            )
        return doubts
