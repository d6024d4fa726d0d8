"""Choose and run the linear solver for the Newton matrices of one grid."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from petsc4py import PETSc

from lcrun.base import machine
from lcrun.base.factor_size import direct_solver_bytes
from lcrun.base.failure import RunFailed
from lcrun.fem.hessian import Hessian
from lcrun.fem.iterate import Iterate
from lcrun.fem.system import System
from lcrun.fem.transfer import Transfer
from lcrun.solvers import multigrid
from lcrun.solvers.direct import Direct
from lcrun.solvers.failure import Diverged
from lcrun.solvers.following import Following, Rung, is_near
from lcrun.solvers.galerkin import products
from lcrun.solvers.ladder import FEWEST_UNKNOWNS, Ladder
from lcrun.solvers.options import LinearOptions
from lcrun.solvers.stiff import Stiff

# Up to this many unknowns a factorisation is the quicker. A penalty locks on coarse grids.
SMALL = {"lagrange": 2_000, "penalty": 15_000, "penalty-renormalized": 15_000}
# And this many where cells are graded or long, which makes each cycle dearer; by dimension.
SMALL_IF_IRREGULAR = {1: 0, 2: 40_000, 3: 8_000}
SLOW_IN_3D = 60_000  # unknowns from which a factorisation takes minutes
# Up to this many unknowns, a factorisation costs no more than so many cycles.
QUICK_IN_2D, PATIENCE = 300_000, 40
USEFUL = 0.3  # a linear solve that leaves less of the residual still serves Newton's method


class LinearSolver:
    """Solves with one grid's Hessian. The solvers of the coarser grids make up its V-cycle.

    Nested iteration leaves each coarser Hessian at its own grid's solution, and these serve as
    the coarse operators at no cost. Without them, with a penalty, or on a `ladder` in place of
    the coarser grids, `hessian_of` makes operators that follow this grid's state. The paper's
    variant has Galerkin products.
    """

    def __init__(
        self,
        hessian: Hessian,
        options: LinearOptions,
        coarser: "LinearSolver | None" = None,
        transfer: Transfer | None = None,
        ladder: Ladder | None = None,
        hessian_of: Callable[[System], Hessian] = Hessian.of,
    ) -> None:
        self.hessian, self._coarser, self._transfer = hessian, coarser, transfer
        problem, self._stopwatch = hessian.system.problem, hessian.system.stopwatch
        self._options, self._dimension, choice = options, problem.domain.dimension, options.choice
        self._ladder, self._hessian_of, total = ladder, hessian_of, hessian.layout.total
        small = total <= SMALL[problem.constraint]
        has_coarser = coarser is not None and (ladder is None or ladder.has_rungs)
        self._is_coarsest = not has_coarser or (small and self._options.variant != "paper")
        # Finer grids factorise the coarsest of their cycle anyway.
        self._may_fall_back = choice == "auto" or self._is_coarsest
        if choice == "auto":
            is_graded = ladder or (coarser and total < 2 * coarser.hessian.layout.total)
            small = small or (bool(is_graded) and total <= SMALL_IF_IRREGULAR[self._dimension])
            choice = "mumps" if small or self._dimension == 1 else "multigrid"
        self.name = "mumps" if choice == "multigrid" and not has_coarser else choice
        self._is_stiff = hessian.system.is_penalised and hessian_of == Hessian.of
        self._following: Following | None = None
        self.fell_back = False
        self.cycles = 0
        self.solution: PETSc.Vec | None = None  # of this grid, once it has one
        self._cycle: multigrid.Cycle | None = None
        self._direct: Direct | None = None
        self._relaxed_at: tuple[Iterate, float] | None = None

    def setup(self, state: PETSc.Vec, shift: float = 0.0) -> None:
        self.hessian.linearize(state, shift)
        with self._stopwatch("linear_setup"):
            if self.name != "multigrid":
                self._factor(self.name)
            elif not self._cycle_still_serves(state, shift):
                self._setup_cycle()
                self._relaxed_at = Iterate(self.hessian.system, state), shift

    def solve(self, b: PETSc.Vec) -> PETSc.Vec:
        x = b.duplicate()
        with self._stopwatch("linear_solve"):
            if self._cycle and self.name == "multigrid":
                cycles, left = (self._following or self._cycle).solve(b, x, self._most_cycles)
                self.cycles += cycles
                if left <= self._options.tolerance or not self._fall_back(cycles, left):
                    return x
            assert self._direct is not None
            self._direct.apply(b, x)
        return x

    def unstable_modes(self) -> int | None:
        """The negative eigenvalues beyond the one that each free φ and λ has; None if unknown."""
        count = self._direct.negative_eigenvalues() if self._direct else None
        return None if count is None else count - self._dual_unknowns

    def finish(self, solution: PETSc.Vec) -> None:
        """Keep what finer grids can use, and free a large factorisation."""
        self.solution, self._relaxed_at = solution, None
        if self._ladder or self._is_stiff:  # a finer grid has its own
            self.release()
        if self._cycle:
            self._cycle.release()
        if self._direct and not (self._is_coarsest and self.name == "mumps"):
            self._direct = None
            self.hessian.forget_matrix()

    @property
    def _most_cycles(self) -> int:
        most, is_quick = self._options.max_iterations, self.hessian.layout.total < QUICK_IN_2D
        return (
            min(most, PATIENCE)
            if self._may_fall_back and is_quick and self._dimension == 2
            else most
        )

    @cached_property
    def _dual_unknowns(self) -> int:
        is_dual = self.hessian.system.masses == 0
        is_dual[self.hessian.fixed] = False
        return self.hessian.layout.comm.allreduce(int(np.count_nonzero(is_dual)))

    def _factor(self, name: str) -> Direct:
        self._direct = self._direct or Direct(self.hessian, name)
        self._direct.setup()
        return self._direct

    def _fall_back(self, cycles: int, left: float) -> bool:
        """After a stall, change to a factorisation; where that is too dear, keep a rough step."""
        stall = (
            f"multigrid stalled: {cycles} cycles left {left:.1e} of the residual, "
            f"against multigrid.tolerance = {self._options.tolerance:g}"
        )
        if not self._may_fall_back:
            raise Diverged(stall)
        layout, dimension = self.hessian.layout, self._dimension
        is_slow = dimension == 3 and layout.total > SLOW_IN_3D
        too_large = direct_solver_bytes(layout.total, dimension) > machine.free_memory()
        too_large = layout.comm.allreduce(int(too_large)) > 0
        if (is_slow or too_large) and left < USEFUL:
            return False
        if too_large:
            raise RunFailed(
                f"{stall}, and a direct solver would not fit in memory. "
                "Use a coarser grid, or a machine with more."
            )
        self.name, self.fell_back = "mumps", True
        self.release()
        with self._stopwatch("linear_setup"):
            self._factor("mumps")
        return True

    def _cycle_still_serves(self, state: PETSc.Vec, shift: float) -> bool:
        """The products follow the state at no cost, and a small turn hardly changes the rest.

        A penalty's blocks are too stiff for that, in the bulk or on a free boundary, and the
        paper's variant sets up every time.
        """
        if not (self._relaxed_at and self._cycle and self._cycle.is_constrained):
            return False
        if self.hessian.system.has_free_boundary:
            return False
        return self._options.variant != "paper" and is_near(self._relaxed_at, state, shift)

    def release(self) -> None:
        """Free the cycle."""
        if self._cycle:
            self._cycle.release()
        self._cycle = self._following = None

    def _setup_cycle(self) -> multigrid.Cycle:
        assert self._coarser is not None and self._transfer is not None
        if self._options.variant == "paper":
            self.release()  # free the old products before making new ones
            self._cycle = self._galerkin_cycle()
        elif self._following or self._ladder or self._is_stiff or self._coarser.solution is None:
            return self._follow()
        elif self._cycle is None:
            below = self._coarser._kept()
            self._cycle = multigrid.Cycle(self.hessian, self._transfer, below, self._options)
        self._cycle.setup()
        return self._cycle

    def _follow(self) -> multigrid.Cycle:
        if self._following is None:
            kind, inherits = Stiff if self._is_stiff else Following, self._ladder is None
            rungs = self._rungs()
            self._following = kind(self.hessian, rungs, self._hessian_of, self._options, inherits)
        self._cycle = self._following.cycle
        self._following.setup()
        return self._cycle

    def _rungs(self) -> list[Rung]:
        """A ladder's, or else the coarser grids."""
        if self._ladder:
            return self._ladder.rungs
        if not (self._coarser and self._transfer):
            return []
        below = self._coarser
        rest = below._rungs() if below.hessian.layout.total > FEWEST_UNKNOWNS else []
        return [Rung(below.hessian.system, self._transfer), *rest]

    def _kept(self) -> multigrid.Cycle | Direct:
        """This grid's part of a finer one's cycle: its last set-up, or one at its solution."""
        ready = self._direct if self._is_coarsest else self._cycle
        if ready:
            return ready
        assert self.solution is not None
        self.hessian.linearize(self.solution)
        return self._factor("mumps") if self._is_coarsest else self._setup_cycle()

    def _galerkin_cycle(self) -> multigrid.Cycle:
        levels, solver = list[tuple[Transfer, np.ndarray]](), self
        while not levels or not solver._is_coarsest:
            assert solver._coarser is not None and solver._transfer is not None
            levels.append((solver._transfer, solver._coarser.hessian.fixed))
            solver = solver._coarser
        *operators, last = self.hessian, *products(self.hessian, levels)
        below: multigrid.Cycle | Direct = Direct(last)
        for operator, (transfer, _) in reversed(list(zip(operators, levels, strict=True))):
            below.setup()
            below = multigrid.Cycle(operator, transfer, below, self._options)
        assert isinstance(below, multigrid.Cycle)
        return below
