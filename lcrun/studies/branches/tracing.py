"""Follow branches round their folds, and switch to those that leave them."""

from collections import deque
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lcrun.studies.branches.corrector import Corrector, Point

FIRST, LONGEST, SHORTEST = 0.02, 0.06, 1e-5  # steps along a branch
STRAIGHT = 0.96  # the least cosine between neighbouring tangents
LOCATED = 2e-5  # the bracket round an event
TURN = 4e-3  # and round a turn, where the key is at an extreme and so known far better
NEAR = 4e-3  # a point this near to a branch is on it
MOST_POINTS, MOST_BRANCHES = 1000, 24
MOST_INDEX = 2  # of a branch that is switched to


class Event(NamedTuple):
    kind: str
    share: float
    energy: float
    branches: tuple[int, ...]  # on which it lies, counted from 1
    unstable: int = 0  # the fewest unstable modes beside it


class Branch(NamedTuple):
    corrector: Corrector
    points: list[Point]


class Seed(NamedTuple):
    """Where a branch starts, and which way. At a bifurcation, `origin` is on the older branch."""

    corrector: Corrector
    place: np.ndarray
    heading: np.ndarray
    origin: Point | None = None


class Diagram:
    def __init__(self, tell: Callable[[Branch], None]) -> None:
        self._tell = tell
        self.branches: list[Branch] = []
        self.events: list[Event] = []
        self.stalls: list[float] = []  # the shares at which a branch could not be continued
        self._seeds: deque[Seed] = deque()

    @property
    def is_cut_short(self) -> bool:
        return bool(self._seeds)

    def grow(self, seeds: list[Seed]) -> None:
        self._seeds.extend(seeds)
        while self._seeds and len(self.branches) < MOST_BRANCHES:
            corrector, place, heading, origin = self._seeds.popleft()
            steps = (FIRST, FIRST / 2) if origin else (0.0,)
            tries = (
                corrector.correct(corrector.turned(place, step * heading), heading, heading)
                for step in steps
            )
            first = next(filter(None, tries), None)
            if first is None:
                self.stalls += [float(place[-1])] * (origin is None)
            elif not self._is_known(corrector, first):
                start = [origin._replace(unstable=first.unstable)] if origin else []
                self.branches.append(branch := Branch(corrector, [*start, first]))
                self._follow(branch)
                self._tell(branch)

    def _follow(self, branch: Branch) -> None:
        corrector, points = branch
        step, known = FIRST, 0
        while len(points) < MOST_POINTS and step >= SHORTEST:
            last = points[-1]
            new = self._advance(corrector, last, step)
            marks = None if new is None else self._locate(corrector, last, new)
            if new is None or (marks is None and step > 30 * SHORTEST):
                step /= 3
                continue
            for before, after in marks or ():
                self._note(corrector, before, after)
                points += [
                    point for point in (before, after) if point is not last and point is not new
                ]
            known = known + 1 if self._is_known(corrector, new) else 0
            points.append(new)
            if new.share in (0, 1) or known > 2:
                return
            step = min(step * (1.6 if new.steps < 4 else 1.1 if new.steps < 5 else 0.7), LONGEST)
        self.stalls.append(points[-1].share)

    def _advance(self, corrector: Corrector, last: Point, step: float) -> Point | None:
        guess, normal = corrector.turned(last.place, step * last.tangent), last.tangent
        if (
            not 1e-3 * step < guess[-1] < 1 - 1e-3 * step
            and last.tangent[-1] * (guess[-1] - 0.5) > 0
        ):
            end = float(guess[-1] > 0.5)
            guess = corrector.turned(
                last.place, (end - last.share) / last.tangent[-1] * last.tangent
            )
            guess[-1], normal = end, corrector.along_the_key
        new = corrector.correct(guess, normal, last.tangent)
        if new is None or corrector.length(new.place - guess) > step / 3:
            return None
        if normal is corrector.along_the_key:
            new.place[-1] = guess[-1]
        return new if corrector.dot(new.tangent, last.tangent) > STRAIGHT else None

    def _locate(
        self, corrector: Corrector, first: Point, last: Point
    ) -> list[tuple[Point, Point]] | None:
        """Close pairs of points between which the index changes or the branch turns.

        None if the two are not on one branch.
        """
        turns = first.tangent[-1] * last.tangent[-1] < 0
        if first.unstable == last.unstable and not turns:
            return []
        chord = last.place - first.place
        span, length = corrector.family.span, corrector.length(chord)
        relative = abs(span.value(first.share) / (span.stop - span.start))
        if length < (TURN if turns else LOCATED * np.clip(relative, 1e-3, 1)):
            return [(first, last)]
        guess = (first.place + last.place) / 2 + length / 8 * (first.tangent - last.tangent)
        middle = corrector.correct(guess, chord, chord)
        if middle is None or corrector.length(middle.place - guess) > length / 4:
            return [(first, last)] if length < (4 * TURN if turns else 1e-3) else None
        # Beside a bifurcation a computed tangent is mostly error, and an index may be too.
        if not turns and length < TURN:
            middle = middle._replace(tangent=chord / length)
        if turns and first.unstable == last.unstable:
            if corrector.dot(middle.tangent, chord) < STRAIGHT * length:
                return [(first, last)]
            middle = middle._replace(unstable=first.unstable) if length < 8 * TURN else middle
        halves = [self._locate(corrector, *pair) for pair in ((first, middle), (middle, last))]
        return None if halves[0] is None or halves[1] is None else halves[0] + halves[1]

    def _note(self, corrector: Corrector, before: Point, after: Point) -> None:
        change, fewest = abs(after.unstable - before.unstable), min(before.unstable, after.unstable)
        slopes, place = (before.tangent[-1], after.tangent[-1]), (before.place + after.place) / 2
        turns, energy = slopes[0] * slopes[1] < 0, (before.energy + after.energy) / 2
        if turns:  # at the top of the parabola with these two slopes
            along = slopes[0] / (slopes[0] - slopes[1])
            place = before.place + along * (after.place - before.place)
            place[-1] = (
                before.share + slopes[0] * along * corrector.length(after.place - before.place) / 2
            )
        kind = "fold" if turns and change == 1 else "bifurcation"
        event = Event(kind, float(place[-1]), energy, (len(self.branches),), fewest)
        for number, old in enumerate(self.events):
            is_here = (
                abs(old.share - event.share) < 1e-4
                and abs(old.energy - energy) <= 1e-3 * after.size
            )
            if is_here and old.kind == kind:
                branches = tuple(dict.fromkeys(old.branches + event.branches))
                self.events[number] = old._replace(
                    branches=branches, unstable=min(old.unstable, fewest)
                )
                break
        else:
            self.events.append(event)
        if kind == "fold" or fewest >= MOST_INDEX:
            return
        # Met from its side branch, a pitchfork leads on along the key.
        heading = corrector.along_the_key if turns else corrector.softest_mode(after)
        # Two modes at once come of a symmetry, which makes one family of both ways.
        signs = (1,) if change > 1 else (1, -1)
        origin = after._replace(place=place, energy=energy)
        self._seeds.extend(Seed(corrector, place, sign * heading, origin) for sign in signs)

    def _is_known(self, corrector: Corrector, point: Point) -> bool:
        """Whether it lies on an earlier stretch of any branch, with either sign."""
        whole = corrector.family.whole
        for first, second in self._segments(corrector):
            if (
                not min(first.share, second.share) - NEAR
                < point.share
                < max(first.share, second.share) + NEAR
            ):
                continue
            own, theirs = point.place.copy(), whole.director(first.place)
            whole.director(own)[:] *= np.sign((whole.director(own) * theirs).sum(axis=1))[:, None]
            chord, gap = second.place - first.place, own - first.place
            along = np.clip(
                corrector.dot(gap, chord) / (corrector.dot(chord, chord) + 1e-300), 0, 1
            )
            if corrector.length(gap - along * chord) < NEAR and point.unstable in (
                first.unstable,
                second.unstable,
            ):
                return True
        return False

    def _segments(self, corrector: Corrector) -> Iterator[tuple[Point, Point]]:
        for branch in self.branches:
            points = branch.points
            if branch.corrector is not corrector:
                continue
            if branch is self.branches[-1] and points[-1].share not in (0, 1) or len(points) < 2:
                recent = np.cumsum(
                    [corrector.length(b.place - a.place) for b, a in pairwise(points[::-1])]
                )
                points = points[: max(len(points) - 1 - int((recent < 10 * NEAR).sum()), 0)]
            yield from pairwise(points)
