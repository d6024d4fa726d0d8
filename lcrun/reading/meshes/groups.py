"""The physical groups: which are sets of the cells' facets, and what the others are."""

from typing import NamedTuple

import numpy as np

from lcrun.reading.meshes.cells import Cells, find_sets, show_point
from lcrun.reading.meshes.contents import Block, Contents
from lcrun.reading.meshes.splitting import simplices

_KINDS = ("Point", "Curve", "Surface", "Volume")


class Groups(NamedTuple):
    tags: dict[str, int]
    facets: dict[str, np.ndarray]  # each as cell × facets of a cell + facet, from both its sides
    strays: dict[str, str]  # why each of the other groups is no boundary


def find_groups(contents: Contents, cells: Cells) -> Groups:
    dimension = cells.shape.dimension
    blocks: dict[tuple[int, int], list[Block]] = {
        key: [] for key, name in contents.names.items() if not name.startswith("_part{")
    }
    for block in contents.blocks:
        for tag in block.groups:
            blocks.setdefault((block.shape.dimension, tag), []).append(block)
    groups = Groups({}, {}, {})
    named: dict[str, list[Block]] = {}
    for (own, tag), members in sorted(blocks.items()):
        name = contents.name(own, tag)
        if own == dimension - 1:
            named.setdefault(name, []).extend(members)
            groups.tags.setdefault(name, tag)
        else:
            groups.strays[name] = (
                f"It is a Physical {_KINDS[own]}, and a boundary of this {dimension}D mesh must "
                f"be a Physical {_KINDS[dimension - 1]}."
            )
    known = cells.facet_vertices.reshape(cells.facets.size, -1)
    for name, members in named.items():
        found = _facets(contents, known, members, dimension)
        if isinstance(found, str):
            groups.strays[name] = found
            del groups.tags[name]
        else:
            groups.strays.pop(name, None)
            groups.facets[name] = np.flatnonzero(np.isin(cells.facets, cells.facets.flat[found]))
    return groups


def _facets(
    contents: Contents, known: np.ndarray, blocks: list[Block], dimension: int
) -> np.ndarray | str:
    """The rows of `known` that the blocks' elements are, or why they are not."""
    if not blocks:
        return (
            "The file has its name but none of its elements. Format 2.2 loses them under "
            "Mesh.SaveAll: turn that off or save as format 4.1. Or else the group is empty."
        )
    found = []
    for block in blocks:
        wanted = block.corners
        if wanted.shape[1] > known.shape[1]:
            picks = simplices(block.shape, contents.points[wanted])
            wanted = wanted[np.arange(len(wanted))[:, None, None], picks].reshape(-1, 3)
        fits = wanted.shape[1] == known.shape[1]
        rows = find_sets(known, wanted) if fits else np.full(len(wanted), -1)
        if (rows < 0).any():
            place = show_point(contents.points[wanted[rows < 0][0], :dimension].mean(axis=0))
            part, whole = _KINDS[dimension - 1 : dimension + 1]
            return (
                f"Near {place} in the mesh, its elements are not sides of the cells. Embed it "
                f"({part}{{...}} In {whole}{{...}}, or BooleanFragments), and put the "
                f"{whole.lower()} beside it in a physical group."
            )
        found.append(rows)
    return np.concatenate(found)
