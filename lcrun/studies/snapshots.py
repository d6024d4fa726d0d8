"""A distributed solution as plain arrays on rank 0, in the cell's own units."""

import numpy as np

from lcrun.fem.boxes import BoxGrid
from lcrun.fem.gather import cell_lattice, nodal_lattice
from lcrun.fem.iterate import Iterate
from lcrun.model.fields import DIRECTOR, POTENTIAL
from lcrun.output.snapshot import Lattice, Snapshot
from lcrun.studies.clouds import cloud


def snapshot(iterate: Iterate) -> Snapshot | None:
    """The solution on rank 0, and None on the others."""
    problem, grid = iterate.system.problem, iterate.system.grid
    domain, scales = problem.domain, problem.scales
    volumes = grid.volumes[: grid.owned_cells] * scales.length**domain.dimension
    density = iterate.bulk_energies * problem.energy_scale / volumes

    def split(nodal: np.ndarray) -> tuple[np.ndarray, np.ndarray | None]:
        director = nodal[..., problem.fields[DIRECTOR]]
        if POTENTIAL not in problem.fields:
            return director, None
        return director, nodal[..., problem.fields[POTENTIAL].start] * scales.potential

    if not isinstance(grid, BoxGrid):
        return cloud(iterate, density, split)
    nodal, cellwise = nodal_lattice(iterate), cell_lattice(grid, density)
    if nodal is None or cellwise is None:
        return None
    lengths = tuple(length * scales.length for length in domain.lengths)
    lines = (
        None if grid.ruling.is_even else tuple(line * scales.length for line in grid.ruling.lines)
    )
    return Lattice(domain.axes, lengths, *split(nodal), cellwise, lines)
