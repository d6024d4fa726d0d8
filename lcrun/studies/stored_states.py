"""Between iterates and checkpoints. Values go by position, so any number of ranks can read them."""

from pathlib import Path
from typing import Any

import numpy as np

from lcrun.base.neighbours import nearest
from lcrun.errors import InputError
from lcrun.fem.gather import gather_rows
from lcrun.fem.iterate import Iterate
from lcrun.fem.system import System
from lcrun.model.fields import DIRECTOR
from lcrun.model.guess import unit
from lcrun.store.checkpoints import Checkpoint, Checkpoints


def _positions(system: System) -> list[np.ndarray]:
    multipliers = system.layout.multipliers
    return [system.positions] + ([system.grid.positions(multipliers)] if multipliers else [])


def save(files: Checkpoints, level: int, iterate: Iterate, memory: dict[str, Any]) -> None:
    system, layout = iterate.system, iterate.system.layout
    values = layout.split(iterate.vector.array_r)
    parts = [
        (gather_rows(layout.comm, points), gather_rows(layout.comm, own.reshape(-1, width)))
        for (_, width), points, own in zip(layout.parts, _positions(system), values, strict=True)
    ]
    if layout.comm.rank == 0:
        files.write(level, Checkpoint(system.problem.domain.axes, parts, memory))


def restore(checkpoint: Checkpoint | None, system: System) -> Iterate | None:
    """None, on every rank, if one of them has no checkpoint of this grid."""
    layout, fits = system.layout, checkpoint is not None
    vector = layout.vector()
    try:
        parts = checkpoint.parts if checkpoint else []
        own = zip(parts, _positions(system), layout.split(vector.array), strict=True)
        for (stored_points, stored), points, values in own:
            distances, rows = nearest(stored_points, points)
            fits = fits and distances.max(initial=0) < 1e-9
            values[:] = stored[rows].ravel()
    except (ValueError, IndexError):
        fits = False
    return None if layout.comm.allreduce(int(not fits)) else Iterate(system, vector)


def stored_director(folder: Path, system: System, points: np.ndarray) -> np.ndarray:
    """A run's finest director at the nodes nearest to `points`, along the axes that both have."""
    checkpoint, axes = Checkpoints(folder).finest(), system.problem.domain.axes
    shared = [axis for axis in axes if checkpoint and axis in checkpoint.axes]
    if not (checkpoint and shared):
        raise InputError(
            f"problem.initial_guess.run: {folder} has no readable checkpoint of a cell "
            "with these axes. Solve it first, with output.checkpoints on."
        )
    stored_points, values = checkpoint.parts[0]
    theirs, ours = ([along.index(axis) for axis in shared] for along in (checkpoint.axes, axes))
    rows = nearest(stored_points[:, theirs], points[:, ours])[1]
    return unit(values[rows, system.layout.fields[DIRECTOR]])
