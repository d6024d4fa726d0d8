"""The terms on boundaries where the director is free to turn, as UFL."""

from collections.abc import Callable
from typing import Any

import firedrake as fd
import numpy as np
import ufl
from finat.element_factory import as_fiat_cell
from finat.point_set import PointSet
from finat.quadrature import QuadratureRule, TensorProductQuadratureRule

from lcrun.fem.grid import Grid
from lcrun.fem.kernels import QUADRATURE_DEGREE
from lcrun.fem.numbers import Numbers
from lcrun.model.anchoring import degenerate_planar, rapini_papoular
from lcrun.model.energy import Vector, dot
from lcrun.model.problem import Problem

# On a free boundary the multiplier has a surface part, which its space cannot hold. A penalty
# stands in for it: this weight over the cell's size squared. The energy's error is then of second
# order, and small; without it, of first order.
LENGTH_PENALTY = 100.0

UFL_FUNCTIONS: dict[str, Callable] = {
    **{
        name: getattr(ufl, name)
        for name in "sin cos tan asin acos atan atan2 sinh cosh tanh exp sqrt sign".split()  # noqa: SIM905
    },
    "log": ufl.ln,
    "abs": abs,
    "min": ufl.min_value,
    "max": ufl.max_value,
    "less": lambda a, b: ufl.conditional(ufl.lt(a, b), 1.0, 0.0),
}

Integral = tuple[Any, Any]  # an integrand and its measure


def anchoring_terms(problem: Problem, grid: Grid, n: Vector, number: Numbers) -> list[Integral]:
    """The surface energy of each weakly anchored boundary."""
    terms, domain = [], problem.domain
    weak = {name: wall for name, wall in sorted(problem.walls.items()) if wall.is_weak}
    for name, ds in grid.surfaces(list(weak), degree=QUADRATURE_DEGREE).items():
        wall = weak[name]
        if wall.easy:
            where = domain.variables(list(fd.SpatialCoordinate(grid.mesh)), number)
            energy = rapini_papoular(n, wall.easy.vector(where, UFL_FUNCTIONS | {"number": number}))
        else:
            along = dict(zip(domain.axes, fd.FacetNormal(grid.mesh), strict=True))
            energy = degenerate_planar(n, [along.get(axis, 0) for axis in range(3)])
        terms.append((number(wall.strength) * energy, ds))
    return terms


def length_terms(problem: Problem, grid: Grid, n: Vector, inverse_square: Any) -> list[Integral]:
    """What holds n to unit length on the boundaries that do not fix it."""
    if problem.constraint != "lagrange":
        return []
    strong = {name for name, wall in problem.walls.items() if wall.fixes_director}
    free = [None] if problem.domain.mesh else [name for name in grid.markers if name not in strong]
    if not free:
        return []
    weight = LENGTH_PENALTY * inverse_square
    return [(weight * (dot(n, n) - 1) ** 2, _at_nodes(grid, name)) for name in free]


def _at_nodes(grid: Grid, name: str | None) -> Any:
    """A boundary's measure with quadrature at the nodes, where a penalty cannot lock the elements.

    It also lies wholly in the nodal blocks, which the smoother inverts.
    """
    if grid.domain.dimension == 1:
        return grid.surface(name, degree=2)
    if grid.domain.mesh and grid.domain.mesh.shape == "tetrahedron":
        return grid.surface(name, degree=2, scheme=_TriangleNodes())
    if grid.domain.mesh and grid.domain.mesh.shape == "hexahedron":
        return grid.surface(name, degree=2, scheme=_SquareNodes(grid))
    if not grid.mesh.extruded:
        return grid.surface(name, degree=2, scheme="lump")
    # A box's side is a product of two factors, and a point has a lumped rule of degree 1 only.
    is_plate = name in ("bottom", "top")
    degrees = (2 if is_plate or grid.domain.dimension == 3 else 1, 1 if is_plate else 2)
    return grid.surface(name, degree=degrees, scheme="lump")


class _TriangleNodes(QuadratureRule):
    """The vertices and the edges' midpoints. Firedrake's lumped rule adds the centroid."""

    ufl_signature = "the six nodes of a quadratic triangle"

    def __init__(self) -> None:
        points = PointSet([(0, 0), (1, 0), (0, 1), (0.5, 0), (0, 0.5), (0.5, 0.5)])
        super().__init__(points, [1 / 24] * 3 + [1 / 8] * 3)


class _SquareNodes(TensorProductQuadratureRule):
    """Simpson's rule. Firedrake's lumped one lacks the reversal that a hexahedron's face needs."""

    ufl_signature = "the nine nodes of a quadratic square"

    def __init__(self, grid: Grid) -> None:
        square = as_fiat_cell(grid.mesh.ufl_cell()).construct_subelement(2).product
        turns = (np.array([[0, 1, 2], [2, 1, 0]]),)
        lines = [
            QuadratureRule(PointSet([(0,), (0.5,), (1,)]), [1 / 6, 4 / 6, 1 / 6], line, turns)
            for line in square.cells
        ]
        super().__init__(lines, square)
