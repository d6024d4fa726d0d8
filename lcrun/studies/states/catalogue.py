"""Carry each state that the search finds up its grids, and list those that stay distinct."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from lcrun.base.atomic import write_json
from lcrun.base.timing import Stopwatch
from lcrun.config import Config
from lcrun.fem.system import System
from lcrun.model.scaling import scaled_problem
from lcrun.solvers.failure import Diverged
from lcrun.store.checkpoints import Checkpoints
from lcrun.store.explorations import remove_state
from lcrun.store.journal import Journal
from lcrun.store.records import CONFIG
from lcrun.studies import stored_states
from lcrun.studies.equilibrium import Equilibrium
from lcrun.studies.settings import Settings, first_grid, fit_of
from lcrun.studies.states.search import BUDGETS, SAME, Search, State

Record = dict[str, Any]
Runner = Callable[[Config, Path], Record]  # finishes the run in a folder, and gives its result
NO_PROOF = "The search cannot prove that it has found every state."


def find_states(
    config: Config,
    folder: Path,
    journal: Journal,
    tell: Callable[[str], None],
    finish: Runner,
    most: int,
    budget: int | None,
) -> Record:
    """The part of states.json that is an answer. It is collective."""
    stability = config.stability.model_copy(update={"check": True, "escape": False})
    output = config.output.model_copy(update={"checkpoints": True})
    config = config.model_copy(update={"stability": stability, "output": output})
    problem = scaled_problem(config)
    system = System(problem, first_grid(config, problem, fit_of(config, problem)), Stopwatch())
    search, comm = Search(system, journal, tell), system.layout.comm
    found = search.run(most, budget or BUDGETS[config.dimension])
    listed: list[Record] = []
    directors: list[np.ndarray] = []
    lost = 0
    for number, state in enumerate(found, 1):
        place = folder / f"state-{number}"
        tell(f"refining state {number} of {len(found)}")
        result = finish(config, place) if _plant(config, place, search, state) else {}
        director = comm.bcast(_finest_at(place, search.whole.points) if comm.rank == 0 else None)
        entry = _entry(result, place.name) if result.get("status") == "converged" else None
        if (
            entry
            and director is not None
            and not any(
                search.whole.apart(director, other) < 5 * SAME
                or (entry["family"] and earlier["family"] and _are_level(entry, earlier))
                for earlier, other in zip(listed, directors, strict=True)
            )
        ):
            listed.append(entry)
            directors.append(director)
            continue
        lost += entry is None
        if comm.rank == 0:
            remove_state(place)
    for entry in listed:
        entry["mirror_images"] = [
            e["folder"] for e in listed if e is not entry and _are_level(e, entry)
        ]
    notes = [NO_PROOF] + ["Others may lie above these: raise --max."] * (len(found) == most)
    warnings = [
        f"The search ended at its budget of Newton steps, {search.spent}. Raise --budget."
    ] * search.is_cut_short
    warnings += [
        f"{lost} state(s) of the first grid did not converge on a finer one, and are left out."
    ] * bool(lost)
    listed.sort(key=lambda entry: entry["free_energy"])
    return {
        "energy_unit": problem.energy_unit,
        "states": listed,
        "notes": notes,
        "warnings": warnings,
    }


def _plant(config: Config, place: Path, search: Search, state: State) -> bool:
    """Make a run folder whose first grid is finished, so that an ordinary solve carries on."""
    stage, files = search.stage(state.flipped), Checkpoints(place)
    comm = stage.system.layout.comm
    if comm.bcast(files.outline(0) is not None):
        return True
    equilibrium, stage.matrices = Equilibrium(Settings.of(config)), 0
    try:
        iterate = equilibrium.solve(stage, search.whole.iterate(stage.system, state.values))
    except Diverged:
        return False
    if comm.rank == 0:
        write_json(place / CONFIG, config.to_dict())
    memory = {"flipped": state.flipped, "warnings": [], "notes": []} | equilibrium.memory()
    stored_states.save(files, 0, iterate, memory)
    return True


def _finest_at(place: Path, points: np.ndarray) -> np.ndarray | None:
    values = stored_states.finest_at(place, points)
    return None if values is None else values[:, :3]


def _entry(result: Record, folder: str) -> Record:
    verdict = result["stability"] or {}
    entry = {key: result[key] for key in ("free_energy", "energy_error", "energy_parts", "stable")}
    entry |= {"unstable_modes": verdict.get("unstable_modes"), "folder": folder}
    entry |= {"family": bool(verdict.get("zero_modes")), "transmittance": result["transmittance"]}
    return entry | {"warnings": [w for w in result["warnings"] if "is a saddle" not in w]}


def _are_level(first: Record, second: Record) -> bool:
    """Whether they have the same energy, part by part, as only a symmetry would make them."""
    if first["unstable_modes"] != second["unstable_modes"]:
        return False
    size = sum(map(abs, first["energy_parts"].values()))
    slack = 3 * ((first["energy_error"] or 0) + (second["energy_error"] or 0)) + 1e-6 * size
    gaps = [
        abs(part - second["energy_parts"][name]) for name, part in first["energy_parts"].items()
    ]
    return abs(first["free_energy"] - second["free_energy"]) <= slack and max(gaps) <= 10 * slack
