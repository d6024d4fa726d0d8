"""The finite element fields, evaluated exactly on a product of coordinate lists.

A probe, a line and a slice are all such products, so one function serves them all.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from lcrun.output.elements import basis, locate
from lcrun.output.snapshot import Cloud, Lattice, Nodal, Snapshot, block


@dataclass(frozen=True)
class Sample:
    """Values with one array axis for each coordinate. They are NaN outside a mesh."""

    director: np.ndarray
    potential: np.ndarray | None
    energy_density: np.ndarray


def bounds(snapshot: Snapshot) -> list[tuple[float, float]]:
    """The least and the greatest value of each coordinate."""
    if isinstance(snapshot, Lattice):
        return [(0.0, length) for length in snapshot.lengths]
    return [(float(column.min()), float(column.max())) for column in snapshot.points.T]


def middle(snapshot: Snapshot) -> list[ArrayLike]:
    """The centre of the bounding box, as coordinates for `sample`."""
    return [(low + high) / 2 for low, high in bounds(snapshot)]


def divided(edges: np.ndarray, fewest: float, multiple: int = 1) -> np.ndarray:
    """`edges`, with each cell cut into equal parts whose number is a multiple of `multiple`.

    No part is longer than the whole over `fewest`.
    """
    shares = np.diff(edges) / (edges[-1] - edges[0])
    parts = multiple * np.ceil(shares * fewest / multiple * (1 - 1e-9)).astype(int).clip(1)
    before = np.concatenate([[0], np.cumsum(parts)])
    return np.interp(np.arange(before[-1] + 1), before, edges)


def sample(snapshot: Snapshot, coordinates: Sequence[ArrayLike], slack: float = 1e-9) -> Sample:
    """Evaluate at every combination of `coordinates`, each a number or an ascending list.

    A point counts as inside a mesh if it misses a cell by at most `slack` of that cell's size.
    """
    lines = [np.atleast_1d(np.asarray(line, dtype=float)) for line in coordinates]
    if isinstance(snapshot, Lattice):
        return _sample_lattice(snapshot, lines)
    return _sample_cloud(snapshot, lines, slack)


def _sample_lattice(lattice: Lattice, lines: list[np.ndarray]) -> Sample:
    cells, fractions, nodes = [], [], []
    for edges, line in zip(lattice.edges, lines, strict=True):
        cells.append(cell := np.searchsorted(edges[1:-1], line, "right"))
        fractions.append((line - edges[cell]) / np.diff(edges)[cell])
        nodes.append(np.unique(2 * cell[:, None] + np.arange(3)))

    def evaluate(nodal: Nodal) -> np.ndarray:
        values = block(nodal, nodes)
        # The axis that shrinks the array most goes first.
        for k in sorted(range(len(lines)), key=lambda k: len(lines[k]) / len(nodes[k])):
            values = _interpolate(values, k, np.searchsorted(nodes[k], 2 * cells[k]), fractions[k])
        return values

    potential = None if lattice.potential is None else evaluate(lattice.potential)
    return Sample(evaluate(lattice.director), potential, block(lattice.energy_density, cells))


def _interpolate(nodal: np.ndarray, axis: int, first: np.ndarray, t: np.ndarray) -> np.ndarray:
    """The parabola through three nodes from each `first` on, at the fraction `t` of their span."""
    t = t.reshape((-1,) + (1,) * (nodal.ndim - axis - 1))
    values = nodal.take(first, axis) * ((1 - t) * (1 - 2 * t))
    values += nodal.take(first + 1, axis) * (4 * t * (1 - t))
    values += nodal.take(first + 2, axis) * (t * (2 * t - 1))
    return values


def _sample_cloud(cloud: Cloud, lines: list[np.ndarray], slack: float) -> Sample:
    shape = tuple(len(line) for line in lines)
    point, cell, local = locate(cloud, lines, slack)
    weights, nodes = basis(cloud, local), cloud.cells[cell]

    def spread(found: np.ndarray) -> np.ndarray:
        values = np.full((np.prod(shape), *found.shape[1:]), np.nan)
        values[point] = found
        return values.reshape(shape + found.shape[1:])

    def evaluate(nodal: np.ndarray) -> np.ndarray:
        return spread(np.einsum("pn,pn...->p...", weights, nodal[nodes]))

    return Sample(
        evaluate(cloud.director),
        None if cloud.potential is None else evaluate(cloud.potential),
        spread(cloud.energy_density[cell]),
    )
