"""Finite-element interpolation from one grid to the next, and its transpose."""

import numpy as np
from petsc4py import PETSc
from scipy import sparse

from lcrun.fem.grid import Grid, Lineage
from lcrun.fem.layout import Layout
from lcrun.fem.native import Index, transfer_routines
from lcrun.fem.nodes import Nodes

# Places in a reference cell are told apart to this many bits.
BITS = 20


class Transfer:
    """One scalar interpolation matrix serves all the interleaved fields; λ has its own."""

    def __init__(self, coarse_grid: Grid, coarse: Layout, fine_grid: Grid, fine: Layout) -> None:
        self.coarse, self.fine = coarse, fine
        lineage = fine_grid.lineage(coarse_grid)
        self._matrices = [
            _interpolation(source, target, fine_grid, lineage)
            for (source, _), (target, _) in zip(coarse.parts, fine.parts, strict=True)
        ]

    def add_prolonged(self, coarse: PETSc.Vec, fine: PETSc.Vec) -> None:
        self._apply("prolong", self.coarse.with_ghosts(coarse), fine.array)

    def restrict(self, fine: PETSc.Vec, coarse: PETSc.Vec) -> None:
        sums = [np.zeros(part.total * width) for part, width in self.coarse.parts]
        self._apply("restrict_to_coarse", sums, fine.array_r)
        self.coarse.sum_into(coarse, sums)

    def _apply(self, routine: str, coarse: list[np.ndarray], fine: np.ndarray) -> None:
        for (part, width), matrix, source, target in zip(
            self.fine.parts, self._matrices, coarse, self.fine.split(fine), strict=True
        ):
            transfer_routines(width).call(routine, part.owned, *matrix, source, target)

    def matrix(self) -> PETSc.Mat:
        """The whole interpolation, for Galerkin products."""
        indices = self.coarse.global_indices()
        blocks = []
        for (part, width), offsets, (starts, columns, weights) in zip(
            self.fine.parts, self.coarse.offsets, self._matrices, strict=True
        ):
            scalar = sparse.csr_array((weights, columns, starts), (part.owned, len(offsets)))
            block = sparse.kron(scalar, sparse.eye(width), format="csr")
            renumbered = indices[(offsets[:, None] + np.arange(width)).ravel()][block.indices]
            shape = (block.shape[0], self.coarse.total)
            blocks.append(sparse.csr_array((block.data, renumbered, block.indptr), shape))
        return self.fine.matrix(sparse.vstack(blocks, format="csr"), self.coarse.sizes)


def _interpolation(
    coarse: Nodes, fine: Nodes, grid: Grid, lineage: Lineage
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """CSR arrays: each owned fine node from the local nodes of one coarse cell that holds it."""
    dimension, arity = fine.element.dimension, len(fine.element.points)
    within = (grid.corners.element.values(fine.element.points) @ lineage.nodes).reshape(
        -1, dimension
    )
    keys = np.rint(within * 2**BITS).astype(np.int64) @ 2 ** ((BITS + 1) * np.arange(dimension))
    _, first, places = np.unique(keys, return_index=True, return_inverse=True)
    basis = sparse.csr_array(coarse.element.values(within[first]).round(12))

    owned_cells = fine.cells[: grid.owned_cells].ravel()
    occurrence = np.empty(fine.total, dtype=Index)
    occurrence[owned_cells] = np.arange(len(owned_cells), dtype=Index)
    cells, local = np.divmod(occurrence[: fine.owned], arity)
    rows = basis[places[lineage.kinds[cells] * arity + local]]
    starts = np.repeat(lineage.parents[cells] * coarse.cells.shape[1], np.diff(rows.indptr))
    return rows.indptr.astype(Index), coarse.cells.take(starts + rows.indices), rows.data
