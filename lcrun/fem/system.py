"""The discrete problem on one grid. Firedrake derives the bulk's residual from the energy."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import firedrake as fd
import loopy
import numpy as np
from firedrake.assemble import OneFormAssembler
from petsc4py import PETSc

from lcrun.base.timing import Stopwatch
from lcrun.fem.conditions import Conditions
from lcrun.fem.grid import Grid
from lcrun.fem.kernels import QUADRATURE_DEGREE
from lcrun.fem.layout import Layout
from lcrun.fem.nodes import Nodes
from lcrun.fem.seams import Copies
from lcrun.fem.surfaces import Surface, anchoring_terms, holding_terms, length_terms
from lcrun.model.energy import (
    CONSTRAINTS,
    Coefficients,
    Point,
    Term,
    augmented,
    multiplier,
    stretch,
    terms_of,
)
from lcrun.model.fields import DIRECTOR
from lcrun.model.problem import Problem


class _Assembler:
    """A linear form with its own result, so that assembling again allocates nothing."""

    def __init__(self, form: Any, space: Any) -> None:
        self._assembler, self._result = OneFormAssembler(form), fd.Cofunction(space.dual())

    def __call__(self) -> np.ndarray:
        # PyOP2 caches what loopy generates. Loopy's own cache would only slow a first solve.
        with loopy.CacheMode(False):
            return self._assembler.assemble(tensor=self._result).dat.data_ro


def cellwise(grid: Grid, values: np.ndarray) -> Any:
    function = fd.Function(fd.FunctionSpace(grid.mesh, "DG", 0))
    function.dat.data_wo[:] = values[: grid.owned_cells]
    return function


def _augmented_widths(problem: Problem, grid: Grid) -> np.ndarray:
    """A cell's shortest side. That would lock a very long cell, so only a helix keeps it there."""
    twist = abs(problem.coefficients.wavenumber) + 1e-300
    mean = grid.volumes ** (1 / problem.domain.dimension)
    return np.clip(1 / twist, grid.widths, np.maximum(grid.widths, mean / 2))


class System:
    """Quadratic elements for the fields, interleaved in one space, and a space for λ.

    λ is constant on each interval, quadrilateral or hexahedron, as in the paper. On triangles and
    tetrahedra that choice has chequerboard modes, so there it is continuous and linear.
    """

    def __init__(
        self, problem: Problem, grid: Grid, stopwatch: Stopwatch, widths: np.ndarray | None = None
    ) -> None:
        """`widths` [cell] set the weight of the augmentation, in place of the cells' own."""
        self.widths = _augmented_widths(problem, grid) if widths is None else widths
        self.problem, self.grid, self.stopwatch = problem, grid, stopwatch
        self.constraint = augmented if problem.augmentation else CONSTRAINTS[problem.constraint]
        block, axes = problem.fields.width, problem.domain.axes
        space = fd.VectorFunctionSpace(grid.mesh, "CG", 2, dim=block)
        nodes, multipliers, self.multiplier = Nodes(space), None, None
        if problem.constraint == "lagrange":
            element = ("DG", 0) if nodes.element.is_tensor_product else ("CG", 1)
            self.multiplier = fd.Function(fd.FunctionSpace(grid.mesh, *element))
            multipliers = Nodes(self.multiplier.function_space())
        signs = grid.seam_signs(nodes, problem.domain.flipped)
        self.layout = Layout(problem.fields, nodes, multipliers, signs)
        self.copies = None if signs is None else Copies(self.layout, grid.owned_cells)
        self.function = fd.Function(self.copies.space if self.copies else space)
        self._functions = [f for f in (self.function, self.multiplier) if f is not None]
        self.positions = grid.positions(nodes)
        self.conditions = Conditions(problem, grid, self.layout, self.positions)
        self._loaded: PETSc.Vec | None = None
        self._integrals: np.ndarray | None = None

        gradient = fd.grad(self.function)
        slopes = [[gradient[a, k] for k in range(len(axes))] for a in range(block)]
        self._point = Point(problem.fields, list(self.function), slopes, axes, *self._functions[1:])
        self._dx = fd.dx(domain=grid.mesh, degree=QUADRATURE_DEGREE)
        self._constants = Coefficients(*map(fd.Constant, self.coefficients))
        self._k = self._constants
        if problem.augmentation:
            weight = self._k.penalty_weight * cellwise(grid, self.widths**-2.0)
            self._k = self._k._replace(penalty_weight=weight)
        if problem.domain.has_solids:
            liquid = cellwise(grid, grid.liquid)
            self._k = self._k.in_cell(liquid, cellwise(grid, grid.solids))
            self._point = replace(self._point, multiplier=liquid * self._point.multiplier)
        self.terms: dict[str, Term] = terms_of(problem.coefficients)
        self.anchoring: list[Surface] = []
        self._set_walls()
        self._length = length_terms(problem, grid, self.layout)
        # True on every Gmsh mesh with a multiplier: its whole outside carries the length penalty.
        self.has_free_boundary = bool(self._length)

    def _set_walls(self) -> None:
        self.anchoring = anchoring_terms(self.problem, self.grid, self.layout, self.anchoring)
        self._holding = holding_terms(self.problem, self.grid, self.layout, self.conditions.fixed)

    @property
    def penalties(self) -> list[Surface]:
        """The stiff terms on the walls, each of which acts on single nodes."""
        return self._length + self._holding

    @property
    def is_penalised(self) -> bool:
        """Whether a penalty alone holds n to unit length."""
        return self.multiplier is None

    @property
    def parts(self) -> tuple[str, ...]:
        """The physical terms of F."""
        return *self.terms, "surface"

    @property
    def coefficients(self) -> Coefficients:
        """The problem's, with the weight that its augmentation has on a cell of size 1."""
        k, augmentation = self.problem.coefficients, self.problem.augmentation
        weight = augmentation * max(k.K1, k.K2, k.K3)
        return k._replace(penalty_weight=weight) if augmentation else k

    def retune(self, problem: Problem) -> None:
        """Change to a problem that differs in numbers alone: nothing is compiled or rebuilt.

        An iterate keeps what it has computed, so make a new one, with the new `conditions`.
        """
        if problem.structure != self.problem.structure:
            raise ValueError("the two problems differ in more than their numbers")
        before, self.problem = self.coefficients, problem
        self.conditions = Conditions(problem, self.grid, self.layout, self.positions)
        self._set_walls()
        for constant, old, new in zip(self._constants, before, self.coefficients, strict=True):
            if new != old:
                constant.assign(new)
        self._loaded = None

    @property
    def functional(self) -> Any:
        """The bulk's part of the Lagrangian, or of the penalised energy."""
        terms = *self.terms.values(), self.constraint
        return sum(term(self._point, self._k) for term in terms) * self._dx

    @property
    def _is_cellwise(self) -> bool:
        """Whether λ is constant on each cell. Its equations then come with the energies."""
        return self.multiplier is not None and self.layout.nodes.element.is_tensor_product

    @cached_property
    def _residuals(self) -> list[_Assembler]:
        terms = [self.functional]
        if self.multiplier is not None and not self._is_cellwise:
            terms.append(multiplier(self._point, self._k) * self._dx)
        return [
            _Assembler(fd.derivative(term, function), function.function_space())
            for term, function in zip(terms, self._functions, strict=False)
        ]

    @cached_property
    def _energies(self) -> _Assembler:
        terms = [*self.terms.values(), self.constraint] + [stretch] * self._is_cellwise
        space = fd.VectorFunctionSpace(self.grid.mesh, "DG", 0, dim=len(terms))
        pairs = zip(terms, fd.TestFunction(space), strict=True)
        return _Assembler(
            sum(f(self._point, self._k) * test for f, test in pairs) * self._dx, space
        )

    def load(self, state: PETSc.Vec) -> None:
        """Put a state into the Firedrake functions."""
        if state is not self._loaded:
            values = self.layout.split(state.array_r)
            if self.copies:
                values[0] = self.copies.spread(state)
            for function, part in zip(self._functions, values, strict=True):
                function.dat.data_wo.reshape(-1)[:] = part
            self._loaded, self._integrals = state, None

    def _bulk(self) -> np.ndarray:
        """The cells' integrals of the state that is loaded."""
        if self._integrals is None:
            self._integrals = self._energies()
        return self._integrals

    def residual(self, state: PETSc.Vec) -> PETSc.Vec:
        """The functional's gradient, with zeros at the fixed unknowns."""
        result = self.gradient(state)
        result.array[self.conditions.fixed] = 0
        return result

    def gradient(self, state: PETSc.Vec) -> PETSc.Vec:
        with self.stopwatch("assembly"):
            self.load(state)
            values = [assemble() for assemble in self._residuals]
            if self._is_cellwise:
                liquid = self.grid.liquid[: self.grid.owned_cells]
                values.append(self._bulk()[:, -1] * liquid)
            result = self._vector_of(values)
            for surface in self.anchoring + self.penalties:
                result.array[:] += surface.gradient(state)
        return result

    def _vector_of(self, values: list[np.ndarray]) -> PETSc.Vec:
        """Apart from `gradient`, whose frame outlives a compilation.

        A view that it kept would end at some collection of garbage, and so clear the vector's
        cached norm on one rank alone.
        """
        result = self.layout.vector()
        if self.copies:
            values[0] = self.copies.collect(values[0])
        for part, found in zip(self.layout.split(result.array), values, strict=True):
            part[:] = found.reshape(-1)
        return result

    def cell_energies(self, state: PETSc.Vec) -> np.ndarray:
        """[owned cell, term]: `parts`, then the constraint's in the bulk and on the walls."""
        with self.stopwatch("assembly"):
            self.load(state)
            bulk = self._bulk()[:, : len(self.terms) + 1]
            count = self.grid.owned_cells
            anchoring, length = (
                sum((term.cell_energies(state, count) for term in terms), np.zeros(count))
                for terms in (self.anchoring + self._holding, self._length)
            )
            return np.array([*bulk.T[:-1], anchoring, bulk[:, -1], length]).T

    @cached_property
    def masses(self) -> np.ndarray:
        """A lumped mass matrix for n, with zeros for the other unknowns."""
        nodes = self.layout.nodes
        points, weights = nodes.element.quadrature(QUADRATURE_DEGREE)
        shares = weights @ nodes.element.values(points) ** 2
        lumps = np.outer(self.grid.volumes * self.grid.liquid, shares / shares.sum())
        nodal = np.bincount(nodes.cells.ravel(), lumps.ravel(), nodes.total)
        masses = np.zeros(self.layout.size)
        self.layout.field(masses, DIRECTOR)[:] = nodal[: nodes.owned, None]
        return masses
