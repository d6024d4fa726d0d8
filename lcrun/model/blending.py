"""Director fields that are blended from the boundaries' easy axes, by inverse distance."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from lcrun.model.walls import from_angles

# Where the blend is shorter than this, the easy axes cancel, and it leaves their plane.
SHORTEST = 0.5


class Source(NamedTuple):
    """Values to blend at every point, and their weight there."""

    weight: np.ndarray
    values: np.ndarray


def unit(vectors: np.ndarray) -> np.ndarray:
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


def _mean(sources: Sequence[Source]) -> np.ndarray:
    total = sum(source.weight for source in sources)
    return np.sum([(s.weight / total)[:, None] * s.values for s in sources], axis=0)


def blend_angles(sources: Sequence[Source]) -> Source:
    """From sources of tilt and azimuth to one of vectors."""
    director = np.stack(from_angles(*_mean(sources).T), axis=1)
    return Source(np.sum([source.weight for source in sources], axis=0), director)


def blend_vectors(sources: Sequence[Source]) -> np.ndarray:
    """Unit vectors, from sources whose signs count."""
    blend = _mean(sources)
    spread = sum(s.values.T @ s.values for s in sources) / len(blend)
    least_used = np.linalg.eigh(spread + np.diag([2e-9, 0, 1e-9]))[1][:, 0]
    least_used *= np.sign(least_used @ [0.3, 1, 0.7])
    lacking = np.maximum(SHORTEST**2 - (blend**2).sum(axis=1), 0)
    return unit(blend + np.sqrt(lacking)[:, None] * least_used)


def agreeing(sources: Sequence[Source]) -> list[Source]:
    """Each source with the sign that is nearer to the blend of those before it."""
    aligned = list(sources[:1])
    for source in sources[1:]:
        agreement = (_mean(aligned) * source.values).sum(axis=1).mean()
        aligned.append(Source(source.weight, source.values * (-1 if agreement < -1e-9 else 1)))
    return aligned


def turned(vectors: np.ndarray, axis: int, angles: np.ndarray | float) -> np.ndarray:
    """Rotated about a physical axis."""
    rotated = (vectors[:, axis - 2] + 1j * vectors[:, axis - 1]) * np.exp(1j * angles)
    result = vectors.copy()
    result[:, axis - 2], result[:, axis - 1] = rotated.real, rotated.imag
    return result


def flattened(
    director: np.ndarray, weight: np.ndarray, normals: Mapping[int, np.ndarray]
) -> np.ndarray:
    """Laid into the sides of a box that are degenerate planar: each normal has its weight."""
    for axis, own in normals.items():
        flat = director.copy()
        flat[:, axis] = 0
        flat[np.linalg.norm(flat, axis=1) < 1e-6, int(axis == 0)] = 1
        director = blend_vectors([Source(weight, director), Source(own, unit(flat))])
    return director
