"""A box's first grid, fitted to its cell: lines on every edge, and every pattern resolved."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from lcrun.config.size import GROWTH, layer_cells
from lcrun.model.domain import Domain
from lcrun.model.problem import Problem
from lcrun.model.ruling import Ruling
from lcrun.reading.formula import Formula, evaluate

Pattern = Callable[[np.ndarray], np.ndarray]  # from [point, coordinate] to [point, value]

SAMPLES = 8192  # along a side
TRACKS = 7  # lines of samples across a plate in 3D
MISFIT = 0.02  # what a parabola may miss of a pattern, as a share of the pattern's range
MOST_HALVINGS = 10
MOST_STEPS = 256  # of one pattern along one side; more are left to refinement
MOST_CELLS = {1: 100_000, 2: 16_000, 3: 1500}
CHEAP_CELLS = {1: 0, 2: 1500, 3: 100}


class _Marks(NamedTuple):
    """What varies on one wall along one coordinate."""

    side: int
    place: float
    along: int
    tracks: list[Pattern]
    edges: list[float]


def even_ruling(domain: Domain, counts: Sequence[int]) -> Ruling:
    return _with_layers(domain, Ruling.even(domain.lengths, counts).roots, counts)


def _with_layers(domain: Domain, lines: Sequence[np.ndarray], counts: Sequence[int]) -> Ruling:
    """In each layer the cells grow outward, as what varies along the plates fades."""
    across = lines[-1]
    for _, inner, outer, _ in domain.layers:
        count = layer_cells(abs(outer - inner) / domain.lengths[-1] * counts[-1], domain.dimension)
        shares = (GROWTH ** np.arange(1, count) - 1) / (GROWTH**count - 1)
        across = np.union1d(across, [*(inner + shares * (outer - inner)), outer])
    return Ruling.of([*lines[:-1], across])


class Fit:
    """What a box's walls ask of its lines."""

    def __init__(self, problem: Problem, counts: Sequence[int]) -> None:
        """No interval is longer than with `counts` even ones."""
        domain = self._domain = problem.domain
        self._marks = [
            _marks(problem, name, k)
            for name, (side, _) in domain.planes.items()
            for k in range(domain.dimension)
            if k != side and name in problem.walls
        ]
        lines = [
            _through([e for own in self._marks if own.along == k for e in own.edges], length, count)
            for k, (length, count) in enumerate(zip(domain.lengths, counts, strict=True))
        ]
        self._roots = _with_layers(domain, lines, counts)

    def first(self) -> Ruling:
        """The patterns are resolved, since they decide the state. The rest waits if it is dear."""
        ruling, dimension = self._roots, self._domain.dimension
        for squares, most in ((False, MOST_CELLS), (True, CHEAP_CELLS)):
            for _ in range(MOST_HALVINGS):
                finer = ruling.halved(self.wanted(ruling, squares))
                if not math.prod(ruling.shape) < math.prod(finer.shape) <= most[dimension]:
                    break
                ruling = finer
        return ruling

    def wanted(self, ruling: Ruling, squares: bool = True) -> list[np.ndarray]:
        """The intervals to halve. Until there are none, the error estimate may fall short."""
        marked = [np.zeros(count, dtype=bool) for count in ruling.shape]
        for own in self._marks:
            k, line = own.along, ruling.lines[own.along]
            is_on_it = (line[:-1] > -1e-9) & (line[1:] < self._domain.lengths[k] + 1e-9)
            marked[k] |= _misses(own.tracks, line) & is_on_it
            if squares:
                self._square(marked, own, ruling)
        for chosen, places in zip(marked, ruling.places, strict=True):
            chosen &= np.diff(places) > 0.5**MOST_HALVINGS
        return (
            ruling.smoothed(marked, self._domain.periodic) if any(map(np.any, marked)) else marked
        )

    def _square(self, marked: list[np.ndarray], own: _Marks, ruling: Ruling) -> None:
        """What varies along a wall fades as quickly away from it, so cells there must be square."""
        k, roots, sizes = own.along, self._roots, ruling.sizes[own.along]
        finest = self._resolving(own) if own.tracks else np.inf
        for edge in own.edges:
            wanted = roots.sizes[k][_beside(roots.lines[k], edge)].min(initial=np.inf) / 1.9
            marked[k] |= _beside(ruling.lines[k], edge) & (sizes > wanted)
            finest = min(finest, wanted)
        is_long = ruling.sizes[own.side] > 1.01 * finest
        marked[own.side] |= is_long & _beside(ruling.lines[own.side], own.place)

    def _resolving(self, own: _Marks) -> float:
        """The shortest interval that a wall's patterns need."""
        line, length = self._roots.lines[own.along], self._domain.lengths[own.along]
        ruling = Ruling.of([line[(line > -1e-9) & (line < length + 1e-9)]])
        for _ in range(MOST_HALVINGS):
            if not (missed := _misses(own.tracks, ruling.lines[0])).any() or len(missed) > SAMPLES:
                break
            ruling = ruling.halved([missed])
        return float(ruling.sizes[0].min())


def _marks(problem: Problem, name: str, k: int) -> _Marks:
    tracks, length = list(_tracks(problem, name, k)), problem.domain.lengths[k]
    edges = [edge for e in problem.walls[name].electrodes for edge in e.spans[k] or ()]
    edges += [step for track in tracks for step in _steps(track, length)]
    return _Marks(*problem.domain.planes[name], k, tracks, edges)


def _beside(line: np.ndarray, place: float) -> np.ndarray:
    return (line[:-1] < place + 1e-8) & (line[1:] > place - 1e-8)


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


def _tracks(problem: Problem, name: str, k: int) -> Iterator[Pattern]:
    """Each pattern of a wall along the coordinate k, as [place, value], in shares of its range."""
    domain, (side, place) = problem.domain, problem.domain.planes[name]
    count = TRACKS if domain.dimension == 3 else 1
    starts = np.outer((np.arange(count) + 0.381966) / count, domain.lengths)
    starts[:, side] = place

    def track(pattern: Pattern, span: float, places: np.ndarray) -> np.ndarray:
        points = np.tile(starts, (len(places), 1, 1))
        points[..., k] = places[:, None]
        values = pattern(points.reshape(-1, domain.dimension))
        return np.nan_to_num(values, posinf=0, neginf=0).reshape(len(places), -1) / span

    for pattern in _patterns(problem, name):
        values = track(pattern, 1.0, np.linspace(0, domain.lengths[k], SAMPLES + 1))
        if (span := np.ptp(values, axis=0).max()) > 1e-9 * abs(values).max():
            yield partial(track, pattern, span)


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
