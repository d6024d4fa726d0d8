"""Whether layers and regions fit the cell, and its anchoring lies on the liquid crystal."""

import math
from collections.abc import Iterator, Mapping
from itertools import combinations
from typing import Any

from lcrun.config.boundary import Boundary
from lcrun.config.geometry import SIDES, Geometry, MeshInfo
from lcrun.reading.mistakes import Mistake, choices

_BOUNDARIES, _REGIONS = ("problem", "boundaries"), ("problem", "regions")
_THINNEST, _THICKEST = 1e-6, 1e6  # of a layer, in thicknesses of the liquid crystal


def check_dielectrics(
    geometry: Geometry, boundaries: Mapping[str, Boundary], regions: Any
) -> Iterator[Mistake]:
    """`regions` is as it was written."""
    regions = regions if isinstance(regions, Mapping) else {}
    for name, boundary in boundaries.items():
        yield from _check_layers(geometry, name, boundary)
    if geometry.mesh_info is None:
        if regions:
            yield Mistake(_REGIONS, "Only a mesh has regions. Give a box's plates layers.")
    elif mistakes := list(_check_regions(geometry.mesh_info, regions)):
        yield from mistakes
    else:
        solids = [name for name, filling in regions.items() if isinstance(filling, Mapping)]
        yield from _check_anchoring(geometry.mesh_info, boundaries, solids)


def _check_layers(geometry: Geometry, name: str, boundary: Boundary) -> Iterator[Mistake]:
    key = (*_BOUNDARIES, name, "layers")
    if boundary.layers and geometry.mesh:
        yield Mistake(key, "A mesh has no layers. Mesh the dielectric, and list it under regions.")
    elif boundary.layers and name not in SIDES["thickness"]:
        yield Mistake(key, "Only bottom and top have layers. For any other shape, use a mesh.")
    else:
        for index, layer in enumerate(boundary.layers):
            if not _THINNEST <= layer.thickness / geometry.lengths[-1] <= _THICKEST:
                text = f"Must be from {_THINNEST:g} to {_THICKEST:g} times the cell's thickness."
                yield Mistake((*key, index, "thickness"), text)


def _check_regions(info: MeshInfo, regions: Mapping[str, Any]) -> Iterator[Mistake]:
    for name in regions:
        if name not in info.regions:
            advice = "Give its cells physical groups."
            advice = choices(str(name), tuple(info.regions), "regions") if info.regions else advice
            yield Mistake((*_REGIONS, name), f"The mesh has no such region. {advice}")
    known = [name for name in regions if name in info.regions]
    for first, second in combinations(known, 2):
        if regions[first] != regions[second] and {*info.regions[first]} & {*info.regions[second]}:
            text = f"It overlaps {first}, which is filled otherwise. List only one of them."
            yield Mistake((*_REGIONS, second), text)
    if not info.liquid([name for name in known if isinstance(regions[name], Mapping)]).any():
        yield Mistake(_REGIONS, "These leave no liquid crystal.")


def _check_anchoring(
    info: MeshInfo, boundaries: Mapping[str, Boundary], solids: list[str]
) -> Iterator[Mistake]:
    liquid = info.liquid(solids)
    for name, boundary in boundaries.items():
        if boundary.anchoring == "none":
            continue
        own = info.facets_of([name]) & liquid[:, None]
        is_plain = min(boundary.strengths) == math.inf and boundary.has_axis
        if not own.any():
            text = "This boundary does not touch the liquid crystal, so it can anchor nothing."
            yield Mistake((*_BOUNDARIES, name), text)
        elif (own & ~info.arrays.rim(liquid)).any() and (boundary.is_normal or not is_plain):
            yield Mistake(
                (*_BOUNDARIES, name, "anchoring"),
                "This boundary runs through the inside of the liquid crystal, where only strong "
                "anchoring along a given axis can act. List what lies beside it under regions, or "
                "mesh the liquid crystal alone.",
            )
