"""Coarser grids for multigrid on a box whose cells are long or graded: semi-coarsening.

The grids of nested iteration do not serve there, since they halve a cell's long sides with its
short ones. Each rung joins only the shortest intervals, and has the Hessian of the fine state's
values at its own nodes.
"""

import math

import numpy as np
from mpi4py import MPI

from lcrun.fem.boxes import BoxGrid, box_grid
from lcrun.fem.system import System
from lcrun.fem.transfer import Transfer
from lcrun.model.ruling import Ruling
from lcrun.solvers.following import Rung

FEWEST_UNKNOWNS = 4_000
STIFFEST = 2  # a rung's cell is augmented like one this many times narrower, at most
# Where the short sides can grow no more, a grid of this size is factorised, by dimension.
FACTORISED = {2: 100_000, 3: 25_000}


class Ladder:
    """The rungs below one system, the finest first. They are built when they are first needed."""

    def __init__(self, system: System, earlier: "Ladder | None" = None) -> None:
        """The grids of an `earlier` ladder, of a coarser grid, serve again where they fit."""
        self._top = system
        self._rungs: list[Rung] | None = None
        self._known = earlier._grids() if earlier else []

    def _grids(self) -> list[BoxGrid]:
        return [_box(self._top), *(_box(rung.system) for rung in self._rungs or ())]

    @property
    def has_rungs(self) -> bool:
        return _below(self._top) is not None

    @property
    def rungs(self) -> list[Rung]:
        if self._rungs is None:
            with self._top.stopwatch("transfer"):
                self._rungs, self._known = self._build(), []
        return self._rungs

    def _build(self) -> list[Rung]:
        rungs, above = [], self._top
        while ruling := _below(above):
            grid = next((known for known in self._known if known.ruling.equals(ruling)), None)
            grid = grid or box_grid(above.grid.domain, ruling)
            system = System(above.problem, grid, above.stopwatch, _widths(above, grid))
            transfer = Transfer(system.grid, system.layout, above.grid, above.layout)
            rungs.append(Rung(system, transfer))
            above = system
        return rungs


def _box(system: System) -> BoxGrid:
    assert isinstance(system.grid, BoxGrid)
    return system.grid


def _widths(above: System, grid: BoxGrid) -> np.ndarray:
    """For a rung's augmentation, which stays as stiff as that above.

    A rung still holds the stretching of n along a cell's long sides, and a softer one would
    overshoot it. But a penalty far too stiff for its cells defeats relaxation.
    """
    lineage, comm = above.grid.lineage(grid), above.layout.comm
    whole = np.full(grid.cells, np.inf)
    numbers = np.ravel_multi_index(grid.intervals, grid.ruling.shape).ravel()
    parents = lineage.loan.extended(numbers, grid.layers)[lineage.parents]
    np.minimum.at(whole, parents, above.widths[: len(parents)])
    comm.Allreduce(MPI.IN_PLACE, whole, MPI.MIN)
    return np.maximum(whole[numbers], grid.widths / STIFFEST)


def _below(system: System) -> Ruling | None:
    ruling, unknowns = _box(system).ruling, system.layout.total
    coarser = ruling.coarsened()
    if coarser is None or unknowns < FEWEST_UNKNOWNS:
        return None
    pairs = zip(ruling.sizes, ruling.shape, coarser.shape, strict=True)
    joined = min(sizes.min() for sizes, before, after in pairs if after < before)
    is_blocked = joined > 1.5 * min(sizes.max() for sizes in ruling.sizes)
    return (
        None if is_blocked and unknowns < FACTORISED.get(len(ruling.shape), math.inf) else coarser
    )
