"""Find the runs and sweeps under a folder, and set aside what cannot be read."""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any

from pydantic import BaseModel, Field, ValidationError

from lcrun.errors import InputError
from lcrun.report.run import Run
from lcrun.report.searches import Branches, States
from lcrun.store.records import BRANCHES, STATES, DamagedRun, find_runs, read_record, read_result
from lcrun.store.result import FORMAT


class _ListedPoint(BaseModel):
    folder: str
    varied: dict[str, Any]


class _Listing(BaseModel):
    """A sweep.json."""

    format: Annotated[int, Field(ge=1, le=FORMAT)]
    name: str | None = None
    points: list[_ListedPoint]


@dataclass(frozen=True)
class Point:
    """A point of a sweep; it has no run if it was not made, or cannot be read."""

    varied: dict[str, Any]
    run: Run | None


@dataclass(frozen=True)
class Sweep:
    key: str
    name: str | None
    points: list[Point]

    @property
    def title(self) -> str:
        if self.key == ".":
            return f"Sweep {self.name}" if self.name else "Sweep"
        named = self.name and self.name not in self.key
        return f"Sweep {self.key}" + (f" ({self.name})" if named else "")

    @property
    def runs(self) -> list[Run]:
        return [point.run for point in self.points if point.run]

    @property
    def varied_keys(self) -> list[str]:
        """The keys that differ between points."""
        keys = dict.fromkeys(key for point in self.points for key in point.varied)
        first = self.points[0].varied
        return [k for k in keys if any(p.varied.get(k) != first.get(k) for p in self.points)]


@dataclass(frozen=True)
class Collection:
    """`damaged` gives the reason for each path that was left out."""

    runs: list[Run] = field(default_factory=list)
    sweeps: list[Sweep] = field(default_factory=list)
    damaged: dict[str, str] = field(default_factory=dict)
    searches: list[States | Branches] = field(default_factory=list)

    @property
    def single_runs(self) -> list[Run]:
        swept = {run.key for sweep in self.sweeps for run in sweep.runs}
        return [run for run in self.runs if run.key not in swept]


def collect(root: Path) -> Collection:
    if not root.is_dir():
        raise InputError(f"{root} is not a folder: name one that `solve` or `sweep` wrote to")
    found = Collection()
    folders = sorted(find_runs(root), key=lambda folder: folder.parts)
    for folder in folders:
        key = folder.relative_to(root).as_posix()
        try:
            record = read_result(folder)
            found.runs.append(Run.model_validate({**record, "folder": folder, "key": key}))
        except DamagedRun as error:
            found.damaged[key] = str(error)
        except ValidationError as error:
            found.damaged[key] = f"result.json: {_first_fault(error)}"
    for name, model in ((STATES, States), (BRANCHES, Branches)):
        for path in sorted(root.rglob(name)):
            key = path.parent.relative_to(root).as_posix()
            try:
                found.searches.append(model.model_validate(read_record(path) | {"folder": key}))
            except (DamagedRun, ValidationError):
                found.damaged[path.relative_to(root).as_posix()] = "unfinished, or not readable"
    if not (found.runs or found.searches):
        reasons = "".join(f"\n  {key}: {reason}" for key, reason in found.damaged.items())
        raise InputError(f"{root} holds no readable run: `solve` or `sweep` writes them{reasons}")
    by_folder = {run.folder: run for run in found.runs}
    for folder in sorted({f.parent for f in folders if f != root}, key=lambda f: f.parts):
        _add_sweep(found, folder, folder.relative_to(root), by_folder)
    return found


def _add_sweep(found: Collection, folder: Path, key: Path, runs: dict[Path, Run]) -> None:
    name = "sweep.json"
    try:
        listing = _Listing.model_validate(json.loads((folder / name).read_bytes()))
    except FileNotFoundError:
        return
    except ValidationError as error:
        reason = _first_fault(error)
    except OSError as error:
        reason = error.strerror or "cannot be read"
    except (ValueError, RecursionError):
        reason = "not valid JSON"
    else:
        points = [Point(p.varied, runs.get(folder / p.folder)) for p in listing.points]
        if any(point.run for point in points):
            found.sweeps.append(Sweep(key.as_posix(), listing.name, points))
        return
    found.damaged[(key / name).as_posix()] = f"{reason}; its points are shown as single runs"


def _first_fault(error: ValidationError) -> str:
    fault = error.errors()[0]
    place = ".".join(map(str, fault["loc"]))
    return f"{place or 'the record'} is {'missing' if fault['type'] == 'missing' else 'not valid'}"
