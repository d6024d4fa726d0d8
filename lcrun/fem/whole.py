"""States of a small grid as plain arrays, whole on every rank and in the order of their places."""

import numpy as np
from petsc4py import PETSc

from lcrun.fem.iterate import Iterate
from lcrun.fem.system import System
from lcrun.model.fields import DIRECTOR


class Whole:
    """An array holds the columns of every node, and then the multipliers. It is collective."""

    def __init__(self, system: System) -> None:
        layout = self._layout = system.layout
        indices, points, start = [], [], 0
        for part, width in layout.parts:
            shares = layout.comm.allgather(system.grid.positions(part))
            points.append(np.concatenate(shares))
            order = np.lexsort(points[-1].round(9).T)
            points[-1] = points[-1][order]
            first = sum(map(len, shares[: layout.comm.rank]))
            ranks = np.argsort(order)[first : first + part.owned]
            indices.append(start + (width * ranks[:, None] + np.arange(width)).ravel())
            start += width * len(order)
        self._indices, self.points = np.concatenate(indices), points[0]
        masses = self.of(system.masses)
        self.weights = masses / self.director(masses)[:, 0].sum()  # of n, and else 0

    def of(self, own: np.ndarray) -> np.ndarray:
        """From each rank's part of a vector."""
        whole = np.zeros(self._layout.total)
        whole[self._indices] = own
        return self._layout.comm.allreduce(whole) if self._layout.comm.size > 1 else whole

    def vector(self, whole: np.ndarray) -> PETSc.Vec:
        vector = self._layout.vector()
        vector.array[:] = whole[self._indices]
        return vector

    def iterate(self, system: System, whole: np.ndarray) -> Iterate:
        """With the system's boundary values."""
        system.conditions.impose(vector := self.vector(whole))
        return Iterate(system, vector)

    def director(self, whole: np.ndarray) -> np.ndarray:
        """The view [node, component]."""
        nodal = whole[: len(self.points) * self._layout.block].reshape(len(self.points), -1)
        return nodal[:, self._layout.fields[DIRECTOR]]

    def apart(self, first: np.ndarray, second: np.ndarray) -> float:
        """The root mean square sine of the angle between two directors [node, component]."""
        squares = (np.cross(first, second) ** 2).sum(axis=1)
        return float(np.sqrt(self.director(self.weights)[:, 0] @ squares))
