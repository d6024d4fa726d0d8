"""A distributed solution as plain arrays on rank 0, in the cell's own units."""

import numpy as np

from lcrun.fem.boxes import BoxGrid
from lcrun.fem.gather import cell_lattice, nodal_lattice
from lcrun.fem.iterate import Iterate
from lcrun.model.fields import DIRECTOR, POTENTIAL
from lcrun.model.ruling import Ruling
from lcrun.output.snapshot import Lattice, Snapshot
from lcrun.studies.clouds import cloud


def snapshot(iterate: Iterate, whole: bool = False) -> Snapshot | None:
    """The liquid crystal on rank 0, and None on the others. The `whole` has the dielectrics too."""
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
        return cloud(iterate, density, split, whole)
    nodal, cellwise = nodal_lattice(iterate), cell_lattice(grid, density)
    if nodal is None or cellwise is None:
        return None
    lengths = tuple(length * scales.length for length in domain.lengths)
    *along, across = grid.ruling.lines
    low, high = (abs(across - face).argmin() for face in (0, domain.lengths[-1]))
    if whole:
        director = split(nodal)[0]
        director[..., : 2 * low, :] = director[..., 2 * high + 1 :, :] = 0
        low, high = 0, len(across) - 1
    ruling = Ruling.of([*along, across[low : high + 1]])
    lines = (
        None
        if ruling.is_even and not whole
        else tuple(line * scales.length for line in ruling.lines)
    )
    fields = split(nodal[..., 2 * low : 2 * high + 1, :])
    return Lattice(domain.axes, lengths, *fields, cellwise[..., low:high], lines)
