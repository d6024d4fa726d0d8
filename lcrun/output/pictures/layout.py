"""Which sections the director's picture shows, how large, and where on the sheet."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from lcrun.output.pictures.choices import Choices
from lcrun.output.pictures.rods import CLOSEST, EASY, IN_A_PERIOD
from lcrun.output.pictures.section import Section
from lcrun.output.pictures.sheet import BAR, BELOW, LEFT, NARROWEST, TOP, Frame, fit
from lcrun.output.pictures.turning import period
from lcrun.output.sampling import bounds
from lcrun.output.snapshot import Snapshot

SLAB_HEIGHT = 462
WIDEST, TALLEST = 1400, 840  # how far a frame may grow to make room for its rods


@dataclass(frozen=True)
class Pane:
    """A section at a size in pixels. One with a `detail` has no room for rods of its own."""

    section: Section
    size: np.ndarray
    periods: np.ndarray  # the director's, across and up, as fractions of the sides
    detail: Section | None = None
    magnified: bool = False

    @property
    def to_scale(self) -> bool:
        if len(self.section.ranges) == 1:
            return True
        across, up = self.size / self.section.extent
        return abs(across / up - 1) < 0.01


def lay_out(snapshot: Snapshot, normal: int, choices: Choices) -> list[tuple[Pane, Frame]]:
    sections, dimension = _sections(snapshot, normal, choices), len(snapshot.axes)
    columns = min(len(sections), 2)
    if choices.width:
        columns = columns if dimension == 1 or choices.width > 640 else 1
        room = widest = (choices.width - BAR) // columns - LEFT
    else:
        room, widest = 760 if columns == 1 else 440, WIDEST // columns
    panes: list[Pane] = []
    for section in sections:
        if dimension == 1:
            size = min(room, NARROWEST), min(SLAB_HEIGHT, 6 * room)
        else:
            height = 528 if len(sections) == 1 else 264 if normal in section.axes else 440
            size = fit(section.extent[0], section.extent[1], room, height)
        panes += _panes(snapshot, section, np.array(size), np.array([widest, TALLEST]))
    if dimension == 1 and panes[0].detail:
        del panes[2]  # Without rods, the two views of a slab are the same.
        if not choices.width or choices.width >= 3 * (LEFT + panes[0].size[0]) + BAR:
            columns = 3
        del panes[columns:]

    # Each goes into the column that is the shortest so far.
    step, filled, placed = max(pane.size[0] for pane in panes) + LEFT, [0] * columns, []
    spare = (choices.width - BAR - columns * step) // 2 if choices.width else 0
    for pane in panes:
        k = int(np.argmin(filled))
        placed.append((pane, Frame(spare + LEFT + k * step, TOP + filled[k], *pane.size)))
        filled[k] += TOP + pane.size[1] + BELOW
    return placed


def _sections(snapshot: Snapshot, normal: int, choices: Choices) -> list[Section]:
    """A slab from two sides, a cross-section as it is, or the slices of a 3D cell."""
    other, dimension = 3 - normal, len(snapshot.axes)
    ranges = dict(zip(snapshot.axes, bounds(snapshot), strict=True)) | dict(choices.zoom)
    planes = {normal: (0, other), other: (0, normal), 0: (other, normal)}  # by the hidden axis
    if dimension < 3:
        return [Section(planes[hidden], ranges) for hidden in (other, 0)[: 3 - dimension]]
    slices = choices.slices or {hidden: sum(ranges[hidden]) / 2 for hidden in planes}
    return [Section(planes[axis], ranges | {axis: (at, at)}) for axis, at in slices.items()]


def _panes(
    snapshot: Snapshot, section: Section, size: np.ndarray, largest: np.ndarray
) -> Iterator[Pane]:
    """The section, grown if its rods need that; where even so they do not fit, a detail too."""
    periods, places = np.transpose([period(snapshot, section, k) for k in range(2)])
    count = IN_A_PERIOD / periods
    crowded = count * CLOSEST > np.maximum(size, largest)
    grown = np.maximum(size, np.minimum(np.ceil(count * EASY), largest)).astype(int)
    if not crowded.any():
        yield Pane(section, grown, periods)
        return
    shares = size / np.maximum(count * EASY, size)
    starts = section.limits[0] + (places - shares / 2).clip(0, 1 - shares) * section.extent
    window = {
        axis: (start, start + length)
        for axis, start, length in zip(section.axes, starts, shares * section.extent, strict=True)
        if axis in section.ranges
    }
    detail = replace(section, ranges={**section.ranges, **window})
    yield Pane(section, size, periods, detail)
    yield Pane(detail, size, periods / shares, magnified=True)
