"""One grid with its linear solvers: what a Newton step has to work with."""

from functools import cached_property

import numpy as np
from petsc4py import PETSc

from lcrun.fem.boxes import BoxGrid
from lcrun.fem.grid import Grid
from lcrun.fem.hessian import Hessian
from lcrun.fem.iterate import Iterate
from lcrun.fem.native import sparse_routines, transfer_routines
from lcrun.fem.operators import product
from lcrun.fem.system import System
from lcrun.fem.transfer import Transfer
from lcrun.model.fields import POTENTIAL
from lcrun.solvers.ladder import Ladder
from lcrun.solvers.linear import LinearSolver
from lcrun.solvers.options import LinearOptions
from lcrun.solvers.smoothers import relaxation_routines


def _of_the_potential(system: System) -> Hessian:
    held = np.ones(system.layout.size, dtype=bool)
    system.layout.field(held, POTENTIAL)[:] = False
    held[system.conditions.fixed] = True
    return Hessian(system, np.flatnonzero(held))


def _compile_ahead(system: System) -> None:
    """Start on what the finer grids will need."""
    sparse_routines()
    for _, width in system.layout.parts:
        transfer_routines(width)
    if system.grid.domain.dimension > 1:
        relaxation_routines(system.layout.block)


class Stage:
    def __init__(
        self, system: System, options: LinearOptions, coarser: "Stage | None" = None
    ) -> None:
        self.system, self.coarser, self.options = system, coarser, options
        self.transfer = None
        if coarser:
            with system.stopwatch("transfer"):
                below = coarser.system
                self.transfer = Transfer(below.grid, below.layout, system.grid, system.layout)
        self.hessian = Hessian.of(system)
        if not coarser:
            _compile_ahead(system)
        lower = coarser.solver if coarser else None
        self.ladder: Ladder | None = None
        grid = system.grid
        is_irregular = isinstance(grid, BoxGrid) and not grid.ruling.is_regular
        if is_irregular and grid.domain.dimension > 1 and options.variant != "paper":
            self.ladder = Ladder(system, coarser.ladder if coarser else None)
        self.solver: LinearSolver = LinearSolver(
            self.hessian, options, lower, self.transfer, self.ladder
        )
        self.matrices = 0  # assembled and solved: what work units count
        self.rejected = 0

    def finer(self, grid: Grid) -> "Stage":
        """The same problem on a refinement of this grid."""
        with self.system.stopwatch("mesh"):
            system = System(self.system.problem, grid, self.system.stopwatch)
            return Stage(system, self.options, self)

    def interpolated(self, coarse: Iterate) -> Iterate:
        """The coarser grid's solution, with the boundary values interpolated afresh.

        On a free boundary the length of n stands for the multiplier. Interpolated, or reset to 1,
        it would make the Hessian indefinite; so the tension is carried over.
        """
        system = self.system
        assert self.transfer is not None
        with system.stopwatch("transfer"):
            vector = system.layout.vector()
            self.transfer.add_prolonged(coarse.vector, vector)
            system.conditions.impose(vector)
        start = Iterate(system, vector)
        return start.rescaled(self._lengths(coarse)) if system.has_free_boundary else start

    def _lengths(self, coarse: Iterate) -> np.ndarray:
        """[owned node]: those at which the penalty pulls as it did on the coarser grid."""
        assert self.transfer is not None
        system, below = self.system, coarse.system
        tension, carried = below.layout.vector(), system.layout.vector()
        deviation = np.einsum("ia,ia->i", coarse.director, coarse.director) - 1
        stiffness = below.layout.nodes.means(below.grid.widths**-2.0)
        below.layout.nodal(tension.array)[:, 0] = deviation * stiffness
        self.transfer.unsigned().add_prolonged(tension, carried)
        stiffness = system.layout.nodes.means(system.grid.widths**-2.0)
        squares = 1 + (system.layout.nodal(carried.array_r)[:, 0] / stiffness).clip(-0.1, 0.1)
        is_free = np.ones(system.layout.size, dtype=bool)
        is_free[system.conditions.fixed] = False
        return np.sqrt(squares, where=system.layout.nodal(is_free)[:, 0], out=np.ones(len(squares)))

    def linearize(self, iterate: Iterate, shift: float = 0.0) -> None:
        self.matrices += 1
        self.solver.setup(iterate.vector, shift)

    def newton_direction(self, iterate: Iterate) -> PETSc.Vec:
        """The full step for the present matrix."""
        step = self.solver.solve(iterate.residual)
        step.scale(-1)
        return step

    def finish(self, iterate: Iterate) -> None:
        self.solver.finish(iterate.vector)
        if "_potential_solver" in vars(self):
            self._potential_solver.finish(iterate.vector)

    @cached_property
    def _potential_solver(self) -> LinearSolver:
        """The same solver, with all but φ held fixed."""
        coarser = self.coarser._potential_solver if self.coarser and not self.ladder else None
        hessian = _of_the_potential(self.system)
        solver = LinearSolver(
            hessian, self.options, coarser, self.transfer, self.ladder, _of_the_potential
        )
        solver.solution = self.solver.solution
        return solver

    def _potential_response(self, iterate: Iterate, force: PETSc.Vec) -> PETSc.Vec:
        solver, force = self._potential_solver, force.copy()
        force.array[solver.hessian.fixed] = 0
        if not solver.hessian.is_at(iterate.vector):
            solver.setup(iterate.vector)
        return solver.solve(force)

    def eliminate_potential(self, iterate: Iterate) -> Iterate:
        """Solve for φ at this n.

        The functional is greatest there, so as a function of n alone it can be minimised.
        """
        if POTENTIAL not in self.system.layout.fields or not np.isfinite(iterate.residual_norm):
            return iterate
        return iterate.moved(self._potential_response(iterate, iterate.residual), -1.0)

    def with_potential(self, iterate: Iterate, step: PETSc.Vec) -> PETSc.Vec:
        """Complete a change of n with the change of φ that follows from it."""
        if POTENTIAL not in self.system.layout.fields:
            return step
        return step - self._potential_response(iterate, product(self.hessian, step))
