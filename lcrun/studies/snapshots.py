"""A distributed solution as rank 0 sees it, in the cell's own units."""

from collections.abc import Callable, Sequence

import numpy as np

from lcrun.fem.boxes import BoxGrid
from lcrun.fem.gather import Desk
from lcrun.fem.iterate import Iterate
from lcrun.fem.lattices import NodalLattice, cell_columns, joined
from lcrun.model.fields import DIRECTOR, POTENTIAL
from lcrun.model.ruling import Ruling
from lcrun.output.snapshot import Lattice, Remote, Snapshot
from lcrun.studies.clouds import cloud

Look = Callable[[], Snapshot]


def snapshot(iterate: Iterate, desk: Desk, whole: bool = False) -> Look:
    """For the `desk`'s work: the liquid crystal, or the `whole` with the dielectrics too."""
    problem, grid = iterate.system.problem, iterate.system.grid
    volumes = grid.volumes[: grid.owned_cells] * problem.scales.length**problem.domain.dimension
    density = iterate.bulk_energies * problem.energy_scale / volumes
    if isinstance(grid, BoxGrid):
        return _lattice(iterate, grid, density, desk, whole)
    found = cloud(iterate, density, whole)
    return lambda: found


def _lattice(iterate: Iterate, grid: BoxGrid, density: np.ndarray, desk: Desk, whole: bool) -> Look:
    problem, layout = iterate.system.problem, iterate.system.layout
    domain, scales = problem.domain, problem.scales
    *along, across = grid.ruling.lines
    low, high = (abs(across - face).argmin() for face in (0, domain.lengths[-1]))
    first, last = (0, len(across) - 1) if whole else (low, high)
    ruling = Ruling.of([*along, across[first : last + 1]])
    lines = tuple(line * scales.length for line in ruling.lines)
    shape = tuple(2 * count + 1 for count in ruling.shape)
    ask = desk.offer(NodalLattice(iterate).part)
    ask_cells = desk.offer(cell_columns(grid, density[:, None]).part)

    def fetch(indices: Sequence[np.ndarray], entries: slice) -> np.ndarray:
        return joined(indices, ask([*indices[:-1], indices[-1] + 2 * first], entries))

    def director(indices: Sequence[np.ndarray]) -> np.ndarray:
        values = fetch(indices, problem.fields[DIRECTOR])
        values[..., abs(indices[-1] + 2 * first - low - high) > high - low, :] = 0
        return values

    def volts(indices: Sequence[np.ndarray]) -> np.ndarray:
        return fetch(indices, problem.fields[POTENTIAL])[..., 0] * scales.potential

    potential = None
    if POTENTIAL in problem.fields:
        own = layout.field(iterate.vector.array_r, POTENTIAL)[:, 0] * scales.potential
        own = own[whole | ~grid.dry_nodes(layout.nodes)]
        ends = np.array(layout.comm.allgather([own.min(initial=np.inf), own.max(initial=-np.inf)]))
        potential = Remote(shape, volts, (ends[:, 0].min(), ends[:, 1].max()))

    def look() -> Lattice:
        cells = [*map(np.arange, ruling.shape[:-1]), np.arange(first, last)]
        return Lattice(
            domain.axes,
            tuple(length * scales.length for length in domain.lengths),
            Remote((*shape, DIRECTOR.width), director, (-1, 1)),
            potential,
            joined(cells, ask_cells(cells, slice(None)))[..., 0],
            None if ruling.is_even and not whole else lines,
        )

    return look
