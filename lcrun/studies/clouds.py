"""The snapshot of a solution on a Gmsh mesh."""

from collections.abc import Callable

import numpy as np

from lcrun.fem.gather import gather_rows
from lcrun.fem.iterate import Iterate
from lcrun.output.snapshot import Cloud

# From the columns at the nodes to the director and the potential, in the cell's own units.
Split = Callable[[np.ndarray], tuple[np.ndarray, np.ndarray | None]]


def cloud(iterate: Iterate, density: np.ndarray, split: Split) -> Cloud | None:
    """The solution and the owned cells' energy `density` on rank 0, and None on the others."""
    system, layout = iterate.system, iterate.system.layout
    comm, domain = layout.comm, system.problem.domain
    assert domain.mesh is not None
    points = gather_rows(comm, system.positions) * domain.length
    fields = split(gather_rows(comm, layout.nodal(iterate.vector.array_r)))
    numbers = layout.nodes.space.dof_dset.lgmap.block_indices
    cells = gather_rows(comm, numbers[layout.nodes.cells[: system.grid.owned_cells]])
    reference, density = layout.nodes.element.points, gather_rows(comm, density)
    found = Cloud(domain.axes, domain.mesh.shape, points, cells, reference, *fields, density)
    return None if comm.rank else found
