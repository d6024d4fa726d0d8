"""Each finished grid, stored by position so that any number of ranks can read it."""

import json
import zipfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from lcrun.base.atomic import atomic_write
from lcrun.errors import InputError
from lcrun.fem.iterate import Iterate
from lcrun.fem.system import System
from lcrun.studies.snapshots import gather_rows

FORMAT = 1
UNREADABLE = (OSError, EOFError, KeyError, ValueError, zipfile.BadZipFile)


def nearest(stored: np.ndarray, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each point, the distance to the nearest stored one, and its index."""
    from scipy.spatial import KDTree  # slow to import, and seldom needed

    return KDTree(stored, balanced_tree=False, compact_nodes=False).query(points)


def _positions(system: System) -> list[np.ndarray]:
    multipliers = system.layout.multipliers
    return [system.positions] + ([system.grid.positions(multipliers)] if multipliers else [])


@dataclass(frozen=True)
class Checkpoints:
    """The files `checkpoints/grid-LEVEL.npz` of a run folder."""

    folder: Path

    def _path(self, level: int) -> Path:
        return self.folder / "checkpoints" / f"grid-{level}.npz"

    def save(self, level: int, iterate: Iterate, memory: dict[str, Any]) -> None:
        """`memory` is what the solver needs, besides the state, to carry on."""
        system, layout = iterate.system, iterate.system.layout
        arrays: dict[str, Any] = {"format": FORMAT, "axes": system.config.axes}
        arrays["memory"] = json.dumps(memory)
        parts = zip(
            layout.parts, _positions(system), layout.split(iterate.vector.array_r), strict=True
        )
        for name, ((_, width), points, values) in zip(
            ("fields", "multiplier"), parts, strict=False
        ):
            arrays[f"{name}_points"] = gather_rows(layout.comm, points)
            arrays[name] = gather_rows(layout.comm, values.reshape(-1, width))
        if layout.comm.rank == 0:
            with atomic_write(self._path(level)) as file:
                np.savez(file, **arrays)

    def load(self, level: int, system: System) -> tuple[Iterate, dict[str, Any]] | None:
        """The state and the memory; None if the file is missing, damaged or of another grid."""
        layout, memory = system.layout, None
        vector = layout.vector()
        try:
            with np.load(self._path(level)) as file:
                parts = zip(_positions(system), layout.split(vector.array), strict=True)
                for name, (points, values) in zip(("fields", "multiplier"), parts, strict=False):
                    distances, rows = nearest(file[f"{name}_points"], points)
                    if distances.max(initial=0) > 1e-9 or file["format"] != FORMAT:
                        raise ValueError("not a checkpoint of this grid")
                    values[:] = file[name][rows].ravel()
                memory = json.loads(str(file["memory"]))
        except UNREADABLE:
            pass
        if layout.comm.allreduce(int(memory is None)):
            return None
        assert memory is not None
        return Iterate(system, vector), memory

    def director_at(self, points: np.ndarray, axes: tuple[int, ...]) -> np.ndarray:
        """The finest stored director at the nodes nearest to `points`, along the shared axes."""
        levels = [path.stem[5:] for path in self.folder.glob("checkpoints/grid-*.npz")]
        try:
            with np.load(self._path(max(map(int, levels)))) as file:
                stored_axes = file["axes"].tolist()
                shared = [axis for axis in axes if axis in stored_axes]
                stored = file["fields_points"][:, [stored_axes.index(axis) for axis in shared]]
                rows = nearest(stored, points[:, [axes.index(axis) for axis in shared]])[1]
                return file["fields"][rows, :3]
        except (*UNREADABLE, IndexError) as error:
            raise InputError(
                f"problem.initial_guess.run: {self.folder} has no readable checkpoint of a cell "
                "with these axes. Solve it first, with output.checkpoints on."
            ) from error
