"""The unknowns that the boundaries fix: strong anchoring, voltages and idle multipliers."""

from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
from petsc4py import PETSc

from lcrun.errors import InputError
from lcrun.fem.grid import Grid
from lcrun.fem.layout import Layout
from lcrun.fem.nodes import Nodes
from lcrun.model.anchoring import against
from lcrun.model.blending import unit
from lcrun.model.easy_axes import oriented, pieces
from lcrun.model.fields import DIRECTOR, POTENTIAL
from lcrun.model.problem import Problem
from lcrun.model.sources import ALIKE
from lcrun.model.walls import Electrode
from lcrun.reading.formula import evaluate

# What stands for n in a dielectric. It acts on nothing, and is not along any likely director.
NO_DIRECTOR = np.array([0.6, 0.48, 0.64])


class Contact(NamedTuple):
    """An electrode, and the unknowns that it fixes."""

    wall: str
    number: int
    indices: np.ndarray
    values: np.ndarray | float


class Piece(NamedTuple):
    """A connected part of a wall that has an easy axis."""

    nodes: np.ndarray
    easy: np.ndarray
    is_strong: bool


class Conditions:
    """Boundary values on one grid. Where two boundaries meet, a plate wins over a wall."""

    def __init__(self, problem: Problem, grid: Grid, layout: Layout, positions: np.ndarray) -> None:
        self._problem, self._grid, self._layout = problem, grid, layout
        self._pieces: list[Piece] = []
        self._values: list[tuple[np.ndarray, np.ndarray | float]] = []  # by index in the vector
        domain = problem.domain
        names = sorted(problem.walls, key=lambda name: (name in ("bottom", "top"), name))
        self.nodes = {name: grid.boundary_nodes(layout.nodes, name) for name in names}
        self.contacts: list[Contact] = []
        self._held: list[tuple[np.ndarray, np.ndarray]] = []  # nodes, and where n may not point
        is_dry = grid.dry_nodes(layout.nodes)
        for name, whole in self.nodes.items():
            wall, nodes = problem.walls[name], whole[~is_dry[whole]]
            if (held := wall.held(domain, positions[nodes])) is not None:
                self._held.append((nodes, held))
            if wall.easy:
                easy = oriented(wall.easy, domain, name, positions[nodes])
                if wall.is_strong:
                    fault = "the easy axis is zero or not finite"
                    self._require(np.isfinite(easy).all(), name, fault)
                for mask in pieces(domain, name, positions[nodes]):
                    self._pieces.append(Piece(nodes[mask], easy[mask], wall.is_strong))
            elif wall.is_strong and not domain.mesh:
                normal = domain.axes[domain.sides[name][0]]
                self._values.append((layout.indices(DIRECTOR, nodes)[:, normal], 0.0))
            for number, electrode in enumerate(wall.electrodes):
                covered = whole[self._covers(electrode, positions[whole])]
                volts = self._volts(name, electrode, positions[covered])
                self._values.append((layout.indices(POTENTIAL, covered)[:, 0], volts))
                self.contacts.append(Contact(name, number, *self._values[-1]))
        self._values.append((layout.indices(DIRECTOR, np.flatnonzero(is_dry)), NO_DIRECTOR))

        self._strong = [piece for piece in self._pieces if piece.is_strong]
        self._groups = self._tied()
        is_fixed = np.zeros(layout.size, dtype=bool)
        for piece in self._strong:
            layout.field(is_fixed, DIRECTOR)[piece.nodes] = True
        for indices, _ in self._values:
            is_fixed[indices] = True
        if layout.multipliers and len(layout.multipliers.element.points) > 1:
            is_fixed[layout.split_at :] = self._idle_multipliers(layout.multipliers)
        elif layout.multipliers:
            is_fixed[layout.split_at :] = grid.dry_nodes(layout.multipliers)
        self.fixed = np.flatnonzero(is_fixed)

    def impose(self, state: PETSc.Vec) -> None:
        """Write the boundary values. n and −n are one state: each group takes the nearer."""
        array = state.array
        director = self._layout.field(array, DIRECTOR)
        if self._held:
            nodes = np.unique(np.concatenate([nodes for nodes, _ in self._held]))
            director[nodes] += 1e-9 * NO_DIRECTOR  # which leaves something of any n
            self.remove_held(director)
            director[nodes] = unit(director[nodes])
        for group in self._groups:
            agreement = sum(self._agreement(director, piece) for piece in group)
            for nodes, easy, _ in group:
                director[nodes] = -easy if agreement < -1e-6 else easy
        for nodes, easy, _ in self._strong:  # in their order, where they meet
            director[nodes] = easy * np.copysign(1, (director[nodes] * easy).sum(axis=1))[:, None]
        for indices, values in self._values:
            array[indices] = values

    def remove_held(self, vectors: np.ndarray) -> None:
        """Take from [owned node, component] the parts that half-strong anchoring forbids."""
        tensors = np.zeros((len(vectors) if self._held else 0, 3, 3))
        for nodes, held in self._held:
            tensors[nodes] += against(held)
        nodes = np.flatnonzero(tensors.any(axis=(1, 2)))
        sizes, axes = np.linalg.eigh(tensors[nodes])
        is_free = (sizes < 1e-6) | (np.arange(3) == 0)
        vectors[nodes] = np.einsum("iak,ik,ibk,ib->ia", axes, is_free, axes, vectors[nodes])

    def signs(self, state: PETSc.Vec) -> list[int]:
        """For each piece of a wall with an easy axis e, whether n is nearer to e or to −e."""
        director = self._layout.field(state.array_r, DIRECTOR)
        return [-1 if self._agreement(director, piece) < 0 else 1 for piece in self._pieces]

    def missed_edges(self, positions: np.ndarray) -> list[tuple[str, int, float]]:
        """Each electrode's edge that lies between the nodes: its wall, coordinate and place."""
        domain, missed = self._problem.domain, []
        for name, nodes in self.nodes.items():
            spans = [e.spans for e in self._problem.walls[name].electrodes]
            edges = [(k, e) for own in spans for k, span in enumerate(own) for e in span or ()]
            for k, edge in edges:
                gaps = abs(positions[nodes, k] - edge)
                gaps = (
                    np.minimum(gaps, abs(domain.lengths[k] - gaps)) if domain.periodic[k] else gaps
                )
                if not self._layout.comm.allreduce(int((gaps < 1e-8).any())):
                    missed.append((name, k, edge))
        return missed

    def short_circuits(self) -> list[tuple[str, str]]:
        """The pairs of walls whose electrodes meet at different voltages."""
        comm, found = self._layout.comm, []
        for first, second in combinations(self.contacts, 2):
            _, ours, theirs = np.intersect1d(first.indices, second.indices, True, True)
            a, b = (np.broadcast_to(c.values, len(c.indices)) for c in (first, second))
            if comm.allreduce(int(not np.allclose(a[ours], b[theirs], 1e-6, 1e-6))):
                found.append((first.wall, second.wall))
        return found

    def _agreement(self, director: np.ndarray, piece: Piece) -> float:
        return self._layout.comm.allreduce(float((director[piece.nodes] * piece.easy).sum()))

    def _tied(self) -> list[list[Piece]]:
        """The strong pieces in groups that meet, with signs that agree where they do."""
        groups, waiting = [], dict(enumerate(self._strong))
        while waiting:
            groups.append(group := [waiting.pop(min(waiting))])
            for held in group:  # which grows
                for number, piece in list(waiting.items()):
                    _, ours, theirs = np.intersect1d(held.nodes, piece.nodes, True, True)
                    own = np.array([(held.easy[ours] * piece.easy[theirs]).sum(), len(ours)])
                    product, count = self._layout.comm.allreduce(own)
                    if abs(product) > ALIKE * count:
                        group.append(
                            waiting.pop(number)._replace(easy=np.sign(product) * piece.easy)
                        )
        return groups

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
        active &= self._grid.liquid
        idle = np.ones(vertices.total, dtype=bool)
        idle[vertices.cells[active]] = False
        return idle[: vertices.owned]
