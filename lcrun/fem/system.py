"""The discrete problem on one grid. Firedrake derives its residual from the energy."""

from functools import cached_property
from typing import Any

import firedrake as fd
import numpy as np
from firedrake.assemble import OneFormAssembler
from petsc4py import PETSc

from lcrun.base.timing import Stopwatch
from lcrun.fem.conditions import Conditions
from lcrun.fem.grid import Grid
from lcrun.fem.kernels import QUADRATURE_DEGREE
from lcrun.fem.layout import Layout
from lcrun.fem.nodes import Nodes
from lcrun.fem.numbers import Numbers
from lcrun.fem.surfaces import Integral, anchoring_terms, length_terms
from lcrun.model.energy import (
    CONSTRAINTS,
    TERMS,
    Coefficients,
    Point,
    augmented,
    density,
    multiplier,
)
from lcrun.model.fields import DIRECTOR
from lcrun.model.problem import Problem

PARTS = (*TERMS, "surface")


class _Assembler:
    """A linear form with its own result, so that assembling again allocates nothing."""

    def __init__(self, form: Any, space: Any) -> None:
        self._assembler, self._result = OneFormAssembler(form), fd.Cofunction(space.dual())

    def __call__(self) -> np.ndarray:
        return self._assembler.assemble(tensor=self._result).dat.data_ro


class System:
    """Quadratic elements for the fields, interleaved in one space, and a space for λ.

    λ is constant on each interval, quadrilateral or hexahedron, as in the paper. On triangles and
    tetrahedra that choice has chequerboard modes, so there it is continuous and linear.
    """

    def __init__(self, problem: Problem, grid: Grid, stopwatch: Stopwatch) -> None:
        self.problem, self.grid, self.stopwatch = problem, grid, stopwatch
        self.constraint = augmented if problem.augmentation else CONSTRAINTS[problem.constraint]
        block, axes = problem.fields.width, problem.domain.axes
        self.function = fd.Function(fd.VectorFunctionSpace(grid.mesh, "CG", 2, dim=block))
        nodes = Nodes(self.function.function_space())
        self.multiplier = None
        if problem.constraint == "lagrange":
            element = ("DG", 0) if nodes.element.is_tensor_product else ("CG", 1)
            self.multiplier = fd.Function(fd.FunctionSpace(grid.mesh, *element))
        self._functions = [f for f in (self.function, self.multiplier) if f is not None]
        multipliers = (Nodes(f.function_space()) for f in self._functions[1:])
        self.layout = Layout(problem.fields, nodes, *multipliers)
        self.positions = grid.positions(nodes)
        self.conditions = Conditions(problem, grid, self.layout, self.positions)
        self._loaded: PETSc.Vec | None = None

        gradient = fd.grad(self.function)
        slopes = [[gradient[a, k] for k in range(len(axes))] for a in range(block)]
        self._point = Point(problem.fields, list(self.function), slopes, axes, *self._functions[1:])
        self._dx = fd.dx(domain=grid.mesh, degree=QUADRATURE_DEGREE)
        self._numbers = Numbers()
        self._k, self._anchoring = self._numbered_terms()
        self._length = length_terms(problem, grid, self._point.n)
        # True on every Gmsh mesh with a multiplier: its whole outside carries the length penalty.
        self.has_free_boundary = bool(self._length)
        # 0 where there is no such term.
        self.surface_functional = sum(f * ds for f, ds in self._anchoring + self._length)

    @property
    def coefficients(self) -> Coefficients:
        """The problem's, with the weight that its augmentation has on this grid."""
        k, augmentation = self.problem.coefficients, self.problem.augmentation
        weight = augmentation * max(k.K1, k.K2, k.K3) / self.grid.spacing**2
        return k._replace(penalty_weight=weight) if augmentation else k

    def _numbered_terms(self) -> tuple[Coefficients, list[Integral]]:
        self._numbers.rewind()
        k = Coefficients(*self._numbers(self.coefficients))
        return k, anchoring_terms(self.problem, self.grid, self._point.n, self._numbers)

    def retune(self, problem: Problem) -> None:
        """Change to a problem that differs in numbers alone: nothing is compiled or rebuilt.

        An iterate keeps what it has computed, so make a new one, with the new `conditions`.
        """
        if problem.structure != self.problem.structure:
            raise ValueError("the two problems differ in more than their numbers")
        self.problem = problem
        self.conditions = Conditions(problem, self.grid, self.layout, self.positions)
        self._numbered_terms()

    @property
    def functional(self) -> Any:
        """The Lagrangian, or the penalised energy."""
        return density(self._point, self._k, self.constraint) * self._dx + self.surface_functional

    @cached_property
    def _residuals(self) -> list[_Assembler]:
        forms = [fd.derivative(self.functional, self.function)]
        if self.multiplier is not None:
            term = multiplier(self._point, self._k) * self._dx
            forms.append(fd.derivative(term, self.multiplier))
        pairs = zip(forms, self._functions, strict=True)
        return [_Assembler(form, function.function_space()) for form, function in pairs]

    @cached_property
    def _energies(self) -> _Assembler:
        space = fd.VectorFunctionSpace(self.grid.mesh, "DG", 0, dim=len(PARTS) + 1)
        *bulk, surface, rest = fd.TestFunction(space)
        terms = zip([*TERMS.values(), self.constraint], [*bulk, rest], strict=True)
        form = sum(term(self._point, self._k) * test for term, test in terms) * self._dx
        form += sum(f * surface * ds for f, ds in self._anchoring)
        form += sum(f * rest * ds for f, ds in self._length)
        return _Assembler(form, space)

    def load(self, state: PETSc.Vec) -> None:
        """Put a state into the Firedrake functions."""
        if state is not self._loaded:
            values = self.layout.split(state.array_r)
            for function, part in zip(self._functions, values, strict=True):
                function.dat.data_wo.reshape(-1)[:] = part
            self._loaded = state

    def residual(self, state: PETSc.Vec) -> PETSc.Vec:
        """The functional's gradient, with zeros at the fixed unknowns."""
        with self.stopwatch("assembly"):
            self.load(state)
            result = self.layout.vector()
            for part, assemble in zip(
                self.layout.split(result.array), self._residuals, strict=True
            ):
                part[:] = assemble().reshape(-1)
            result.array[self.conditions.fixed] = 0
        return result

    def cell_energies(self, state: PETSc.Vec) -> np.ndarray:
        """[owned cell, term]: each of PARTS, then the constraint's. Good until the next call."""
        with self.stopwatch("assembly"):
            self.load(state)
            return self._energies()

    @cached_property
    def masses(self) -> np.ndarray:
        """A lumped mass matrix for n, with zeros for the other unknowns."""
        nodes = self.layout.nodes
        points, weights = nodes.element.quadrature(QUADRATURE_DEGREE)
        shares = weights @ nodes.element.values(points) ** 2
        lumps = np.outer(self.grid.volumes, shares / shares.sum())
        nodal = np.bincount(nodes.cells.ravel(), lumps.ravel(), nodes.total)
        masses = np.zeros(self.layout.size)
        self.layout.field(masses, DIRECTOR)[:] = nodal[: nodes.owned, None]
        return masses
