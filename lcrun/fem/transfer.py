"""Finite-element interpolation from one grid to the next, and its transpose."""

from copy import copy

import numpy as np
from petsc4py import PETSc
from scipy import sparse

from lcrun.fem.grid import Grid, Lineage
from lcrun.fem.layout import Layout
from lcrun.fem.native import Index, transfer_routines
from lcrun.fem.nodes import Nodes
from lcrun.model.fields import DIRECTOR

# Places in a reference cell are told apart to this many bits.
BITS = 20


class Transfer:
    """One scalar interpolation matrix serves all the interleaved fields; λ has its own."""

    def __init__(self, coarse_grid: Grid, coarse: Layout, fine_grid: Grid, fine: Layout) -> None:
        self.coarse, self.fine = coarse, fine
        self.coarse_grid, self.fine_grid = coarse_grid, fine_grid
        lineage = fine_grid.lineage(coarse_grid)
        if not (loan := lineage.loan).is_empty:
            signs = (
                None if coarse.signs is None else loan.extended(coarse.signs, coarse_grid.layers)
            )
            parts = [part.with_borrowed(loan) for part, _ in coarse.parts]
            coarse = Layout(coarse.fields, parts[0], parts[1] if parts[1:] else None, signs)
        self._parents = coarse  # whose ghosts are all that the fine nodes come from
        self._matrices = [
            _interpolation(source, target, fine_grid, lineage, coarse.signs, fine.signs)
            if source is coarse.nodes
            else _interpolation(source, target, fine_grid, lineage)
            for (source, _), (target, _) in zip(coarse.parts, fine.parts, strict=True)
        ]

    def unsigned(self) -> "Transfer":
        """For numbers in the director's columns that keep their sign across a seam."""
        plain = copy(self)
        plain._matrices = [(*matrix[:3], matrix[2]) for matrix in self._matrices]
        return plain

    def add_prolonged(self, coarse: PETSc.Vec, fine: PETSc.Vec) -> None:
        self._apply("prolong", self._parents.with_ghosts(coarse), fine.array)

    def restrict(self, fine: PETSc.Vec, coarse: PETSc.Vec) -> None:
        sums = [np.zeros(part.total * width) for part, width in self._parents.parts]
        self._apply("restrict_to_coarse", sums, fine.array_r)
        self._parents.sum_into(coarse, sums)

    def inject(self, fine: PETSc.Vec) -> PETSc.Vec:
        """A coarse state from a fine one: the values at the shared nodes, and the mean of λ."""
        weights = self.fine.vector()
        weights.set(1)
        self.fine.nodal(weights.array)[np.diff(self._matrices[0][0]) > 1] = 0
        sums, counts = self.coarse.vector(), self.coarse.vector()
        self.restrict(weights * fine, sums)
        self.restrict(weights, counts)
        return sums / counts

    def _apply(self, routine: str, coarse: list[np.ndarray], fine: np.ndarray) -> None:
        for (part, width), matrix, source, target in zip(
            self.fine.parts, self._matrices, coarse, self.fine.split(fine), strict=True
        ):
            transfer_routines(width).call(routine, part.owned, *matrix, source, target)

    def matrix(self) -> PETSc.Mat:
        """The whole interpolation, for Galerkin products."""
        indices = self._parents.global_indices()
        blocks = []
        for (part, width), offsets, (starts, columns, *weights) in zip(
            self.fine.parts, self._parents.offsets, self._matrices, strict=True
        ):
            plain, signed = (
                sparse.csr_array((w, columns, starts), (part.owned, len(offsets))) for w in weights
            )
            block = sparse.kron(plain, sparse.eye(width), format="csr")
            if weights[0] is not weights[1]:
                is_director = sparse.diags(1.0 * (np.arange(width) < DIRECTOR.width))
                block += sparse.kron(signed - plain, is_director, format="csr")
            renumbered = indices[(offsets[:, None] + np.arange(width)).ravel()][block.indices]
            shape = (block.shape[0], self.coarse.total)
            blocks.append(sparse.csr_array((block.data, renumbered, block.indptr), shape))
        return self.fine.matrix(sparse.vstack(blocks, format="csr"), self.coarse.sizes)


def _interpolation(
    coarse: Nodes,
    fine: Nodes,
    grid: Grid,
    lineage: Lineage,
    coarse_signs: np.ndarray | None = None,
    fine_signs: np.ndarray | None = None,
) -> tuple[np.ndarray, ...]:
    """CSR arrays: each owned fine node from the local nodes of one coarse cell that holds it.

    The weights come twice: the second are the director's, with the signs of any seam.
    """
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
    entries, signed = starts + rows.indices, rows.data
    if coarse_signs is not None and fine_signs is not None:
        own = np.repeat(fine_signs[cells, local], np.diff(rows.indptr))
        signed = rows.data * own * coarse_signs.take(entries)
    return rows.indptr.astype(Index), coarse.cells.take(entries), rows.data, signed
