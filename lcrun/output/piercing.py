"""Where rays along a mesh's normal run through its cells, and the director on their way.

Curved cells are cut into straight simplices, in which a ray's ends and its place in the unit cell
follow by linear algebra. The director is then the finite element function at that place.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import permutations, product
from math import ceil, sqrt

import numpy as np

from lcrun.output.elements import basis, candidates
from lcrun.output.snapshot import Cloud
from lcrun.reading.meshes.shapes import SHAPES

STRAIGHT = 2e-4  # of the mesh's thickness: how far the simplices may lie from the curved cells
MOST_PARTS = {2: 16, 3: 4}  # along a cell's edge
ASIDE = (1.3e-9, 0.7e-9)  # of the mesh's sides: rays are moved so, lest they run along a face


@dataclass(frozen=True)
class Pieces:
    """The simplices of a mesh. Their last coordinate is along the normal."""

    cloud: Cloud
    cell: np.ndarray  # (piece,)
    corners: np.ndarray  # (piece, corner, coordinate)
    places: np.ndarray  # the same, in the unit cell
    low: np.ndarray  # (piece, coordinate)
    high: np.ndarray
    seam: float  # the widest gap between neighbours that is only a misfit of their pieces

    @classmethod
    def of(cls, cloud: Cloud, axes: Sequence[int]) -> "Pieces":
        """`axes` are physical, in the order wanted."""
        nodes = cloud.points[:, [cloud.axes.index(axis) for axis in axes]][cloud.cells]
        affine = np.column_stack([cloud.reference, np.ones(len(cloud.reference))])
        bulges = np.abs(nodes - affine @ np.linalg.pinv(affine) @ nodes).max(axis=(1, 2))
        thickness = float(np.ptp(nodes[..., -1]))
        parts = min(ceil(sqrt(2 * bulges.max() / thickness / STRAIGHT)), MOST_PARTS[len(axes)])
        is_bent, found = bulges > 1e-11 * thickness, []
        for chosen, count in ((~is_bent, 1), (is_bent, max(parts, 1))):
            places, cells = _simplices(cloud.shape, count), np.flatnonzero(chosen)
            corners = basis(cloud, places.reshape(-1, len(axes))) @ nodes[cells]
            tiled = np.tile(places, (len(cells), 1, 1))
            found.append((cells.repeat(len(places)), corners.reshape(tiled.shape), tiled))
        cell, corners, places = (np.concatenate(arrays) for arrays in zip(*found, strict=True))
        # Two hexahedra may cut their warped face along different diagonals.
        misfit = 4 * bulges.max() / max(parts, 1) ** 2 if cloud.shape == "hexahedron" else 0
        extent = corners.min(axis=1), corners.max(axis=1)
        return cls(cloud, cell, corners, places, *extent, misfit + 1e-7 * thickness)

    def directors(
        self, positions: Sequence[np.ndarray], points: np.ndarray, faces: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The director (ray, point, 3), and the share (ray, point) that is liquid crystal.

        Each of `points` stands for the slice between two `faces`. Outside the mesh it takes the
        director where its ray is nearest to it inside.
        """
        count = int(np.prod([len(side) for side in positions]))
        director, share = np.zeros((count, len(points), 3)), np.zeros((count, len(points)))
        ray, piece, ends, origin, slope = self._segments(positions)
        if not len(ray):
            return director, share
        # The rays are laid end to end with room between, so that one search serves them all.
        stride = 3 * (faces[-1] - faces[0])
        starts, line = stride * np.arange(count)[:, None], ends + stride * ray[:, None]
        is_seam = line[1:, 0] - line[:-1, 1] < self.seam
        line[:-1, 1][is_seam] = line[1:, 0][is_seam]
        lengths = np.diff(line)[:, 0]
        inside = np.cumsum(lengths)[:, None] - lengths[:, None] * [1, 0]
        share = np.diff(np.interp(starts + faces, line.ravel(), inside.ravel())) / np.diff(faces)
        share = share.round(6).clip(0, 1)
        rays, levels = np.nonzero(share)
        nearest = np.searchsorted((line[:-1, 1] + line[1:, 0]) / 2, (starts + points)[rays, levels])
        height = points[levels].clip(*ends[nearest].T)
        local = origin[nearest] + height[:, None] * slope[nearest]
        nodal = self.cloud.director[self.cloud.cells[self.cell[piece[nearest]]]]
        director[rays, levels] = np.einsum("pn,pnk->pk", basis(self.cloud, local), nodal)
        return director, share

    def _segments(self, positions: Sequence[np.ndarray]) -> tuple[np.ndarray, ...]:
        """By ray and height: the ray, the piece, both ends, and the place as origin + z slope."""
        limits = zip(self.low.min(axis=0), self.high.max(axis=0), strict=True)
        lines = [
            (side + aside * (high - low)).clip(max=high - aside * (high - low))
            for side, aside, (low, high) in zip(positions, ASIDE, limits, strict=False)
        ]
        piece, indices = candidates(self.low[:, :-1], self.high[:, :-1], lines, 0)
        used, among = np.unique(piece, return_inverse=True)
        edges = self.corners[used, 1:] - self.corners[used, :1]
        edges[np.linalg.det(edges) == 0] = np.nan  # No ray runs through a flat piece.
        inverse = np.linalg.inv(edges)
        inverse = np.concatenate([-inverse.sum(axis=2, keepdims=True), inverse], axis=2)[among]
        feet = [*(line[index] for line, index in zip(lines, indices, strict=True)), 0.0 * piece]
        # The barycentric coordinates along the ray are first + z rate, and none may be negative.
        first = np.einsum("pi,pij->pj", np.column_stack(feet) - self.corners[piece, 0], inverse)
        first[:, 0] += 1
        rate = inverse[:, -1] + 0.0
        with np.errstate(divide="ignore", invalid="ignore"):
            zeros = -first / rate
            bottom = np.where(rate < 0, -np.inf, zeros).max(axis=1)
            top = np.where(rate < 0, zeros, np.inf).min(axis=1)
        ray = np.ravel_multi_index(indices, [len(line) for line in lines])
        hit = np.flatnonzero(top > bottom)
        hit = hit[np.lexsort((bottom[hit], ray[hit]))]
        places = self.places[piece[hit]]
        origin, slope = (np.einsum("pc,pci->pi", part[hit], places) for part in (first, rate))
        return ray[hit], piece[hit], np.column_stack([bottom, top])[hit], origin, slope


def _simplices(shape: str, parts: int) -> np.ndarray:
    """(simplex, corner, coordinate): the unit cell, cut by Kuhn's paths through a grid of cubes."""
    dimension = SHAPES[shape].dimension
    steps = np.eye(dimension)
    paths = [np.cumsum([0 * steps[0], *order], axis=0) for order in permutations(steps)]
    cubes = product(range(parts), repeat=dimension)
    found = np.array([cube + path for cube in cubes for path in paths]) / parts
    if SHAPES[shape].is_simplex:  # The part with descending coordinates, sheared into place.
        found = -np.diff(found, axis=2, append=0)
        found = found[(found >= 0).all(axis=(1, 2))]
    return found
