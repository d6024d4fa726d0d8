"""One state of a system, with whatever has been computed about it."""

from functools import cached_property

import numpy as np
from mpi4py import MPI
from petsc4py import PETSc

from lcrun.fem.system import System
from lcrun.model.fields import DIRECTOR


class Iterate:
    """The vector is never changed: a step makes a new iterate, so a rejected one costs nothing."""

    def __init__(self, system: System, vector: PETSc.Vec) -> None:
        self.system, self.vector = system, vector

    @property
    def director(self) -> np.ndarray:
        """[owned node, component]"""
        return self.system.layout.field(self.vector.array_r, DIRECTOR)

    @cached_property
    def residual(self) -> PETSc.Vec:
        return self.system.residual(self.vector)

    @cached_property
    def residual_norm(self) -> float:
        return self.residual.norm()

    @cached_property
    def _energies(self) -> tuple[np.ndarray, np.ndarray]:
        cells = self.system.cell_energies(self.vector)
        totals = np.array([column.sum() for column in cells.T])
        return self.system.layout.comm.allreduce(totals), cells

    @property
    def parts(self) -> dict[str, float]:
        """The physical terms of F."""
        return dict(zip(self.system.parts, self._energies[0].tolist(), strict=False))

    @property
    def bulk_energies(self) -> np.ndarray:
        """F on each owned cell, without the surface terms."""
        return self._energies[1][:, : len(self.system.terms)].sum(axis=1)

    @property
    def penalties(self) -> np.ndarray:
        """[owned cell, bulk or wall]: the constraint's terms beside a multiplier, else zeros."""
        return self._energies[1][:, len(self.system.parts) :] * (self.system.multiplier is not None)

    @property
    def size(self) -> float:
        """The sum of the sizes of F's parts: what an error in F is measured against."""
        return sum(map(abs, self.parts.values()))

    @property
    def energy(self) -> float:
        """F: twice the free energy, without penalty or multiplier terms."""
        return sum(self.parts.values())

    @property
    def objective(self) -> float:
        """The functional that the solver makes stationary."""
        return float(self._energies[0].sum())

    def moved(self, step: PETSc.Vec, length: float = 1.0) -> "Iterate":
        vector = self.vector.duplicate()
        vector.waxpy(length, step, self.vector)
        return Iterate(self.system, vector)

    def turned(self, step: PETSc.Vec, length: float = 1.0) -> "Iterate":
        """Take a step, less the lengthening of n that comes of turning along a straight line."""
        moved = self.moved(step, length)
        along = (moved.director * self.director).sum(axis=1)
        return moved.rescaled(along / np.linalg.norm(self.director, axis=1))

    def rescaled(self, lengths: np.ndarray | float = 1.0) -> "Iterate":
        """The same directions, with the given length at each node."""
        vector = self.vector.copy()
        factors = lengths / np.linalg.norm(self.director, axis=1)
        self.system.layout.field(vector.array, DIRECTOR)[:] *= factors[:, None]
        return Iterate(self.system, vector)

    def reach(self, step: PETSc.Vec) -> float:
        """The most that a step changes a component of n."""
        layout = self.system.layout
        largest = abs(layout.field(step.array_r, DIRECTOR)).max(initial=0.0)
        return layout.comm.allreduce(float(largest), op=MPI.MAX)

    def distance(self, other: "Iterate") -> float:
        """The root mean square, over the nodes, of the difference of two directors."""
        gap = self.director - other.director
        squares, count = self.system.layout.comm.allreduce(np.array([np.vdot(gap, gap), len(gap)]))
        return float(np.sqrt(squares / count))
