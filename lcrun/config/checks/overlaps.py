"""Boundaries of a mesh that share facets. They may, unless they set one thing in two ways."""

from collections.abc import Iterator, Mapping
from itertools import combinations, product

import numpy as np

from lcrun.config.boundary import Boundary
from lcrun.config.checks.regions import (
    Extent,
    Point,
    Region,
    directions_at,
    facet_region,
    values_at,
)
from lcrun.config.geometry import Geometry
from lcrun.reading.formula import Value
from lcrun.reading.meshes.cells import find_sets
from lcrun.reading.mistakes import Mistake

_SAME = 1e-6  # a relative difference that is only in the spelling


def check_overlaps(geometry: Geometry, boundaries: Mapping[str, Boundary]) -> Iterator[Mistake]:
    """Two different anchorings, or two different voltages, on one facet."""
    info = geometry.mesh_info
    assert info is not None
    for (first, a), (second, b) in combinations(boundaries.items(), 2):
        if set(info.sides[first]).isdisjoint(info.sides[second]):
            continue
        own = info.facets[second]
        shared = own[find_sets(info.facets[first], own) >= 0]
        with np.errstate(all="ignore"):
            clashes = {
                "anchoring": _anchorings_differ(geometry, facet_region(geometry, shared), a, b),
                "voltage": _voltages_differ(geometry, shared, a, b),
            }
        for what in filter(clashes.get, clashes):
            yield Mistake(
                ("problem", "boundaries", second),
                f"It overlaps {first}, which has another {what}. Give the {what} in only one of "
                "them, or make them groups that share no part of the boundary.",
            )


def _anchorings_differ(geometry: Geometry, region: Region, a: Boundary, b: Boundary) -> bool:
    if "none" in (a.anchoring, b.anchoring):
        return False
    kinds = [(given.degenerate_planar, given.is_normal) for given in (a, b)]
    if kinds[0] != kinds[1] or not np.allclose(a.strengths, b.strengths, _SAME, 0):
        return True
    if any(kinds[0]):
        return False
    axes = [directions_at(geometry, given, region.first_look()) for given in (a, b)]
    return bool((abs(np.cross(axes[0], axes[1], axis=0)) > _SAME).any())


def _voltages_differ(geometry: Geometry, shared: np.ndarray, a: Boundary, b: Boundary) -> bool:
    for (first, one), (second, other) in product(_electrodes(a), _electrodes(b)):
        both = {c: first.get(c, span) for c, span in {**first, **second}.items()}
        both |= {c: (max(both[c][0], s[0]), min(both[c][1], s[1])) for c, s in second.items()}
        both = {c: span for c, span in both.items() if c in geometry.extent}
        region = facet_region(geometry, shared, both)
        if any(low > high for low, high in both.values()) or not len(region.origins):
            continue
        points: Point = region.first_look()
        points |= {c: np.clip(points[c], *span) for c, span in both.items()}
        volts = np.array([values_at(geometry, value, points) for value in (one, other)])
        if (abs(volts[0] - volts[1]) > _SAME * abs(volts).max()).any():
            return True
    return False


def _electrodes(boundary: Boundary) -> list[tuple[Extent, Value]]:
    if boundary.voltage is not None:
        return [({}, boundary.voltage)]
    return [
        ({c: span for c in "xyz" if (span := getattr(electrode, c))}, electrode.voltage)
        for electrode in boundary.electrodes
    ]
