"""The names of a run folder's records, and how to read them back."""

import json
import os
from pathlib import Path
from typing import Any, NoReturn

from lcrun.store.result import FORMAT, Result

RESULT = "result.json"
CONFIG = "resolved-config.json"
LOG = "run.log"
CHECKPOINTS = "checkpoints"
SWEEP = "sweep.json"
STATES = "states.json"
BRANCHES = "branches.json"

# Any other status (running, interrupted, failed) is that of a run that did not end.
FINISHED = ("converged", "diverged")

_REQUIRED = {"status": str, "config": dict, "levels": list, "seconds": dict}
_MEASURES = ("free_energy", "l2_error", "min_deviation", "max_deviation", "work_units")


class DamagedRun(Exception):
    """A record cannot be used. The text says why, and leaves out the folder."""


def _refuse_constant(word: str) -> NoReturn:
    raise ValueError(f"it holds {word}")


def read_record(path: Path) -> dict[str, Any]:
    """The JSON object in `path`."""
    try:
        record = json.loads(path.read_bytes(), parse_constant=_refuse_constant)
    except FileNotFoundError:
        raise DamagedRun(f"{path.name} is missing") from None
    except OSError as error:
        raise DamagedRun(f"{path.name} cannot be read: {error.strerror}") from None
    except (ValueError, RecursionError) as error:
        raise DamagedRun(f"{path.name} is not valid JSON: {error}") from None
    if not isinstance(record, dict):
        raise DamagedRun(f"{path.name} is not a JSON object")
    return record


def read_result(folder: Path) -> Result:
    """The result of the run in `folder`, finished or not, in today's format."""
    from lcrun.store.migrations import current_result  # it needs the schema, which is slow to load

    result = read_record(folder / RESULT)
    version = result.get("format")
    if type(version) is not int or version < 1:
        raise DamagedRun(f"{RESULT} has no format version")
    if version > FORMAT:
        raise DamagedRun(f"{RESULT} has format {version}, which needs a newer lcrun")
    for key, kind in _REQUIRED.items():
        if not isinstance(result.get(key), kind):
            raise DamagedRun(f"{RESULT} has no valid '{key}'")
    for key in _MEASURES:
        if not isinstance(result.get(key), int | float | None):
            raise DamagedRun(f"{RESULT} has no valid '{key}'")
    if result["status"] == "converged" and result.get("free_energy") is None:
        raise DamagedRun(f"{RESULT} has no valid 'free_energy'")
    if not all(isinstance(level, dict) for level in result["levels"]):
        raise DamagedRun(f"{RESULT} has no valid 'levels'")
    given = result.get("given", [])
    if not (isinstance(given, list) and all(isinstance(key, str) for key in given)):
        raise DamagedRun(f"{RESULT} has no valid 'given'")
    return current_result(result)


def find_runs(root: Path) -> list[Path]:
    """Every run folder at or under `root`, sorted; damaged and unfinished ones too.

    A report's folder holds no records, so it is never among them.
    """
    return sorted(
        Path(folder) for folder, _, files in os.walk(root) if RESULT in files or CONFIG in files
    )
