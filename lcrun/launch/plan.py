"""Give each point of a sweep its folder and its ranks, and find those that are finished."""

import json
import math
import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from lcrun.base.atomic import write_json
from lcrun.config import Point
from lcrun.errors import InputError
from lcrun.launch import memory
from lcrun.launch.job import Job
from lcrun.launch.ranks import default_ranks, require_ranks
from lcrun.store import contents
from lcrun.store.contents import Record
from lcrun.store.lock import unwritable
from lcrun.store.naming import fingerprint, slug
from lcrun.store.records import FORMAT, SWEEP

# Folders beside the points that are not theirs to take.
SLURM_FOLDER = "slurm"
_RESERVED = ("report", SLURM_FOLDER, SWEEP)


@dataclass(frozen=True)
class Planned:
    point: Point
    job: Job
    result: Record | None  # Set if the point is finished already.


def _key(config: Record | None) -> str:
    return json.dumps(config, sort_keys=True)


def _folders(root: Path, points: Sequence[Point], force: bool) -> list[Path]:
    """A point keeps the folder that holds its config, whatever the name; else gets a free one."""
    present = contents.entries(root)
    homes = {_key(contents.stored_config(path)): path for path in reversed(present)}
    found = [homes.get(_key(point.config.to_dict())) for point in points]
    # Compared in lower case, for file systems that take e7 and E7 for one name.
    taken = {*_RESERVED, *(path.name.lower() for path in found if path)}
    folders = []
    for point, folder in zip(points, found, strict=True):
        if folder is None:
            folder = root / slug(point.label)
            occupied = os.path.isfile(folder) or (not force and contents.own_files(folder))
            if occupied or folder.name.lower() in taken:
                folder = root / f"{folder.name}-{fingerprint(point.config)}"
            taken.add(folder.name.lower())
        folders.append(folder)
    return folders


def plan(
    root: Path,
    points: Sequence[Point],
    *,
    force: bool = False,
    ranks: int | None = None,
    cores: int = 1,
    available: float = math.inf,
) -> list[Planned]:
    """Plan the sweep without writing anything.

    Without `ranks`, each point gets what it gains from of `cores`. A point that is still to
    run, and cannot on its ranks or in `available` bytes, raises an InputError.
    """
    planned = []
    for point, folder in zip(points, _folders(root, points, force), strict=True):
        config = point.config
        result = None if force else contents.finished_result(folder, config.to_dict())
        count = ranks or default_ranks(config, cores, available)
        if result is None:
            try:
                require_ranks(config, count)
                memory.require_fit(config, count, available)
            except InputError as error:
                raise InputError(f"at the point {point.label}: {error}") from None
        planned.append(Planned(point, Job(config, folder, count, point.label, force), result))
    return planned


def write_manifest(root: Path, name: str, planned: Sequence[Planned]) -> None:
    """Record which folders make up the sweep, and what varies between them."""
    points = [
        {"folder": entry.job.folder.name, "label": entry.point.label, "varied": entry.point.varied}
        for entry in planned
    ]
    try:
        write_json(root / SWEEP, {"format": FORMAT, "name": name, "points": points})
    except OSError as error:
        raise unwritable(root, error) from None
