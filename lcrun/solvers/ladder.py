"""Coarser grids for multigrid on a box whose cells are long or graded: semi-coarsening.

The grids of nested iteration do not serve there, since they halve a cell's long sides with its
short ones. Each rung joins only the shortest intervals, and has the Hessian of the fine state's
values at its own nodes.
"""

import math
from typing import NamedTuple

from petsc4py import PETSc

from lcrun.fem.boxes import BoxGrid, box_grid
from lcrun.fem.system import System
from lcrun.fem.transfer import Transfer
from lcrun.model.ruling import Ruling

FEWEST_UNKNOWNS = 4_000
# Where the short sides can grow no more, a grid of this size is factorised, by dimension.
FACTORISED = {2: 100_000, 3: 25_000}


class Rung(NamedTuple):
    system: System
    transfer: Transfer  # from this rung to the one above


class Ladder:
    """The rungs below one system, the finest first. They are built when they are first needed."""

    def __init__(self, system: System, earlier: "Ladder | None" = None) -> None:
        """The systems of an `earlier` ladder, of a coarser grid, serve again where they fit."""
        self._top = system
        self._rungs: list[Rung] | None = None
        self._known = earlier._systems() if earlier else []

    def _systems(self) -> list[System]:
        return [self._top, *(rung.system for rung in self._rungs or ())]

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
            system = next((s for s in self._known if _ruling(s).equals(ruling)), None)
            system = system or System(
                above.problem, box_grid(above.grid.domain, ruling), above.stopwatch
            )
            transfer = Transfer(system.grid, system.layout, above.grid, above.layout)
            rungs.append(Rung(system, transfer))
            above = system
        return rungs

    def states(self, state: PETSc.Vec) -> list[PETSc.Vec]:
        """A state of the top grid, on each rung."""
        found = [state]
        for system, transfer in self.rungs:
            if system.problem is not self._top.problem:
                system.retune(self._top.problem)
            found.append(transfer.inject(found[-1]))
        return found[1:]


def _ruling(system: System) -> Ruling:
    assert isinstance(system.grid, BoxGrid)
    return system.grid.ruling


def _below(system: System) -> Ruling | None:
    ruling, unknowns = _ruling(system), system.layout.total
    coarser = ruling.coarsened()
    if coarser is None or unknowns < FEWEST_UNKNOWNS:
        return None
    pairs = zip(ruling.sizes, ruling.shape, coarser.shape, strict=True)
    joined = min(sizes.min() for sizes, before, after in pairs if after < before)
    is_blocked = joined > 1.5 * min(sizes.max() for sizes in ruling.sizes)
    return (
        None if is_blocked and unknowns < FACTORISED.get(len(ruling.shape), math.inf) else coarser
    )
