"""The cells that fill a mesh: its elements of the highest dimension, brought to one shape."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lcrun.reading.meshes.cells import Cells, combinations, number_sets
from lcrun.reading.meshes.contents import Block, Contents
from lcrun.reading.meshes.shapes import QUADRILATERAL, SHAPES, SIMPLICES, Shape
from lcrun.reading.meshes.soundness import folded
from lcrun.reading.meshes.splitting import split

_STRAIGHT = 1e-8  # a bulge, relative to the element's size, that is only Gmsh's rounding


class Filling(NamedTuple):
    """The cells, whose vertices are rows of the file's points, and the regions among them."""

    cells: Cells
    regions: dict[str, tuple[int, ...]]  # each physical group's numbers in `cells.regions`
    was_split: bool


def fill(contents: Contents) -> Filling:
    dimension = max(block.shape.dimension for block in contents.blocks)
    if dimension < 2:
        raise ValueError(
            "The mesh has no surface or volume elements. Gmsh saves only what is in a physical "
            "group: add one for the liquid crystal."
        )
    blocks = [block for block in contents.blocks if block.shape.dimension == dimension]
    used = np.concatenate([contents.points[block.corners.ravel()] for block in blocks])
    extent = np.ptp(used, axis=0)
    if extent[:dimension].min() == 0 or (extent[dimension:] > 1e-9 * extent.max()).any():
        raise ValueError(
            "A 2D mesh must lie in Gmsh's x-y plane. "
            "For a 3D one, put the volume in a physical group and mesh it with gmsh -3."
        )
    kinds, members = _distinct(contents, blocks)
    numbers, parts = combinations(list(members.values()), sum(len(kind) for kind in kinds))
    ends = np.cumsum([len(kind) for kind in kinds])
    kinds = [replace(k, regions=r) for k, r in zip(kinds, np.split(numbers, ends), strict=False)]
    regions = {name: tuple(part) for name, part in zip(members, parts, strict=True)}
    if not any(map(_is_curved, kinds)):
        kinds = [replace(kind, nodes=kind.corners) for kind in kinds]
    first = kinds[0]
    is_dented = first.shape is QUADRILATERAL and folded(replace(first, nodes=first.corners)).any()
    if len(kinds) == 1 and first.shape.name in SHAPES and not is_dented:
        return Filling(first, regions, False)
    return Filling(_as_simplices(kinds), regions, True)


def _distinct(contents: Contents, blocks: list[Block]) -> tuple[list[Cells], dict[str, np.ndarray]]:
    """The elements of each shape, once each; and those of each group, counting through them all."""
    dimension = blocks[0].shape.dimension
    points = contents.points[:, :dimension]
    quadratic = any(block.nodes.shape != block.corners.shape for block in blocks)
    kinds: list[Cells] = []
    members: dict[str, list[np.ndarray]] = {}
    for shape in dict.fromkeys(block.shape for block in blocks):
        alike = [block for block in blocks if block.shape is shape]
        vertices = np.concatenate([block.corners for block in alike])
        nodes = np.concatenate(
            [_completed(shape, points[b.nodes]) if quadratic else points[b.nodes] for b in alike]
        )
        numbers = number_sets(vertices)
        first = np.unique(numbers, return_index=True)[1]
        numbers += sum(map(len, kinds))
        ends = np.cumsum([len(block.nodes) for block in alike])
        for block, own in zip(alike, np.split(numbers, ends), strict=False):
            for tag in block.groups:
                members.setdefault(contents.name(dimension, tag), []).append(own)
        kinds.append(_cells(shape, vertices[first], nodes[first], np.zeros(len(first), np.int32)))
    return kinds, {name: np.concatenate(parts) for name, parts in members.items()}


def _cells(shape: Shape, vertices: np.ndarray, nodes: np.ndarray, regions: np.ndarray) -> Cells:
    sides = np.zeros((len(vertices), len(shape.facets)), dtype=np.int32)
    return Cells(shape, vertices, nodes, sides, regions)


def _completed(shape: Shape, given: np.ndarray) -> np.ndarray:
    """Every quadratic node. Those that an incomplete element lacks follow from its edges."""
    straight = shape.means @ given[:, : len(shape.corners)]
    bulges = np.zeros_like(straight)
    bulges[:, : given.shape[1]] = given - straight[:, : given.shape[1]]
    for number, among in list(enumerate(shape.nodes))[given.shape[1] :]:
        edges = len(shape.corners) + np.flatnonzero(np.isin(shape.edges, among).all(axis=1))
        bulges[:, number] = bulges[:, edges].sum(axis=1) * 2 / len(among)
    return straight + bulges


def _is_curved(cells: Cells) -> bool:
    if not cells.curved:
        return False
    bulges = abs(cells.nodes - cells.shape.means @ cells.corners).max(axis=(1, 2))
    return bool((bulges > _STRAIGHT * np.ptp(cells.corners, axis=1).max(axis=1)).any())


def _as_simplices(kinds: list[Cells]) -> Cells:
    vertices, nodes, regions = [], [], []
    for kind in kinds:
        own_vertices, own_nodes = split(kind.shape, kind.vertices, kind.nodes)
        vertices.append(own_vertices.reshape(-1, own_vertices.shape[2]))
        nodes.append(own_nodes.reshape(-1, *own_nodes.shape[2:]))
        regions.append(np.repeat(kind.regions, own_vertices.shape[1]))
    shape = SIMPLICES[kinds[0].shape.dimension]
    return _cells(shape, np.concatenate(vertices), np.concatenate(nodes), np.concatenate(regions))
