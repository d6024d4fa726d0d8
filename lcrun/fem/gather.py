"""Bring distributed values to rank 0."""

from typing import Any

import numpy as np

from lcrun.fem.boxes import BoxGrid
from lcrun.fem.iterate import Iterate


def gather_rows(comm: Any, rows: np.ndarray) -> np.ndarray:
    """Every rank's rows in turn on rank 0, and no rows elsewhere."""
    if comm.size == 1:
        return rows
    sizes = comm.allgather(rows.size)
    width = rows.shape[1:]
    result = np.empty(sum(sizes) if comm.rank == 0 else 0, dtype=rows.dtype)
    comm.Gatherv(np.ascontiguousarray(rows), (result, sizes) if comm.rank == 0 else None)
    return result.reshape(-1, *width)


def nodal_lattice(iterate: Iterate) -> np.ndarray | None:
    """A box's fields as [node along each axis, ..., column] on rank 0, and None on the others.

    A periodic direction holds both its ends.
    """
    system, layout = iterate.system, iterate.system.layout
    grid = system.grid
    assert isinstance(grid, BoxGrid)
    shape = [2 * count + 1 for count in grid.ruling.shape]
    places = [
        np.rint(np.interp(x, line, 2 * np.arange(len(line)))).astype(np.intp)
        for x, line in zip(system.positions.T, grid.ruling.lines, strict=True)
    ]
    nodal = _arrange(layout.comm, layout.nodal(iterate.vector.array_r), places, shape)
    if nodal is not None:
        for axis in np.flatnonzero(grid.domain.periodic):
            along = np.moveaxis(nodal, axis, 0)
            along[-1] = along[0]
    return nodal


def cell_lattice(grid: BoxGrid, values: np.ndarray) -> np.ndarray | None:
    """Values on the owned cells as [cell along each axis, ...] on rank 0, and None elsewhere."""
    places = [i.ravel()[: grid.owned_cells] for i in np.broadcast_arrays(*grid.intervals)]
    return _arrange(grid.mesh.comm, values, places, list(grid.ruling.shape))


def _arrange(
    comm: Any, values: np.ndarray, places: list[np.ndarray], shape: list[int]
) -> np.ndarray | None:
    indices = gather_rows(comm, np.ravel_multi_index(places, shape))
    values = gather_rows(comm, values)
    if comm.rank:
        return None
    array = np.zeros((*shape, *values.shape[1:]))
    array.reshape(-1, *values.shape[1:])[indices] = values
    return array
