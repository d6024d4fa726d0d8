"""A local estimate of the energy's error on a box, direction by direction.

Quadratic elements miss the cubic part of a field. Along an interval h, a third derivative T
leaves an error whose slope has the mean square h⁴T²/720, and whose value has h⁶T²/30240. T is
recovered from the change of the second derivative between neighbouring cells, and the energy
weighs those slopes with the Frank constants and the permittivity. To that are added the two
penalties beside a multiplier, which vanish for the exact solution.
"""

from functools import reduce

import numpy as np

from lcrun.fem.boxes import BoxGrid
from lcrun.fem.gather import cell_lattice, nodal_lattice
from lcrun.fem.iterate import Iterate
from lcrun.model.fields import DIRECTOR, POTENTIAL
from lcrun.model.problem import Problem
from lcrun.model.ruling import Ruling


def cell_errors(iterate: Iterate) -> np.ndarray | None:
    """[direction, cell along each axis, ...]: the shares of the error of F. On rank 0 only."""
    grid, problem = iterate.system.grid, iterate.system.problem
    assert isinstance(grid, BoxGrid)
    nodal, penalties = nodal_lattice(iterate), cell_lattice(grid, iterate.penalties)
    if nodal is None or penalties is None:
        return None
    ruling, k = grid.ruling, problem.coefficients
    stiffness = np.full(problem.fields.width, max(k.K1, k.K2, k.K3), dtype=float)
    if POTENTIAL in problem.fields:
        stiffness[problem.fields[POTENTIAL]] = k.permittivity + max(k.anisotropy, 0)
    sides = np.array(np.meshgrid(*ruling.sizes, indexing="ij"))
    errors, stretches = np.empty((2, *sides.shape))
    for axis, h in enumerate(sides):
        thirds = _third_derivatives(nodal, ruling, problem, axis)
        squares = (thirds[0] ** 2 + thirds[1] ** 2) / 2
        errors[axis] = h**4 / 720 * _cell_means(squares @ stiffness, axis)
        for other in set(range(len(sides))) - {axis}:
            slopes = sum(np.diff(t, axis=other) ** 2 for t in thirds) @ stiffness / 2
            errors[axis] += h**6 / 30240 * _cell_means(slopes, axis) * (2 / sides[other]) ** 2
        of_director = squares[..., problem.fields[DIRECTOR]].sum(axis=-1)
        stretches[axis] = h**6 * _cell_means(of_director, axis) + 1e-300
    errors *= reduce(np.multiply, sides)
    # The bulk's comes of the coarsest direction, and a wall's falls with the shortest side.
    is_shortest = sides < 1.001 * sides.min(axis=0)
    errors += 2 * abs(penalties[..., 0]) * (stretches / stretches.sum(axis=0))
    return errors + 2 * penalties[..., 1] * is_shortest / is_shortest.sum(axis=0)


def _third_derivatives(
    nodal: np.ndarray, ruling: Ruling, problem: Problem, axis: int
) -> tuple[np.ndarray, np.ndarray]:
    """At the near and the far end of each interval of an axis, on every line of nodes."""
    values = np.moveaxis(nodal, axis, 0)
    h = ruling.sizes[axis].reshape(-1, *[1] * (values.ndim - 1))
    second = 4 * (values[:-1:2] - 2 * values[1::2] + values[2::2]) / h**2
    if problem.domain.periodic[axis]:
        sign = np.ones(problem.fields.width)
        sign[problem.fields[DIRECTOR]] = -1 if axis in problem.domain.flipped else 1
        second = np.concatenate([sign * second[-1:], second, sign * second[:1]])
        h = np.concatenate([h[-1:], h, h[:1]])
    third = np.diff(second, axis=0) / ((h[1:] + h[:-1]) / 2)
    if not problem.domain.periodic[axis]:
        third = third if len(third) else second / h
        third = np.concatenate([third[:1], third, third[-1:]])[: len(h) + 1]
    return np.moveaxis(third[:-1], 0, axis), np.moveaxis(third[1:], 0, axis)


def _cell_means(values: np.ndarray, done: int) -> np.ndarray:
    """From values on nodes (an odd count), or between them (an even one), along all other axes."""
    for axis in set(range(values.ndim)) - {done}:
        v = np.moveaxis(values, axis, 0)
        mean = (v[:-1:2] + 4 * v[1::2] + v[2::2]) / 6 if len(v) % 2 else (v[::2] + v[1::2]) / 2
        values = np.moveaxis(mean, 0, axis)
    return values
