"""The trials of `lcrun doctor`, run as `python -m lcrun.launch.trials SUBJECT...`."""

import math
import sys
from collections.abc import Callable
from functools import partial
from importlib import import_module, metadata

from lcrun.launch import release


def _firedrake() -> str:
    if mismatch := release.mismatch():
        raise RuntimeError(mismatch)
    import firedrake

    petsc = ".".join(map(str, firedrake.PETSc.Sys.getVersion()))
    return f"{metadata.version('firedrake')} on PETSc {petsc}"


def _kernels() -> str:
    import firedrake

    compilation = import_module("pyop2.compilation")
    compiler = import_module("petsctools").get_petscvariables()["CC"]
    if compilation.sniff_compiler(compiler).func is compilation.AnonymousCompiler:
        raise RuntimeError(
            f"PyOP2 does not know the compiler behind {compiler}: set OMPI_CC or MPICH_CC to gcc"
        )
    mesh = firedrake.UnitIntervalMesh(2)
    integral = firedrake.assemble(firedrake.SpatialCoordinate(mesh)[0] * firedrake.dx)
    if not math.isclose(integral, 0.5):
        raise RuntimeError(f"the integral of x over (0, 1) came out as {integral}")
    return "a form compiles and assembles"


def _direct_solver(package: str) -> str:
    from petsc4py import PETSc

    matrix = PETSc.Mat().createAIJ((2, 2), csr=([0, 2, 4], [0, 1, 0, 1], [2.0, 1.0, 1.0, 2.0]))
    solution, right = matrix.createVecs()
    right.set(3.0)
    factors = PETSc.PC().create()
    factors.setOperators(matrix)
    factors.setType("lu")
    factors.setFactorSolverType(package)
    factors.apply(right, solution)
    if not all(math.isclose(value, 1.0) for value in solution.array):
        raise RuntimeError("it solved a system of two equations wrongly")
    return "solves a linear system"


def _mpi() -> str:
    from petsc4py import PETSc

    world = PETSc.COMM_WORLD.tompi4py()
    if world.allreduce(1) != 2:
        raise RuntimeError("mpiexec started two processes that do not see each other")
    return "mpiexec starts two ranks that see each other"


TRIALS: dict[str, Callable[[], str]] = {
    "Firedrake": _firedrake,
    "Kernels": _kernels,
    "MUMPS": partial(_direct_solver, "mumps"),
    "UMFPACK": partial(_direct_solver, "umfpack"),
    "MPI": _mpi,
}


def main() -> None:
    subjects, sys.argv = sys.argv[1:], sys.argv[:1]
    for subject in subjects:
        try:
            verdict, detail = "good", TRIALS[subject]()
        except Exception as error:
            verdict, detail = "bad", " ".join(str(error).split())[:300]
        sys.stdout.write(f"{subject}\t{verdict}\t{detail}\n")
        sys.stdout.flush()


if __name__ == "__main__":
    main()
