"""The estimated error of the energy on one grid, and the places to refine."""

from typing import Any, NamedTuple

import numpy as np

from lcrun.analysis import box_errors, measures, mesh_errors
from lcrun.fem.boxes import BoxGrid
from lcrun.fem.iterate import Iterate

# What is marked holds this share of the error. It does not depend on the accuracy that is asked
# for, so a run goes on from its checkpoints to a better one.
MARKED = 0.8


class Estimate(NamedTuple):
    total: float  # in F
    marked: Any  # as `Grid.refined` takes it
    worst: tuple[float, ...]  # the centre of the cell with the most error
    width: float  # that cell's size
    doubt: float = 1.0  # the factor by which `total` may fall short, until a second grid checks it

    @classmethod
    def of(cls, iterate: Iterate, drag: np.ndarray | None = None) -> "Estimate":
        grid, comm = iterate.system.grid, iterate.system.layout.comm
        if isinstance(grid, BoxGrid):
            return _on_a_box(box_errors.cell_errors(iterate), grid)
        errors = mesh_errors.cell_errors(iterate, drag)
        everywhere = np.concatenate(comm.allgather(errors))
        peak, worst = measures.greatest(iterate, errors)
        width = min(comm.allgather(grid.widths[: len(errors)][errors == peak].min(initial=np.inf)))
        marked = errors >= _threshold(everywhere, everywhere)
        return cls(float(everywhere.sum()), marked, worst, float(width))


def _on_a_box(errors: np.ndarray, grid: BoxGrid) -> Estimate:
    """Halving an interval adds a whole slice of cells, so the slices with few are the cheaper."""
    ruling, places, comm = grid.ruling, grid.owned_places, grid.mesh.comm
    shares = [comm.allreduce(1.0 * sums) for sums in map(np.bincount, places, errors, ruling.shape)]
    worth = [own * len(own) for own in shares]
    least = _threshold(np.concatenate(worth), np.concatenate(shares))
    cells = errors.sum(axis=0)
    peak = (cells.max(), [own[cells.argmax()] for own in places]) if len(cells) else (-1, [])
    _, worst = max(comm.allgather(peak))
    return Estimate(
        float(sum(own.sum() for own in shares)),
        ruling.smoothed([own >= least for own in worth], grid.domain.periodic),
        tuple(float(line[i : i + 2].mean()) for line, i in zip(ruling.lines, worst, strict=True)),
        float(max(sizes[i] for sizes, i in zip(ruling.sizes, worst, strict=True))),
        doubt=10.0,  # a recovered derivative cannot show what the grid is too coarse to hint at
    )


def _threshold(worth: np.ndarray, errors: np.ndarray) -> float:
    """The least worth to mark. What symmetry makes equal is marked together, despite rounding."""
    order = np.argsort(-worth)
    held = np.cumsum(errors[order])
    return float(worth[order[np.searchsorted(held, MARKED * held[-1])]]) * 0.99
