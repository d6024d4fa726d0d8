"""The director as headless rods, over another field, with the electrodes."""

import numpy as np

from lcrun.output.pictures.background import background
from lcrun.output.pictures.choices import Choices
from lcrun.output.pictures.edges import grid_lines
from lcrun.output.pictures.electrodes import electrodes, unplaced
from lcrun.output.pictures.layout import Pane, lay_out
from lcrun.output.pictures.rods import rods
from lcrun.output.pictures.scales import Axis, paint, quantity
from lcrun.output.pictures.sheet import (
    BAR,
    TOP,
    Frame,
    Line,
    Panel,
    Sheet,
    colour_bar,
    joined,
    ramp,
)
from lcrun.output.setting import Setting
from lcrun.output.snapshot import Snapshot

# The background has this many samples to a period, to be averaged if a pixel holds several.
SAMPLES_IN_A_PERIOD = 8
MOST_SAMPLES = 1_500_000
TALLEST_BAR = 528


def director_sheet(snapshot: Snapshot, setting: Setting, choices: Choices) -> Sheet:
    placed = lay_out(snapshot, setting.normal, choices)
    panes = [pane for pane, _ in placed]
    samples = [pane.section.cut(snapshot, _tiles(pane, choices.tile)) for pane in panes]
    behind = background(snapshot, setting, samples, choices.background)
    panels = []
    for (pane, frame), field in zip(placed, behind.fields, strict=True):
        image = paint(behind.scale.fraction(field), behind.palette)
        panels.append(_panel(snapshot, setting, pane, frame, image, choices.grid))
    right = max(frame.right for _, frame in placed)
    height = min(max(frame.bottom for _, frame in placed) - TOP, TALLEST_BAR)
    panels.append(colour_bar(Frame(right, TOP, 0, height), behind.scale, ramp(behind.palette)))

    notes = ["A rod's pale end faces you.", behind.note, unplaced(snapshot, setting)]
    if not all(pane.to_scale for pane in panes):
        notes.append("Axes not to scale.")
    if crowded := [pane for pane in panes if pane.detail]:
        shortest = min((pane.periods * pane.section.extent).min() for pane in crowded)
        period = quantity(float(f"{shortest:.2g}"), "m" * setting.si)
        notes.append(
            f"The director has a period of about {period}, "
            "too short for rods across the whole cell: the detail shows the boxed part."
        )
    return Sheet(choices.width or max(right + BAR, 560), panels, " ".join(filter(None, notes)))


def _tiles(pane: Pane, tile: float) -> list[int]:
    counts = np.maximum(pane.size / tile, SAMPLES_IN_A_PERIOD / pane.periods)
    counts[[axis not in pane.section.ranges for axis in pane.section.axes]] = 1
    counts /= max(counts.prod() / MOST_SAMPLES, 1) ** 0.5
    return np.ceil(counts).astype(int).tolist()


def _panel(
    snapshot: Snapshot, setting: Setting, pane: Pane, frame: Frame, image: np.ndarray, grid: bool
) -> Panel:
    section, unit = pane.section, "m" * setting.si
    size = float(np.abs(list(section.ranges.values())).max())
    across, up = (
        Axis("xyz"[axis], *section.ranges[axis], unit, size)
        if axis in section.ranges
        else Axis("xyz"[axis] + " →", 0, 1, numbered=False)
        for axis in section.axes
    )
    lines, labels = electrodes(snapshot, setting, section, pane.size)
    if grid:
        lines.append(Line(joined(grid_lines(snapshot, section)), "grid"))
    shapes = () if pane.detail else rods(snapshot, section, pane.size, pane.periods)
    if pane.detail:
        corners = pane.detail.limits[[(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)], (0, 1)]
        lines.append(Line(corners, "window"))
    return Panel(frame, across, up, _title(pane, unit), image, shapes, lines, labels)


def _title(pane: Pane, unit: str) -> str:
    section = pane.section
    title = "".join("xyz"[axis] for axis in section.axes) + " plane"
    if section.place is not None:
        place = section.place * (abs(section.place) > 1e-9 * section.extent.max())
        title += f" at {'xyz'[section.hidden]} = {quantity(place, unit)}"
    if pane.detail:
        return title
    whole = ("detail of the " if pane.magnified else "director in the ") + title
    return whole if 7.5 * len(whole) < pane.size[0] + 40 else title
