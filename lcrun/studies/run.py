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
from lcrun.model.scales import Scales, energy_unit
from lcrun.output.finish import finish
from lcrun.solvers.failure import Diverged
from lcrun.solvers.newton import PLAIN, scheme_of
from lcrun.studies.nested import ESCAPE_NOTE, NestedIteration, fall_back_note
from lcrun.studies.snapshots import snapshot
from lcrun.studies.solution import Solution

# A run that diverged has null for each of these.
MEASURES = (
    *("free_energy", "energy_parts", "energy_error", "l2_error", "min_deviation", "max_deviation"),
    *("work_units", "residual_norm", "stable", "stability", "transmittance", "optics"),
)


def compute(
    config: Config, folder: Path | None = None, on_event: Listener | None = None
) -> Solution:
    """Solve on all ranks together, carrying on from the checkpoints in `folder`, if any."""
    tell: Listener = on_event or (lambda event: None)
    stopwatch = Stopwatch()
    solver = NestedIteration(config, folder, tell, stopwatch)
    result: dict[str, Any] = {"status": "converged", "cause": None, **dict.fromkeys(MEASURES)}
    result |= {"energy_unit": energy_unit(config), "probes": [], "files": [], "warnings": []}
    try:
        with np.errstate(all="ignore"):  # NaN is looked for, and reported as divergence
            solver.run()
    except Diverged as failure:
        result |= {"status": "diverged", "cause": str(failure)}
    else:
        assert solver.iterate is not None
        with stopwatch("analysis"):
            result |= _measure(config, solver, solver.iterate)
        with stopwatch("output"):
            result |= _outputs(config, solver.iterate, folder)
        result["warnings"] += [
            f"Probe {number} lies outside the mesh, and has no values."
            for number, probe in enumerate(result["probes"], start=1)
            if probe["director"] is None
        ]
    for warning in result["warnings"]:
        tell(Message("warning", warning))
    notes = [fall_back_note(level["label"]) for level in solver.levels if level["fell_back"]]
    result["notes"] = notes + [ESCAPE_NOTE] * bool(solver.escapes)
    result["peak_memory"] = COMM_WORLD.allreduce(_peak_memory())
    result |= {"levels": solver.levels, "seconds": stopwatch.seconds}
    return Solution(result, solver.iterate)


def _measure(config: Config, solver: NestedIteration, iterate: Iterate) -> dict[str, Any]:
    levels, grid, scale = solver.levels, iterate.system.grid, Scales.of(config).energy
    energies = [level["free_energy"] for level in levels]
    least, most = measures.deviations(iterate)
    worst = max(least, most, key=lambda extreme: abs(extreme.value))
    densest = measures.greatest(iterate, iterate.bulk_energies / grid.volumes[: grid.owned_cells])
    work = sum(level["matrices"] * level["nonzeros"] for level in levels)
    result = {
        "free_energy": energies[-1],
        "energy_parts": {name: part * scale for name, part in iterate.parts.items()},
        "energy_error": accuracy.energy_error(energies),
        "l2_error": measures.l2_error(iterate),
        "min_deviation": least.value,
        "max_deviation": most.value,
        "work_units": work / levels[-1]["nonzeros"],
        "residual_norm": levels[-1]["residual_norm"],
    }
    warnings = accuracy.resolution_warnings(config, energies, worst, densest)
    if scheme_of(config) is not PLAIN and iterate.residual_norm > config.tolerance:
        warnings.append(
            "This method stops when the energy changes little, which need not be near an "
            f"equilibrium: the residual is {iterate.residual_norm:.1e}. Check the result with "
            "constraint=lagrange."
        )
    if config.stability.check:
        result["stable"], doubts = stability.verdict(solver.evidence, grid.label)
        warnings += doubts
    if solver.evidence:
        result["stability"] = solver.evidence[-1]._asdict() | {"escapes": solver.escapes}
    return result | {"warnings": warnings}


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
