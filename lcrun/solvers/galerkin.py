"""The paper's coarse operators: Pᵀ A P, where P leaves out the fixed unknowns of both grids."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import numpy as np
from petsc4py import PETSc
from scipy import sparse

from lcrun.fem.boxes import BoxGrid
from lcrun.fem.hessian import Hessian
from lcrun.fem.layout import Layout
from lcrun.fem.native import Index, library
from lcrun.fem.nodes import Element
from lcrun.fem.operators import Operator, Stored, indicator
from lcrun.fem.transfer import Transfer

CELLS = 512  # whose matrices are worked on at a time


def products(top: Hessian, levels: Sequence[tuple[Transfer, np.ndarray]]) -> Iterator[Stored]:
    """For each coarser grid in turn, from its transfer and its fixed unknowns.

    On a box without wall terms they are made cell by cell, so the finest matrix is never stored.
    """
    is_plain = isinstance(top.system.grid, BoxGrid) and top.layout.signs is None and top.is_cellwise
    fine: Operator = top
    cells: Iterable[np.ndarray] = top.cell_matrices()
    for transfer, fixed in levels:
        if is_plain:
            whole = _of_parents(cells, transfer, fine.fixed)
            cells = np.split(whole, range(CELLS, len(whole), CELLS))
            matrix = _assembled(cells, transfer.coarse, fixed)
        else:
            matrix = _of_matrices(fine, transfer, fixed)
        matrix.setOption(PETSc.Mat.Option.NEW_NONZERO_ALLOCATION_ERR, False)
        matrix.setDiagonal(indicator(transfer.coarse, fixed), addv=PETSc.InsertMode.ADD_VALUES)
        yield (fine := Stored(matrix, transfer.coarse, fixed))


def _of_matrices(fine: Operator, transfer: Transfer, fixed: np.ndarray) -> PETSc.Mat:
    interpolation = transfer.matrix()
    held = indicator(fine.layout, fine.fixed), indicator(transfer.coarse, fixed)
    interpolation.diagonalScale(*(1 - vector for vector in held))
    return fine.matrix().ptap(interpolation)


def _of_parents(cells: Iterable[np.ndarray], transfer: Transfer, fixed: np.ndarray) -> np.ndarray:
    """From the matrices of the fine cells, whose unknowns are `fixed`, those of the coarse."""
    grid, coarse, layout = transfer.fine_grid, transfer.coarse_grid, transfer.fine
    parents, kinds, nodes, loan = grid.lineage(coarse)
    places, alike = np.unique(nodes.round(12), axis=0, return_inverse=True)
    weights = np.array([_within_a_cell(layout, grid.corners.element, own) for own in places])
    kinds, parents = alike.ravel()[kinds].astype(Index), parents.astype(Index)
    indices, size = layout.global_indices(fixed), layout.cell_size
    routines = library(Path(__file__).with_name("galerkin.c"), f"#define SIZE {size}\n")
    sums, start = np.zeros((loan.total * coarse.layers, size, size)), 0
    for values in cells:
        own = slice(start, min(start := start + len(values), grid.owned_cells))
        index = indices.take(layout.cell_unknowns(layout.cell_offsets[own]))
        routines.call(
            "add_to_parents", len(index), values, index, kinds[own], weights, parents[own], sums
        )
    return loan.repaid(sums, coarse.layers)[: coarse.owned_cells]


def _within_a_cell(layout: Layout, corners: Element, places: np.ndarray) -> np.ndarray:
    """P for a cell whose corners lie at `places` in its parent."""
    blocks = []
    for part, width in layout.parts:
        scalar = part.element.values(corners.values(part.element.points) @ places)
        blocks.append(np.kron(scalar.round(12), np.eye(width)))
    return sparse.block_diag(blocks).toarray()


def _assembled(cells: Iterable[np.ndarray], layout: Layout, fixed: np.ndarray) -> PETSc.Mat:
    room, indices, start = layout.row_lengths(), layout.global_indices(fixed), 0
    matrix = layout.allocate(room)
    matrix.setOption(PETSc.Mat.Option.NO_OFF_PROC_ENTRIES, False)
    for values in filter(len, cells):
        offsets = layout.cell_offsets[start : (start := start + len(values))]
        places = indices.take(layout.cell_unknowns(offsets))
        matrix.setValuesRCV(places, places, values.reshape(len(values), -1), addv=True)
    held = (layout.start + fixed).astype(Index)[:, None]
    matrix.setValuesRCV(held, held, np.zeros(held.shape), addv=True)
    matrix.assemble()
    return matrix
