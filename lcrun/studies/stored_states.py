"""Between iterates and checkpoints. Values go by position, so any number of ranks can read them."""

from pathlib import Path
from typing import Any

import numpy as np

from lcrun.base.neighbours import nearest
from lcrun.errors import InputError
from lcrun.fem.gather import Desk
from lcrun.fem.iterate import Iterate
from lcrun.fem.start import all_points
from lcrun.fem.system import System
from lcrun.model.blending import unit
from lcrun.model.fields import DIRECTOR
from lcrun.model.starts import Start
from lcrun.store.checkpoints import Checkpoint, Checkpoints, Rows

SAME = 1e-9  # thicknesses between two points that are one


def _positions(system: System) -> list[np.ndarray]:
    multipliers = system.layout.multipliers
    return [system.positions] + ([system.grid.positions(multipliers)] if multipliers else [])


def save(files: Checkpoints, level: int, iterate: Iterate, memory: dict[str, Any]) -> None:
    """Rank 0 writes one rank's rows after another's."""
    system, layout = iterate.system, iterate.system.layout
    desk, values = Desk(layout.comm), layout.split(iterate.vector.array_r)

    def rows(own: np.ndarray) -> Rows:
        return Rows((layout.comm.allreduce(len(own)), own.shape[1]), desk.offer_rows(own))

    parts = [
        (rows(points), rows(own.reshape(-1, width)))
        for (_, width), points, own in zip(layout.parts, _positions(system), values, strict=True)
    ]
    desk.work(lambda: files.write(level, system.problem.domain.axes, parts, memory))


def read(files: Checkpoints, level: int, system: System) -> Checkpoint | None:
    """With little more than this rank's points: those whose every coordinate is one of ours."""
    lines = [[np.unique(column) for column in own.T] for own in _positions(system)]

    def sieve(part: int, points: np.ndarray) -> np.ndarray:
        rows = np.arange(len(points))
        for ours, column in zip(lines[part], points.T, strict=True):
            low, high = (np.searchsorted(ours, column[rows] + gap) for gap in (-SAME, SAME))
            rows = rows[low < high]
        return rows

    return files.read(level, sieve if system.layout.comm.size > 1 else None)


def restore(checkpoint: Checkpoint | None, system: System) -> Iterate | None:
    """None, on every rank, if one of them has no checkpoint of this grid."""
    layout = system.layout
    fits = checkpoint is not None and checkpoint.size == layout.total
    vector = layout.vector()
    try:
        parts = checkpoint.parts if checkpoint else []
        own = zip(parts, _positions(system), layout.split(vector.array), strict=True)
        for (stored_points, stored), points, values in own:
            if len(points):
                distances, rows = nearest(stored_points, points)
                fits = fits and distances.max() < SAME
                values[:] = stored[rows].ravel()
    except (ValueError, IndexError):
        fits = False
    return None if layout.comm.allreduce(int(not fits)) else Iterate(system, vector)


def finest_at(folder: Path, points: np.ndarray, along: Any = slice(None)) -> np.ndarray | None:
    """A run's fields at its nodes that are nearest to `points`, `along` some of its coordinates."""
    checkpoint = Checkpoints(folder).finest(
        lambda part, stored: np.unique(nearest(stored[:, along], points)[1][: 0 if part else None])
    )
    if checkpoint is None:
        return None
    stored, values = checkpoint.parts[0]
    return values[nearest(stored[:, along], points)[1]]


def stored_start(folder: Path, system: System) -> Start:
    """A run's finest director at the nodes nearest to ours, along the axes that both have."""
    checkpoint, axes = Checkpoints(folder).outline(), system.problem.domain.axes
    shared = [axis for axis in axes if checkpoint and axis in checkpoint.axes]
    if not (checkpoint and shared):
        raise InputError(
            f"problem.initial_guess.run: {folder} has no readable checkpoint of a cell "
            "with these axes. Solve it first, with output.checkpoints on."
        )
    theirs, ours = ([along.index(axis) for axis in shared] for along in (checkpoint.axes, axes))
    values = finest_at(folder, all_points(system)[:, ours], theirs)
    assert values is not None
    reversing = [checkpoint.axes[k] for k in checkpoint.memory.get("flipped", ())]
    periodic = system.problem.domain.periodic
    flipped = tuple(k for k, axis in enumerate(axes) if axis in reversing and periodic[k])
    return Start(unit(values[:, system.layout.fields[DIRECTOR]]), flipped, stated=True)
