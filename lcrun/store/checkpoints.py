"""The files `checkpoints/grid-LEVEL.npz`: each finished grid, as values at positions."""

import json
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.lib import format as npy

from lcrun.base.atomic import atomic_write
from lcrun.store.contents import checkpoints
from lcrun.store.records import CHECKPOINTS
from lcrun.store.result import FORMAT

UNREADABLE = (OSError, EOFError, LookupError, ValueError, zipfile.BadZipFile)
PARTS = ("fields", "multiplier")
ROWS = 2**18  # read at a time

Sieve = Callable[[int, np.ndarray], np.ndarray]  # from a part's number and points, the rows to keep


class Checkpoint(NamedTuple):
    """Every format so far has these arrays. A later one's `memory` has more in it."""

    axes: tuple[int, ...]
    parts: list[tuple[np.ndarray, np.ndarray]]  # scaled points and their values, as in PARTS
    memory: dict[str, Any]  # what the solver needs, besides the state, to carry on
    size: int  # the number of values in the file


class Rows(NamedTuple):
    """An array of floats that comes in blocks."""

    shape: tuple[int, int]
    blocks: Iterable[np.ndarray]


@dataclass(frozen=True)
class Checkpoints:
    """No array is held whole, unless it is read without a sieve."""

    folder: Path

    def _path(self, level: int) -> Path:
        return self.folder / CHECKPOINTS / f"grid-{level}.npz"

    def write(
        self,
        level: int,
        axes: tuple[int, ...],
        parts: Sequence[tuple[Rows, Rows]],
        memory: dict[str, Any],
    ) -> None:
        for path in checkpoints(self.folder):  # Finer ones came of another grid than this.
            if _level(path) > level:
                path.unlink(missing_ok=True)
        small = {"memory": json.dumps(memory), "format": FORMAT, "axes": axes}
        with atomic_write(self._path(level)) as file, zipfile.ZipFile(file, "w") as archive:
            for name, value in small.items():
                with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                    npy.write_array(member, np.asarray(value))
            for name, (points, values) in zip(PARTS, parts, strict=False):
                _write_rows(archive, f"{name}_points", points)
                _write_rows(archive, name, values)

    def read(self, level: int, sieve: Sieve | None = None) -> Checkpoint | None:
        """None if the file is missing, damaged or of a later format."""
        try:
            with np.load(self._path(level)) as file:
                if file["format"] > FORMAT:
                    return None
                parts, size = [], 0
                for number, name in enumerate(name for name in PARTS if name in file):
                    kept, names = [], (f"{name}_points", name)
                    for points, values in zip(*(_blocks(file.zip, n) for n in names), strict=True):
                        rows = sieve(number, points) if sieve else slice(None)
                        kept.append((points[rows], values[rows]))
                        size += values.size
                    points, values = map(np.concatenate, zip(*kept, strict=True))
                    parts.append((points, values))
                axes, memory = tuple(file["axes"].tolist()), json.loads(str(file["memory"]))
                return Checkpoint(axes, parts, memory, size) if parts else None
        except UNREADABLE:
            return None

    def outline(self, level: int | None = None) -> Checkpoint | None:
        """Without any points; by default of the finest."""
        return self.finest(_nothing) if level is None else self.read(level, _nothing)

    def finest(self, sieve: Sieve | None = None) -> Checkpoint | None:
        levels = [_level(path) for path in checkpoints(self.folder)]
        return self.read(max(levels), sieve) if levels else None


def _nothing(_: int, points: np.ndarray) -> np.ndarray:
    return np.empty(0, dtype=int)


def _write_rows(archive: zipfile.ZipFile, name: str, rows: Rows) -> None:
    with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
        header = {"descr": "<f8", "fortran_order": False, "shape": rows.shape}
        npy.write_array_header_1_0(member, header)
        for block in rows.blocks:
            member.write(np.ascontiguousarray(block, "<f8").ravel().data)


def _blocks(archive: Any, name: str) -> Iterator[np.ndarray]:
    with archive.open(f"{name}.npy") as member:
        npy.read_magic(member)
        (count, width), by_columns, dtype = npy.read_array_header_1_0(member)
        whole = np.frombuffer(member.read(), dtype).reshape(width, count).T if by_columns else None
        for start in range(0, count, ROWS):
            rows = min(ROWS, count - start)
            if whole is not None:
                yield whole[start : start + rows]
            else:
                data = member.read(rows * width * dtype.itemsize)
                yield np.frombuffer(data, dtype).reshape(rows, width)


def _level(path: Path) -> int:
    return int(path.stem.removeprefix("grid-"))
