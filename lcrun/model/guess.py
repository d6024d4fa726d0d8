"""The first guess for the director, blended from the easy axes by inverse distance."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from lcrun.model.problem import Problem
from lcrun.model.walls import from_angles

# Where the blend is shorter than this, the easy axes cancel, and the guess leaves their plane.
SHORTEST = 0.5


class Source(NamedTuple):
    """Values to blend at every point, and their weight there."""

    weight: np.ndarray
    values: np.ndarray


def first_director(
    problem: Problem, points: np.ndarray, nearest: Mapping[str, np.ndarray]
) -> np.ndarray:
    """Unit vectors at `points`. `nearest` holds, for each boundary, its point nearest to each."""
    domain = problem.domain
    if problem.guess:
        return problem.guess.at(domain, points)

    easy = {name: axis for name in nearest if (axis := problem.walls[name].easy)}
    weights = {n: 1 / (np.linalg.norm(points - p, axis=1) + 1e-12) for n, p in nearest.items()}
    anchored = list(easy)
    # A weak easy axis that points every way, as around a colloid, favours no state.
    anchored = [n for n in anchored if not _is_weak_and_winds(problem, n, nearest[n])] or anchored
    angled = [name for name in anchored if easy[name].director is None]
    angles = [Source(weights[n], easy[n].angles_at(domain, nearest[n])) for n in angled]
    blended = _blend_angles(angles) if len(angles) > 1 else None

    # A chiral cell is blended in the frame of a helix, unless the azimuths give the twist.
    vectors = {
        name: easy[name].at(domain, nearest[name])
        for name in anchored
        if not (blended and name in angled)
    }
    rate = 0.0 if blended else _helix_rate(problem, vectors)
    sources = [blended] if blended else []
    for name, values in vectors.items():
        sources.append(Source(weights[name], _turn(problem, values, -rate, nearest[name])))
    if not sources:
        sources = [Source(np.ones(len(points)), np.tile([1.0, 0, 0], (len(points), 1)))]
    director = _turn(problem, _blend_vectors(sources), rate, points)

    for name in nearest:
        if problem.walls[name].planar and not domain.mesh:
            weight = weights[name] / sum(source.weight for source in sources)
            flat = _flatten(director, domain.axes[domain.sides[name][0]])
            director = _blend_vectors(
                [Source(np.ones(len(points)), director), Source(weight, flat)]
            )
    return director


def _is_weak_and_winds(problem: Problem, name: str, points: np.ndarray) -> bool:
    wall = problem.walls[name]
    assert wall.easy is not None
    mean = wall.easy.at(problem.domain, np.unique(points, axis=0)).mean(axis=0)
    return wall.is_weak and bool(np.linalg.norm(mean) < SHORTEST)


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


def _helix_rate(problem: Problem, vectors: Mapping[str, np.ndarray]) -> float:
    """The natural rate of twist; between two plates, the nearest one that fits their easy axes."""
    natural = problem.coefficients.wavenumber
    if not natural or not {"bottom", "top"} <= vectors.keys():
        return natural
    axis = problem.domain.normal
    bottom, top = (
        v[:, axis - 2] + 1j * v[:, axis - 1] for v in (vectors["bottom"], vectors["top"])
    )
    overlap = np.mean((top * bottom.conj()) ** 2)
    if abs(overlap) < 1e-9:
        return natural
    turn = np.angle(overlap) / 2
    return turn + np.pi * round((natural - turn) / np.pi)


def _turn(problem: Problem, vectors: np.ndarray, rate: float, points: np.ndarray) -> np.ndarray:
    """Rotate about the cell's normal, by `rate` times the height."""
    axis = problem.domain.normal
    phase = np.exp(1j * rate * points[:, problem.domain.across])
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
