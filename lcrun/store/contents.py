"""What a folder already holds, and whether a config may carry on in it."""

import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from lcrun.base.atomic import PARTIAL
from lcrun.output import FILES, SERIES
from lcrun.store.migrations import current_config
from lcrun.store.records import (
    CHECKPOINTS,
    CONFIG,
    FINISHED,
    LOG,
    RESULT,
    DamagedRun,
    read_record,
    read_result,
)
from lcrun.store.result import Result

Record = dict[str, Any]

# Keys with no bearing on the solution of a finished grid: its checkpoint outlives a change.
_BESIDE_THE_SOLUTION = (
    "name",
    "probes",
    "optics",
    "output",
    "max_iterations",
    "max_unknowns",
    "accuracy",
)


def entries(folder: Path) -> list[Path]:
    return sorted(folder.iterdir()) if os.path.isdir(folder) and os.access(folder, os.R_OK) else []


def checkpoints(folder: Path) -> list[Path]:
    found = entries(folder / CHECKPOINTS)
    return [path for path in found if re.fullmatch(r"grid-\d+\.npz", path.name)]


def partial_files(folder: Path) -> list[Path]:
    """What a killed process left half written."""
    found = entries(folder) + entries(folder / CHECKPOINTS) + entries(folder / SERIES)
    return [path for path in found if path.name.endswith(PARTIAL)]


def own_files(folder: Path) -> list[Path]:
    """The files in `folder` with names that a run writes. The records that name it come last."""
    named = [folder / name for name in (*FILES, LOG, RESULT, CONFIG)]
    samples = [p for p in entries(folder / SERIES) if re.fullmatch(r"sample-\d+\.\w{3}", p.name)]
    return checkpoints(folder) + samples + [path for path in named if os.path.lexists(path)]


def stored_result(folder: Path) -> Result | None:
    try:
        return read_result(folder)
    except DamagedRun:
        return None


def stored_config(folder: Path) -> Record | None:
    """The resolved config that the folder's checkpoints belong to."""
    try:
        return current_config(read_record(folder / CONFIG))
    except DamagedRun:
        result = stored_result(folder)
        return result["config"] if result else None


def has_work(folder: Path) -> bool:
    """Whether the folder's run has ended, or has finished a grid."""
    result = stored_result(folder)
    return bool((result and result["status"] in FINISHED) or checkpoints(folder))


def finished_result(folder: Path, config: Record) -> Result | None:
    """The folder's result, if it is that of this very config and the run ended."""
    result = stored_result(folder)
    if result and result["status"] in FINISHED and result["config"] == config:
        return result
    return None


def _differences(old: Any, new: Any, key: str = "") -> Iterator[tuple[str, Any, Any]]:
    if isinstance(old, dict) and isinstance(new, dict):
        for name in old | new:
            yield from _differences(old.get(name), new.get(name), f"{key}.{name}" if key else name)
    elif old != new:
        yield key, old, new


def _keeps_checkpoints(key: str, config: Record) -> bool:
    if key == "grid.refinements":
        return config["nested_iteration"]
    return key.partition(".")[0] in _BESIDE_THE_SOLUTION


def _only_adds(key: str, old: Any, new: Any) -> bool:
    """Whether a converged run loses nothing by this change."""
    if key == "accuracy":
        return new is not None and (old is None or new < old)
    if key in ("grid.refinements", "max_iterations", "max_unknowns"):
        return isinstance(old, int) and new > old
    if key == "probes" and isinstance(old, list):
        return all(probe in new for probe in old)
    return key != "name" and not old


def obstacle(folder: Path, config: Record) -> str | None:
    """What a run of `config` would overwrite in `folder`; None if it would lose nothing."""
    files, earlier, result = own_files(folder), stored_config(folder), stored_result(folder)
    if files in ([], [folder / LOG]):  # A log is only ever appended to.
        return None
    if earlier is None or (result is None and folder / RESULT in files and earlier != config):
        names = ", ".join(str(path.relative_to(folder)) for path in files)
        return f"files that belong to no readable run ({names})"
    if result and not has_work(folder):
        return None
    changes = [c for c in _differences(earlier, config) if not _keeps_checkpoints(c[0], config)]
    if result and result["status"] == "converged" and not changes:
        changes = [c for c in _differences(result["config"], config) if not _only_adds(*c)]
    if not changes:
        return None
    return f"the run of another config (it differs in {listed([key for key, _, _ in changes])})"


def listed(keys: list[str]) -> str:
    return ", ".join(keys[:4]) + (" and more" if len(keys) > 4 else "")
