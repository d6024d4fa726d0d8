"""Where two stable states have equal energy."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import combinations, groupby

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.optimize import brentq

from lcrun.solvers.failure import Diverged
from lcrun.studies.branches.corrector import Point
from lcrun.studies.branches.tracing import Branch, Event

SAMPLES = 200
EQUAL = 1e-7  # of the sizes of the energy's parts: mirror images


def crossings(branches: list[Branch]) -> list[Event]:
    found: list[Event] = []
    for (one, first), (other, second) in combinations(_stable_stretches(branches), 2):
        low = max(first.points[0].share, second.points[0].share) + 1e-5
        high = min(first.points[-1].share, second.points[-1].share) - 1e-5
        if low >= high:
            continue
        shares = np.linspace(low, high, SAMPLES)
        gaps = _interpolated(first, shares) - _interpolated(second, shares)
        if abs(gaps).max() < 1e3 * EQUAL * max(point.size for point in first.points):
            continue
        for k in np.flatnonzero(gaps[1:] * gaps[:-1] < 0).tolist():
            bracket = shares[max(k - 4, 0)], shares[min(k + 5, SAMPLES - 1)]
            energy = _interpolated(first, shares[k : k + 1])[0]
            slack = 1e-2 * first.points[-1].size
            if not any(
                bracket[0] <= e.share <= bracket[1] and abs(e.energy - energy) < slack
                for e in found
            ):
                with suppress(Diverged):
                    numbers = tuple(dict.fromkeys([one, other]))
                    found += [e._replace(branches=numbers) for e in _solve(first, second, *bracket)]
    return found


def _stable_stretches(branches: list[Branch]) -> Iterator[tuple[int, Branch]]:
    """Each in rising order, with the number of its branch."""
    for number, (corrector, points) in enumerate(branches, 1):
        for unstable, run in groupby(points, lambda point: bool(point.unstable)):
            distinct = {round(point.share, 9): point for point in run}
            if not unstable and len(distinct) > 1:
                yield number, Branch(corrector, [distinct[share] for share in sorted(distinct)])


def _interpolated(stretch: Branch, shares: np.ndarray) -> np.ndarray:
    return PchipInterpolator(*zip(*((p.share, p.energy) for p in stretch.points), strict=True))(
        shares
    )


def _at(stretch: Branch, share: float) -> Point:
    corrector, points = stretch
    k = min(max(int(np.searchsorted([p.share for p in points], share)), 1), len(points) - 1)
    before, after = points[k - 1 : k + 1]
    along = (share - before.share) / (after.share - before.share)
    guess, key = before.place + along * (after.place - before.place), corrector.along_the_key
    if (point := corrector.correct(guess, key, key)) is None:
        raise Diverged("no equilibrium there")
    return point


def _solve(first: Branch, second: Branch, low: float, high: float) -> list[Event]:
    """Nothing if the interpolated energies misled."""

    def gap(share: float) -> float:
        return _at(first, share).energy - _at(second, share).energy

    ends, least = (gap(low), gap(high)), EQUAL * _at(first, low).size
    if ends[0] * ends[1] > 0 or max(map(abs, ends)) < least:
        return []
    share = float(brentq(gap, low, high, xtol=1e-8))
    return [Event("crossing", share, _at(first, share).energy, ())]
