"""The unknowns that the boundaries fix: strong anchoring, voltages and idle multipliers."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from petsc4py import PETSc

from lcrun.config import Config
from lcrun.errors import InputError
from lcrun.fem.grids import Grid
from lcrun.fem.layout import Layout
from lcrun.fem.nodes import Nodes
from lcrun.model.anchoring import directions, variables
from lcrun.model.guess import side_axis
from lcrun.model.scales import Scales
from lcrun.reading.formula import evaluate


class Conditions:
    """Boundary values on one grid. Where two boundaries meet, a plate wins over a wall."""

    def __init__(self, config: Config, grid: Grid, layout: Layout, positions: np.ndarray) -> None:
        self._config, self._grid, self._layout = config, grid, layout
        self._directors: list[tuple[np.ndarray, np.ndarray]] = []
        self._values: list[tuple[np.ndarray, np.ndarray | float]] = []  # by index in the vector
        self.has_voltage = False
        boundaries = config.cell.boundaries
        names = sorted(boundaries, key=lambda name: (name in ("bottom", "top"), name))
        self.nodes = {name: self._owned_on(layout.nodes, name) for name in names}
        anchored = []
        for name, nodes in self.nodes.items():
            boundary = boundaries[name]
            if boundary.anchoring == "strong" and boundary.degenerate_planar:
                self._values.append((layout.block * nodes + side_axis(config, name), 0.0))
            elif boundary.anchoring == "strong":
                easy = directions(config, boundary, positions[nodes])
                self._require(np.isfinite(easy).all(), name, "the easy axis is zero or not finite")
                self._directors.append((nodes, easy))
                anchored.append(name)
            for covered, volts in self._voltages(name, boundary, positions[nodes]):
                self._values.append((4 * nodes[covered] + 3, volts / Scales.of(config).potential))
                self.has_voltage = True

        is_fixed = np.zeros(layout.size, dtype=bool)
        for nodes, _ in self._directors:
            layout.fields(is_fixed)[nodes, :3] = True
        for indices, _ in self._values:
            is_fixed[indices] = True
        if layout.multipliers and len(layout.multipliers.element.points) > 1:
            is_fixed[layout.split_at :] = self._idle_multipliers(layout.multipliers, anchored)
        self.fixed = np.flatnonzero(is_fixed)

    def impose(self, state: PETSc.Vec) -> None:
        """Write the boundary values. n and −n are one state: each boundary takes the nearer."""
        array = state.array
        director = self._layout.fields(array)[:, :3]
        for nodes, easy in self._directors:
            agreement = self._layout.comm.allreduce((director[nodes] * easy).sum())
            director[nodes] = -easy if agreement < -1e-6 else easy
        for indices, values in self._values:
            array[indices] = values

    def _owned_on(self, nodes: Nodes, name: str) -> np.ndarray:
        found = np.asarray(nodes.space.boundary_nodes(self._grid.markers[name]), dtype=np.int64)
        return found[found < nodes.owned]

    def _require(self, holds: Any, name: str, otherwise: str) -> None:
        if self._layout.comm.allreduce(int(not holds)):
            grid = self._grid.label
            raise InputError(f"problem.boundaries.{name}: {otherwise} on the grid {grid}.")

    def _voltages(
        self, name: str, boundary: Any, points: np.ndarray
    ) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """For the whole boundary and each electrode: the points that it covers, and their volts."""
        parts = [] if boundary.voltage is None else [(np.ones(len(points), bool), boundary.voltage)]
        parts += [(self._covered(e, points), e.voltage) for e in boundary.electrodes]
        for covered, voltage in parts:
            count = self._layout.comm.allreduce(int(covered.sum()))
            self._require(count, name, "raise grid.coarse: an electrode falls between the nodes")
            with np.errstate(all="ignore"):
                volts = evaluate(voltage, variables(self._config, list(points[covered].T)))
            self._require(np.isfinite(volts).all(), name, "the voltage is not finite")
            yield covered, volts

    def _covered(self, electrode: Any, points: np.ndarray) -> np.ndarray:
        covered = np.ones(len(points), dtype=bool)
        for x, axis, period in zip(points.T, self._config.axes, self._grid.periods, strict=True):
            if span := getattr(electrode, "xyz"[axis]):
                low, high = np.array(span) / Scales.of(self._config).length + [-1e-9, 1e-9]
                beyond = x - low if period is None else (x - low) % period
                covered &= (beyond >= 0) & (beyond <= high - low)
        return covered

    def _idle_multipliers(self, vertices: Nodes, anchored: list[str]) -> np.ndarray:
        """Vertices whose every neighbour is anchored too: their λ has too little to act on."""
        is_free = self._layout.vector()
        is_free.set(1)
        for name in anchored:
            is_free.array[self._layout.split_at + self._owned_on(vertices, name)] = 0
        active = self._layout.with_ghosts(is_free)[1][vertices.cells].any(axis=1)
        idle = np.ones(vertices.total, dtype=bool)
        idle[vertices.cells[active]] = False
        return idle[: vertices.owned]
