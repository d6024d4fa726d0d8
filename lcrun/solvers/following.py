"""A cycle whose coarse operators are Hessians of the fine state's values at their own nodes."""

from collections.abc import Callable
from typing import NamedTuple

from petsc4py import PETSc

from lcrun.fem.hessian import Hessian
from lcrun.fem.iterate import Iterate
from lcrun.fem.system import System
from lcrun.fem.transfer import Transfer
from lcrun.solvers.direct import Direct
from lcrun.solvers.multigrid import Cycle
from lcrun.solvers.options import LinearOptions

SMALL_TURN = 0.1  # radians


class Rung(NamedTuple):
    system: System
    transfer: Transfer  # from this rung to the one above


def is_near(earlier: tuple[Iterate, float] | None, state: PETSc.Vec, shift: float) -> bool:
    """Whether what was set up at an `earlier` state and shift still serves."""
    if earlier is None or earlier[1] != shift:
        return False
    return earlier[0].reach(state - earlier[0].vector) < SMALL_TURN


class Following:
    """The `rungs` come finest first. `cycle` is that of the `top` Hessian."""

    def __init__(
        self,
        top: Hessian,
        rungs: list[Rung],
        hessian_of: Callable[[System], Hessian],
        options: LinearOptions,
        inherits: bool,
    ) -> None:
        self._top, self._rungs = top, rungs
        self._hessians = [top, *(hessian_of(rung.system) for rung in rungs)]
        self._bottom = Direct(self._hessians[-1])
        self._cycles: list[Cycle] = []
        for hessian, rung in reversed(list(zip(self._hessians, rungs, strict=False))):
            below = self._cycles[0] if self._cycles else self._bottom
            self._cycles.insert(0, Cycle(hessian, rung.transfer, below, options, inherits))
        self.cycle = self._cycles[0]
        self._followed: tuple[Iterate, float] | None = None

    def setup(self) -> None:
        """The rungs follow the state only when it has turned far from theirs."""
        if self._has_turned():
            for hessian, state in zip(self._hessians[1:], self._states()[1:], strict=True):
                hessian.linearize(state, self._top.shift)
            self._setup_rungs()
        self.cycle.setup()

    def solve(self, b: PETSc.Vec, x: PETSc.Vec, most: int) -> tuple[int, float]:
        return self.cycle.solve(b, x, most)

    def _has_turned(self) -> bool:
        """Since it last had."""
        state, shift = self._top.state, self._top.shift
        assert state is not None
        if is_near(self._followed, state, shift):
            return False
        self._followed = Iterate(self._top.system, state), shift
        return True

    def _states(self) -> list[PETSc.Vec]:
        """The top's state, and its values on each rung."""
        found, problem = [self._top.state], self._top.system.problem
        for system, transfer in self._rungs:
            if system.problem is not problem:
                system.retune(problem)
            found.append(transfer.inject(found[-1]))
        return found

    def _setup_rungs(self) -> None:
        self._bottom.setup()
        for cycle in reversed(self._cycles[1:]):
            cycle.setup()
