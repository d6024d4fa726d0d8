"""What a linear solver needs of a Newton matrix, and that for one which is stored."""

from typing import NamedTuple, Protocol

import numpy as np
from petsc4py import PETSc
from scipy import sparse

from lcrun.fem.layout import Layout
from lcrun.fem.native import Index
from lcrun.model.fields import DIRECTOR


class ConstraintRows(NamedTuple):
    """The rows of the owned multipliers, as CSR over local nodes, which may repeat in a row."""

    starts: np.ndarray
    nodes: np.ndarray
    values: np.ndarray  # [entry, component of n]


class Operator(Protocol):
    """A symmetric matrix that is the identity on the unknowns `fixed`.

    The vectors that it multiplies are zero there.
    """

    layout: Layout
    fixed: np.ndarray

    def add_product(self, x: PETSc.Vec, y: PETSc.Vec, scale: float = 1.0) -> None:
        """y += scale · A x"""

    def nodal_blocks(self, weight: float = 1.0) -> np.ndarray:
        """[owned node, field, field]: the blocks on the diagonal, times a smoother's weight."""

    def constraint_rows(self) -> ConstraintRows:
        """A fixed multiplier's row is empty; the entries at fixed unknowns mean nothing."""

    def matrix(self) -> PETSc.Mat:
        """The whole matrix."""


def product(operator: Operator, x: PETSc.Vec) -> PETSc.Vec:
    y = operator.layout.vector()
    operator.add_product(x, y)
    return y


def indicator(layout: Layout, indices: np.ndarray) -> PETSc.Vec:
    vector = layout.vector()
    vector.array[indices] = 1
    return vector


class Stored:
    """An operator that is a PETSc matrix."""

    def __init__(self, matrix: PETSc.Mat, layout: Layout, fixed: np.ndarray) -> None:
        self._matrix, self.layout, self.fixed = matrix, layout, fixed
        self._work = layout.vector()

    def add_product(self, x: PETSc.Vec, y: PETSc.Vec, scale: float = 1.0) -> None:
        self._matrix.mult(x, self._work)
        y.axpy(scale, self._work)

    def nodal_blocks(self, weight: float = 1.0) -> np.ndarray:
        layout = self.layout
        starts, columns, values = self._matrix.getDiagonalBlock().getValuesCSR()
        local = sparse.csr_array((values, columns, starts), (layout.size, layout.size))
        blocks = np.empty((layout.nodes.owned, layout.block, layout.block))
        for gap in range(layout.block):
            diagonal = local.diagonal(gap)
            for a in range(layout.block - gap):
                entries = diagonal[a : layout.split_at : layout.block][: len(blocks)]
                blocks[:, a, a + gap] = blocks[:, a + gap, a] = entries
        blocks *= weight
        return blocks

    def constraint_rows(self) -> ConstraintRows:
        layout = self.layout
        own = np.arange(layout.start, layout.start + layout.size, dtype=Index)[layout.split_at :]
        components = np.arange(layout.block)[layout.fields[DIRECTOR]]
        director = layout.global_indices()[layout.offsets[0][:, None] + components].ravel()
        order = np.argsort(director).astype(Index)
        wanted = (PETSc.IS().createGeneral(i, PETSc.COMM_SELF) for i in (own, director[order]))
        starts, columns, values = self._matrix.createSubMatrices(*wanted)[0].getValuesCSR()
        rows = sparse.csr_array((values, order[columns], starts), (len(own), len(director)))
        rows.eliminate_zeros()
        blocks = rows.tobsr((1, DIRECTOR.width))
        starts, nodes = blocks.indptr.astype(Index), blocks.indices.astype(Index)
        return ConstraintRows(starts, nodes, np.ascontiguousarray(blocks.data[:, 0]))

    def matrix(self) -> PETSc.Mat:
        return self._matrix
