"""The quadratic cells of a mesh, curved or not: which one holds a point, and its basis there."""

import numpy as np
from numpy.typing import ArrayLike

from lcrun.output.snapshot import Cloud
from lcrun.reading.meshes.shapes import SHAPES

_NEWTON_STEPS = 12


def node_numbers(cloud: Cloud, places: ArrayLike) -> np.ndarray:
    """The columns of `cloud.cells` whose nodes lie at `places` in the unit cell."""
    offsets = np.asarray(places, dtype=float)[:, None] - cloud.reference
    return np.abs(offsets).sum(axis=2).argmin(axis=1)


def corners(cloud: Cloud) -> np.ndarray:
    """(cells, corners, dimension): the origin, the end of each axis, a quadrilateral's fourth."""
    dimension = len(cloud.axes)
    places = [np.zeros(dimension), *np.eye(dimension)]
    if cloud.shape == "quadrilateral":
        places.append(np.ones(dimension))
    return cloud.points[cloud.cells[:, node_numbers(cloud, places)]]


def basis(cloud: Cloud, local: np.ndarray, along: int | None = None) -> np.ndarray:
    """(points, nodes of a cell): the Lagrange basis at points of the unit cell, or its slope."""
    shape = SHAPES[cloud.shape]
    return shape.basis(len(shape.nodes), local, along)[:, shape.node_at(cloud.reference)]


def locate(
    cloud: Cloud, lines: list[np.ndarray], slack: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Find the points of the product of `lines` in the mesh.

    Returns, for each point that is inside: its flat index, its cell and its place in the unit cell.
    """
    shape, nodes = SHAPES[cloud.shape], cloud.points[cloud.cells]
    vertices = nodes[:, node_numbers(cloud, shape.corners)]
    bulges = abs(nodes - shape.means[shape.node_at(cloud.reference)] @ vertices).max(axis=1)
    low, high = vertices.min(axis=1) - 2 * bulges, vertices.max(axis=1) + 2 * bulges
    cell, indices = candidates(low, high, lines, slack)
    points = np.column_stack([line[index] for line, index in zip(lines, indices, strict=True)])
    bent = (bulges.max(axis=1) > 1e-11 * (high - low).max(axis=1))[cell]
    if cloud.shape == "quadrilateral":
        local = _invert_bilinear(vertices[cell][:, [0, 1, 3, 2]], points)
    elif cloud.shape == "hexahedron":
        local, bent = np.full_like(points, 0.5), np.ones_like(bent)
    else:
        used, among_used = np.unique(cell, return_inverse=True)
        inverse = np.linalg.inv(vertices[used, 1:] - vertices[used, :1])
        local = np.einsum("pi,pij->pj", points - vertices[cell, 0], inverse[among_used])
    local[bent] = _invert_curved(cloud, nodes[cell[bent]], points[bent], local[bent])
    beyond = local.sum(axis=1) if shape.is_simplex else local.max(axis=1)
    miss = np.maximum(-local.min(axis=1), beyond - 1)
    near = np.flatnonzero(miss <= slack)
    near = near[np.argsort(miss[near])]
    flat = np.ravel_multi_index([index[near] for index in indices], [len(line) for line in lines])
    point, best = np.unique(flat, return_index=True)
    return point, cell[near[best]], local[near[best]]


def candidates(
    low: np.ndarray, high: np.ndarray, lines: list[np.ndarray], slack: float
) -> tuple[np.ndarray, list[np.ndarray]]:
    """Pair each cell with the points in its bounding box, given by their index along each line."""
    margin = slack * (high - low)
    first = [np.searchsorted(line, (low - margin)[:, k], "left") for k, line in enumerate(lines)]
    last = [np.searchsorted(line, (high + margin)[:, k], "right") for k, line in enumerate(lines)]
    counts = np.subtract(last, first)
    total = counts.prod(axis=0)
    cell = np.repeat(np.arange(len(low)), total)
    rest = np.arange(total.sum()) - np.repeat(np.cumsum(total) - total, total)
    indices = []
    for start, count in zip(first, counts, strict=True):
        rest, step = np.divmod(rest, count[cell])
        indices.append(start[cell] + step)
    return cell, indices


def _invert_bilinear(vertices: np.ndarray, points: np.ndarray) -> np.ndarray:
    """Solve p = a s + b t + c s t for (s, t), taking the root at which the map is not folded."""

    def cross(u: np.ndarray, v: np.ndarray) -> np.ndarray:
        return u[:, 0] * v[:, 1] - u[:, 1] * v[:, 0]

    p = points - vertices[:, 0]
    a, b = vertices[:, 1] - vertices[:, 0], vertices[:, 2] - vertices[:, 0]
    c = vertices[:, 3] - vertices[:, 0] - a - b
    # Crossing with b + c s leaves (a×c) s² + (a×b − p×c) s − p×b = 0, whose slope is the Jacobian.
    square, linear, constant = cross(a, c), cross(a, b) - cross(p, c), -cross(p, b)
    with np.errstate(invalid="ignore", divide="ignore"):  # far outside there is no root: NaN
        jacobian = np.sign(cross(a, b)) * np.sqrt(linear**2 - 4 * square * constant)
        s = np.where(
            linear * jacobian > 0,
            -2 * constant / (linear + jacobian),
            (jacobian - linear) / (2 * square),
        )[:, None]
        side = b + c * s
        t = ((p - a * s) * side).sum(axis=1) / (side * side).sum(axis=1)
    return np.column_stack([s, t])


def _invert_curved(
    cloud: Cloud, nodes: np.ndarray, points: np.ndarray, start: np.ndarray
) -> np.ndarray:
    """Newton's method, in cells with nodes (point, node, coordinate). NaN where it fails."""
    local, found = np.clip(np.nan_to_num(start, nan=0.5), 0, 1), np.full_like(start, np.nan)
    nodes, active = nodes - points[:, None], np.arange(len(points))
    for _ in range(_NEWTON_STEPS):
        if not len(active):
            break
        tables = [basis(cloud, local, along) for along in (None, *range(points.shape[1]))]
        jets = np.stack(tables, axis=1) @ nodes[active]
        gaps, slopes = jets[:, 0, :, None], jets[:, 1:].transpose(0, 2, 1)
        regular = np.linalg.det(slopes) != 0
        step = np.linalg.solve(slopes[regular], gaps[regular])[..., 0]
        active, local = active[regular], local[regular] - step
        done = abs(step).max(axis=1) < 1e-7  # the next step would be its square
        found[active[done]] = local[done]
        going = ~done & (abs(local - 0.5).max(axis=1) < 2)
        active, local = active[going], local[going]
    return found
