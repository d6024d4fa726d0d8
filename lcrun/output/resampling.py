"""A graded box on an even grid, for the programs that read only image data."""

import numpy as np

from lcrun.output.sampling import sample
from lcrun.output.snapshot import Lattice

MOST_NODES = 300_000
MOST_GROWTH = 4  # of the number of cells along a side


def evenly(lattice: Lattice) -> Lattice:
    """The fields at even nodes, and the energy density's mean over each even cell."""
    if lattice.lines is None:
        return lattice
    counts = np.array(
        [
            min(round(edges[-1] / np.diff(edges).min()), MOST_GROWTH * (len(edges) - 1))
            for edges in lattice.lines
        ]
    )
    while np.prod(2 * counts + 1) > MOST_NODES:
        counts = np.maximum(0.95 * counts, 1).astype(int)
    nodes = [
        np.linspace(0, side, 2 * n + 1) for side, n in zip(lattice.lengths, counts, strict=True)
    ]
    density = lattice.energy_density
    for axis, (old, new) in enumerate(zip(lattice.lines, nodes, strict=True)):
        density = np.moveaxis(_means(np.moveaxis(density, axis, -1), old, new[::2]), -1, axis)
    values = sample(lattice, nodes)
    return Lattice(lattice.axes, lattice.lengths, values.director, values.potential, density)


def _means(values: np.ndarray, old: np.ndarray, new: np.ndarray) -> np.ndarray:
    """The means between the edges `new` of what is constant between the edges `old`."""
    edges = np.union1d(old[:-1], new)
    cell = np.searchsorted(old[1:-1], edges[:-1], "right")
    parts = values[..., cell] * np.diff(edges)
    return np.add.reduceat(parts, np.searchsorted(edges, new[:-1]), axis=-1) / np.diff(new)
