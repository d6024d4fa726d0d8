"""V(1,1) or W(1,1) cycles, on their own as in the paper or inside FGMRES."""

from typing import Protocol

from petsc4py import PETSc

from lcrun.fem.hessian import Hessian
from lcrun.fem.layout import Layout
from lcrun.fem.operators import Operator
from lcrun.solvers.direct import Direct
from lcrun.solvers.krylov import krylov
from lcrun.solvers.options import LinearOptions
from lcrun.solvers.patch import Patch
from lcrun.solvers.smoothers import BraessSarazin, Chebyshev, Smoother

# Larger levels take γ from the one below: it hardly depends on the mesh size.
CALIBRATE_BELOW = 50_000
# FGMRES forgets at a restart the soft modes that it has found. Its vectors are made as needed.
RESTART, MOST_KEPT = 30, 60_000_000  # the least number of vectors, and the most of their entries


class Link(Protocol):
    """Between two levels of a cycle. Restriction may spoil its fine vector."""

    coarse: Layout

    def restrict(self, fine: PETSc.Vec, coarse: PETSc.Vec) -> None: ...

    def add_prolonged(self, coarse: PETSc.Vec, fine: PETSc.Vec) -> None: ...


def _has_ripples(operator: Operator, transfer: Link) -> bool:
    """Only a level with at most a quarter of the unknowns is worth two visits."""
    if not isinstance(operator, Hessian) or 4 * transfer.coarse.total > operator.layout.total:
        return False
    problem = operator.system.problem
    return problem.domain.dimension == 3 and problem.has_free_wall


class Cycle:
    """One level of the V-cycle, over the `coarser` ones. It `inherits` if its cells are alike.

    A `patch` is solved exactly before and after the coarse correction. Beside a free wall in 3D,
    ripples of every length cost almost nothing and each coarser grid misses some; so there the
    coarser level is visited twice, which costs a sixth more.
    """

    def __init__(
        self,
        operator: Operator,
        transfer: Link,
        coarser: "Cycle | Direct",
        options: LinearOptions,
        inherits: bool = True,
    ) -> None:
        self.operator, self.transfer, self.coarser = operator, transfer, coarser
        layout = operator.layout
        multipliers = layout.size - layout.split_at - (operator.fixed >= layout.split_at).sum()
        self.is_constrained = layout.comm.allreduce(int(multipliers)) > 0
        self.smoother: Smoother = (
            BraessSarazin(operator, options.gamma_b) if self.is_constrained else Chebyshev(operator)
        )
        self.patch: Patch | None = None
        self.is_calibrated = options.variant == "paper" and self.is_constrained
        self._options, self._inherits = options, inherits
        self._ksp: PETSc.KSP | None = None
        self._is_doubled = options.variant != "paper" and _has_ripples(operator, transfer)
        self._residual = layout.vector()
        self._coarse_b, self._coarse_x = transfer.coarse.vector(), transfer.coarse.vector()

    def setup(self) -> None:
        smoother, was_calibrated, self.is_calibrated = self.smoother, self.is_calibrated, True
        below = self.coarser.smoother.gamma if isinstance(self.coarser, Cycle) else None
        is_large = self.operator.layout.total > CALIBRATE_BELOW
        if below and is_large and self._inherits and not was_calibrated:
            smoother.gamma, was_calibrated = below, True
        smoother.setup()
        if not was_calibrated:
            smoother.calibrate(self._inherits)

    def _defect(self, b: PETSc.Vec, x: PETSc.Vec) -> PETSc.Vec:
        b.copy(self._residual)
        self.operator.add_product(x, self._residual, -1.0)
        return self._residual

    def apply(self, b: PETSc.Vec, x: PETSc.Vec) -> None:
        """One cycle; x is zero at the start."""
        self.smoother.relax(b, x)
        if self.patch:
            self.patch.settle(b, x, self._residual)
        self.transfer.restrict(self._defect(b, x), self._coarse_b)
        self._coarse_b.array[self.coarser.operator.fixed] = 0
        self._coarse_x.set(0)
        self.coarser.apply(self._coarse_b, self._coarse_x)
        if self._is_doubled and isinstance(self.coarser, Cycle):
            again = self._coarse_x.duplicate()
            again.set(0)
            self.coarser.apply(self.coarser._defect(self._coarse_b, self._coarse_x).copy(), again)
            self._coarse_x.axpy(1.0, again)
        self.transfer.add_prolonged(self._coarse_x, x)
        x.array[self.operator.fixed] = 0
        if self.patch:
            self.patch.settle(b, x, self._residual)
        self.smoother.relax(self._defect(b, x), x)

    def solve(
        self, b: PETSc.Vec, x: PETSc.Vec, most: int, goes_on: bool = False
    ) -> tuple[int, float]:
        """Aim to reduce the residual by the tolerance. Returns the cycles, and what is left.

        It takes `most` cycles at most, and starts from zero unless it `goes_on` from x.
        """
        if self._ksp is None:
            method = "richardson" if self._options.variant == "paper" else "fgmres"
            self._ksp = krylov(self.operator, method, self.apply, rtol=self._options.tolerance)
            self._ksp.setGMRESRestart(max(RESTART, min(most, MOST_KEPT // (2 * b.size))))
            self._ksp.setNormType(PETSc.KSP.NormType.UNPRECONDITIONED)
        self._ksp.setTolerances(max_it=most)
        self._ksp.setInitialGuessNonzero(goes_on)
        self._ksp.solve(b, x)
        return self._ksp.getIterationNumber(), self._ksp.getResidualNorm() / (b.norm() or 1.0)

    def release(self) -> None:
        """Free the Krylov vectors. They refer back to this cycle, so nothing else would."""
        if self._ksp:
            self._ksp.destroy()
        self._ksp = None
