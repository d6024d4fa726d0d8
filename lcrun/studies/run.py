"""From a config to a result: solve, measure, and write the outputs."""

import re
from pathlib import Path
from typing import Any

import numpy as np
from firedrake import COMM_WORLD

from lcrun.analysis.symmetry import symmetries
from lcrun.base.timing import Stopwatch
from lcrun.config import Config
from lcrun.events import Listener, Message
from lcrun.fem.gather import Desk
from lcrun.output.finish import finish
from lcrun.output.setting import Setting
from lcrun.solvers.failure import Diverged
from lcrun.store.result import Result, blank
from lcrun.studies import light
from lcrun.studies.ascent import Ascent
from lcrun.studies.dielectrics import complete_probes, write_device
from lcrun.studies.evolution.course import Course
from lcrun.studies.findings import measure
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
            if course := Course(config, ascent, folder, tell) if config.time else None:
                course.run()
    except Diverged as failure:
        result["status"], result["cause"] = "diverged", str(failure)
    else:
        assert ascent.iterate is not None
        result["warnings"] += ascent.warnings
        with stopwatch("analysis"):
            course.measure(result) if course else measure(result, config, ascent)
        with stopwatch("output"):
            _add_outputs(result, course.last_config if course else config, ascent, folder)
            if course:
                course.report(result)
    for warning in result["warnings"]:
        tell(Message("warning", warning))
    result["notes"] = ascent.notes + ascent.equilibrium.notes
    result["levels"] = ascent.equilibrium.levels
    result["peak_memory"] = COMM_WORLD.allreduce(_peak_memory())
    result["seconds"] = stopwatch.seconds
    return Solution(result, ascent.iterate)


def _add_outputs(result: Result, config: Config, ascent: Ascent, folder: Path | None) -> None:
    """Rank 0 makes them; all ranks get its figures, or its error."""
    iterate, setting = ascent.iterate, Setting.of(config.to_dict())
    assert iterate is not None
    zero_modes = result["stability"]["zero_modes"] if result["stability"] else 0
    # Without a verdict, any turn may be a symmetry.
    may_turn = bool(zero_modes or not result["stability"])
    is_asked = not config.benchmark and (config.optics or (config.probes and may_turn))
    free = list(symmetries(iterate, may_turn)) if is_asked else []
    witnesses = (
        light.witnesses(ascent.adaptation.steps) if config.optics and not config.time else []
    )
    desk, has_solids = Desk(COMM_WORLD), iterate.system.problem.domain.has_solids
    coarser = [(snapshot(step.iterate, desk), share) for step, share in witnesses]
    look, look_at_whole = snapshot(iterate, desk), has_solids and snapshot(iterate, desk, True)

    def make() -> dict[str, Any]:
        outcome = finish(config, seen := look(), folder)
        if look_at_whole:
            complete_probes(outcome["probes"], seen, whole := look_at_whole())
            if folder and config.output.fields:
                outcome["files"] = sorted([*outcome["files"], write_device(folder, whole)])
        places = [(point.x, point.y, point.z) for point in config.probes]
        outcome["warnings"] += light.freedom_warnings(setting, seen, free, zero_modes, places)
        earlier = [(look_back(), share) for look_back, share in coarser]
        return outcome | {"error": light.error(setting, outcome["transmittance"], earlier)}

    shared = desk.work(make)
    result["probes"], result["files"] = shared["probes"], shared["files"]
    result["transmittance"], result["optics"] = shared["transmittance"], shared["optics"]
    result["transmittance_error"] = shared["error"]
    outside = "the liquid crystal" if config.cell.regions or not config.mesh_info else "the mesh"
    result["warnings"] += shared["warnings"] + [
        f"Probe {number} lies outside {outside}, and has no values."
        for number, probe in enumerate(result["probes"], start=1)
        if probe["director"] is None and probe["potential"] is None
    ]


def _peak_memory() -> int:
    """The most bytes that this process has held; 0 where the system does not say."""
    status = Path("/proc/self/status")
    found = status.exists() and re.search(r"VmHWM:\s*(\d+) kB", status.read_text())
    return 1024 * int(found[1]) if found else 0
