"""The lines of a grid, and the facets of a mesh, where a section meets them."""

import numpy as np

from lcrun.output.pictures.section import Section
from lcrun.output.sampling import bounds
from lcrun.output.snapshot import Cloud, Lattice, Snapshot

_T = np.linspace(0, 1, 5)[:, None]
# From the three nodes of an edge to points along its parabola.
PARABOLA = np.hstack([(1 - _T) * (1 - 2 * _T), 4 * _T * (1 - _T), _T * (2 * _T - 1)])


def grid_lines(snapshot: Snapshot, section: Section) -> np.ndarray:
    """(lines, points, 2): the edges of the cells."""
    if not isinstance(snapshot, Lattice):
        return traces(snapshot, distinct(facets(snapshot))[0], section)
    lines = []
    for k, axis in enumerate(section.axes):
        if axis in snapshot.axes:
            edges = snapshot.edges[snapshot.axes.index(axis)]
            lines.append(np.tile(section.limits, (len(edges), 1, 1)))
            lines[-1][..., k] = edges[:, None]
    return np.concatenate(lines)


def facets(cloud: Cloud) -> np.ndarray:
    """Each cell's facets: the nodes along an edge in 2D, and those around a face in 3D."""
    reference, total = cloud.reference, cloud.reference.sum(axis=1)
    far = [1 - total] if total.max() < 1.25 else 1 - reference.T
    columns = []
    for distance in (*reference.T, *far):
        nodes = np.flatnonzero(np.abs(distance) < 0.25)
        offsets = reference[nodes] - reference[nodes].mean(axis=0)
        flat = offsets @ np.linalg.svd(offsets)[2].T
        if len(cloud.axes) == 2:
            columns.append(nodes[np.argsort(flat[:, 0])])
        else:
            around = np.argsort(np.arctan2(flat[:, 1], flat[:, 0]))
            columns.append(nodes[around[np.abs(offsets[around]).sum(axis=1) > 0.01]])
    return cloud.cells[:, columns].reshape(-1, len(columns[0]))


def distinct(nodes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each facet once, and the number of cells that it belongs to."""
    _, first, counts = np.unique(np.sort(nodes), axis=0, return_index=True, return_counts=True)
    return nodes[first], counts


def traces(cloud: Cloud, nodes: np.ndarray, section: Section) -> np.ndarray:
    """(lines, points, 2): facets as they are in 2D, and where the section cuts them in 3D."""
    shown = [cloud.axes.index(axis) for axis in section.axes]
    if section.place is None:
        return PARABOLA @ cloud.points[nodes][..., shown]
    hidden = cloud.axes.index(section.hidden)
    low, high = bounds(cloud)[hidden]
    # A little toward the middle, so as to pass through no node and to stay inside a wall.
    place = section.place + 1e-9 * (high - low) * (1 if section.place < (low + high) / 2 else -1)
    above = cloud.points[nodes, hidden] > place
    crossed = above != np.roll(above, -1, axis=1)
    nodes, crossed = nodes[crossed.any(axis=1)], crossed[crossed.any(axis=1)]
    count = nodes.shape[1]
    sides = np.column_stack([crossed.argmax(axis=1), count - 1 - crossed[:, ::-1].argmax(axis=1)])
    start, end = (cloud.points[np.take_along_axis(nodes, k % count, 1)] for k in (sides, sides + 1))
    part = (place - start[..., hidden]) / (end - start)[..., hidden]
    return (start + part[..., None] * (end - start))[..., shown]
