"""What a Gmsh file holds, found without Firedrake. The solver gets the same arrays."""

import hashlib
from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

import numpy as np

from lcrun.config.geometry import MeshInfo
from lcrun.reading import limits
from lcrun.reading.meshes.cells import Cells, combinations, joined, show_point
from lcrun.reading.meshes.filling import fill
from lcrun.reading.meshes.gmsh import read_gmsh
from lcrun.reading.meshes.groups import find_groups
from lcrun.reading.meshes.periodic import closed, find_seams, twins
from lcrun.reading.meshes.soundness import check_sound, straightened

WHOLE_BOUNDARY = "boundary"  # its name in a mesh that names no part of it


def inspect_mesh(path: Path, unit: float, named: frozenset[str] = frozenset()) -> MeshInfo:
    """Read a Gmsh file whose coordinates count in ``unit``. Raises ValueError or OSError.

    As in a box, periodic sides are walls if one of them is among the ``named`` boundaries.
    """
    status = path.stat()
    if not path.is_file():
        raise ValueError("This is not a file. Give the path of a Gmsh .msh file.")
    if status.st_size > limits.MESH_BYTES:
        raise ValueError(
            f"The mesh is over the limit of {limits.MESH_BYTES >> 20} MiB. "
            "Give a coarser one, and raise grid.refinements."
        )
    return _inspect(path, unit, named, (status.st_mtime_ns, status.st_size))


@lru_cache(maxsize=8)
def _inspect(path: Path, unit: float, named: frozenset[str], version: tuple[int, int]) -> MeshInfo:
    """``version`` only keeps a file that has changed from being served out of the cache."""
    content = path.read_bytes()
    contents = read_gmsh(content)
    cells, regions, was_split = fill(contents)
    cells, mended = straightened(cells)
    check_sound(cells, was_split)
    tags, members, strays = find_groups(contents, cells)
    walls = np.concatenate([np.zeros(0, int), *(members[name] for name in named & set(members))])
    seams, parted = find_seams(contents, cells, walls)
    joints = [facets for seam in seams for facets in (seam.starts, seam.ends)]
    outer = np.setdiff1d(np.flatnonzero(cells.outer), np.concatenate([walls[:0], *joints]))
    if not members and len(outer):
        tags[WHOLE_BOUNDARY], members[WHOLE_BOUNDARY] = 0, outer
        strays.pop(WHOLE_BOUNDARY, None)

    numbers, parts = combinations([*joints, *members.values()], cells.sides.size)
    cells = replace(cells, sides=numbers.reshape(cells.sides.shape))
    sides = [(seam.period, parts[2 * k], parts[2 * k + 1]) for k, seam in enumerate(seams)]
    whole = closed(cells, sides)
    used, vertices = np.unique(cells.vertices.ravel(), return_inverse=True)
    opened = replace(cells, vertices=vertices.reshape(cells.vertices.shape))
    warnings = [
        _of_straightening(mended),
        _of_walls([n for n in members if n in named and np.isin(members[n], parted).any()]),
    ]
    return MeshInfo(
        path=path,
        sha256=hashlib.sha256(content).hexdigest(),
        dimension=cells.shape.dimension,
        shape=cells.shape.name,
        cells=len(whole),
        lower=tuple(float(v) * unit for v in cells.nodes.min(axis=(0, 1))),
        upper=tuple(float(v) * unit for v in cells.nodes.max(axis=(0, 1))),
        boundaries=tags,
        sides={name: tuple(p) for name, p in zip(members, parts[len(joints) :], strict=True)},
        strays=strays,
        regions=regions,
        pieces=_pieces(whole, {name: parts[len(joints) + k] for k, name in enumerate(members)}),
        periods=tuple(tuple((seam.period * unit).tolist()) for seam in seams),
        warnings=tuple(filter(None, warnings)),
        arrays=replace(whole, nodes=whole.nodes * unit),
        vertices=contents.points[used, : cells.shape.dimension] * unit,
        facets={name: _patches(opened, own) for name, own in members.items()},
        twins=tuple(twins(opened, *seam) for seam in sides),
    )


def _patches(cells: Cells, facets: np.ndarray) -> np.ndarray:
    """The vertices of some facets, with a four-sided one as two triangles."""
    vertices = cells.facet_vertices.reshape(cells.sides.size, -1)[facets]
    return vertices[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3) if vertices.shape[1] == 4 else vertices


def _pieces(cells: Cells, sides: dict[str, list[int]]) -> tuple[tuple[str, ...], ...]:
    pieces = joined(cells.vertices.max() + 1, cells.vertices[:, cells.shape.edges])
    of_cell = pieces[cells.vertices[:, 0]]
    touched = {n: set(of_cell[np.isin(cells.sides, s).any(axis=1)]) for n, s in sides.items()}
    return tuple(tuple(n for n in sides if k in touched[n]) for k in range(pieces.max() + 1))


def region_warnings(info: MeshInfo, listed: Iterable[str]) -> list[str]:
    """If the mesh has several regions, of those that the config does not explain."""
    present = set(np.unique(info.arrays.regions).tolist())
    left = present - {number for name in listed for number in info.regions[name]}
    if len(present) == 1 or not left:
        return []
    names = [name for name, numbers in info.regions.items() if left.intersection(numbers)]
    *first, last = names + ["one in no physical group"] * (0 in left)
    found = (
        f"regions {', '.join(first)} and {last}, and all are"
        if first
        else f"region {last}, which is"
    )
    return [
        f"The mesh has the {found} solved as liquid crystal. Say what fills each region under "
        "problem.regions: liquid-crystal, or a dielectric such as {eps: 4}."
    ]


def _of_straightening(middles: np.ndarray) -> str | None:
    if not len(middles):
        return None
    return (
        f"Curved sides turn {len(middles)} of the mesh's elements inside out, as near "
        f"{show_point(middles[0])}, so the wall is taken as straight there. Mesh it finer, or with "
        "Mesh.HighOrderOptimize = 2."
    )


def _of_walls(names: list[str]) -> str | None:
    if not names:
        return None
    return (
        f"The mesh links {' and '.join(names)} periodically, but sides that are named under "
        "boundaries are solved as walls. Leave them out there if the cell should repeat."
    )
