"""The mass matrix of n over the liquid crystal."""

from collections.abc import Callable

import firedrake as fd
import numpy as np
from petsc4py import PETSc

from lcrun.fem.kernels import QUADRATURE_DEGREE
from lcrun.fem.system import System, cellwise
from lcrun.model.fields import DIRECTOR

DRY = 1e-12  # a dielectric's weight, which keeps the matrix regular


class Mass:
    """A box's is lumped, which is Simpson's rule. On a mesh that would cost two orders."""

    def __init__(self, system: System) -> None:
        self._system, self._matrix, grid = system, None, system.grid
        if grid.domain.mesh:
            space = fd.FunctionSpace(grid.mesh, "CG", 2)
            product = fd.TrialFunction(space) * fd.TestFunction(space)
            weight = cellwise(grid, grid.liquid + DRY)
            self._matrix = fd.assemble(weight * product * fd.dx(degree=QUADRATURE_DEGREE)).petscmat

    def times(self, values: np.ndarray) -> np.ndarray:
        """Both are arrays of a state. Only n counts."""
        if self._matrix is None:
            return self._system.masses * values
        return self._each_component(self._matrix.mult, values)

    def density(self, load: np.ndarray) -> np.ndarray:
        """The inverse of `times`, on a mesh."""
        solver = PETSc.KSP().create(self._system.layout.comm)
        solver.setOperators(self._matrix)
        solver.setType("cg")
        solver.getPC().setType("jacobi")
        solver.setTolerances(rtol=1e-8)
        return self._each_component(solver.solve, load)

    def _each_component(
        self, apply: Callable[[PETSc.Vec, PETSc.Vec], None], values: np.ndarray
    ) -> np.ndarray:
        assert self._matrix is not None
        layout, (given, found) = self._system.layout, self._matrix.createVecs()
        result = np.zeros(layout.size)
        sources, targets = (layout.field(array, DIRECTOR).T for array in (values, result))
        for source, target in zip(sources, targets, strict=True):
            given.array[:] = source
            apply(given, found)
            target[:] = found.array_r
        return result
