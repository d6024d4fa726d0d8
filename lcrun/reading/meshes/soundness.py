"""Cells that are flat, folded or on top of each other, and pieces that were never joined.

Which way round a cell's corners go does not matter.
"""

from dataclasses import replace
from itertools import chain, product

import numpy as np

from lcrun.base.neighbours import below
from lcrun.reading.meshes.cells import Cells, determinants, show_point
from lcrun.reading.meshes.shapes import SIMPLICES
from lcrun.reading.meshes.splitting import split

_FLAT = 1e-12  # a volume, relative to that of the cube around the cell
_TOUCHING = 1e-6  # a gap, relative to the height of the cell beside it
_CHUNK = 20_000  # cells searched at a time

_JOIN = (
    "Join them in Gmsh, with BooleanFragments{ %s{:}; Delete; }{} or Coherence, "
    "or build them on the same %s."
)


def folded(cells: Cells) -> np.ndarray:
    """Whether each cell is flat, or turns inside out somewhere."""
    shape = cells.shape
    middle = shape.corners.mean(axis=0)
    volumes = cells.jacobians(middle)
    bad = abs(volumes) <= _FLAT * np.ptp(cells.corners, axis=1).max(axis=1) ** shape.dimension
    if cells.curved or not shape.is_simplex:
        # A corner may be straight, as where two sides of one cell lie along a wall.
        for place in middle + 0.98 * (shape.places[: cells.nodes.shape[1]] - middle):
            bad |= cells.jacobians(place) * volumes <= 0
    return bad


def straightened(cells: Cells) -> tuple[Cells, np.ndarray]:
    """Straighten the cells that their curved sides fold. Also gives those cells' middles."""
    if not cells.curved:
        return cells, np.zeros((0, cells.shape.dimension))
    straight = cells.shape.means @ cells.corners
    sign = np.sign(replace(cells, nodes=cells.corners).jacobians(cells.shape.corners.mean(axis=0)))
    mended = np.zeros(len(cells), dtype=bool)
    while True:
        bad = folded(cells) | (sign * cells.jacobians(cells.shape.corners.mean(axis=0)) < 0)
        if not (bad & ~mended).any():
            return cells, cells.corners[mended].mean(axis=1)
        mended |= bad
        free = ~np.isin(cells.vertices, cells.vertices[mended])
        bends = free @ cells.shape.means.T > 0
        cells = replace(cells, nodes=np.where(bends[..., None], cells.nodes, straight))


def check_sound(cells: Cells, was_split: bool) -> None:
    """Raise ValueError unless the cells fill their part of space once, and meet in whole facets."""
    remedy = "Mesh it again, finer there or with Mesh.Optimize = 1."
    if was_split:
        remedy = "Mesh it without Recombine, and with Mesh.RecombineAll = 0."
    if (bad := folded(cells)).any():
        place = show_point(cells.corners[bad][0].mean(axis=0))
        raise ValueError(f"An element near {place} is flat or turned inside out. {remedy}")
    dimension = cells.shape.dimension
    join = _JOIN % (("Surface", "curves") if dimension == 2 else ("Volume", "surfaces"))
    if (bad := _on_one_side(cells)).any():
        place = show_point(cells.corners[bad][0].mean(axis=0))
        raise ValueError(
            f"Elements lie on top of each other near {place}: the mesh is tangled, or two pieces "
            f"of it overlap. {join}"
        )
    if contact := _contact(cells):
        point, overlaps = contact
        raise ValueError(
            f"Pieces of the mesh {'overlap' if overlaps else 'touch'} near {show_point(point)} but "
            f"share no nodes there, so nothing would pass from one to the other. {join}"
        )


def outward(cells: Cells) -> np.ndarray:
    """(cell, facet, coordinate): normals that point out of the cell, of no particular length."""
    corners = cells.corners[:, cells.shape.facets]
    if cells.shape.dimension == 2:
        normals = (corners[:, :, 1] - corners[:, :, 0])[..., ::-1] * [1, -1]
    else:
        normals = np.cross(
            corners[:, :, 2] - corners[:, :, 0], corners[:, :, -1] - corners[:, :, 1]
        )
    return normals * np.sign(cells.jacobians(cells.shape.corners.mean(axis=0)))[:, None, None]


def _on_one_side(cells: Cells) -> np.ndarray:
    """Whether each cell shares a facet with one on the same side, or with more than one."""
    facets, normals = cells.facets.ravel(), outward(cells).reshape(cells.facets.size, -1)
    sums = np.array([np.bincount(facets, component) for component in normals.T])
    counts = np.bincount(facets)[facets]
    adds_up = (sums**2).sum(axis=0)[facets] > (normals**2).sum(axis=1)
    return ((counts > 2) | ((counts == 2) & adds_up)).reshape(len(cells), -1).any(axis=1)


def _contact(cells: Cells) -> tuple[np.ndarray, bool] | None:
    """A point of the outside that lies in a cell it is no part of, and whether well inside."""
    from scipy.spatial import KDTree  # slow to import

    if not cells.shape.is_simplex:
        vertices, corners = split(cells.shape, cells.vertices, cells.corners)
        shape, vertices = SIMPLICES[cells.shape.dimension], vertices.reshape(-1, vertices.shape[2])
        corners = corners.reshape(*vertices.shape, -1)
        cells = replace(cells, shape=shape, vertices=vertices, nodes=corners)
    facets = cells.facet_vertices[cells.outer]
    alone = np.repeat(np.unique(facets)[:, None], facets.shape[1], axis=1)
    among = np.concatenate([facets, alone])  # each facet's middle, and each vertex
    points = cells.points()[among].mean(axis=1)

    low, high = cells.corners.min(axis=1), cells.corners.max(axis=1)
    margin = 4 * _TOUCHING * (high - low)
    low, high = low - margin, high + margin
    scale = np.median(high - low, axis=0)  # in a thin film, cells are all flat the same way
    origin = below(points / scale)
    tree = KDTree(points / scale - origin)
    middles, reach = (low + high) / 2 / scale - origin, ((high - low) / 2 / scale).max(axis=1)
    deepest, found = -_TOUCHING, None
    suspects = np.flatnonzero(_may_hold(low, high, points))
    for chunk in np.array_split(suspects, 1 + len(suspects) // _CHUNK):
        near = tree.query_ball_point(middles[chunk], reach[chunk], p=np.inf, return_sorted=False)
        cell = np.repeat(chunk, list(map(len, near)))
        point = np.fromiter(chain.from_iterable(near), dtype=np.int64, count=len(cell))
        boxed = ((points[point] >= low[cell]) & (points[point] <= high[cell])).all(axis=1)
        cell, point = cell[boxed], point[boxed]
        own = (among[point, :, None] == cells.vertices[cell, None]).any(axis=2).all(axis=1)
        cell, point = cell[~own], point[~own]
        depths = _depths(cells.corners[cell], points[point])
        if depths.max(initial=-1) > deepest:
            deepest, found = depths.max(), points[point[depths.argmax()]]
    return None if found is None else (found, bool(deepest > 0.01))


def _may_hold(low: np.ndarray, high: np.ndarray, points: np.ndarray) -> np.ndarray:
    """Rule out most boxes that hold no point, by running sums over a lattice of bins."""
    dimension, origin = points.shape[1], low.min(axis=0)
    bins = 1 + int((8 * len(low)) ** (1 / dimension))
    width = (high.max(axis=0) - origin) / (bins - 0.5)
    first, last, own = (((x - origin) / width).astype(int) for x in (low, high, points))
    sums = np.zeros((bins + 1,) * dimension, dtype=np.int32)
    sums[tuple(own.T + 1)] = 1
    for axis in range(dimension):
        np.cumsum(sums, axis=axis, out=sums)
    ends = product([False, True], repeat=dimension)
    return (
        np.sum([(-1) ** sum(e) * sums[tuple(np.where(e, first, last + 1).T)] for e in ends], 0) > 0
    )


def _depths(corners: np.ndarray, points: np.ndarray) -> np.ndarray:
    """The least barycentric coordinate of each point in its simplex."""
    rays = corners - points[:, None]
    count = corners.shape[1]
    parts = np.array([(-1) ** k * determinants(np.delete(rays, k, axis=1)) for k in range(count)])
    with np.errstate(all="ignore"):  # a hexahedron's split may have a flat part
        total = parts.sum(axis=0)
        is_flat = abs(total) <= _FLAT * abs(rays).max(axis=(1, 2), initial=0) ** (count - 1)
        return np.where(is_flat, -1, (parts / total).min(axis=0))
