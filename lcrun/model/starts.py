"""The first guesses worth trying: the state that a config states, and those that it leaves open."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lcrun.model.blending import (
    Source,
    agreeing,
    blend_angles,
    blend_vectors,
    flattened,
    turned,
)
from lcrun.model.easy_axes import flips, oriented
from lcrun.model.problem import Problem
from lcrun.model.sources import (
    Anchor,
    Feet,
    anchors,
    leans_past_upright,
    sign_choices,
    unwinding,
    written_angles,
)
from lcrun.model.walls import from_angles


class Start(NamedTuple):
    director: np.ndarray  # unit vectors, at the points asked for
    flipped: tuple[int, ...]  # the periodic coordinates along which it comes back as −n
    stated: bool = False


def starts(problem: Problem, points: np.ndarray, feet: Feet) -> Iterator[Start]:
    """In an order that depends on no grid."""
    domain, found = problem.domain, anchors(problem, points, feet)
    strong = [a.flips for a in found if problem.walls[a.name].is_strong]
    if problem.guess:
        director = oriented(problem.guess, domain, None, points)
        yield Start(director, strong[0] if strong else flips(problem.guess, domain, None), True)
    normals: dict[int, np.ndarray] = {}
    for name, (k, _) in domain.sides.items():
        if name in problem.walls and problem.walls[name].planar:
            weight = 1 / (abs(points - dict(feet)[name])[:, k] + 1e-12)
            normals[domain.axes[k]] = normals.get(domain.axes[k], 0) + weight
    # A weak pattern that winds may be followed, or not.
    options = [
        (f, [a for a in found if a.flips == f])
        for f in dict.fromkeys(strong or [a.flips for a in found])
    ]
    if not any(strong) and ((), plain := unwinding(problem, found)) not in options:
        options.append(((), plain))
    for number, (flipped, fitting) in enumerate(options):
        weight = sum((anchor.weight for anchor in fitting), np.zeros(len(points)) + (not fitting))
        for start in _starts(problem, points, fitting, flipped):
            director = flattened(start.director, weight, normals)
            yield start._replace(director=director, stated=start.stated and not number)


def _starts(
    problem: Problem, points: np.ndarray, found: list[Anchor], flipped: tuple[int, ...]
) -> Iterator[Start]:
    choices = list(sign_choices(found))
    if written := written_angles(found):
        angles, is_shifted = written
        says_how = any(a.easy.azimuth is not None or leans_past_upright(a) for a in angles)
        stated = not problem.guess and (
            says_how or not (is_shifted or problem.coefficients.wavenumber)
        )
        blend = blend_angles([Source(anchor.weight, values) for anchor, values in angles.items()])
        taken = [np.sign(np.sum(a.vectors.T * from_angles(*v.T))) for a, v in angles.items()]
        for signs in choices:
            if len(ratios := {signs[a] * s for a, s in zip(angles, taken, strict=True)}) == 1:
                rest = [a.source(signs[a] * min(ratios)) for a in found if a not in angles]
                yield Start(blend_vectors([blend, *rest]), flipped, stated)
    plain = [Source(np.ones(len(points)), np.tile([1.0, 0, 0], (len(points), 1)))]
    for signs in choices:
        yield Start(blend_vectors([a.source(signs[a]) for a in found] or plain), flipped)
    for k, rate, is_odd in _helices(problem, found):
        axis = problem.domain.axes[k]
        unwound = [Source(a.weight, turned(a.vectors, axis, -rate * a.feet[:, k])) for a in found]
        director = turned(blend_vectors(agreeing(unwound or plain)), axis, rate * points[:, k])
        yield Start(director, tuple(sorted({*flipped, *[k] * is_odd})))


def _helices(problem: Problem, found: list[Anchor]) -> Iterator[tuple[int, float, bool]]:
    """Twists near the natural one: the coordinate, the rate, and whether n comes back as −n."""
    domain, natural = problem.domain, problem.coefficients.wavenumber
    reach = (-1, 0, 1, 2) if natural else (0, 1)
    for k in dict.fromkeys([domain.across, *range(domain.dimension)]):
        flat = [a for a in found if np.ptp(a.feet[:, k]) < 1e-9]
        flat.sort(key=lambda anchor: anchor.feet[0, k])
        if len(flat) < 2 or (gap := flat[-1].feet[0, k] - flat[0].feet[0, k]) < 1e-9:
            continue
        axis = domain.axes[k]
        near, far = (
            a.vectors[:, axis - 2] + 1j * a.vectors[:, axis - 1] for a in (flat[0], flat[-1])
        )
        if abs(overlap := np.mean((far * near.conj()) ** 2)) > 1e-9:
            turn = np.angle(overlap) / 2
            below = np.floor((natural * gap - turn) / np.pi - 1e-9)
            extra = (2,) if not natural and abs(turn) < 1e-9 else ()
            yield from ((k, (turn + np.pi * (below + m)) / gap, False) for m in (*reach, *extra))
            return
    if not natural:
        return
    level = [k for k in range(domain.dimension) if any(np.ptp(a.feet[:, k]) < 1e-9 for a in found)]
    k = level[0] if level and domain.across not in level else domain.across
    if not domain.periodic[k]:
        yield k, natural, False
    elif not found:
        below = int(np.floor(natural * domain.lengths[k] / np.pi))
        yield from ((k, np.pi * m / domain.lengths[k], bool(m % 2)) for m in (below, below + 1))
