"""Tilt, azimuth and potential across the cell: side by side, or stacked on a narrow sheet."""

import numpy as np

from lcrun.output.pictures.choices import Choices
from lcrun.output.pictures.scales import Axis, quantity, widened
from lcrun.output.pictures.sheet import BELOW, RIGHT, Frame, Line, Panel, Sheet
from lcrun.output.profile import Profile

PANEL, NARROWEST_PANEL = 340, 240  # pixels from one plot to the next
SCALE = 88  # of which for the scale


def profile_sheet(profile: Profile, si: bool, voltage: float, choices: Choices) -> Sheet:
    """Differences in potential far below `voltage` are shown as none."""
    curves = [
        ("tilt", "°", np.degrees(profile.tilt), 1.0),
        ("azimuth", "°", np.degrees(profile.azimuth), 1.0),
    ]
    if profile.potential is not None:
        curves.append(("potential", "V" * si, profile.potential, max(0.01 * voltage, 1e-9)))
    width = choices.width or PANEL * len(curves) + RIGHT
    columns = len(curves) if width - RIGHT >= NARROWEST_PANEL * len(curves) else 1
    step = (width - RIGHT) // columns
    height = min(step - SCALE, 252) if columns > 1 else 170
    position = profile.position
    start, end = choices.zoom.get(profile.axis, position[[0, -1]])
    across = Axis("xyz"[profile.axis], start, end, "m" * si)
    panels = []
    for k, (name, unit, values, least) in enumerate(curves):
        shown = np.append(
            values[(start <= position) & (position <= end)],
            np.interp([start, end], position, values),
        )
        finite = shown[np.isfinite(shown)] if np.isfinite(shown).any() else np.zeros(1)
        low, high = widened(finite.min(), finite.max(), least)
        up = Axis(name, low - 0.05 * (high - low), high + 0.05 * (high - low), unit)
        row, column = divmod(k, columns)
        frame = Frame(SCALE + step * column, 16 + (height + BELOW) * row, step - SCALE, height)
        curve = Line(np.column_stack([position, values]), "curve")
        panels.append(Panel(frame, across, up, lines=[curve], kind="plot"))
    through = ", ".join(
        f"{'xyz'[axis]} = {quantity(place, 'm' * si)}"
        for axis, place in choices.slices.items()
        if axis != profile.axis
    )
    return Sheet(width, panels, through and f"At {through}.")
