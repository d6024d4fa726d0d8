"""A box's first grid, fitted to its cell: lines on every edge, and every pattern resolved."""

import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from lcrun.model.problem import Problem
from lcrun.model.ruling import Ruling
from lcrun.reading.formula import Formula, evaluate

Pattern = Callable[[np.ndarray], np.ndarray]  # from [point, coordinate] to [point, value]

SAMPLES = 8192  # along a side
TRACKS = 7  # lines of samples across a plate in 3D
MISFIT = 0.02  # what a parabola may miss of a pattern, as a share of the pattern's range
MOST_HALVINGS = 7
MOST_STEPS = 256  # of one pattern along one side; more are left to refinement
MOST_CELLS = {1: 100_000, 2: 16_000, 3: 2500}


def fitted_ruling(problem: Problem, counts: Sequence[int]) -> Ruling:
    """No interval is longer than with `counts` even ones."""
    domain = problem.domain
    tracks = [list(_tracks(problem, k)) for k in range(domain.dimension)]
    lines = []
    for k, (length, count) in enumerate(zip(domain.lengths, counts, strict=True)):
        spans = [e.spans[k] for wall in problem.walls.values() for e in wall.electrodes]
        edges = [edge for span in spans if span for edge in span]
        edges += [step for track in tracks[k] for step in _steps(track, length)]
        lines.append(_through(edges, length, count))
    ruling = Ruling.of(lines)
    for _ in range(MOST_HALVINGS):
        marked = [_misses(own, line) for own, line in zip(tracks, ruling.lines, strict=True)]
        finer = ruling.halved(marked)
        if not math.prod(ruling.shape) < math.prod(finer.shape) <= MOST_CELLS[domain.dimension]:
            break
        ruling = finer
    return ruling


def _through(edges: list[float], length: float, count: int) -> np.ndarray:
    kept = [0.0]
    for edge in sorted(edges):
        if kept[-1] + 1e-8 < edge < length - 1e-8:
            kept.append(edge)
    stretches = zip(kept, [*kept[1:], length], strict=True)
    parts = [
        np.linspace(a, b, math.ceil((b - a) / length * count - 1e-6) + 1) for a, b in stretches
    ]
    return np.concatenate([[0.0], *(part[1:] if len(part) > 1 else part for part in parts)])


def _patterns(problem: Problem, name: str) -> Iterator[Pattern]:
    wall, domain = problem.walls[name], problem.domain
    if wall.easy and (easy := wall.easy).varies:

        def lines(points: np.ndarray) -> np.ndarray:
            """e ⊗ e, which has no sign."""
            vectors = easy.at(domain, points)
            return vectors[:, [0, 1, 2, 0, 0, 1]] * vectors[:, [0, 1, 2, 1, 2, 2]]

        yield lines
    for electrode in wall.electrodes:
        if isinstance(electrode.voltage, Formula):

            def volts(points: np.ndarray, voltage: Formula = electrode.voltage) -> np.ndarray:
                values = evaluate(voltage, domain.variables(list(points.T)))
                return np.broadcast_to(values, len(points))[:, None]

            yield volts


def _tracks(problem: Problem, k: int) -> Iterator[Pattern]:
    """Each pattern along the coordinate k, as [place, value], in shares of its range."""
    domain = problem.domain
    for name, (side, end) in domain.sides.items():
        if side == k or name not in problem.walls:
            continue
        count = TRACKS if domain.dimension == 3 else 1
        starts = np.outer((np.arange(count) + 0.381966) / count, domain.lengths)
        starts[:, side] = end * domain.lengths[side]
        for pattern in _patterns(problem, name):

            def track(
                places: np.ndarray, pattern: Pattern = pattern, starts: np.ndarray = starts
            ) -> np.ndarray:
                points = np.tile(starts, (len(places), 1, 1))
                points[..., k] = places[:, None]
                values = pattern(points.reshape(-1, domain.dimension))
                return np.nan_to_num(values, posinf=0, neginf=0).reshape(len(places), -1)

            values = track(np.linspace(0, domain.lengths[k], SAMPLES + 1))
            if (span := np.ptp(values, axis=0).max()) > 1e-9 * abs(values).max():
                yield lambda places, track=track, span=span: track(places) / span  # type: ignore[misc]


def _steps(track: Pattern, length: float) -> list[float]:
    """Where a pattern jumps, found by bisection between the samples that differ most."""
    places = np.linspace(0, length, SAMPLES + 1)
    suspects = np.flatnonzero(abs(np.diff(track(places), axis=0)).max(axis=1) > MISFIT)
    if not len(suspects):
        return []
    low, high = places[suspects], places[suspects + 1]
    for _ in range(36):
        middle = (low + high) / 2
        before, at, after = track(low), track(middle), track(high)
        is_early = abs(at - before).max(axis=1) > abs(after - at).max(axis=1)
        low, high = np.where(is_early, low, middle), np.where(is_early, middle, high)
    steps = low[abs(track(high) - track(low)).max(axis=1) > MISFIT]
    return steps.tolist() if len(steps) <= MOST_STEPS else []


def _misses(tracks: list[Pattern], line: np.ndarray) -> np.ndarray:
    """The intervals in which the parabola through three points misses some pattern."""
    nodes, probes = np.array([1e-5, 0.5, 1 - 1e-5]), (np.arange(24) + 0.381966) / 24
    fit = np.vander(probes, 3) @ np.linalg.inv(np.vander(nodes, 3))
    places = line[:-1, None] + np.outer(np.diff(line), np.append(nodes, probes))
    missed = np.zeros(len(places), dtype=bool)
    for track in tracks:
        values = track(places.ravel()).reshape(*places.shape, -1)
        missed |= abs(fit @ values[:, :3] - values[:, 3:]).max(axis=(1, 2)) > MISFIT
    return missed
