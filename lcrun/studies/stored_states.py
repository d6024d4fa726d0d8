"""Between iterates and checkpoints. Values go by position, so any number of ranks can read them."""

from pathlib import Path
from typing import Any

import numpy as np

from lcrun.base.neighbours import nearest
from lcrun.errors import InputError
from lcrun.fem.gather import gather_rows
from lcrun.fem.iterate import Iterate
from lcrun.fem.start import all_points
from lcrun.fem.system import System
from lcrun.model.blending import unit
from lcrun.model.fields import DIRECTOR
from lcrun.model.starts import Start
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
    layout = system.layout
    fits = checkpoint is not None and sum(v.size for _, v in checkpoint.parts) == layout.total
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


def stored_start(folder: Path, system: System) -> Start:
    """A run's finest director at the nodes nearest to ours, along the axes that both have."""
    checkpoint, axes = Checkpoints(folder).finest(), system.problem.domain.axes
    shared = [axis for axis in axes if checkpoint and axis in checkpoint.axes]
    if not (checkpoint and shared):
        raise InputError(
            f"problem.initial_guess.run: {folder} has no readable checkpoint of a cell "
            "with these axes. Solve it first, with output.checkpoints on."
        )
    stored_points, values = checkpoint.parts[0]
    theirs, ours = ([along.index(axis) for axis in shared] for along in (checkpoint.axes, axes))
    rows = nearest(stored_points[:, theirs], all_points(system)[:, ours])[1]
    reversing = [checkpoint.axes[k] for k in checkpoint.memory.get("flipped", ())]
    periodic = system.problem.domain.periodic
    flipped = tuple(k for k, axis in enumerate(axes) if axis in reversing and periodic[k])
    return Start(unit(values[rows, system.layout.fields[DIRECTOR]]), flipped, stated=True)
