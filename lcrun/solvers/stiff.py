"""Multigrid whose rate does not depend on the penalty weight ζ.

The penalty's Hessian is 8ζ (n·v)² + 2λ v², with the tension λ = 2ζ (n·n − 1). On a cell of width
h, the first term also stiffens turns of n by about ζ h⁴ |∇n|²: coarse grids lock. So:

- A rung has a weight just large enough to tell stretching from turning on its own cells.
  Interpolation shrinks the part along n to match, so that the coarse energy is the fine one's.
- A rung's tension is the fine grid's, restricted. Its own n·n − 1 is all interpolation error.
- Where the fine grid itself locks, or is under compression, it is solved exactly: a patch.
"""

from collections.abc import Callable

import numpy as np
from petsc4py import PETSc

from lcrun.base.factor_size import direct_solver_bytes
from lcrun.fem.hessian import Hessian
from lcrun.fem.kernels import QUADRATURE_DEGREE
from lcrun.fem.layout import Layout
from lcrun.fem.system import System
from lcrun.fem.transfer import Transfer
from lcrun.model.fields import DIRECTOR
from lcrun.model.problem import Problem
from lcrun.solvers.following import Following, Rung
from lcrun.solvers.options import LinearOptions
from lcrun.solvers.patch import Patch
from lcrun.solvers.smoothers import Chebyshev, relaxation_routines

STIFFEST = 30.0  # ζ h² / K on a rung
# A cell is hard from these on, in units of K/h²: ζ times the square of n's turn within it; and
# compression, −λ, at a point and in the mean.
LOCKED, PINCHED, COMPRESSED = 30.0, 3.0, 0.1
# Each try has this many cycles. The next has a wider patch, with the harder cells first.
PATIENCE = 10
TRIES = ((1.0, 0.1), (1 / 4, 0.25), (1 / 16, 0.5))  # the least hardness, the most of the cells
PATCH_BYTES = 1e9


class Flattening:
    """A transfer that takes a share of the part along n from its fine vectors."""

    def __init__(self, transfer: Transfer, shares: np.ndarray, state: PETSc.Vec) -> None:
        layout = self._layout = transfer.fine
        self._transfer, self.coarse, self._work = transfer, transfer.coarse, layout.vector()
        n = layout.field(state.array_r, DIRECTOR)
        self._axes = n * np.sqrt(shares / (np.einsum("ia,ia->i", n, n) + 1e-30))[:, None]

    def _flatten(self, vector: PETSc.Vec) -> None:
        routines = relaxation_routines(self._layout.block)
        routines.call("remove_along", len(self._axes), self._axes, vector.array)

    def restrict(self, fine: PETSc.Vec, coarse: PETSc.Vec) -> None:
        self._flatten(fine)
        self._transfer.restrict(fine, coarse)

    def add_prolonged(self, coarse: PETSc.Vec, fine: PETSc.Vec) -> None:
        self._work.set(0)
        self._transfer.add_prolonged(coarse, self._work)
        self._flatten(self._work)
        fine.axpy(1.0, self._work)


class Stiff(Following):
    """Everything is set up at every step: the tension changes with the least move."""

    def __init__(
        self,
        top: Hessian,
        rungs: list[Rung],
        hessian_of: Callable[[System], Hessian],
        options: LinearOptions,
        inherits: bool,
    ) -> None:
        super().__init__(top, rungs, hessian_of, options, inherits)
        self._tolerance = options.tolerance
        self._weighed: Problem | None = None
        self._removed: list[np.ndarray | None] = []  # for each transfer: `Flattening`'s shares
        self._room: np.ndarray | None = None
        self._try = 0

    def setup(self) -> None:
        if self._weighed is not self._top.system.problem:
            self._weigh()
        self._hardness, self._load = _tension(self._top)
        self._try = max(self._try - 1, 0)
        self._fit(recalibrate=self._has_turned())

    def solve(self, b: PETSc.Vec, x: PETSc.Vec, most: int) -> tuple[int, float]:
        used = 0
        while True:
            is_last = self._try == len(TRIES) - 1
            limit = most - used if is_last else min(PATIENCE, most - used)
            cycles, left = self.cycle.solve(b, x, limit, goes_on=used > 0)
            used += cycles
            if not left > self._tolerance or is_last or used >= most:
                return used, left
            self._try += 1
            self._fit(recalibrate=True)

    def _weigh(self) -> None:
        """Give each rung its weights, and each transfer what it removes."""
        problem = self._weighed = self._top.system.problem
        stiffest = STIFFEST * _elasticity(problem) / problem.coefficients.penalty_weight
        self._removed, above = [], self._top.layout.vector()
        for hessian, (system, transfer) in zip(self._hessians[1:], self._rungs, strict=True):
            hessian.shares = np.minimum(1.0, stiffest / system.grid.widths**2)
            logarithms = _at_nodes(system.layout, np.log(hessian.shares))
            if logarithms.norm():
                above.scale(-1)
                transfer.unsigned().add_prolonged(logarithms, above)
                ratios = np.exp(transfer.fine.nodal(above.array_r)[:, 0].clip(max=0))
            self._removed.append(1 - np.sqrt(ratios) if logarithms.norm() else None)
            above = logarithms

    def _fit(self, recalibrate: bool) -> None:
        top, smoother = self._top, self.cycle.smoother
        assert isinstance(smoother, Chebyshev)
        self.cycle.patch = None  # free the old factors before making new ones
        patch = self.cycle.patch = self._patch()
        smoother.idle = patch.core if patch else np.empty(0, dtype=int)
        load = top.layout.vector()
        top.layout.field(load.array, DIRECTOR)[:] = 2 * self._load[:, None]
        top.layout.nodal(load.array)[smoother.idle] = 0
        states, weight = self._states(), top.system.coefficients.penalty_weight
        for k, (system, transfer) in enumerate(self._rungs):
            hessian, removed = self._hessians[k + 1], self._removed[k]
            hessian.linearize(states[k + 1], top.shift)
            points = hessian.at_points()
            points.multiplier[:] = -2 * weight * points.share * points.deviation
            fine, load = load, system.layout.vector()
            transfer.unsigned().restrict(fine, load)
            hessian.add_diagonal(load.array_r.copy())
            link = transfer if removed is None else Flattening(transfer, removed, states[k])
            self._cycles[k].transfer = link
            self._cycles[k].is_calibrated &= not recalibrate
        self._setup_rungs()
        self.cycle.setup()

    def _patch(self) -> Patch | None:
        top, (least, share) = self._top, TRIES[self._try]
        layout, grid = top.layout, top.system.grid
        whole = direct_solver_bytes(layout.total, grid.domain.dimension)
        most, owned = min(share, PATCH_BYTES / whole) * grid.cells, slice(grid.owned_cells)
        while (count := layout.comm.allreduce(int((self._hardness[owned] > least).sum()))) > most:
            least *= 1.5
        if not count:
            return None
        self._room = layout.row_lengths() if self._room is None else self._room
        return Patch(top, self._hardness > least, self._room)


def _elasticity(problem: Problem) -> float:
    k = problem.coefficients
    return max(k.K1, k.K2, k.K3)


def _at_nodes(layout: Layout, values: np.ndarray) -> PETSc.Vec:
    """The mean of the cells' values around each node, in its first column."""
    vector = layout.vector()
    layout.nodal(vector.array)[:, 0] = layout.nodes.means(values)
    return vector


def _tension(hessian: Hessian) -> tuple[np.ndarray, np.ndarray]:
    """How hard each cell is, and the integral of λ against each owned node's function."""
    system, nodes, points = hessian.system, hessian.layout.nodes, hessian.at_points()
    weight, grid = system.coefficients.penalty_weight, system.grid
    places, weights = nodes.element.quadrature(QUADRATURE_DEGREE)
    tension = 2 * weight * points.deviation
    turns = points.director - points.director.mean(axis=1, keepdims=True)
    measures = [
        weight / LOCKED * np.einsum("bqal,bqal->bql", turns, turns).max(axis=1),
        tension.min(axis=1) / -PINCHED,
        weights @ tension / (-COMPRESSED * weights.sum()),
    ]
    hardness = points.by_cell(np.max(measures, axis=0)) * grid.widths**2 * grid.liquid
    loads = points.by_cell(tension * points.volume) * grid.liquid[:, None]
    loads = loads @ (weights[:, None] * nodes.element.values(places))
    load = np.bincount(nodes.cells.ravel(), loads.ravel(), nodes.total)[: nodes.owned]
    return np.nan_to_num(hardness / _elasticity(system.problem), posinf=0), load
