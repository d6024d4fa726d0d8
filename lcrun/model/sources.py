"""The anchored boundaries as sources of a first guess, and how their signs are tied."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, islice

import numpy as np

from lcrun.model.blending import SHORTEST, Source
from lcrun.model.domain import Domain
from lcrun.model.easy_axes import flips, oriented
from lcrun.model.problem import Problem
from lcrun.model.walls import Direction

# Easy axes that meet with a smaller product than this are too near a right angle to tie signs.
ALIKE = 0.3
MOST_SIGNS = 16

# For each piece of a boundary: its name, and its point that is nearest to each point of a grid.
Feet = Sequence[tuple[str, np.ndarray]]


@dataclass(frozen=True, eq=False)
class Anchor:
    """A boundary with an easy axis, seen from each point of a grid."""

    name: str
    easy: Direction
    domain: Domain
    feet: np.ndarray  # the boundary's point that is nearest to each
    distances: np.ndarray

    @property
    def weight(self) -> np.ndarray:
        return 1 / (self.distances + 1e-12)

    @cached_property
    def vectors(self) -> np.ndarray:
        return oriented(self.easy, self.domain, self.name, self.feet)

    @cached_property
    def angles(self) -> np.ndarray | None:
        """Tilt and azimuth as they are written; None if they are not, or jump from e to −e."""
        if self.easy.director or (self.easy.at(self.domain, self.feet) != self.vectors).any():
            return None
        return self.easy.angles_at(self.domain, self.feet)

    @cached_property
    def flips(self) -> tuple[int, ...]:
        return flips(self.easy, self.domain, self.name)

    @property
    def winds(self) -> bool:
        own = self.vectors[self.distances < 1e-9]
        return bool(self.flips) or bool(np.linalg.norm(own.mean(axis=0)) < SHORTEST)

    def source(self, sign: float = 1.0) -> Source:
        return Source(self.weight, sign * self.vectors)

    def meeting(self, other: "Anchor") -> np.ndarray | None:
        """The points that lie on both, if the two easy axes are alike there."""
        shared = np.flatnonzero((self.distances < 1e-9) & (other.distances < 1e-9))
        products = (self.vectors[shared] * other.vectors[shared]).sum(axis=1)
        return shared if len(shared) and abs(products.mean()) > ALIKE else None


def anchors(problem: Problem, points: np.ndarray, feet: Feet) -> list[Anchor]:
    """Those that favour a state. A weak wall that winds round a colloid does not."""
    found = [
        Anchor(name, easy, problem.domain, own, np.linalg.norm(points - own, axis=1))
        for name, own in feet
        if (easy := problem.walls[name].easy)
    ]
    return unwinding(problem, found) or found if problem.domain.mesh else found


def unwinding(problem: Problem, found: list[Anchor]) -> list[Anchor]:
    """Without the weak walls whose easy axis points every way."""
    return [a for a in found if not (problem.walls[a.name].is_weak and a.winds)]


def ties(found: list[Anchor]) -> Iterator[tuple[Anchor, Anchor | None, np.ndarray]]:
    """Each anchor, with an earlier one that it meets, if any, and the points where."""
    meetings = {}
    for first, second in combinations(found, 2):
        meetings[first, second] = meetings[second, first] = first.meeting(second)
    done: list[Anchor] = []
    while waiting := [anchor for anchor in found if anchor not in done]:
        pairs = ((new, old, meetings[new, old]) for old in done for new in waiting)
        met = ((new, old, shared) for new, old, shared in pairs if shared is not None)
        tie = next(met, (waiting[0], None, np.empty(0, dtype=int)))
        done.append(tie[0])
        yield tie


def sign_choices(found: list[Anchor]) -> Iterator[dict[Anchor, float]]:
    """Signs with which the walls agree where they meet: those nearest to one direction first."""
    groups: list[dict[Anchor, float]] = []
    for anchor, earlier, shared in ties(found):
        if earlier is None:
            groups.append({anchor: 1.0})
        else:
            agreement = (anchor.vectors[shared] * earlier.vectors[shared]).sum()
            groups[-1][anchor] = groups[-1][earlier] * np.sign(agreement)
    fields = [np.sum([s * a.vectors for a, s in group.items()], axis=0) for group in groups]
    aligned: list[float] = []
    for field in fields:
        before = sum(sign * other for sign, other in zip(aligned, fields, strict=False))
        aligned.append(-1.0 if np.sum(before * field) < -1e-9 * len(field) else 1.0)
    rest = range(1, len(groups))
    reversals = (c for count in range(len(groups) or 1) for c in combinations(rest, count))
    for reversed_groups in islice(reversals, MOST_SIGNS):
        yield {
            anchor: sign * aligned[g] * (-1 if g in reversed_groups else 1)
            for g, group in enumerate(groups)
            for anchor, sign in group.items()
        }


def written_angles(found: list[Anchor]) -> tuple[dict[Anchor, np.ndarray], bool] | None:
    """Angles to blend, and whether a tilt had to be read as another; None if there are none.

    Azimuths count as written, so 270° is not −90°. So do tilts if one is past 90°; else they count
    modulo a half turn. Walls that meet get the angles that are nearest where they meet.
    """
    angled = [anchor for anchor in found if anchor.angles is not None]
    chosen: dict[Anchor, np.ndarray] = {}
    is_literal, is_shifted = any(map(leans_past_upright, angled)), False
    for anchor, earlier, shared in ties(angled):
        assert anchor.angles is not None
        angles, first = anchor.angles, next(iter(chosen.values()), anchor.angles)
        if earlier:
            angles = _nearest_spelling(angles, shared, chosen[earlier][shared].mean(axis=0))
        elif not is_literal:
            half_turns = np.round((angles - first)[:, 0].mean() / np.pi * (1 - 1e-9))
            angles, is_shifted = angles - [np.pi * half_turns, 0], is_shifted or bool(half_turns)
        if _is_cut(anchor, angles - first):
            return None
        chosen[anchor] = angles
    return (chosen, is_shifted) if len(chosen) > 1 else None


def leans_past_upright(anchor: Anchor) -> bool:
    return anchor.angles is not None and abs(anchor.angles[:, 0]).max() > np.pi / 2 + 1e-9


def _is_cut(anchor: Anchor, gap: np.ndarray) -> bool:
    """Whether a difference of angles winds along a boundary that may close on itself."""
    is_closed_box = not (anchor.domain.mesh or any(anchor.domain.periodic))
    return not is_closed_box and np.ptp(gap, axis=0).max() > 1.5 * np.pi


def _nearest_spelling(angles: np.ndarray, shared: np.ndarray, target: np.ndarray) -> np.ndarray:
    """(t, a), (t + π, a) and (−t, a + π) are all one line."""
    spellings = []
    for is_odd in (0, 1):
        other = angles * [1 - 2 * is_odd, 1] + [0, is_odd * np.pi]
        periods = np.array([np.pi, 2 * np.pi])
        spellings.append(
            other + periods * np.round((target - other[shared].mean(axis=0)) / periods)
        )
    return min(spellings, key=lambda s: np.linalg.norm(s[shared].mean(axis=0) - target).round(9))
