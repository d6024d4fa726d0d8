"""An easy axis as a continuous vector, although its formula may jump from e to −e."""

from functools import lru_cache

import numpy as np

from lcrun.base.line_fields import comes_back_reversed, graph_signs, lattice_signs
from lcrun.base.neighbours import components, nearest
from lcrun.model.domain import Domain
from lcrun.model.walls import Direction

SAMPLES = {0: 1, 1: 8192, 2: 384, 3: 48}  # along each side of a lattice, by its dimension


def oriented(easy: Direction, domain: Domain, name: str | None, points: np.ndarray) -> np.ndarray:
    """The unit vectors at points of a boundary, or without a `name` of the cell.

    The signs depend on no grid, and are the formula's own if it never jumps.
    """
    vectors = easy.at(domain, points)
    if easy.varies and len(points) and (found := _samples(easy, _Keyed(domain), name)):
        places, reference = found
        agreement = (vectors * reference[nearest(places, points)[1]]).sum(axis=1)
        vectors[agreement < 0] *= -1
    return vectors


def flips(easy: Direction, domain: Domain, name: str | None) -> tuple[int, ...]:
    """The periodic coordinates along which the direction comes back with the other sign."""
    found = []
    for k in np.flatnonzero(domain.periodic).tolist() if easy.varies else []:
        line = np.tile(np.multiply(domain.lengths, 0.381966), (SAMPLES[1] + 1, 1))
        line[:, k] = np.linspace(0, domain.lengths[k], len(line))
        if name:
            side, end = domain.sides[name]
            line[:, side] = end * domain.lengths[side]
        found += [k] * comes_back_reversed(easy.at(domain, line))
    return tuple(found)


def pieces(domain: Domain, name: str, points: np.ndarray) -> list[np.ndarray]:
    """Masks over points of a boundary: one for each piece, since each has a sign of its own."""
    if domain.mesh is None:
        return [np.ones(len(points), dtype=bool)]
    vertices, edges = _skeleton(domain, name)
    labels = components(len(vertices), *edges.T)
    found = labels[nearest(vertices, points)[1]]
    return [found == label for label in range(labels.max() + 1)]


def _skeleton(domain: Domain, name: str) -> tuple[np.ndarray, np.ndarray]:
    """The vertices of a mesh's boundary, and the pairs of them that share a facet."""
    assert domain.mesh is not None
    facets = domain.mesh.facets[name]
    used, corners = np.unique(facets, return_inverse=True)
    corners = corners.reshape(facets.shape)
    edges = np.stack([corners, np.roll(corners, 1, axis=1)], axis=-1).reshape(-1, 2)
    return domain.mesh.vertices[used] / domain.length, edges


class _Keyed:
    """A domain as the key of a cache."""

    def __init__(self, domain: Domain) -> None:
        mesh = domain.mesh and domain.mesh.sha256
        self.domain, self._key = domain, (domain.axes, domain.lengths, domain.length, mesh)

    def __hash__(self) -> int:
        return hash(self._key)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Keyed) and self._key == other._key


@lru_cache(maxsize=16)
def _samples(
    easy: Direction, keyed: _Keyed, name: str | None
) -> tuple[np.ndarray, np.ndarray] | None:
    """Points and their vectors with signs that agree; None if the formula's own do."""
    domain = keyed.domain
    if domain.mesh:
        if name is None:
            return None
        points, edges = _skeleton(domain, name)
        vectors = easy.at(domain, points)
        signs = graph_signs(vectors, edges)[0]
    else:
        count = SAMPLES[domain.dimension - bool(name)]
        lines = [(np.arange(count) + 0.381966) / count * length for length in domain.lengths]
        if name:
            side, end = domain.sides[name]
            lines[side] = np.array([end * domain.lengths[side]])
        lattice = np.stack(np.meshgrid(*lines, indexing="ij"), axis=-1)
        points = lattice.reshape(-1, domain.dimension)
        vectors = easy.at(domain, points)
        signs = lattice_signs(vectors.reshape(*lattice.shape[:-1], 3)).ravel()
    return (points, signs[:, None] * vectors) if (signs < 0).any() else None
