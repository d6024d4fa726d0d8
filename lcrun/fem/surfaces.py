"""The terms on boundaries where the director is free to turn."""

from collections.abc import Sequence
from copy import copy

import numpy as np
from petsc4py import PETSc
from scipy import sparse

from lcrun.fem.facets import Rule, rule
from lcrun.fem.grid import Grid
from lcrun.fem.layout import Layout
from lcrun.model.anchoring import Anchoring, Stretching, against, rapini_papoular
from lcrun.model.problem import Problem

# On a free boundary the multiplier has a surface part, which its space cannot hold. A penalty
# stands in for it: this weight over the cell's size squared. The energy's error is then of second
# order, and small; without it, of first order.
LENGTH_PENALTY = 100.0
HOLDING = 1e8  # W d / K1, which moves the energy by about 1e-8 of itself


class Surface:
    """One term, summed over the points of a rule. Its methods are collective."""

    def __init__(self, layout: Layout, points: Rule, density: Anchoring | Stretching) -> None:
        self._layout, self.points, self.density = layout, points, density
        self._sampling = points.sampling(layout)

    def with_density(self, density: Anchoring) -> "Surface":
        (changed := copy(self)).density = density
        return changed

    def director(self, state: PETSc.Vec) -> np.ndarray:
        """[point, component]"""
        values = np.concatenate([state.array_r, self._layout.ghosts(state)])
        return (self._sampling @ values).reshape(-1, 3)

    def cell_energies(self, state: PETSc.Vec, owned_cells: int) -> np.ndarray:
        values = self.density.values(self.director(state))
        return np.bincount(self.points.cells, values, owned_cells)[:owned_cells]

    def gradient(self, state: PETSc.Vec) -> np.ndarray:
        """At the owned unknowns."""
        forces = self.density.gradients(self.director(state)).ravel()
        return (forces @ self._sampling)[: self._layout.size]

    def hessian(self, state: PETSc.Vec) -> sparse.coo_array:
        """By the layout's offsets. The rows of the owned unknowns are whole."""
        blocks = self.density.hessians(self.director(state))
        count = len(blocks)
        places = np.arange(count), np.arange(count + 1)
        middle = sparse.bsr_array((blocks, *places), (3 * count, 3 * count))
        return (self._sampling.T @ (middle.tocsr() @ self._sampling)).tocoo()


def anchoring_terms(
    problem: Problem, grid: Grid, layout: Layout, earlier: Sequence[Surface] = ()
) -> list[Surface]:
    """The surface energy of each weak boundary. The `earlier` terms lend their quadrature."""
    weak = sorted(name for name, wall in problem.walls.items() if wall.is_weak)
    if earlier or not weak:
        pairs = zip(weak, earlier, strict=True)
        return [term.with_density(_anchoring(problem, name, term.points)) for name, term in pairs]
    rules = {name: rule(grid, facets) for name, facets in grid.facets(weak).items()}
    return [Surface(layout, own, _anchoring(problem, name, own)) for name, own in rules.items()]


def _anchoring(problem: Problem, name: str, points: Rule) -> Anchoring:
    wall, domain = problem.walls[name], problem.domain
    if wall.easy and wall.strengths:
        turns = zip(wall.strengths, wall.easy.turns_at(domain, points.positions), strict=True)
        tensors = np.sum([w * against(turn) for w, turn in turns if w < np.inf], axis=0)
    elif wall.easy:
        tensors = wall.strength * rapini_papoular(wall.easy.at(domain, points.positions))
    else:
        tensors = wall.strength * against(points.normals @ np.eye(3)[list(domain.axes)])
    return Anchoring(points.weights[:, None, None] * tensors)


def holding_terms(problem: Problem, grid: Grid, layout: Layout, fixed: np.ndarray) -> list[Surface]:
    """Strong anchoring that leaves n a plane to turn in, as a very stiff one at the nodes."""
    terms, domain = [], problem.domain
    for name, wall in sorted(problem.walls.items()):
        if wall.held(domain, np.zeros((1, domain.dimension))) is None:
            continue
        points = rule(grid, grid.facets([name])[name], at_nodes=True)
        held = wall.held(domain, points.positions)
        assert held is not None
        is_fixed = abs(points.sampling(layout)) @ (layout.global_indices(fixed) < 0)
        weights = HOLDING * points.weights * ~is_fixed.reshape(-1, 3).all(axis=1)
        terms.append(Surface(layout, points, Anchoring(weights[:, None, None] * against(held))))
    return terms


def length_terms(problem: Problem, grid: Grid, layout: Layout) -> list[Surface]:
    """What holds n to unit length on the boundaries that do not fix it.

    At the nodes a penalty cannot lock the elements. It also lies wholly in the nodal blocks, which
    the smoother inverts.
    """
    strong = {name for name, wall in problem.walls.items() if wall.fixes_director}
    is_held = not problem.domain.mesh and set(problem.domain.sides) <= strong
    if problem.constraint != "lagrange" or is_held:
        return []
    points = rule(grid, grid.outside(strong), at_nodes=True)
    weights = LENGTH_PENALTY * points.weights / grid.widths[points.cells] ** 2
    return [Surface(layout, points, Stretching(weights))]
