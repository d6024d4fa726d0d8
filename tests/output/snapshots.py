"""Snapshots filled from formulas in the physical coordinates, so that the truth is known."""

from itertools import permutations, product

import numpy as np

from lcrun.output.snapshot import Cloud, Lattice


def from_angles(tilt, azimuth):
    tilt, azimuth = np.broadcast_arrays(tilt, azimuth)
    parts = [np.cos(tilt) * np.cos(azimuth), np.cos(tilt) * np.sin(azimuth), np.sin(tilt)]
    return np.stack(parts, axis=-1)


def physical(axes, coordinates):
    """x, y and z; the ones that are not solved for are zero."""
    given = dict(zip(axes, coordinates, strict=True))
    return [given.get(axis, np.zeros_like(coordinates[0])) for axis in range(3)]


def lattice(axes, lengths, cells, director, potential=None, density=lambda x, y, z: 0 * x):
    """`cells` are their numbers along each side, or for a graded box their edges."""
    edges = tuple(cells) if np.ndim(cells[0]) else None
    if edges:
        lines = [np.sort([*line, *(line[1:] + line[:-1]) / 2]) for line in edges]
    else:
        lines = [np.linspace(0, side, 2 * n + 1) for side, n in zip(lengths, cells, strict=True)]
    nodes = physical(axes, np.meshgrid(*lines, indexing="ij"))
    centres = physical(axes, np.meshgrid(*(line[1::2] for line in lines), indexing="ij"))
    return Lattice(
        axes, lengths, director(*nodes), potential and potential(*nodes), density(*centres), edges
    )


def cloud(shape, axes, director, potential=None, hole=False, cells=3):
    """The unit square or cube in irregular cells of both orientations, with shuffled nodes.

    With `hole` the middle block is left out. A cell's energy density is its number.
    """
    dimension, random = len(axes), np.random.default_rng(0)
    grid = np.stack(np.meshgrid(*[np.arange(cells + 1.0)] * dimension, indexing="ij"), axis=-1)
    inner = (slice(1, -1),) * dimension
    grid[inner] += random.uniform(-0.15, 0.15, grid[inner].shape)
    grid /= cells
    places = product((0, 0.5, 1), repeat=dimension)
    reference = random.permutation([p for p in places if shape == "quadrilateral" or sum(p) <= 1])
    steps, blocks = np.eye(dimension, dtype=int), []
    for corner in product(range(cells), repeat=dimension):
        if hole and set(corner) == {cells // 2}:
            continue
        if shape == "quadrilateral":
            s, t = reference.T if sum(corner) % 2 else reference.T[::-1]
            patch = grid[corner[0] : corner[0] + 2, corner[1] : corner[1] + 2]
            blocks.append(np.einsum("in,jn,ijk->nk", [1 - s, s], [1 - t, t], patch))
        else:
            for order in permutations(range(dimension)):
                path = corner + np.cumsum([0 * steps[0], *steps[list(order)]], axis=0)
                vertices = grid[tuple(path.T)]
                blocks.append(vertices[0] + reference @ (vertices[1:] - vertices[0]))
    points, numbers = np.unique(np.concatenate(blocks).round(14), axis=0, return_inverse=True)
    nodes = physical(axes, points.T)
    return Cloud(
        axes,
        shape,
        points,
        numbers.reshape(len(blocks), -1),
        reference,
        director(*nodes),
        potential and potential(*nodes),
        np.arange(len(blocks), dtype=float),
    )


def quadratic_director(x, y, z):
    return np.stack([1 + x * z - y * y, 2 * x - z * z + y * z, 0.5 + x * x - x * y], axis=-1)


def quadratic_potential(x, y, z):
    return 3 * x * x - 2 * x * z + y * z + z - 5 * y
