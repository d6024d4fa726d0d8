"""A local estimate of the energy's error on a box, direction by direction.

Quadratic elements miss the cubic part of a field. Along an interval h, a third derivative T
leaves an error whose slope has the mean square h⁴T²/720, and whose value has h⁶T²/30240. T is
recovered from the change of the second derivative between neighbouring cells, and the energy
weighs those slopes with the Frank constants and the permittivity. To that are added the kinks
between cells, which show a singularity, and the two penalties beside a multiplier. All of those
vanish for the exact solution.
"""

from functools import reduce
from itertools import pairwise

import numpy as np

from lcrun.fem.boxes import BoxGrid
from lcrun.fem.iterate import Iterate
from lcrun.fem.lattices import NodalLattice, cell_columns, joined
from lcrun.model.fields import DIRECTOR, POTENTIAL
from lcrun.model.problem import Problem
from lcrun.model.ruling import Ruling
from lcrun.reading.formula import Formula

# A kink between two cells counts for this share of its square, as a slope's error in each.
KINK = 0.02

Ends = tuple[np.ndarray, np.ndarray]  # values at the near and at the far end of each interval


def cell_errors(iterate: Iterate) -> np.ndarray:
    """[direction, owned cell]: the shares of the error of F.

    Each rank works on a window of the box: its own cells and their neighbours, across a seam too.
    """
    grid, problem = iterate.system.grid, iterate.system.problem
    assert isinstance(grid, BoxGrid)
    domain, k = problem.domain, problem.coefficients
    lattice, walls = NodalLattice(iterate, with_ghosts=True), cell_columns(grid, iterate.penalties)
    if not grid.owned_cells:
        return np.empty((domain.dimension, 0))
    cells, nodes, lines = [], [], []
    for own, line, wraps in zip(grid.owned_places, grid.ruling.lines, domain.periodic, strict=True):
        count, ends = len(line) - 1, np.array([own.min() - 1, own.max() + 2])
        low, high = ends if wraps else ends.clip(0, count)
        periods, edges = np.divmod(np.arange(low, high + 1), count)
        cells.append(edges[:-1])
        nodes.append(np.arange(2 * low, 2 * high + 1))
        lines.append(line[edges] + periods * (line[-1] - line[0]))
    nodal = joined(nodes, [lattice.part(nodes)])
    penalties = joined(cells, [walls.part(cells, slice(None))])
    solids = domain.solids((lines[-1][1:] + lines[-1][:-1]) / 2)
    faces = [0.0, domain.lengths[-1], *(layer.outer for layer in domain.layers)]
    cuts = {abs(lines[-1] - face).argmin() for face in faces if domain.layers}
    found = []
    for low, high in pairwise(sorted({0, *cuts, len(solids)})):
        solid = solids[low]
        stiffness = np.full(problem.fields.width, 0.0 if solid else max(k.K1, k.K2, k.K3))
        if POTENTIAL in problem.fields:
            stiffness[problem.fields[POTENTIAL]] = solid or k.permittivity + max(k.anisotropy, 0)
        ruling = Ruling.of([*lines[:-1], lines[-1][low : high + 1]])
        parts = nodal[..., 2 * low : 2 * high + 1, :], penalties[..., low:high, :]
        found.append(_of_one_material(problem, ruling, *parts, stiffness))
    within = (own - first[0] // 2 for own, first in zip(grid.owned_places, nodes, strict=True))
    return np.concatenate(found, axis=-1)[:, *within]


def _of_one_material(
    problem: Problem,
    ruling: Ruling,
    nodal: np.ndarray,
    penalties: np.ndarray,
    stiffness: np.ndarray,
) -> np.ndarray:
    """The liquid crystal, or one layer: the fields are not smooth from one to the next."""
    sides = np.array(np.meshgrid(*ruling.sizes, indexing="ij"))
    errors, stretches = np.empty((2, *sides.shape))
    for axis, h in enumerate(sides):
        thirds, kinks = _roughness(nodal, ruling, axis)
        squares = (thirds[0] ** 2 + thirds[1] ** 2) / 2
        errors[axis] = h**4 / 720 * _cell_means(squares @ stiffness, axis)
        errors[axis] += KINK * _cell_means((kinks[0] ** 2 + kinks[1] ** 2) @ stiffness, axis)
        for other in set(range(len(sides))) - {axis}:
            slopes = sum(np.diff(t, axis=other) ** 2 for t in thirds) @ stiffness / 2
            errors[axis] += h**6 / 30240 * _cell_means(slopes, axis) * (2 / sides[other]) ** 2
        for name, (side, place) in problem.domain.planes.items():
            gaps = abs(ruling.lines[side][[0, -1]] - place)
            if side != axis and name in problem.walls and gaps.min() < 1e-9:
                end = int(gaps.argmin())
                layer = (*[slice(None)] * side, slice(-1, None) if end else slice(1))
                held = stiffness * _interpolated(problem, name)
                work = _work_on_a_wall(nodal, (thirds[0] + thirds[1]) / 2, axis, side, end) @ held
                errors[axis][layer] += h[layer] ** 3 / 480 * work / sides[side][layer] ** 2
        of_director = squares[..., problem.fields[DIRECTOR]].sum(axis=-1)
        stretches[axis] = h**6 * _cell_means(of_director, axis) + 1e-300
    errors *= reduce(np.multiply, sides)
    # The bulk's comes of the coarsest direction, and a wall's falls with the shortest side.
    is_shortest = sides < 1.001 * sides.min(axis=0)
    errors += 2 * abs(penalties[..., 0]) * (stretches / stretches.sum(axis=0))
    return errors + 2 * penalties[..., 1] * is_shortest / is_shortest.sum(axis=0)


def _interpolated(problem: Problem, name: str) -> np.ndarray:
    """[column]: whether a wall fixes it to a formula's values at the nodes."""
    wall, found = problem.walls[name], np.zeros(problem.fields.width, dtype=bool)
    found[problem.fields[DIRECTOR]] = wall.fixes_director
    if any(isinstance(electrode.voltage, Formula) for electrode in wall.electrodes):
        found[problem.fields[POTENTIAL]] = True
    return found


def _work_on_a_wall(
    nodal: np.ndarray, third: np.ndarray, axis: int, side: int, end: int
) -> np.ndarray:
    """[cell of the wall's layer, column]: T times the mixed derivative, in units of both sides.

    What interpolation misses of a pattern changes F at first order: by h⁴/480 of that product.
    """
    at, near, far = (np.take(nodal, [-1 - i if end else i], axis=side) for i in range(3))
    flux = np.moveaxis(4 * near - 3 * at - far, axis, 0)
    change = np.moveaxis(flux[2::2] - flux[:-1:2], 0, axis)
    products = np.repeat(abs(change * np.take(third, [-end], axis=side)), 3, axis=side)
    return np.stack([_cell_means(p, axis) for p in np.moveaxis(products, -1, 0)], axis=-1)


def _roughness(nodal: np.ndarray, ruling: Ruling, axis: int) -> list[Ends]:
    """The third derivative and the jump of the first, on every line of nodes along an axis."""
    values = np.moveaxis(nodal, axis, 0)
    h = ruling.sizes[axis].reshape(-1, *[1] * (values.ndim - 1))
    first = (values[2::2] - values[:-1:2]) / h
    second = 4 * (values[:-1:2] - 2 * values[1::2] + values[2::2]) / h**2
    third = np.diff(second, axis=0) / ((h[1:] + h[:-1]) / 2)
    kink = (first - second * h / 2)[1:] - (first + second * h / 2)[:-1]
    third = third if len(third) else second / h
    third = np.concatenate([third[:1], third, third[-1:]])[: len(h) + 1]
    kink = np.concatenate([0 * third[:1], kink, 0 * third[:1]])
    return [(np.moveaxis(v[:-1], 0, axis), np.moveaxis(v[1:], 0, axis)) for v in (third, kink)]


def _cell_means(values: np.ndarray, done: int) -> np.ndarray:
    """From values on nodes (an odd count), or between them (an even one), along all other axes."""
    for axis in set(range(values.ndim)) - {done}:
        v = np.moveaxis(values, axis, 0)
        mean = (v[:-1:2] + 4 * v[1::2] + v[2::2]) / 6 if len(v) % 2 else (v[::2] + v[1::2]) / 2
        values = np.moveaxis(mean, 0, axis)
    return values
