"""Give each point of a sweep its folder and its ranks, and find those that are finished."""

import math
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from lcrun.base.atomic import write_json
from lcrun.config import Config, Point
from lcrun.errors import InputError
from lcrun.launch import memory
from lcrun.launch.job import Job
from lcrun.launch.ranks import default_ranks, require_ranks
from lcrun.store import contents
from lcrun.store.lock import unwritable
from lcrun.store.naming import fingerprint, slug
from lcrun.store.recognition import Homes
from lcrun.store.records import SWEEP
from lcrun.store.result import FORMAT, Result

# Folders beside the points that are not theirs to take.
SLURM_FOLDER = "slurm"
_RESERVED = ("report", SLURM_FOLDER, SWEEP)

# Earlier versions stored these failures of the machine as divergence.
_NO_DIVERGENCE = re.compile(r"factorisation failed: (error|out of memory)|would not fit in memory")


@dataclass(frozen=True)
class Planned:
    point: Point
    job: Job
    result: Result | None  # Set if the point is finished already.


def standing_result(folder: Path, config: contents.Record) -> Result | None:
    """The result with which a point of this resolved config need not be solved again."""
    result = contents.finished_result(folder, config)
    return None if result and _NO_DIVERGENCE.search(str(result["cause"])) else result


def _places(root: Path, points: Sequence[Point], force: bool) -> list[tuple[Path, Config]]:
    """A point keeps the folder that holds its run, whatever the name; else gets a free one."""
    homes = Homes(contents.entries(root))
    found = [homes.find(point.config) for point in points]
    # Compared in lower case, for file systems that take e7 and E7 for one name.
    taken = {*_RESERVED, *(home[0].name.lower() for home in found if home)}
    places = []
    for point, home in zip(points, found, strict=True):
        if home:
            folder = home[0]
        else:
            folder = root / slug(point.label)
            occupied = os.path.isfile(folder) or (not force and contents.own_files(folder))
            if occupied or folder.name.lower() in taken:
                folder = root / f"{folder.name}-{fingerprint(point.config)}"
            taken.add(folder.name.lower())
        places.append((folder, home[1] if home and not force else point.config))
    return places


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
    for point, (folder, config) in zip(points, _places(root, points, force), strict=True):
        result = None if force else standing_result(folder, config.to_dict())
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
