"""A director that comes back as −n across a period.

The unknowns are those of a periodic space, and a cell beside the seam sees the far nodes' n with
the other sign. Firedrake's spaces cannot say that, so its forms act on a copy for each cell.
"""

from typing import Any

import firedrake as fd
import numpy as np
from petsc4py import PETSc

from lcrun.fem.layout import Layout
from lcrun.fem.native import Index
from lcrun.fem.nodes import Nodes
from lcrun.model.fields import DIRECTOR


class Copies:
    """The discontinuous space of those copies, and the matrix that fills it from a state."""

    def __init__(self, layout: Layout, owned_cells: int) -> None:
        assert layout.signs is not None
        self._mesh, block = layout.nodes.space.mesh(), layout.block
        element = layout.nodes.element
        self._family = "DQ" if element.is_tensor_product and element.dimension > 1 else "DG"
        self.space = self.space_of(block)
        order = np.argsort(Nodes(self.space).cells[:owned_cells].ravel())
        nodes = layout.nodes.cells[:owned_cells].ravel()[order]
        columns = layout.global_indices()[layout.offsets[0][nodes, None] + np.arange(block)]
        values = np.ones(columns.shape)
        values[:, layout.fields[DIRECTOR]] = layout.signs[:owned_cells].ravel()[order, None]
        rows = np.arange(columns.size + 1, dtype=Index), columns.ravel(), values.ravel()
        sizes = (columns.size, PETSc.DECIDE), layout.sizes
        self.matrix = PETSc.Mat().createAIJ(sizes, csr=rows, comm=layout.comm)
        self._layout, self._work = layout, self.matrix.createVecLeft()

    def space_of(self, columns: int) -> Any:
        return fd.VectorFunctionSpace(
            self._mesh, self._family, 2, dim=columns, variant="equispaced"
        )

    def spread(self, state: PETSc.Vec) -> np.ndarray:
        """The copies' values; good until the next call."""
        self.matrix.mult(state, self._work)
        return self._work.array_r

    def collect(self, residual: np.ndarray) -> np.ndarray:
        """The transpose of `spread`, for the nodes' part of a vector."""
        self._work.array[:] = residual.ravel()
        result = self._layout.vector()
        self.matrix.multTranspose(self._work, result)
        return result.array[: self._layout.split_at].copy()
