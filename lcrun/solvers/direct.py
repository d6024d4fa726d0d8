"""Sparse factorisations: MUMPS LDLᵀ, which also gives the inertia, and UMFPACK LU."""

import math

from petsc4py import PETSc

from lcrun.base.failure import RunFailed
from lcrun.fem.operators import Operator
from lcrun.solvers.failure import Diverged

# Pivoting on the multipliers' zero diagonal needs more room than MUMPS's analysis foresees.
WORKSPACE_PERCENT = (50, 200, 1000)
# Every rank factorises a smaller matrix by itself: sharing it costs more than the arithmetic.
COPIED_BELOW = 6_000
# Below these rows, and entries in each, ordering by least fill (AMF) is as good as dissection, and
# takes a fraction of its time. Rows in 3D are longer.
LOCAL_ORDER = 100_000, 80

# MUMPS's error codes. Only a singular matrix is a fact about the cell.
SINGULAR = (-6, -10)
OUT_OF_WORKSPACE = (-8, -9, -11, -14, -17, -20)
OUT_OF_MEMORY = (-5, -7, -13, -19)

SMALLER = "Use a coarser grid, or linear_solver=multigrid."


class Factors:
    """Of one matrix, whose values may change: the symbolic factorisation is kept."""

    def __init__(self, like: PETSc.Vec, name: str = "mumps") -> None:
        self.name, self._comm = name, like.comm
        self._is_copied = like.comm.size > 1 and like.size < COPIED_BELOW
        self._copy: PETSc.Mat | None = None
        if self._is_copied:
            self._to_all, self._b = PETSc.Scatter.toAll(like)
            self._x = self._b.duplicate()
        self._workspaces = list(WORKSPACE_PERCENT)  # from the first that has not proved too small
        self._pc = self._new_pc()

    def _new_pc(self) -> PETSc.PC:
        pc = PETSc.PC().create(PETSc.COMM_SELF if self._is_copied else self._comm)
        pc.setType("cholesky" if self.name == "mumps" else "lu")
        pc.setFactorSolverType(self.name)
        return pc

    def factorise(self, matrix: PETSc.Mat) -> None:
        if self._is_copied:
            ranks = self._comm.size
            matrix = self._copy = matrix.getRedundantMatrix(ranks, PETSc.COMM_SELF, self._copy)
        matrix.setOption(PETSc.Mat.Option.SYMMETRIC, True)
        matrix.setOption(PETSc.Mat.Option.SYMMETRY_ETERNAL, True)
        if not math.isfinite(matrix.norm(PETSc.NormType.FROBENIUS)):
            raise Diverged("the Newton matrix is not finite (NaN)")
        try:
            self._factor_mumps(matrix) if self.name == "mumps" else self._factor_umfpack(matrix)
        except PETSc.Error as error:
            raise RunFailed(self._explain(error)) from error
        if self._pc.getFailedReason():
            raise Diverged(f"the {self.name} factorisation failed: the matrix is singular")

    def _factor_umfpack(self, matrix: PETSc.Mat) -> None:
        self._pc.setOperators(matrix)
        self._pc.setUp()

    def _factor_mumps(self, matrix: PETSc.Mat) -> None:
        while True:
            self._pc.setOperators(matrix)
            self._pc.setFactorSetUpSolverType()
            factor = self._pc.getFactorMatrix()
            factor.setMumpsIcntl(13, 1)  # without ScaLAPACK on the root front, the inertia is exact
            if matrix.size[0] < LOCAL_ORDER[0] and _row_length(matrix) < LOCAL_ORDER[1]:
                factor.setMumpsIcntl(7, 2)
            factor.setMumpsIcntl(14, self._workspaces[0])
            self._pc.setUp()
            if (code := factor.getMumpsInfog(1)) >= 0:
                return
            # After an error PETSc skips every factorisation with that PC, of any matrix.
            factor.destroy()
            self._pc.destroy()
            self._pc = self._new_pc()
            if code in SINGULAR:
                raise Diverged("the mumps factorisation failed: the matrix is singular")
            if code not in OUT_OF_WORKSPACE or len(self._workspaces) == 1:
                raise _mumps_failure(code)
            del self._workspaces[0]

    def _explain(self, error: PETSc.Error) -> str:
        """PETSc's own trace is long, and goes to the log."""
        text = f"the {self.name} factorisation failed with PETSc's error {error.ierr}"
        if self.name == "umfpack":  # PETSc does not pass on its reason.
            text += (
                ", most likely for lack of memory: UMFPACK can use only 2 GB where PETSc has "
                "32-bit indices. Use linear_solver=mumps or multigrid, or a coarser grid."
            )
        else:
            text += f", perhaps for lack of memory. {SMALLER}"
        return f"{text} `lcrun doctor` checks the library."

    def apply(self, b: PETSc.Vec, x: PETSc.Vec) -> None:
        if self._is_copied:
            self._to_all.scatter(b, self._b)
            self._pc.apply(self._b, self._x)
            x.array[:] = self._x.array_r[slice(*x.getOwnershipRange())]
        else:
            self._pc.apply(b, x)
        # PETSc only fills the solution with infinities, which would pass for divergence.
        if self.name == "mumps" and (code := self._pc.getFactorMatrix().getMumpsInfog(1)) < 0:
            raise _mumps_failure(code)

    def negative_eigenvalues(self) -> int | None:
        return self._pc.getFactorMatrix().getMumpsInfog(12) if self.name == "mumps" else None


def _row_length(matrix: PETSc.Mat) -> float:
    return matrix.getInfo(PETSc.Mat.InfoType.GLOBAL_SUM)["nz_used"] / matrix.size[0]


class Direct(Factors):
    """Of an operator's whole matrix."""

    def __init__(self, operator: Operator, name: str = "mumps") -> None:
        super().__init__(operator.layout.vector(), name)
        self.operator = operator

    def setup(self) -> None:
        self.factorise(self.operator.matrix())


def _mumps_failure(code: int) -> RunFailed:
    if code in OUT_OF_MEMORY + OUT_OF_WORKSPACE:
        lacking = "memory" if code in OUT_OF_MEMORY else "workspace"
        return RunFailed(f"MUMPS ran out of {lacking} (its error {code}). {SMALLER}")
    return RunFailed(f"MUMPS failed with its error {code}. `lcrun doctor` checks the library.")
