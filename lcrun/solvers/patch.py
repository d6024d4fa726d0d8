"""A few cells on which a cycle solves exactly, because relaxation fails there."""

import numpy as np
from petsc4py import PETSc

from lcrun.fem.hessian import Hessian
from lcrun.fem.layout import Layout
from lcrun.solvers.direct import Factors


class Patch:
    """The unknowns of the `marked` cells, and of one ring of cells around them. It is collective.

    `core` has the owned nodes of the marked cells. `room` is the layout's `row_lengths`.
    """

    def __init__(self, hessian: Hessian, marked: np.ndarray, room: np.ndarray) -> None:
        layout = hessian.layout
        core = _nodes_of(layout, marked)
        nodes = _nodes_of(layout, core[layout.nodes.cells].any(axis=1))
        is_inside = np.zeros(layout.size, dtype=bool)
        layout.nodal(is_inside)[nodes[: layout.nodes.owned]] = True
        is_inside[hessian.fixed] = False
        self.core = np.flatnonzero(core[: layout.nodes.owned])
        self._unknowns = np.flatnonzero(is_inside)
        self._part = hessian.on_cells(nodes[layout.nodes.cells].any(axis=1))
        matrix = self._part.submatrix(self._unknowns, room[self._unknowns])
        self._x, self._b = matrix.createVecs()
        self._factors = Factors(self._b)
        self._factors.factorise(matrix)

    def settle(self, b: PETSc.Vec, x: PETSc.Vec, work: PETSc.Vec) -> None:
        """Change x on the patch, so that its equations hold there."""
        work.array[self._unknowns] = b.array_r[self._unknowns]
        self._part.add_product(x, work, -1.0)
        self._b.array[:] = work.array_r[self._unknowns]
        self._factors.apply(self._b, self._x)
        x.array[self._unknowns] += self._x.array_r


def _nodes_of(layout: Layout, marked: np.ndarray) -> np.ndarray:
    """[local node]: whether a marked cell of any rank has it."""
    flags = np.zeros(layout.nodes.total, dtype=bool)
    flags[layout.nodes.cells[marked]] = True
    if layout.comm.size == 1:
        return flags
    vector = layout.vector()
    layout.nodal(vector.array)[:, 0] = flags[: layout.nodes.owned]
    return layout.with_ghosts(vector)[0][:: layout.block] > 0
