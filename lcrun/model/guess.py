"""The first guess for the director, blended from the easy axes by inverse distance."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from lcrun.config import Config
from lcrun.model.anchoring import directions, from_angles, has_direction, variables
from lcrun.model.scales import coefficients, normal_axis
from lcrun.reading.formula import evaluate

# Where the blend is shorter than this, the easy axes cancel, and the guess leaves their plane.
SHORTEST = 0.5


class Source(NamedTuple):
    """Values to blend at every point, and their weight there."""

    weight: np.ndarray
    values: np.ndarray


def first_director(
    config: Config, points: np.ndarray, nearest: Mapping[str, np.ndarray]
) -> np.ndarray:
    """Unit vectors at `points`. `nearest` holds, for each boundary, its point nearest to each."""
    given = config.cell.initial_guess
    if given is not None and has_direction(given):
        return directions(config, given, points)

    boundaries = config.cell.boundaries
    weights = {n: 1 / (np.linalg.norm(points - p, axis=1) + 1e-12) for n, p in nearest.items()}
    anchored = [
        n for n in nearest if has_direction(boundaries[n]) and boundaries[n].anchoring != "none"
    ]
    # A weak easy axis that points every way, as around a colloid, favours no state.
    anchored = [n for n in anchored if not _is_weak_and_winds(config, n, nearest[n])] or anchored
    angled = [name for name in anchored if boundaries[name].director is None]
    angles = [Source(weights[n], _angles(config, n, nearest[n])) for n in angled]
    blended = _blend_angles(angles) if len(angles) > 1 else None

    # A chiral cell is blended in the frame of a helix, unless the azimuths give the twist.
    vectors = {
        name: directions(config, boundaries[name], nearest[name])
        for name in anchored
        if not (blended and name in angled)
    }
    rate = 0.0 if blended else _helix_rate(config, vectors)
    sources = [blended] if blended else []
    for name, values in vectors.items():
        sources.append(Source(weights[name], _turn(config, values, -rate, nearest[name])))
    if not sources:
        sources = [Source(np.ones(len(points)), np.tile([1.0, 0, 0], (len(points), 1)))]
    director = _turn(config, _blend_vectors(sources), rate, points)

    for name in nearest:
        if boundaries[name].degenerate_planar and not config.mesh_info:
            weight = weights[name] / sum(source.weight for source in sources)
            flat = _flatten(director, side_axis(config, name))
            director = _blend_vectors(
                [Source(np.ones(len(points)), director), Source(weight, flat)]
            )
    return director


def side_axis(config: Config, name: str) -> int:
    """The physical axis that is normal to a side of a box."""
    return config.axes[{"left": 0, "right": 0, "front": 1, "back": 1}.get(name, -1)]


def _is_weak_and_winds(config: Config, name: str, points: np.ndarray) -> bool:
    boundary = config.cell.boundaries[name]
    mean = directions(config, boundary, np.unique(points, axis=0)).mean(axis=0)
    return boundary.anchoring != "strong" and bool(np.linalg.norm(mean) < SHORTEST)


def _angles(config: Config, name: str, points: np.ndarray) -> np.ndarray:
    boundary, where = config.cell.boundaries[name], variables(config, list(points.T))
    angles = [evaluate(value or 0.0, where) for value in (boundary.tilt, boundary.azimuth)]
    return np.stack([np.broadcast_to(angle, len(points)) for angle in angles], axis=1)


def _mean(sources: list[Source]) -> np.ndarray:
    total = sum(source.weight for source in sources)
    return np.sum([(s.weight / total)[:, None] * s.values for s in sources], axis=0)


def _blend_angles(sources: list[Source]) -> Source | None:
    """Azimuths count as written, so 270° is not −90°. Tilts count modulo a half turn, as n = −n.

    An angle that winds along its boundary has a branch cut: then there is no such blend.
    """
    aligned = []
    for source in sources:
        gap = source.values - sources[0].values
        if np.ptp(gap, axis=0).max() > 1.5 * np.pi:
            return None
        half_turns = np.round(gap[:, 0].mean() / np.pi * (1 - 1e-9))
        aligned.append(Source(source.weight, source.values - [np.pi * half_turns, 0]))
    director = np.stack(from_angles(*_mean(aligned).T), axis=1)
    return Source(np.sum([source.weight for source in sources], axis=0), director)


def _blend_vectors(sources: list[Source]) -> np.ndarray:
    aligned = sources[:1]
    for source in sources[1:]:
        agreement = (_mean(aligned) * source.values).sum(axis=1).mean()
        aligned.append(Source(source.weight, source.values * (-1 if agreement < -1e-9 else 1)))
    blend = _mean(aligned)
    least_used = np.linalg.eigh(sum(s.values.T @ s.values for s in aligned))[1][:, 0]
    lacking = np.maximum(SHORTEST**2 - (blend**2).sum(axis=1), 0)
    return unit(blend + np.sqrt(lacking)[:, None] * least_used)


def _helix_rate(config: Config, vectors: Mapping[str, np.ndarray]) -> float:
    """The natural rate of twist; between two plates, the nearest one that fits their easy axes."""
    natural = coefficients(config).wavenumber
    if not natural or not {"bottom", "top"} <= vectors.keys():
        return natural
    axis = normal_axis(config)
    bottom, top = (
        v[:, axis - 2] + 1j * v[:, axis - 1] for v in (vectors["bottom"], vectors["top"])
    )
    overlap = np.mean((top * bottom.conj()) ** 2)
    if abs(overlap) < 1e-9:
        return natural
    turn = np.angle(overlap) / 2
    return turn + np.pi * round((natural - turn) / np.pi)


def _turn(config: Config, vectors: np.ndarray, rate: float, points: np.ndarray) -> np.ndarray:
    """Rotate about the cell's normal, by `rate` times the height."""
    axis = normal_axis(config)
    phase = np.exp(1j * rate * points[:, config.axes.index(axis)])
    turned = (vectors[:, axis - 2] + 1j * vectors[:, axis - 1]) * phase
    result = vectors.copy()
    result[:, axis - 2], result[:, axis - 1] = turned.real, turned.imag
    return result


def _flatten(director: np.ndarray, axis: int) -> np.ndarray:
    flat = director.copy()
    flat[:, axis] = 0
    flat[np.linalg.norm(flat, axis=1) < 1e-6, int(axis == 0)] = 1
    return unit(flat)


def unit(vectors: np.ndarray) -> np.ndarray:
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)
