"""Searching a boundary, or the whole cell, for the point where a formula is at its worst."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from lcrun.config.boundary import Orientation
from lcrun.config.geometry import SIDES, Geometry
from lcrun.reading.formula import Value, evaluate

Extent = Mapping[str, tuple[float, float]]
Point = dict[str, Any]  # coordinates by name: numbers, or arrays of one shape

_FIRST_LOOK = 5000  # points, about
_ZOOMS = 18  # each by a factor of 8, which reaches the spacing of floats


@dataclass(frozen=True)
class Region:
    """Flat patches, each an origin and the edges that span it."""

    coordinates: tuple[str, ...]
    origins: np.ndarray  # (patch, coordinate)
    edges: np.ndarray  # (patch, edge, coordinate)
    triangles: bool = False

    def first_look(self) -> Point:
        """Points spread over the region, corners included, in arrays of shape (patch, point)."""
        return self._at(slice(None), self._first_lattice())

    def worst(self, badness: Callable[[Point], np.ndarray]) -> Point:
        """The point of greatest badness, or one where it is NaN, found by zooming in.

        Sampling alone would miss a pole or a zero that lies between the samples.
        """
        lattice = self._first_lattice()
        values = badness(self._at(slice(None), lattice))
        patch, index = np.unravel_index(np.argmax(values), values.shape)
        one, best = slice(patch, patch + 1), lattice[index]
        found, reach = values[patch, index], 1 / (self._first_count() - 1)
        for _ in range(_ZOOMS if best.size else 0):
            if not np.isfinite(found):
                break
            lattice = np.clip(best + reach * (2 * _lattice(17, best.size) - 1), 0, 1)
            values = badness(self._at(one, lattice))[0]
            best, found, reach = lattice[np.argmax(values)], np.max(values), reach / 8
        return {name: value[0, 0] for name, value in self._at(one, best[None]).items()}

    def _first_count(self) -> int:
        patches, edges, _ = self.edges.shape
        return 1 + 2 ** max(1, int(np.log2(_FIRST_LOOK / patches) / max(edges, 1)))

    def _first_lattice(self) -> np.ndarray:
        return _lattice(self._first_count(), self.edges.shape[1])

    def _at(self, patches: slice, lattice: np.ndarray) -> Point:
        if self.triangles:
            lattice = np.column_stack([lattice[:, 0], lattice[:, 1] * (1 - lattice[:, 0])])
        points = self.origins[patches, None] + lattice @ self.edges[patches]
        return {name: points[..., i] for i, name in enumerate(self.coordinates)}


def box_region(extent: Extent) -> Region:
    """A box, which may be flat along some coordinates."""
    low, high = np.array(list(extent.values())).T
    return Region(tuple(extent), low[None], np.diag(high - low)[high > low][None])


def cell_region(geometry: Geometry) -> Region:
    """The whole cell; of a mesh, the vertices."""
    if info := geometry.mesh_info:
        no_edges = np.zeros((len(info.vertices), 0, info.dimension))
        return Region(tuple(geometry.extent), info.vertices, no_edges)
    return box_region(geometry.extent)


def boundary_extent(geometry: Geometry, name: str) -> dict[str, tuple[float, float]]:
    """The range of each coordinate on a boundary."""
    extent = geometry.extent
    if info := geometry.mesh_info:
        corners = info.vertices[info.facets[name].ravel()].T
        return {c: (v.min(), v.max()) for c, v in zip(extent, corners, strict=True)}
    for coordinate, size in zip(geometry.extent, geometry.sizes, strict=True):
        if name in SIDES[size]:
            at = extent[coordinate][SIDES[size].index(name)]
            extent[coordinate] = (at, at)
    return extent


def boundary_region(geometry: Geometry, name: str, within: Extent | None = None) -> Region:
    """A boundary, or its part within some ranges (of a mesh, the facets that reach into them)."""
    within = within or {}
    info = geometry.mesh_info
    if info is None:
        extent = boundary_extent(geometry, name)
        clipped = {c: tuple(np.clip(extent[c], *span)) for c, span in within.items()}
        return box_region(extent | clipped)
    return facet_region(geometry, info.facets[name], within)


def facet_region(geometry: Geometry, facets: np.ndarray, within: Extent | None = None) -> Region:
    """Some facets of a mesh, or those of them that reach into some ranges."""
    info, coordinates = geometry.mesh_info, tuple(geometry.extent)
    assert info is not None
    corners = info.vertices[facets]
    for coordinate, (low, high) in (within or {}).items():
        along = corners[..., coordinates.index(coordinate)]
        corners = corners[(along.max(axis=1) > low) & (along.min(axis=1) < high)]
    return Region(coordinates, corners[:, 0], corners[:, 1:] - corners[:, :1], info.dimension == 3)


def values_at(geometry: Geometry, value: Value | None, point: Point) -> np.ndarray:
    """A number or a formula at some points; 0 if it is omitted."""
    shape = np.shape(next(iter(point.values())))
    return np.broadcast_to(evaluate(value or 0.0, geometry.variables(**point)), shape)


def directions_at(geometry: Geometry, given: Orientation, point: Point) -> np.ndarray:
    """Unit vectors at some points, with the components first."""
    if given.components:
        vectors = np.array([values_at(geometry, value, point) for value in given.components])
        return vectors / np.hypot.reduce(vectors, axis=0)
    tilt, azimuth = (values_at(geometry, value, point) for value in (given.tilt, given.azimuth))
    return np.array([np.cos(tilt) * np.cos(azimuth), np.cos(tilt) * np.sin(azimuth), np.sin(tilt)])


def _lattice(count: int, dimension: int) -> np.ndarray:
    """Evenly spaced points of the unit cube, one in each row."""
    return np.indices((count,) * dimension).reshape(dimension, count**dimension).T / (count - 1)
