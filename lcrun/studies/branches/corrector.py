"""Newton's method on a plane across a branch: the corrector of pseudo-arclength continuation."""

from typing import NamedTuple

import numpy as np

from lcrun.solvers.failure import Diverged
from lcrun.solvers.modes import ZERO_MODE, nearest_modes
from lcrun.store.journal import Answer, Journal
from lcrun.studies.branches.family import Family

MOST_STEPS = 9
SETTLED = 1e-6  # the last Newton step is this short, and leaves about its square
NUDGE = 1e-6  # of the range, for the derivative by the key


class Point(NamedTuple):
    """A place and its tangent each hold a `Whole` array, and last the share of the range."""

    place: np.ndarray
    tangent: np.ndarray
    energy: float  # in the cell's units
    size: float
    unstable: int
    steps: int

    @property
    def share(self) -> float:
        return float(self.place[-1])


class Corrector:
    """Lengths count the root mean square turn of n, and the share of the range."""

    def __init__(self, family: Family, journal: Journal) -> None:
        self.family, self._journal = family, journal
        self.weights = np.append(family.whole.weights, 1.0)
        self.along_the_key = np.append(0 * family.whole.weights, 1.0)

    def dot(self, first: np.ndarray, second: np.ndarray) -> float:
        return float(self.weights @ (first * second))

    def length(self, change: np.ndarray) -> float:
        return self.dot(change, change) ** 0.5

    def turned(self, place: np.ndarray, step: np.ndarray) -> np.ndarray:
        """As `Iterate.turned`: a stiff penalty would resist the lengthening of n."""
        moved = place + step
        old, new = (self.family.whole.director(values) for values in (place, moved))
        lengths = np.linalg.norm(old, axis=1) * np.linalg.norm(new, axis=1)
        new *= ((old * new).sum(axis=1) / lengths)[:, None]
        return moved

    def correct(self, guess: np.ndarray, normal: np.ndarray, heading: np.ndarray) -> Point | None:
        """The equilibrium in the plane through `guess`, with its tangent toward `heading`."""
        answer = self._journal.ask(f"{guess[-1]:.9f}", lambda: self._solve(guess, normal))
        if not answer:
            return None
        point = Point(**answer)
        return point._replace(
            tangent=np.copysign(1, self.dot(point.tangent, heading)) * point.tangent
        )

    def _solve(self, guess: np.ndarray, normal: np.ndarray) -> Answer:
        family, whole, place = self.family, self.family.whole, guess
        for steps in range(1, MOST_STEPS + 1):
            share = float(place[-1])
            nudge = NUDGE if share < 0.5 else -NUDGE
            beside = family.iterate(place[:-1], share + nudge)
            pushed = beside.residual
            iterate, stage = family.iterate(place[:-1], share), family.stage(share)
            try:
                stage.linearize(iterate, ZERO_MODE / 100)
            except Diverged:
                break
            drift = beside.vector - iterate.vector - stage.solver.solve(pushed - iterate.residual)
            tangent = np.append(whole.of(drift.array_r) / nudge, 1.0)
            step = np.append(whole.of(stage.newton_direction(iterate).array_r), 0.0)
            place = np.append(whole.of(iterate.vector.array_r), share)
            step -= tangent * self.dot(normal, place + step - guess) / self.dot(normal, tangent)
            place = self.turned(place, step)
            if not (self.length(step) < 0.3 and -1e-9 <= place[-1] <= 1 + 1e-9):
                break
            place[-1] = np.clip(place[-1], 0, 1)
            if self.length(step) < SETTLED:
                iterate, stage = family.iterate(place[:-1], place[-1]), family.stage(place[-1])
                stage.linearize(iterate, ZERO_MODE)
                unstable = stage.solver.unstable_modes()
                scale = iterate.system.problem.energy_scale
                figures = iterate.energy * scale, iterate.size * scale, unstable or 0, steps
                return Point(place, tangent / self.length(tangent), *figures)._asdict()
        return {}

    def softest_mode(self, point: Point) -> np.ndarray:
        """The way off the branch at a bifurcation: across its tangent, and of length 1."""

        def work() -> Answer:
            iterate = self.family.iterate(point.place[:-1], point.share)
            (stage := self.family.stage(point.share)).linearize(iterate, 100 * ZERO_MODE)
            # A symmetry's zero mode is softer still, and leads nowhere.
            modes = nearest_modes(stage, 3)
            modes.sort(key=lambda found: abs(found[0] + ZERO_MODE) + (abs(found[0]) < 1e-7))
            return {"mode": np.append(self.family.whole.of(modes[0][1].array_r), 0.0)}

        mode = self._journal.ask("mode", work)["mode"]
        mode = mode - self.dot(mode, point.tangent) * point.tangent
        return mode / self.length(mode)
