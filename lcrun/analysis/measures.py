"""The paper's measures of a solution: deviation from unit length, and L2 error."""

from typing import NamedTuple

import numpy as np

from lcrun.fem.boxes import BoxGrid
from lcrun.fem.iterate import Iterate
from lcrun.fem.kernels import QUADRATURE_DEGREE
from lcrun.model.exact import exact_solutions
from lcrun.model.fields import DIRECTOR

DEVIATION_DEGREE = 7  # 4 Gauss points each way, which give the paper's figures digit for digit
ERROR_DEGREE = 9  # the energy's own rule reads 16% low on the twist
TORN = -0.75  # n·n − 1 falls below this between unit vectors that point opposite ways


class Extreme(NamedTuple):
    value: float
    position: tuple[float, ...]  # in scaled mesh coordinates


def _components_at(iterate: Iterate, points: np.ndarray) -> list[np.ndarray]:
    """Each component of n, as [owned cell, reference point]."""
    layout, grid = iterate.system.layout, iterate.system.grid
    fields = layout.with_ghosts(iterate.vector)[0].reshape(-1, layout.block)
    cells, basis = layout.nodes.cells[: grid.owned_cells], layout.nodes.element.values(points)
    signs = 1.0 if layout.signs is None else layout.signs[: grid.owned_cells]
    return [
        (signs * column.take(cells)) @ basis.T for column in fields[:, layout.fields[DIRECTOR]].T
    ]


def greatest(iterate: Iterate, values: np.ndarray) -> Extreme:
    """The greatest of values [owned cell, ...] over all ranks, and the centre of its cell."""
    own = Extreme(-np.inf, ())
    if values.size:
        place = np.unravel_index(values.argmax(), values.shape)
        centre = iterate.system.grid.vertices[place[0]].mean(axis=0)
        own = Extreme(float(values[place]), tuple(centre.tolist()))
    return max(iterate.system.layout.comm.allgather(own))


class Deviations(NamedTuple):
    """Of n·n − 1: its extremes, and the mean of its size."""

    least: Extreme
    most: Extreme
    mean: float


def deviations(iterate: Iterate, degree: int = DEVIATION_DEGREE) -> Deviations:
    """At the points of a quadrature rule."""
    grid, layout = iterate.system.grid, iterate.system.layout
    points, weights = layout.nodes.element.quadrature(degree)
    x, y, z = _components_at(iterate, points)
    deviation, volumes = x * x + y * y + z * z - 1, (grid.volumes * grid.liquid)[: grid.owned_cells]
    deviation[volumes == 0] = 0
    deficit, most = greatest(iterate, -deviation), greatest(iterate, deviation)
    own = np.array([volumes @ (abs(deviation) @ weights) / weights.sum(), volumes.sum()])
    total, volume = layout.comm.allreduce(own)
    return Deviations(Extreme(-deficit.value, deficit.position), most, float(total / volume))


def is_torn(iterate: Iterate) -> bool:
    return deviations(iterate, QUADRATURE_DEGREE)[0].value < TORN


def l2_error(iterate: Iterate) -> float | None:
    """The distance to the nearest exact solution, if one is known."""
    system, grid = iterate.system, iterate.system.grid
    solutions = exact_solutions(system.problem)
    if not solutions:
        return None
    points, weights = system.layout.nodes.element.quadrature(ERROR_DEGREE)
    assert isinstance(grid, BoxGrid)
    heights = grid.ruling.lines[-1][:-1, None] + np.outer(grid.ruling.sizes[-1], points[:, -1])
    columns = [c.reshape(-1, *heights.shape) for c in _components_at(iterate, points)]
    volumes, squares = grid.volumes[: grid.owned_cells], np.zeros(len(solutions))
    for i, solution in enumerate(solutions):
        for computed, exact in zip(columns, np.moveaxis(solution(heights), -1, 0), strict=True):
            squares[i] += ((computed - exact) ** 2 @ weights).ravel() @ volumes
    return float(np.sqrt(system.layout.comm.allreduce(squares).min()))
