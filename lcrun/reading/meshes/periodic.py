"""Periodic sides: finding them from Gmsh's links, and joining them."""

from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

from lcrun.base.neighbours import nearest
from lcrun.reading.meshes.bisection import halving
from lcrun.reading.meshes.cells import ASKEW, Cells, joined, number_sets, renumbered, show_point
from lcrun.reading.meshes.contents import Contents, Link
from lcrun.reading.meshes.soundness import outward
from lcrun.reading.meshes.subdivision import subdivided

_SAME = 1e-6  # a distance, relative to the period
_MOST_ROUNDS = 20


class Seam(NamedTuple):
    """Outer facets, each as cell × facets of a cell + facet, that are others moved by `period`."""

    period: np.ndarray
    starts: np.ndarray
    ends: np.ndarray


def find_seams(
    contents: Contents, cells: Cells, walls: np.ndarray
) -> tuple[list[Seam], np.ndarray]:
    """The periodic sides. A pair that has facets in `walls` is none: those facets are given too.

    Links that join no two outer facets face to face only made Gmsh copy a mesh.
    """
    dimension = cells.shape.dimension
    links = [link for link in contents.links if link.dimension == dimension - 1]
    if not links:
        return [], walls[:0]
    outer = np.flatnonzero(cells.outer)
    vertices = cells.facet_vertices.reshape(cells.outer.size, -1)[outer]
    links = [_with_pairs(link, contents.points, np.unique(vertices)) for link in links]
    # Some files list a curve's or a surface's rim only under the links of the rim's own parts.
    linked = np.concatenate([link.pairs.ravel() for link in (*links, *contents.links)])
    is_linked = np.isin(vertices, linked).all(axis=1)
    outer, vertices = outer[is_linked], vertices[is_linked]
    middles = contents.points[vertices, :dimension].mean(axis=1)
    normals = outward(cells).reshape(-1, dimension)[outer]

    seams: list[Seam] = []
    parted = [walls[:0]]
    for link in links:
        copies, originals = (np.isin(vertices, nodes).all(axis=1) for nodes in link.pairs.T)
        period = _translation(link, contents.points)
        if period is None:
            on_walls = np.intersect1d(outer[copies | originals], walls)
            if copies.any() and originals.any() and not len(on_walls):
                raise ValueError(_not_a_translation(link))
            parted.append(on_walls)
            continue
        period = period[:dimension]
        if not period.any() or not len(outer):
            continue
        partners = _partners(middles, middles + period, period)
        if originals.any() and copies.any() and (partners[originals] < 0).any():
            place = show_point(middles[originals & (partners < 0)][0])
            raise ValueError(
                f"The meshes of the periodic {_entities(link)} differ near {place}. "
                "Mesh it again; transfinite sides must have the same nodes and diagonals."
            )
        found = np.flatnonzero((partners >= 0) & ((normals * normals[partners]).sum(axis=1) < 0))
        seam = Seam(period, outer[found], outer[partners[found]])
        if period @ ASKEW[:dimension] < 0:
            seam = Seam(-period + 0.0, seam.ends, seam.starts)
        is_new = all(abs(seam.period - s.period).max() > _SAME * abs(period).max() for s in seams)
        if len(found) and is_new:
            seams.append(seam)
    on_walls_of = [np.intersect1d([seam.starts, seam.ends], walls) for seam in seams]
    kept = [seam for seam, own in zip(seams, on_walls_of, strict=True) if not len(own)]
    return kept, np.concatenate(parted + on_walls_of)


def _with_pairs(link: Link, points: np.ndarray, outer: np.ndarray) -> Link:
    """Of a transfinite or extruded surface, Gmsh writes the map but none of the nodes."""
    if len(link.pairs) or len(link.affine) != 16 or not np.isfinite(link.affine).all():
        return link
    matrix, own = link.affine.reshape(4, 4), points[outer]
    partners = _partners(own, own @ matrix[:3, :3].T + matrix[:3, 3], np.ptp(own, axis=0) / 100)
    return link._replace(pairs=np.column_stack([outer[partners], outer])[partners >= 0])


def _translation(link: Link, points: np.ndarray) -> np.ndarray | None:
    """What moves the original onto the copy; None if that takes more than a translation."""
    moves = points[link.pairs[:, 0]] - points[link.pairs[:, 1]]
    if not len(moves):
        return np.zeros(3)
    move, size = np.median(moves, axis=0), abs(moves).max()
    if abs(moves - move).max() > _SAME * size:
        return None
    return np.where(abs(move) > 1e-10 * size, move, 0.0)


def _entities(link: Link) -> str:
    kind = "curves" if link.dimension == 1 else "surfaces"
    return f"{kind} {link.entities[0]} and {link.entities[1]}"


def _not_a_translation(link: Link) -> str:
    how = "a rotation or a reflection"
    if len(link.affine) == 16:
        matrix = link.affine.reshape(4, 4)[:3, :3]
        how = "a rotation" if np.linalg.det(matrix) > 0 else "a reflection"
        how = how if np.allclose(matrix @ matrix.T, np.eye(3), atol=1e-6) else "a scaling"
    return (
        f"The periodic {_entities(link)} are linked by {how}, and lcrun takes only translations. "
        "Link them with Translate, or remove the link and mesh the whole cell."
    )


def _partners(points: np.ndarray, moved: np.ndarray, period: np.ndarray) -> np.ndarray:
    """For each moved point, the one of `points` that it falls on, or −1."""
    distances, found = nearest(points, moved)
    return np.where(distances <= 4 * _SAME * np.linalg.norm(period), found, -1)


def twins(cells: Cells, period: np.ndarray, starts: list[int], ends: list[int]) -> np.ndarray:
    """(pair, 2): the vertices of the sides numbered `starts`, and their twins on `ends`."""
    first, second = (
        np.unique(cells.facet_vertices[np.isin(cells.sides, sides)]) for sides in (starts, ends)
    )
    points = cells.points()
    partners = _partners(points[second], points[first] + period, period)
    if (partners < 0).any():
        place = show_point(points[first[partners < 0][0]])
        raise ValueError(f"The periodic sides differ near {place}. Mesh it again.")
    return np.column_stack([first, second[partners]])


def closed(cells: Cells, seams: list[tuple[np.ndarray, list[int], list[int]]]) -> Cells:
    """The cells with one number for twin vertices. Each seam holds the arguments of `twins`.

    With fewer than three cells along a period, different edges would join the same two vertices.
    Such edges are halved first.
    """
    if not seams:
        return replace(cells, vertices=renumbered(cells.vertices))
    shortest = float(min(np.linalg.norm(period) for period, _, _ in seams))
    for _ in range(_MOST_ROUNDS):
        pairs = np.concatenate([twins(cells, *seam) for seam in seams])
        numbers = joined(cells.vertices.max() + 1, pairs)
        result = replace(cells, vertices=renumbered(numbers[cells.vertices]))
        edges, ambiguous = _chords(result, cells.shape.edges, shortest)
        if not ambiguous.any():
            diagonals = np.array(list(combinations(range(cells.vertices.shape[1]), 2)))
            ambiguous[_chords(result, diagonals, shortest)[1].any(axis=1)] = True
        if not ambiguous.any():
            return result
        cells = subdivided(cells, halving(cells, edges, edges[ambiguous]))
    raise ValueError("The periodic links join a point to itself. Give each side one Translate.")


def _chords(cells: Cells, pairs: np.ndarray, period: float) -> tuple[np.ndarray, np.ndarray]:
    """Numbers (cell, pair) for the lines between pairs of corners, equal for twins.

    Also whether each is too long: it joins a vertex to itself, or it is not the shortest of
    several that join the same two.
    """
    ends = cells.vertices[:, pairs]
    spans = (cells.corners[:, pairs[:, 1]] - cells.corners[:, pairs[:, 0]]) / period
    heights = spans @ ASKEW[: spans.shape[-1]]
    is_loop = ends[..., 0] == ends[..., 1]
    heights *= np.sign(np.where(is_loop, heights, ends[..., 1] - ends[..., 0]))
    joins, heights = number_sets(ends).ravel(), heights.ravel()
    order = np.lexsort((heights, joins))
    numbers = np.empty_like(joins)
    is_new = (np.diff(joins[order]) > 0) | (np.diff(heights[order]) > 10 * _SAME)
    numbers[order] = np.concatenate([[0], np.cumsum(is_new)])
    by_length = np.argsort(np.linalg.norm(spans, axis=-1).ravel().round(6), kind="stable")
    shortest = numbers[by_length[np.unique(joins[by_length], return_index=True)[1]]]
    too_long = (numbers != shortest[joins]).reshape(is_loop.shape)
    return numbers.reshape(is_loop.shape), is_loop | too_long
