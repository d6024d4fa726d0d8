"""How fast the director turns along a section, which decides how close its rods must lie."""

from typing import NamedTuple

import numpy as np

from lcrun.output.pictures.section import Section, centres, unit
from lcrun.output.snapshot import Lattice, Snapshot

LINES = 12  # that are followed along each direction
FEWEST_POINTS, MOST_POINTS = 512, 32768
# More than the half turn of a line past a defect, which no spacing of rods would resolve.
LONG_TURN = 1.1 * np.pi
# A wave counts from this amplitude, in radians, if it also stands above the spectrum of a few
# sharp steps, whose amplitudes fall as the inverse of the number of periods.
FAINTEST_WAVE, ABOVE_STEPS = 0.05, 2.0


class Period(NamedTuple):
    """The shortest half turn or wave, and where it is, as fractions of a side."""

    length: float = np.inf
    place: float = 0.5


def period(snapshot: Snapshot, section: Section, k: int) -> Period:
    """Across the section if `k` is 0, and up it if 1."""
    if section.axes[k] not in snapshot.axes:
        return Period()
    if isinstance(snapshot, Lattice):
        nodes = snapshot.director.shape[snapshot.axes.index(section.axes[k])]
    else:
        nodes = 2 * round(len(snapshot.points) ** (1 / len(snapshot.axes)))
    counts = [LINES if len(snapshot.axes) > 1 else 1] * 2
    counts[k] = min(max(2 * nodes + 1, FEWEST_POINTS), MOST_POINTS)
    lines = unit(np.moveaxis(section.cut(snapshot, counts).director, k, 1))
    return min(_half_turn(lines), _wave(lines))


def _half_turn(lines: np.ndarray) -> Period:
    cosines = np.nan_to_num(np.abs((lines[:, 1:] * lines[:, :-1]).sum(axis=2)), nan=1)
    turned = np.cumsum(np.arccos(cosines.clip(0, 1)), axis=1)
    places, found = centres(lines.shape[1])[1:], [Period()]
    for angle in turned[turned[:, -1] > LONG_TURN]:
        lengths = np.interp(angle + LONG_TURN, angle, places, right=np.inf) - places
        # Of the places that are about as fast as the fastest, the nearest to the middle.
        middles = (places + lengths / 2)[lengths <= 1.05 * lengths.min()]
        place = middles[np.abs(middles - 0.5).argmin()]
        found.append(Period(lengths.min() * np.pi / LONG_TURN, place))
    return min(found)


def _wave(lines: np.ndarray) -> Period:
    """The strongest ripple of the tensor n n, which need not turn far to alias."""
    rows, columns = np.triu_indices(3)
    whole = lines[np.isfinite(lines).all(axis=(1, 2))]
    spectrum = np.abs(np.fft.rfft(whole[..., rows] * whole[..., columns], axis=1))
    amplitude = spectrum.max(axis=(0, 2), initial=0) * 2 / lines.shape[1]
    counted = (amplitude > FAINTEST_WAVE) & (amplitude * np.arange(len(amplitude)) > ABOVE_STEPS)
    return Period(1 / int((amplitude * counted).argmax())) if counted.any() else Period()
