"""From a config to a result: solve, measure, and write the outputs."""

import re
from pathlib import Path
from typing import Any

import numpy as np
from firedrake import COMM_WORLD

from lcrun.analysis import accuracy, measures, stability
from lcrun.base.timing import Stopwatch
from lcrun.config import Config
from lcrun.events import Listener, Message
from lcrun.fem.iterate import Iterate
from lcrun.output.finish import finish
from lcrun.solvers.failure import Diverged
from lcrun.solvers.newton import PLAIN, scheme_of
from lcrun.store.result import Result, blank
from lcrun.studies.ascent import Ascent
from lcrun.studies.equilibrium import Equilibrium
from lcrun.studies.snapshots import snapshot
from lcrun.studies.solution import Solution


def compute(
    config: Config, folder: Path | None = None, on_event: Listener | None = None
) -> Solution:
    """Solve on all ranks together, carrying on from the checkpoints in `folder`, if any."""
    tell: Listener = on_event or (lambda event: None)
    stopwatch = Stopwatch()
    ascent = Ascent(config, folder, tell, stopwatch)
    result = blank(config.to_dict(), config.given, "converged", None)
    result["energy_unit"] = ascent.problem.energy_unit
    try:
        with np.errstate(all="ignore"):  # NaN is looked for, and reported as divergence
            ascent.run()
    except Diverged as failure:
        result["status"], result["cause"] = "diverged", str(failure)
    else:
        assert ascent.iterate is not None
        result["warnings"] += ascent.warnings
        with stopwatch("analysis"):
            _measure(result, config, ascent.equilibrium, ascent.iterate)
        with stopwatch("output"):
            _add_outputs(result, _outputs(config, ascent.iterate, folder))
    for warning in result["warnings"]:
        tell(Message("warning", warning))
    result["notes"] = ascent.notes + ascent.equilibrium.notes
    result["levels"] = ascent.equilibrium.levels
    result["peak_memory"] = COMM_WORLD.allreduce(_peak_memory())
    result["seconds"] = stopwatch.seconds
    return Solution(result, ascent.iterate)


def _measure(result: Result, config: Config, found: Equilibrium, iterate: Iterate) -> None:
    levels, grid, problem = found.levels, iterate.system.grid, iterate.system.problem
    energies = [level["free_energy"] for level in levels]
    least, most = measures.deviations(iterate)
    worst = max(least, most, key=lambda extreme: abs(extreme.value))
    densest = measures.greatest(iterate, iterate.bulk_energies / grid.volumes[: grid.owned_cells])
    work = sum(level["matrices"] * level["nonzeros"] for level in levels)
    result["free_energy"] = energies[-1]
    result["energy_parts"] = {k: part * problem.energy_scale for k, part in iterate.parts.items()}
    result["energy_error"] = accuracy.energy_error(energies)
    result["l2_error"] = measures.l2_error(iterate)
    result["min_deviation"], result["max_deviation"] = least.value, most.value
    result["work_units"] = work / levels[-1]["nonzeros"]
    result["residual_norm"] = levels[-1]["residual_norm"]
    warnings = result["warnings"]
    warnings += problem.domain.mesh.warnings if problem.domain.mesh else ()
    warnings += accuracy.resolution_warnings(problem, energies, worst, densest)
    if scheme_of(problem) is not PLAIN and iterate.residual_norm > config.tolerance:
        warnings.append(
            "This method stops when the energy changes little, which need not be near an "
            f"equilibrium: the residual is {iterate.residual_norm:.1e}. Check the result with "
            "constraint=lagrange."
        )
    if config.stability.check:
        result["stable"], doubts = stability.verdict(found.evidence, grid.label)
        warnings += doubts
    if found.evidence:
        record: Any = found.evidence[-1]._asdict() | {"escapes": found.escapes}
        result["stability"] = record


def _add_outputs(result: Result, outputs: dict[str, Any]) -> None:
    result["probes"], result["files"] = outputs["probes"], outputs["files"]
    result["transmittance"], result["optics"] = outputs["transmittance"], outputs["optics"]
    result["warnings"] += outputs.get("warnings", [])
    result["warnings"] += [
        f"Probe {number} lies outside the mesh, and has no values."
        for number, probe in enumerate(result["probes"], start=1)
        if probe["director"] is None
    ]


def _outputs(config: Config, iterate: Iterate, folder: Path | None) -> dict[str, Any]:
    """Rank 0 makes them; all ranks get its figures, or its error."""
    gathered = snapshot(iterate)
    outcome: Any = None
    if gathered is not None:
        try:
            outcome = finish(config, gathered, folder)
        except Exception as error:
            outcome = error
    shared = COMM_WORLD.bcast(outcome)
    if isinstance(shared, Exception):
        raise outcome or shared
    return shared


def _peak_memory() -> int:
    """The most bytes that this process has held; 0 where the system does not say."""
    status = Path("/proc/self/status")
    found = status.exists() and re.search(r"VmHWM:\s*(\d+) kB", status.read_text())
    return 1024 * int(found[1]) if found else 0
