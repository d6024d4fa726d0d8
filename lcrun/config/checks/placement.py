"""Whether formulas and electrodes fit the boundaries that they are on."""

import itertools
from collections.abc import Iterator, Mapping
from functools import lru_cache

import numpy as np

from lcrun.config.boundary import Boundary, Charged, Electrode, Guess
from lcrun.config.checks.patterns import Patterns
from lcrun.config.checks.regions import Extent, boundary_extent, boundary_region, cell_region
from lcrun.config.geometry import Geometry
from lcrun.reading.mistakes import Key, Mistake

_ROUNDING = 1e-9  # relative to the cell's size


def check_placed(
    geometry: Geometry,
    periodic: tuple[str, ...],
    boundaries: Mapping[str, Boundary],
    guess: Guess | None,
) -> list[Mistake]:
    """The mistakes in a cell that has these boundaries, and repeats along ``periodic``."""
    mistakes: list[Mistake] = []
    with np.errstate(all="ignore"):
        for name, boundary in boundaries.items():
            mistakes += _remembered(geometry, periodic, name, boundary)
        if guess:
            patterns = Patterns(geometry, cell_region(geometry), periodic)
            mistakes += patterns.check_direction(("problem", "initial_guess"), guess)
        return mistakes or list(_check_seams(geometry, periodic, boundaries, guess))


def _check_seams(
    geometry: Geometry,
    periodic: tuple[str, ...],
    boundaries: Mapping[str, Boundary],
    guess: Guess | None,
) -> Iterator[Mistake]:
    """All that fixes n must come back with the same sign, or a line defect lies between."""
    fixing: dict[Key, tuple[str, ...]] = {}
    for name, boundary in boundaries.items():
        if periodic and boundary.anchoring == "strong" and boundary.has_axis:
            patterns = Patterns(geometry, boundary_region(geometry, name), periodic)
            fixing["problem", "boundaries", name] = patterns.flips(boundary)
    if fixing and guess and guess.has_axis:
        patterns = Patterns(geometry, cell_region(geometry), periodic)
        fixing["problem", "initial_guess"] = patterns.flips(guess)
    for (key, own), (other, theirs) in itertools.permutations(fixing.items(), 2):
        if differing := [coordinate for coordinate in own if coordinate not in theirs]:
            yield Mistake(
                key,
                f"The pattern comes back as -n along {differing[0]}, which is periodic, and "
                f"{other[-1]} does not: a line defect would lie between them. Give both a half "
                "turn, or make the cell twice as long, so that it holds a whole turn.",
            )
            return


@lru_cache(maxsize=64)
def _remembered(
    geometry: Geometry, periodic: tuple[str, ...], name: str, boundary: Boundary
) -> tuple[Mistake, ...]:
    """The points of a sweep share most of their boundaries."""
    return tuple(_check_boundary(geometry, periodic, name, boundary))


def _check_boundary(
    geometry: Geometry, periodic: tuple[str, ...], name: str, boundary: Boundary
) -> Iterator[Mistake]:
    key = ("problem", "boundaries", name)
    patterns = Patterns(geometry, boundary_region(geometry, name), periodic)
    yield from patterns.check_direction(key, boundary)
    yield from _check_face(patterns, name, key, boundary)
    for index, layer in enumerate(boundary.layers):
        yield from _check_face(patterns, name, (*key, "layers", index), layer)


def _check_face(patterns: Patterns, name: str, key: Key, face: Charged) -> Iterator[Mistake]:
    geometry, periodic = patterns.geometry, patterns.periodic
    yield from patterns.check_voltage((*key, "voltage"), face.voltage)
    placed = {}
    for index, electrode in enumerate(face.electrodes):
        own = (*key, "electrodes", index)
        spans = _spans(electrode)
        mistakes = list(_check_place(geometry, name, own, spans))
        yield from mistakes
        if not mistakes:
            placed[index] = electrode
            around = tuple(c for c in periodic if spans.get(c) in (None, geometry.extent[c]))
            part = Patterns(geometry, boundary_region(geometry, name, spans), around)
            yield from part.check_voltage((*own, "voltage"), electrode.voltage)
    for (i, first), (j, second) in itertools.combinations(placed.items(), 2):
        if first.voltage != second.voltage and _touch(geometry, periodic, first, second):
            yield Mistake(
                (*key, "electrodes", j),
                f"It touches electrode {i}, which has another voltage. Leave a gap between them"
                + (", also across the periodic sides." if periodic else "."),
            )


def _spans(electrode: Electrode) -> dict[str, tuple[float, float]]:
    return {c: span for c in "xyz" if (span := getattr(electrode, c))}


def _check_place(geometry: Geometry, name: str, key: Key, spans: Extent) -> Iterator[Mistake]:
    if not spans:
        return
    extent, slack = boundary_extent(geometry, name), _ROUNDING * max(geometry.lengths)
    along = [c for c, (low, high) in extent.items() if high - low > slack]
    for coordinate, (start, end) in spans.items():
        if coordinate not in along:
            advice = f"Use {' or '.join(along)}." if along else "Set cell.width."
            yield Mistake(
                (*key, coordinate), f"{name} does not extend along {coordinate}. {advice}"
            )
            return
        low, high = extent[coordinate]
        if start < low - slack or end > high + slack:
            text = f"The electrode reaches beyond {name}, which runs from {low:g} to {high:g}."
            yield Mistake((*key, coordinate), text)
            return
    if not len(boundary_region(geometry, name, spans).origins):
        yield Mistake(key, f"No part of {name} lies within these ranges.")


def _touch(geometry: Geometry, periodic: tuple[str, ...], a: Electrode, b: Electrode) -> bool:
    slack = _ROUNDING * max(geometry.lengths)
    first, second = _spans(a), _spans(b)
    for coordinate in first.keys() & second.keys():
        (a0, a1), (b0, b1) = first[coordinate], second[coordinate]
        gap = max(a0, b0) - min(a1, b1)
        if coordinate in periodic:
            gap = min(gap, geometry.extent[coordinate][1] - max(a1, b1) + min(a0, b0))
        if gap > slack:
            return False
    return True
