"""Relaxation on the blocks of collocated unknowns."""

from pathlib import Path
from typing import Protocol

import numpy as np
from petsc4py import PETSc
from pyop2 import op2
from scipy import sparse

from lcrun.fem.native import Index, Library, library
from lcrun.fem.operators import Operator
from lcrun.solvers.krylov import Map, krylov


class Smoother(Protocol):
    gamma: float  # the weight on the nodal blocks

    def setup(self) -> None:
        """Follow the operator to its present state."""

    def relax(self, residual: PETSc.Vec, x: PETSc.Vec) -> None:
        """Add a correction to x."""

    def calibrate(self, is_even: bool) -> None:
        """Fit `gamma` to the operator as it was last set up."""


def relaxation_routines(block: int) -> Library:
    return library(Path(__file__).with_name("relaxation.c"), f"#define BLOCK {block}\n")


class NodalInverse:
    """The inverse of a multiple of the nodal blocks R, and zero on the fixed unknowns."""

    def __init__(self, operator: Operator) -> None:
        self._operator = operator
        block, nodes = operator.layout.block, operator.layout.nodes
        self.call = relaxation_routines(block).call
        self._store = op2.Dat(nodes.space.node_set ** (block * (block + 1) // 2))

    def setup(self, weight: float = 1.0, idle: np.ndarray | None = None) -> None:
        layout, fixed = self._operator.layout, self._operator.fixed
        blocks, inverse = self._operator.nodal_blocks(weight), self._store.data_wo
        self.call("invert_blocks", len(blocks), blocks, inverse)
        nodes, fields = np.divmod(fixed[fixed < layout.split_at], layout.block)
        inverse[nodes, fields * (fields + 3) // 2] = 0
        if idle is not None:
            inverse[idle] = 0
        self.triangles = self._store.data_ro_with_halos

    def add(self, residual: PETSc.Vec, x: PETSc.Vec) -> None:
        nodes = self._operator.layout.nodes.owned
        self.call("add_inverse", nodes, self.triangles, residual.array_r, x.array)


class BraessSarazin:
    """Solve with [γR B; Bᵀ 0] in place of the Newton matrix (paper, section 6).

    With G = Bᵀ (γR)⁻¹, that is S δλ = G r − r_λ for S = G B, and then δu = (γR)⁻¹ r − Gᵀ δλ.
    One symmetric Gauss-Seidel sweep on each rank stands for the solve with S.
    """

    # Arnoldi steps, and the most that they may find as the relaxed matrix's largest eigenvalue:
    # from 2 on, relaxation diverges. On a mesh or a graded box it belongs to the few worst cells,
    # is slow to show, and grows by a fifth as refinement gathers such cells.
    EVEN = 10, 1.75
    UNEVEN = 20, 1.5

    def __init__(self, operator: Operator, gamma: float) -> None:
        self._operator, self.gamma = operator, gamma
        self.inverse = NodalInverse(operator)
        self._defect, self._change = np.empty((2, operator.layout.size - operator.layout.split_at))

    def setup(self) -> None:
        layout, call, count = self._operator.layout, self.inverse.call, len(self._defect)
        self.inverse.setup(self.gamma)
        starts, nodes, values = self._operator.constraint_rows()
        scaled = np.empty((len(nodes), layout.block), dtype=np.float32)
        call("scale_rows", len(nodes), nodes, values, self.inverse.triangles, scaled)
        self.rows = (count, starts, nodes, scaled)

        entries = (np.arange(len(nodes), dtype=Index), nodes, starts)
        around = sparse.csr_array(entries, (count, layout.nodes.total)).tocsc()
        room = count + int(np.square(np.diff(around.indptr), dtype=np.int64).sum())
        s_starts = np.empty(count + 1, Index)
        s_columns, s_values = np.empty(room, Index), np.empty(room, np.float32)
        call(
            "schur_complement",
            *(count, starts, nodes, values, scaled),
            *(a.astype(Index, copy=False) for a in (around.indptr, around.indices, around.data)),
            *(np.full(count, -1, Index), s_starts, s_columns, s_values),
        )
        used = slice(s_starts[-1])
        self.schur = (count, s_starts, s_columns[used].copy(), s_values[used].copy())

    def relax(self, residual: PETSc.Vec, x: PETSc.Vec) -> None:
        layout, call = self._operator.layout, self.inverse.call
        rows = (*self.rows, layout.nodes.owned)
        call("schur_defect", *rows, residual.array_r, layout.ghosts(residual), self._defect)
        call("gauss_seidel", *self.schur, self._defect, self._change)
        self.inverse.add(residual, x)
        with layout.ghost_sums(x) as ghosts:
            call("add_correction", *rows, x.array, ghosts, self._change)

    def calibrate(self, is_even: bool) -> None:
        """Raise γ until the roughest errors are damped.

        The paper's value suits square cells. Triangles and long cells need more.
        """
        layout = self._operator.layout
        steps, allowed = self.EVEN if is_even and layout.nodes.space.extruded else self.UNEVEN
        largest = _largest_eigenvalue(self._operator, self.relax, steps)
        if largest > allowed:
            self.gamma *= largest / allowed
            self.setup()


class Chebyshev:
    """Two steps of Chebyshev's iteration on the nodal blocks, for systems with no multiplier.

    `gamma` is the middle of the range of eigenvalues that it damps. It leaves the nodes `idle`
    alone.
    """

    LOWEST = 0.25  # of that range, over its top
    MARGIN = 1.1  # on the largest eigenvalue that Arnoldi's steps find

    def __init__(self, operator: Operator) -> None:
        self._operator, self.gamma = operator, 1.0
        self.inverse = NodalInverse(operator)
        self.idle = np.empty(0, dtype=int)
        self._step, self._rest = operator.layout.vector(), operator.layout.vector()

    def setup(self) -> None:
        self.inverse.setup(idle=self.idle)

    def relax(self, residual: PETSc.Vec, x: PETSc.Vec) -> None:
        square = ((1 - self.LOWEST) / (1 + self.LOWEST)) ** 2
        self._advance(residual, 0.0, 1.0, x)
        residual.copy(self._rest)
        self._operator.add_product(self._step, self._rest, -1.0)
        self._advance(self._rest, square / (2 - square), 2 / (2 - square), x)

    def _advance(self, residual: PETSc.Vec, kept: float, weight: float, x: PETSc.Vec) -> None:
        blocks = self._operator.layout.nodes.owned, self.inverse.triangles
        factors, moved = (kept, weight / self.gamma), (self._step.array, x.array)
        self.inverse.call("chebyshev_step", *blocks, residual.array_r, *factors, *moved)

    def calibrate(self, is_even: bool) -> None:
        steps = 10 if is_even and self._operator.layout.nodes.space.extruded else 20
        top = self.MARGIN * _largest_eigenvalue(self._operator, self.inverse.add, steps)
        self.gamma = max(top, 1.0) * (1 + self.LOWEST) / 2


def _largest_eigenvalue(operator: Operator, relax: Map, steps: int) -> float:
    """Of the relaxed matrix, as far as some steps of Arnoldi's method show it."""
    layout = operator.layout
    noise = layout.vector()
    noise.array[: layout.split_at] = np.random.default_rng(0).normal(size=layout.split_at)
    noise.array[operator.fixed] = 0
    ksp = krylov(operator, "gmres", relax, rtol=1e-12, max_it=steps)
    ksp.setComputeEigenvalues(True)
    ksp.solve(noise, layout.vector())
    largest = ksp.computeEigenvalues().real.max(initial=0.0)
    ksp.destroy()
    return float(largest)
