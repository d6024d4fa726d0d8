"""The unknowns that the boundaries fix: strong anchoring, voltages and idle multipliers."""

from typing import Any

import numpy as np
from petsc4py import PETSc

from lcrun.errors import InputError
from lcrun.fem.grid import Grid
from lcrun.fem.layout import Layout
from lcrun.fem.nodes import Nodes
from lcrun.model.fields import DIRECTOR, POTENTIAL
from lcrun.model.problem import Problem
from lcrun.model.walls import Electrode
from lcrun.reading.formula import evaluate


class Conditions:
    """Boundary values on one grid. Where two boundaries meet, a plate wins over a wall."""

    def __init__(self, problem: Problem, grid: Grid, layout: Layout, positions: np.ndarray) -> None:
        self._problem, self._grid, self._layout = problem, grid, layout
        self._directors: list[tuple[np.ndarray, np.ndarray]] = []
        self._values: list[tuple[np.ndarray, np.ndarray | float]] = []  # by index in the vector
        domain = problem.domain
        names = sorted(problem.walls, key=lambda name: (name in ("bottom", "top"), name))
        self.nodes = {name: grid.boundary_nodes(layout.nodes, name) for name in names}
        for name, nodes in self.nodes.items():
            wall = problem.walls[name]
            if wall.is_strong and wall.easy:
                easy = wall.easy.at(domain, positions[nodes])
                self._require(np.isfinite(easy).all(), name, "the easy axis is zero or not finite")
                self._directors.append((nodes, easy))
            elif wall.is_strong:
                normal = domain.axes[domain.sides[name][0]]
                self._values.append((layout.indices(DIRECTOR, nodes)[:, normal], 0.0))
            for electrode in wall.electrodes:
                covered = nodes[self._covers(electrode, positions[nodes])]
                volts = self._volts(name, electrode, positions[covered])
                self._values.append((layout.indices(POTENTIAL, covered)[:, 0], volts))

        is_fixed = np.zeros(layout.size, dtype=bool)
        for nodes, _ in self._directors:
            layout.field(is_fixed, DIRECTOR)[nodes] = True
        for indices, _ in self._values:
            is_fixed[indices] = True
        if layout.multipliers and len(layout.multipliers.element.points) > 1:
            is_fixed[layout.split_at :] = self._idle_multipliers(layout.multipliers)
        self.fixed = np.flatnonzero(is_fixed)

    def impose(self, state: PETSc.Vec) -> None:
        """Write the boundary values. n and −n are one state: each boundary takes the nearer."""
        array = state.array
        director = self._layout.field(array, DIRECTOR)
        for nodes, easy in self._directors:
            agreement = self._layout.comm.allreduce((director[nodes] * easy).sum())
            director[nodes] = -easy if agreement < -1e-6 else easy
        for indices, values in self._values:
            array[indices] = values

    def _require(self, holds: Any, name: str, otherwise: str) -> None:
        if self._layout.comm.allreduce(int(not holds)):
            grid = self._grid.label
            raise InputError(f"problem.boundaries.{name}: {otherwise} on the grid {grid}.")

    def _volts(self, name: str, electrode: Electrode, points: np.ndarray) -> np.ndarray:
        """The scaled potential at the points that an electrode covers."""
        count = self._layout.comm.allreduce(len(points))
        self._require(count, name, "raise grid.coarse: an electrode falls between the nodes")
        volts = evaluate(electrode.voltage, self._problem.domain.variables(list(points.T)))
        self._require(np.isfinite(volts).all(), name, "the voltage is not finite")
        return volts / self._problem.scales.potential

    def _covers(self, electrode: Electrode, points: np.ndarray) -> np.ndarray:
        domain, covered = self._problem.domain, np.ones(len(points), dtype=bool)
        for k, span in enumerate(electrode.spans):
            if span:
                low, high = np.array(span) + [-1e-9, 1e-9]
                beyond = points[:, k] - low
                beyond = beyond % domain.lengths[k] if domain.periodic[k] else beyond
                covered &= (beyond >= 0) & (beyond <= high - low)
        return covered

    def _idle_multipliers(self, vertices: Nodes) -> np.ndarray:
        """Vertices whose every neighbour is anchored too: their λ has too little to act on."""
        is_free = self._layout.vector()
        is_free.set(1)
        for name, wall in self._problem.walls.items():
            if wall.fixes_director:
                is_free.array[self._layout.split_at + self._grid.boundary_nodes(vertices, name)] = 0
        active = self._layout.with_ghosts(is_free)[1][vertices.cells].any(axis=1)
        idle = np.ones(vertices.total, dtype=bool)
        idle[vertices.cells[active]] = False
        return idle[: vertices.owned]
