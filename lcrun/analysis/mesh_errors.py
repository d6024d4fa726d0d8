"""Each cell's share of the error of F, on a Gmsh mesh.

The residual is tested with cubic elements, and a few steps of conjugate gradients on a Laplacian
turn it into the correction that those would make. The estimate is that correction's energy. Unlike
a sum of residuals and jumps, this needs no constant that depends on the shape of the cells.
"""

from collections.abc import Callable
from typing import Any

import firedrake as fd
import numpy as np
import ufl

from lcrun.analysis.correction import correction
from lcrun.fem.conditions import Conditions
from lcrun.fem.iterate import Iterate
from lcrun.fem.layout import Layout
from lcrun.fem.nodes import Nodes
from lcrun.fem.system import System, cellwise
from lcrun.model.energy import Coefficients, Point
from lcrun.model.fields import DIRECTOR, POTENTIAL, Field

# Cubic elements remove all of a smooth error, but only about half of it at a singularity.
SAFETY = 2.5

Integral = tuple[Any, Any]  # an integrand and its measure
Product = Callable[[Any, Any], list[Integral]]  # an inner product of two scalar functions


def cell_errors(iterate: Iterate, drag: np.ndarray | None = None) -> np.ndarray:
    """[owned cell], none negative. Their sum over all ranks lies a little above the error of F.

    A state that moves has a `drag`: the viscous force for each volume, as a state's array.
    """
    system = iterate.system
    fields, grid = system.problem.fields, system.grid
    change = fd.Function(fd.VectorFunctionSpace(grid.mesh, "CG", 3, dim=fields.width))
    cubic = Layout(fields, Nodes(change.function_space()))
    conditions = Conditions(system.problem, grid, cubic, grid.positions(cubic.nodes))
    gaps, is_free = _boundary_gaps(iterate, cubic, conditions)
    system.load(iterate.vector)
    residual = fd.assemble(_residual(system, change.function_space())).dat.data_ro.copy()
    if drag is not None:
        residual += fd.assemble(_viscous(system, drag, change.function_space())).dat.data_ro
    for wall in system.anchoring:
        forces = wall.density.gradients(wall.director(iterate.vector)).ravel()
        residual += cubic.nodal(forces @ wall.points.sampling(cubic))
    conditions.remove_held(residual[:, fields[DIRECTOR]])

    scalars = fd.FunctionSpace(grid.mesh, "CG", 3)
    trial, test = fd.TrialFunction(scalars), fd.TestFunction(scalars)
    energies = _stretching(system)
    for field in fields.members:
        own, product = fields[field], _PRODUCTS[field](system)
        matrix = fd.assemble(sum(f * dx for f, dx in product(trial, test))).petscmat
        load = residual[:, own] / (2 if field.dual else -2)
        change.dat.data[:, own] = correction(matrix, load, gaps[:, own], is_free[:, own])
        energies += [term for part in list(change)[own] for term in product(part, part)]
    each = fd.TestFunction(fd.FunctionSpace(grid.mesh, "DG", 0))
    errors = SAFETY * abs(fd.assemble(sum(f * each * dx for f, dx in energies)).dat.data_ro)

    # Boundary values that the elements miss also change F at first order, and mostly cancel.
    work, total = cubic.comm.allreduce(np.array([np.vdot(residual, gaps), errors.sum()]))
    return errors * (1 + abs(work) / total) if total else errors


def _boundary_gaps(
    iterate: Iterate, cubic: Layout, conditions: Conditions
) -> tuple[np.ndarray, np.ndarray]:
    """[owned cubic node, column]: what the boundary values add to the state, and what is free."""
    layout = iterate.system.layout
    values = layout.with_ghosts(iterate.vector)[0].reshape(-1, layout.block)
    basis = layout.nodes.element.values(cubic.nodes.element.points)
    state = np.empty((cubic.nodes.total, cubic.block))
    state[cubic.nodes.cells] = basis @ values[layout.nodes.cells]
    state = state[: cubic.nodes.owned]
    n = state[:, cubic.fields[DIRECTOR]]
    n /= np.linalg.norm(n, axis=1, keepdims=True)

    imposed, is_free = cubic.vector(), np.ones(cubic.size, dtype=bool)
    imposed.array[:], is_free[conditions.fixed] = state.ravel(), False
    conditions.impose(imposed)
    return cubic.nodal(imposed.array_r) - state, cubic.nodal(is_free)


def _dx(system: System) -> Any:
    """Enough points for the product of two cubic functions' gradients."""
    degree = 7 if system.layout.nodes.element.is_tensor_product else 5
    return fd.dx(domain=system.grid.mesh, degree=degree)


def _director(system: System) -> Any:
    return ufl.as_vector(list(system.function)[system.problem.fields[DIRECTOR]])


def _residual(system: System, space: Any) -> Any:
    """The bulk's derivative along test functions that only turn n: no constraint works on them."""
    problem, n = system.problem, _director(system)
    test, own = list(fd.TestFunction(space)), problem.fields[DIRECTOR]
    push = ufl.as_vector(test[own])
    test[own] = list(push - ufl.dot(push, n) * n)
    along = ufl.as_vector(test)

    values, slopes = ufl.variable(system.function), ufl.variable(fd.grad(system.function))
    rows = [list(slopes[a, :]) for a in range(len(test))]
    point = Point(problem.fields, list(values), rows, problem.domain.axes)
    k = Coefficients(*fd.Constant(problem.coefficients))
    k = k.in_cell(*_filling(system)) if problem.domain.has_solids else k
    bulk = sum(term(point, k) for term in system.terms.values())
    form = ufl.inner(ufl.diff(bulk, slopes), fd.grad(along)) * _dx(system)
    return form + ufl.dot(ufl.diff(bulk, values), along) * _dx(system)


def _viscous(system: System, drag: np.ndarray, space: Any) -> Any:
    n, own = _director(system), system.problem.fields[DIRECTOR]
    force = fd.Function(system.function.function_space())
    force.dat.data_wo[:] = system.layout.nodal(drag)
    push, across = (ufl.as_vector(list(f)[own]) for f in (fd.TestFunction(space), force))
    return _filling(system)[0] * ufl.dot(across, push - ufl.dot(push, n) * n) * _dx(system)


def _stiffness(system: System) -> Any:
    k = system.problem.coefficients
    return fd.Constant((k.K1 * k.K2 * k.K3) ** (1 / 3)) * (_filling(system)[0] + 1e-30)


def _filling(system: System) -> tuple[Any, Any]:
    """As `Coefficients.in_cell` takes it."""
    grid = system.grid
    return (
        (cellwise(grid, grid.liquid), cellwise(grid, grid.solids))
        if grid.domain.has_solids
        else (1, 0)
    )


def _elastic(system: System) -> Product:
    """One mean constant, and the weak anchoring. The term uv makes it definite without walls."""
    grid, walls, stiffness = system.grid, system.problem.walls, _stiffness(system)
    weak = [name for name in sorted(walls) if walls[name].is_weak]
    # One value for each cell, so that one compiled form serves whichever walls are weak.
    values = np.zeros(len(grid.volumes))
    for name, facets in grid.facets(weak).items():
        values[facets.cells] = walls[name].strength
    strength = cellwise(grid, values)
    return lambda u, v: [
        (stiffness * (ufl.dot(fd.grad(u), fd.grad(v)) + u * v), _dx(system)),
        *[(strength * u * v, fd.ds(domain=grid.mesh, degree=6))] * bool(weak),
    ]


def _dielectric(system: System) -> Product:
    k, director = system.problem.coefficients, _director(system)
    liquid, solid = _filling(system)
    across, anisotropy = (
        liquid * fd.Constant(k.permittivity) + solid,
        liquid * fd.Constant(k.anisotropy),
    )
    n = ufl.as_vector([director[axis] for axis in system.problem.domain.axes])

    def product(u: Any, v: Any) -> list[Integral]:
        plain = ufl.dot(fd.grad(u), fd.grad(v)) + u * v
        along = ufl.dot(n, fd.grad(u)) * ufl.dot(n, fd.grad(v)) / ufl.dot(director, director)
        return [(across * plain + anisotropy * along, _dx(system))]

    return product


_PRODUCTS: dict[Field, Callable[[System], Product]] = {DIRECTOR: _elastic, POTENTIAL: _dielectric}


def _stretching(system: System) -> list[Integral]:
    """K |∇|n||²: the energy of the part of the error that lies along n."""
    n = _director(system)
    slope = ufl.dot(n, fd.grad(n))
    return [(_stiffness(system) * ufl.dot(slope, slope), _dx(system))]
