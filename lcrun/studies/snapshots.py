"""Bring a distributed solution to rank 0, in the cell's own units."""

from typing import Any

import numpy as np

from lcrun.fem.iterate import Iterate
from lcrun.model.scales import Scales
from lcrun.output.snapshot import Cloud, Lattice, Snapshot


def gather_rows(comm: Any, rows: np.ndarray) -> np.ndarray:
    """Every rank's rows in turn on rank 0, and no rows elsewhere."""
    if comm.size == 1:
        return rows
    sizes = comm.allgather(rows.size)
    width = rows.shape[1:]
    result = np.empty(sum(sizes) if comm.rank == 0 else 0, dtype=rows.dtype)
    comm.Gatherv(np.ascontiguousarray(rows), (result, sizes) if comm.rank == 0 else None)
    return result.reshape(-1, *width)


def snapshot(iterate: Iterate) -> Snapshot | None:
    """The solution on rank 0, and None on the others."""
    system = iterate.system
    config, grid, layout = system.config, system.grid, system.layout
    comm, scales = layout.comm, Scales.of(config)
    points = gather_rows(comm, system.positions) * scales.length
    fields = gather_rows(comm, layout.fields(iterate.vector.array_r))
    volumes = grid.volumes[: grid.owned_cells] * scales.length**config.dimension
    density = gather_rows(comm, iterate.bulk_energies * scales.energy / volumes)

    def split(fields: np.ndarray) -> tuple[np.ndarray, np.ndarray | None]:
        return fields[..., :3], fields[..., 3] * scales.potential if layout.block == 4 else None

    if config.mesh_info:
        numbers = layout.nodes.space.dof_dset.lgmap.block_indices
        cells = gather_rows(comm, numbers[layout.nodes.cells[: grid.owned_cells]])
        reference = layout.nodes.element.points
        cloud = Cloud(
            config.axes, config.mesh_info.shape, points, cells, reference, *split(fields), density
        )
        return None if comm.rank else cloud

    centres = gather_rows(comm, grid.centres()) * scales.length
    if comm.rank:
        return None
    sizes = np.array(config.lengths) / grid.shape
    nodal = _arrange(fields, points / (sizes / 2), 2 * np.array(grid.shape) + 1)
    for axis in np.flatnonzero(config.periodic):
        along = np.moveaxis(nodal, axis, 0)
        along[-1] = along[0]
    cellwise = _arrange(density, centres / sizes - 0.5, np.array(grid.shape))
    return Lattice(config.axes, tuple(config.lengths), *split(nodal), cellwise)


def _arrange(values: np.ndarray, places: np.ndarray, shape: np.ndarray) -> np.ndarray:
    array = np.zeros((*shape, *values.shape[1:]))
    array[tuple(np.rint(places).astype(np.intp).T)] = values
    return array
