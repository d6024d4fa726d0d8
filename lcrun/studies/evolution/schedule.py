"""A config's time as pieces, within each of which nothing jumps. Times are the cell's own."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise

import numpy as np

from lcrun.config import Config
from lcrun.config.changes import each_change
from lcrun.config.resolve import resolve
from lcrun.errors import InputError
from lcrun.model.problem import Problem
from lcrun.model.scaling import scaled_problem
from lcrun.reading import limits
from lcrun.reading.document import Document
from lcrun.reading.formula import Formula, at_time, evaluate

SCANNED = 2**16  # moments at which a formula in t is looked at, between two changes
JUMP = 1e-3  # of the voltages' range: a greater change in no time is a jump
SWING = 0.1  # of that range: the most that the voltages move in one step
SAME = 1e-7  # of the whole time: moments this close are one
SAMPLES = 30  # by default, for a piece
MOST_SAMPLES = 1000  # by default, for all


@dataclass(frozen=True)
class Piece:
    """A formula is evaluated only `inside`, so that a jump at either end is on its proper side."""

    start: float
    end: float
    config: Config
    problem: Problem
    is_change: bool  # whether a response starts with it; not so where a voltage only changes sign
    inside: tuple[float, float]
    swings: tuple[np.ndarray, np.ndarray] | None = None  # moments, and the voltages' path so far

    def at(self, time: float) -> Problem:
        if self.swings is None:
            return self.problem
        t = float(np.clip(time, *self.inside))
        walls = {
            name: replace(
                wall,
                electrodes=tuple(
                    replace(e, voltage=at_time(e.voltage, t)) for e in wall.electrodes
                ),
            )
            for name, wall in self.problem.walls.items()
        }
        return replace(self.problem, walls=walls)

    def longest_step(self, time: float) -> float:
        """One that can pass over no feature of a formula."""
        if self.swings is None:
            return np.inf
        moments, path = self.swings
        reached = np.interp(time, moments, path) + SWING
        return np.inf if reached >= path[-1] else float(np.interp(reached, path, moments)) - time

    @property
    def path(self) -> float:
        """How far the voltages move, in units of their range."""
        if self.swings is None:
            return 0.0
        return float(np.ptp(np.interp([self.start, self.end], *self.swings)))


def pieces(config: Config, first: Problem) -> list[Piece]:
    """`first` is the problem that the start was solved for."""
    assert config.time is not None
    document = Document(config.to_dict(), base=config.base)
    phases = [(change.at, after) for change, after in each_change(config, document, resolve)]
    if not phases or phases[0][0] > 0:
        phases.insert(0, (0.0, config))
    found: list[Piece] = []
    for (start, own), (end, _) in pairwise([*phases, (config.time.until, config)]):
        problem = replace(scaled_problem(own, first.scales), domain=first.domain)
        whole = Piece(start, end, own, problem, own is not config, (start, end))
        found += _split(whole, config.time.samples, SAME * config.time.until)
    return found


def samples(config: Config, schedule: list[Piece]) -> list[float]:
    """By default they are densest just after a jump, where most happens."""
    assert config.time is not None
    if config.time.samples:
        return list(config.time.samples)
    found, most = [config.time.until], max(2, MOST_SAMPLES // len(schedule))
    for piece in schedule:
        count = min(most, SAMPLES + round(8 * piece.path))
        shares = np.arange(count) / count
        shares = shares if piece.path else shares * (1 + 3 * shares) / 4
        found += (piece.start + (piece.end - piece.start) * shares).tolist()
    return sorted(set(found))


def _voltages(problem: Problem) -> list[Callable[[np.ndarray], np.ndarray]]:
    """Each formula in t, as a function of time at a few unremarkable places."""
    domain = problem.domain
    places = [domain.variables([s * side for side in domain.lengths]) for s in (0.13, 0.46, 0.82)]

    def volts(formula: Formula, place: dict[str, float], t: np.ndarray) -> np.ndarray:
        return evaluate(formula, place | {"t": t})

    given = {e.voltage for wall in problem.walls.values() for e in wall.electrodes}
    timed = [v for v in given if isinstance(v, Formula) and "t" in v.variables()]
    return [partial(volts, formula, place) for formula in timed for place in places]


def _split(whole: Piece, marks: tuple[float, ...], same: float) -> Iterator[Piece]:
    """Cut where a formula jumps. A jump that is as good as at one of the `marks` is put there."""
    if not (voltages := _voltages(whole.problem)):
        yield whole
        return

    def scan(t: np.ndarray) -> np.ndarray:
        return np.array([volts(t) for volts in voltages])

    moments = np.linspace(whole.start, whole.end, SCANNED + 1)
    values = scan(moments)
    if not (is_finite := np.isfinite(values).all(axis=0)).all():
        when = moments[is_finite.argmin()]
        raise InputError(f"problem.boundaries: a voltage is not finite at t = {when:g}.")
    size = np.ptp(values, axis=1).max() or 1.0
    moves = abs(np.diff(values)).max(axis=0) / size
    suspects = np.flatnonzero(moves > JUMP)
    low, high = moments[suspects], moments[suspects + 1]
    for _ in range(30):
        middle = (low + high) / 2
        before, after = (abs(scan(end) - scan(middle)).max(axis=0) for end in (low, high))
        low, high = np.where(before > after, low, middle), np.where(before > after, middle, high)
    is_jump = abs(scan(high) - scan(low)).max(axis=0) > JUMP * size
    moves[suspects[is_jump]] = 0
    if is_jump.sum() > limits.CHANGES or moves.sum() > limits.CHANGES:
        raise InputError(
            f"problem.boundaries: a voltage jumps or swings more than {limits.CHANGES} times. "
            "Shorten time.until, or give a fast alternating voltage by its root mean square."
        )
    swings = moments, np.concatenate([[0.0], np.cumsum(moves + 1e-12)])
    piece = replace(whole, swings=swings)
    for last, first in zip(low[is_jump].tolist(), high[is_jump].tolist(), strict=True):
        at = next((mark for mark in marks if abs(mark - first) < same), first)
        sizes = abs(scan(np.array([last, first])))
        is_change = bool(np.ptp(sizes, axis=1).max() > JUMP * size)
        if at - piece.start < same:
            piece = replace(
                piece, is_change=piece.is_change or is_change, inside=(first, whole.end)
            )
        elif whole.end - at < same:
            piece = replace(piece, inside=(piece.inside[0], last))
            break
        else:
            yield replace(piece, end=at, inside=(piece.inside[0], last))
            piece = replace(piece, start=at, is_change=is_change, inside=(first, whole.end))
    yield piece
