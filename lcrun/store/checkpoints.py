"""The files `checkpoints/grid-LEVEL.npz`: each finished grid, as values at positions."""

import json
import zipfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from lcrun.base.atomic import atomic_write
from lcrun.store.contents import checkpoints
from lcrun.store.records import CHECKPOINTS
from lcrun.store.result import FORMAT

UNREADABLE = (OSError, EOFError, KeyError, ValueError, zipfile.BadZipFile)
PARTS = ("fields", "multiplier")


class Checkpoint(NamedTuple):
    """Every format so far has these arrays. A later one's `memory` has more in it."""

    axes: tuple[int, ...]
    parts: list[tuple[np.ndarray, np.ndarray]]  # scaled points and their values, as in PARTS
    memory: dict[str, Any]  # what the solver needs, besides the state, to carry on


@dataclass(frozen=True)
class Checkpoints:
    folder: Path

    def _path(self, level: int) -> Path:
        return self.folder / CHECKPOINTS / f"grid-{level}.npz"

    def write(self, level: int, checkpoint: Checkpoint) -> None:
        arrays: dict[str, Any] = {"format": FORMAT, "axes": checkpoint.axes}
        for name, (points, values) in zip(PARTS, checkpoint.parts, strict=False):
            arrays |= {f"{name}_points": points, name: values}
        for path in checkpoints(self.folder):  # Finer ones came of another grid than this.
            if _level(path) > level:
                path.unlink(missing_ok=True)
        with atomic_write(self._path(level)) as file:
            np.savez(file, memory=json.dumps(checkpoint.memory), **arrays)

    def read(self, level: int) -> Checkpoint | None:
        """None if the file is missing, damaged or of a later format."""
        try:
            with np.load(self._path(level)) as file:
                if file["format"] > FORMAT:
                    return None
                parts = [(file[f"{name}_points"], file[name]) for name in PARTS if name in file]
                memory = json.loads(str(file["memory"]))
                return Checkpoint(tuple(file["axes"].tolist()), parts, memory) if parts else None
        except UNREADABLE:
            return None

    def finest(self) -> Checkpoint | None:
        levels = [_level(path) for path in checkpoints(self.folder)]
        return self.read(max(levels)) if levels else None


def _level(path: Path) -> int:
    return int(path.stem.removeprefix("grid-"))
