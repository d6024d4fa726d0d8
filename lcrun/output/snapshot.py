"""A solution as arrays on one process, for the code that writes and draws it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np


@dataclass(frozen=True)
class Remote:
    """Values at a box's nodes that stay on their ranks until a block of them is wanted."""

    shape: tuple[int, ...]
    fetch: Callable[[Sequence[np.ndarray]], np.ndarray]
    extremes: tuple[float, float]

    def min(self) -> float:
        return self.extremes[0]

    def max(self) -> float:
        return self.extremes[1]


Nodal = np.ndarray | Remote


def block(values: Nodal, indices: Sequence[np.ndarray]) -> np.ndarray:
    """At every combination of `indices` along the first axes."""
    return values.fetch(indices) if isinstance(values, Remote) else values[np.ix_(*indices)]


def mapped(values: Nodal, change: Callable[[np.ndarray], np.ndarray]) -> Nodal:
    """With a `change` that acts on each node by itself."""
    if isinstance(values, Remote):
        return replace(values, fetch=lambda indices: change(values.fetch(indices)))
    return change(values)


@dataclass(frozen=True)
class Lattice:
    """The quadratic nodes of a box, 2N + 1 along N cells: at each cell's edges and halfway.

    Array axis k runs along the physical axis `axes[k]` (0 is x, 1 is y, 2 is z), and the last
    one crosses the cell from the bottom plate to the top. A periodic direction holds both its
    ends, where the director may have opposite signs.
    """

    axes: tuple[int, ...]
    lengths: tuple[float, ...]
    director: Nodal  # (2N + 1, ..., 3)
    potential: Nodal | None  # (2N + 1, ...)
    energy_density: np.ndarray  # (N, ...): the mean over each cell
    lines: tuple[np.ndarray, ...] | None = None  # the `edges` of a graded box; None if even

    @property
    def edges(self) -> tuple[np.ndarray, ...]:
        """The N + 1 edges of the cells along each axis, ascending from 0 to its length."""
        sides = zip(self.lengths, self.energy_density.shape, strict=True)
        return self.lines or tuple(np.linspace(0, side, count + 1) for side, count in sides)


@dataclass(frozen=True)
class Cloud:
    """The quadratic nodes of a Gmsh mesh. Coordinate k lies along the physical axis `axes[k]`."""

    axes: tuple[int, ...]
    shape: str  # triangle, quadrilateral, tetrahedron or hexahedron
    points: np.ndarray  # (nodes, dimension)
    cells: np.ndarray  # (cells, nodes of a cell): indices into `points`
    reference: np.ndarray  # (nodes of a cell, dimension): where each lies in the unit cell
    director: np.ndarray  # (nodes, 3)
    potential: np.ndarray | None  # (nodes,)
    energy_density: np.ndarray  # (cells,): the mean over each cell


# Lengths, potentials and energy densities are in SI, or in the numbers of a dimensionless cell.
Snapshot = Lattice | Cloud
