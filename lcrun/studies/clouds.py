"""The snapshot of a solution on a Gmsh mesh."""

import numpy as np

from lcrun.fem.gather import gather_rows
from lcrun.fem.iterate import Iterate
from lcrun.model.fields import DIRECTOR, POTENTIAL
from lcrun.output.snapshot import Cloud


def cloud(iterate: Iterate, density: np.ndarray, whole: bool) -> Cloud:
    """The solution and the owned cells' energy `density` on rank 0; the others get no points."""
    system, layout, fields = iterate.system, iterate.system.layout, iterate.system.layout.fields
    comm, domain, owned = layout.comm, system.problem.domain, slice(system.grid.owned_cells)
    assert domain.mesh is not None
    points = gather_rows(comm, system.positions) * domain.length
    values = gather_rows(comm, layout.nodal(iterate.vector.array_r))
    cells = gather_rows(comm, layout.nodes.numbers[layout.nodes.cells[owned]])
    reference, density = layout.nodes.element.points, gather_rows(comm, density)
    if domain.mesh.periods:
        places = gather_rows(comm, system.grid.locate(reference, owned)) * domain.length
        shortest = np.linalg.norm(domain.mesh.periods, axis=1).min()
        points, cells, originals = _cut_open(points, cells, places, shortest)
        values = values[originals]
    if domain.has_solids:
        liquid = gather_rows(comm, system.grid.liquid[owned])
        wet, renumbered = np.unique(cells[liquid], return_inverse=True)
        if whole:
            values = values.copy()
            values[~np.isin(np.arange(len(points)), wet), fields[DIRECTOR]] = 0
        else:
            points, values, density = points[wet], values[wet], density[liquid]
            cells = renumbered.reshape(-1, cells.shape[1])
    director, volts = values[:, fields[DIRECTOR]], None
    if POTENTIAL in fields:
        volts = values[:, fields[POTENTIAL].start] * system.problem.scales.potential
    return Cloud(domain.axes, domain.mesh.shape, points, cells, reference, director, volts, density)


def _cut_open(
    points: np.ndarray, cells: np.ndarray, places: np.ndarray, period: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Give a node on periodic sides a point on each. `places` is [cell, node, coordinate].

    Returns the points, the cells, and for each point the node that it is.
    """
    cells, originals = cells.copy(), np.arange(len(points))
    while (away := np.linalg.norm(places - points[cells], axis=-1) > period / 100).any():
        nodes, first, copies = np.unique(cells[away], return_index=True, return_inverse=True)
        cells[away] = len(points) + copies
        points = np.concatenate([points, places[away][first]])
        originals = np.concatenate([originals, originals[nodes]])
    return points, cells, originals
