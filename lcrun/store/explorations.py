"""The folders of `lcrun states` and `lcrun follow`. docs/states.md describes their records."""

import csv
import io
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from lcrun.base.atomic import atomic_write, write_json
from lcrun.errors import InputError
from lcrun.store.folder import clear
from lcrun.store.journal import JOURNAL
from lcrun.store.lock import locked, unwritable
from lcrun.store.migrations import current_config
from lcrun.store.records import BRANCHES, STATES, DamagedRun, read_record
from lcrun.store.result import FORMAT

TABLE = "branches.csv"
COLUMNS = (
    "value",
    "free_energy",
    "stable",
    "unstable_modes",
    "tilt",
    "transmittance",
    "capacitance",
)

Record = dict[str, Any]


def remove_state(folder: Path) -> None:
    clear(folder)
    with suppress(OSError):
        folder.rmdir()


def _stored(path: Path) -> Record | None:
    """Empty if it cannot be read, and None if there is none."""
    try:
        record = read_record(path)
        return record | {"config": current_config(record["config"])}
    except (DamagedRun, KeyError):
        return {} if path.exists() else None


def is_free_for(folder: Path, name: str, request: Record) -> bool:
    """Whether the folder has no record, or that of this very request."""
    others = [own for own in (STATES, BRANCHES) if own != name and (folder / own).exists()]
    stored = _stored(folder / name)
    if stored is None:
        return not (others or any(folder.glob("state-[0-9]*")) or (folder / TABLE).exists())
    return not others and all(stored.get(key) == value for key, value in request.items())


@contextmanager
def taken(folder: Path, name: str, request: Record, force: bool) -> Iterator[Record | None]:
    """Hold the folder. Gives its record, if that has answered the request already."""
    with locked(folder):
        if not (force or is_free_for(folder, name, request)):
            raise InputError(
                f"{folder} holds the results of another search. "
                "Choose another folder with --out, or replace them with --force."
            )
        try:
            for state in folder.glob("state-[0-9]*") if force else ():
                remove_state(state)
            for own in (JOURNAL, TABLE, STATES, BRANCHES) if force else ():
                (folder / own).unlink(missing_ok=True)
            stored = _stored(folder / name)
            if not stored:
                write_json(folder / name, {"format": FORMAT, "status": "running"} | request)
        except OSError as error:
            raise unwritable(folder, error) from None
        yield stored if stored and stored.get("status") == "finished" else None


def finish(folder: Path, name: str, record: Record) -> None:
    if name == BRANCHES:
        writer = csv.writer(text := io.StringIO(), lineterminator="\n")
        writer.writerow(["branch", *COLUMNS])
        for number, branch in enumerate(record["branches"], 1):
            writer.writerows([number, *(point[c] for c in COLUMNS)] for point in branch["points"])
        with atomic_write(folder / TABLE) as file:
            file.write(text.getvalue().encode())
    write_json(folder / name, record)
    (folder / JOURNAL).unlink(missing_ok=True)
