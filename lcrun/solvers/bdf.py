"""Backward differences of third order, with steps that an estimate of their error chooses."""

from collections.abc import Callable

import numpy as np

from lcrun.solvers.failure import Diverged
from lcrun.solvers.implicit import Implicit

ORDER = 3
GROWTH = 2.0  # the most from one step to the next
SAFETY = 0.8
MOST_REJECTIONS = 25  # in a row
# A step that turns n by less than this must be more exact in proportion, down to a FLOOR. So a
# small mode grows and decays at its true rate.
SMALL_TURN, FLOOR = 0.05, 1e-3
SOLVED = 0.1  # the share of a step's allowed error that its solver may leave


def value_weights(times: np.ndarray) -> np.ndarray:
    """Of the values at `times`, for their polynomial's value at 0."""
    others = (np.delete(times, i) for i in range(len(times)))
    return np.array([np.prod(rest / (rest - t)) for t, rest in zip(times, others, strict=True)])


def rate_weights(times: np.ndarray) -> tuple[float, np.ndarray]:
    """Of the value at 0, and of those at `times`, for their polynomial's slope at 0."""
    return float(-(1 / times).sum()), value_weights(times) / times


class Stepper:
    """Starts from one state, with a `first` step too short to matter, and raises its order.

    `tune(time)` gives the system the numbers that it has at that time.
    """

    def __init__(
        self,
        implicit: Implicit,
        time: float,
        values: np.ndarray,
        first: float,
        tolerance: float,
        tune: Callable[[float], None],
    ) -> None:
        self.implicit, self._tolerance, self._tune = implicit, tolerance, tune
        self._times, self._values = [time], [values]  # the latest first
        self._length, self._is_new = first, True
        self.rate: np.ndarray | None = None
        self.rejected = 0
        implicit.forget()

    @property
    def time(self) -> float:
        return self._times[0]

    @property
    def values(self) -> np.ndarray:
        return self._values[0]

    def advance(self, target: float, longest: float) -> None:
        """Take one step toward `target`. The steps up to it are equal, so none is a sliver."""
        for _ in range(MOST_REJECTIONS):
            left = target - self.time
            count = np.ceil(left / min(self._length, longest) - 1e-6)
            if self._attempt(target if count <= 1 else self.time + left / count):
                return
            self.rejected += 1
        raise Diverged("no step in time, however short, met time.tolerance")

    def _attempt(self, time: float) -> bool:
        length, before = time - self.time, np.array(self._times) - time
        if not length > 0:
            return False
        known, order = np.array(self._values), max(1, len(before) - 1)
        guess = self.implicit.mixed(value_weights(before), self._values)
        weight, weights = rate_weights(before[:order])
        past = weights @ known[:order]
        self._tune(time)
        allowed = self._allowed(self.implicit.angle(guess - self.values))
        values = self.implicit.solve(guess, weight, past, max(SOLVED * allowed, 1e-11))
        if values is None:
            self._length = length / 4
            return False
        if len(before) == 1:
            factor = GROWTH
        else:
            error = self.implicit.angle(values - guess) / (1 - weight * before[-1])
            excess = error / self._allowed(self.implicit.angle(values - self.values))
            factor = min(GROWTH, max(0.2, SAFETY * (excess + 1e-12) ** (-1 / order)))
            if excess > 1:
                self._length = length * factor
                return False
        # The start's multiplier and flow belong to what came before, and predict nothing.
        kept = 0 if self._is_new else ORDER
        self._times, self._values = [time, *self._times[:kept]], [values, *self._values[:kept]]
        self._length, self._is_new, self.rate = length * factor, False, weight * values + past
        return True

    def _allowed(self, turn: float) -> float:
        return self._tolerance * min(1.0, max(FLOOR, turn / SMALL_TURN))
