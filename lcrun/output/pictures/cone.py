"""Polar plots over the viewing cone: the radius is the polar angle in air."""

import numpy as np

from lcrun.output.light import Light
from lcrun.output.optics import Cone
from lcrun.output.pictures.microscope import caption
from lcrun.output.pictures.scales import RISING, Axis, number, paint
from lcrun.output.pictures.sheet import (
    BAR,
    RIGHT,
    TOP,
    Frame,
    Label,
    Line,
    Panel,
    Sheet,
    colour_bar,
    joined,
    ramp,
)

SIZE = 440  # pixels
MARGIN = 1.26  # the frame's half width, in radii
DIRECTIONS = "Polar angle in air, and the azimuth toward which the light travels."


def cone_sheet(cone: Cone, light: Light, si: bool) -> Sheet:
    scale = Axis("transmittance", 0, max(1.001 * float(cone.transmittance.max()), 1e-6))
    return polar_sheet(
        cone.polar[-1], cone.transmittance, scale, caption(light, si, direction=False)
    )


def polar_sheet(
    widest: float, values: np.ndarray, scale: Axis, title: str, step: float | None = None
) -> Sheet:
    """`values` are on even rings from the normal to `widest`, and on even spokes from azimuth 0.

    With a `step`, the colours come in bands of that width.
    """
    reach = MARGIN * np.degrees(widest)
    centres = ((np.arange(SIZE) + 0.5) / SIZE * 2 - 1) * MARGIN
    place = centres[:, None] + 1j * centres
    shown = _between(values, np.abs(place).clip(max=1), np.angle(place) / (2 * np.pi) % 1)
    levels = np.linspace(scale.low, scale.high, len(ramp(RISING)))

    def colours(found: np.ndarray) -> np.ndarray:
        if step:
            found = (np.floor(found.clip(scale.low, scale.high - step / 2) / step) + 0.5) * step
        return paint(scale.fraction(found), RISING)

    image = colours(shown)
    image[np.abs(place) > 1] = 255
    rings = [at for at, _ in Axis("", 0, reach / MARGIN, "°").ticks(4) if at]
    circle, spokes = np.exp(1j * np.linspace(0, 2 * np.pi, 181)), np.arange(0, 360, 45)
    ends = np.exp(1j * np.radians(spokes)) * reach / MARGIN
    curves = (np.outer([*rings, reach / MARGIN], circle), np.outer(ends, [0, 1]))
    lines = [Line(joined(np.stack([c.real, c.imag], axis=-1)), "grid") for c in curves]
    marks = [(1.11 * end, float(angle)) for end, angle in zip(ends, spokes, strict=True)]
    marks += [
        (ring * np.exp(1j * np.pi / 8), ring) for ring in rings if ring < 0.9 * reach / MARGIN
    ]
    side, frame = Axis("", -reach, reach, numbered=False), Frame(RIGHT, TOP, SIZE, SIZE)
    labels = [
        Label(float(side.fraction(at.real)), float(side.fraction(at.imag)), f"{number(angle)}°")
        for at, angle in marks
    ]
    disc = Panel(frame, side, side, title, image, lines=lines, labels=labels)
    return Sheet(RIGHT + SIZE + BAR, [disc, colour_bar(frame, scale, colours(levels))], DIRECTIONS)


def _between(values: np.ndarray, radius: np.ndarray, turn: np.ndarray) -> np.ndarray:
    """Bilinear, at fractions of the widest ring and of a full turn."""
    rings, spokes = len(values) - 1, values.shape[1]
    ring, spoke = np.minimum(radius * rings, rings - 1).astype(int), (turn * spokes).astype(int)
    out, around = radius * rings - ring, turn * spokes - spoke
    first, second = (
        values[ring, at % spokes] * (1 - out) + values[ring + 1, at % spokes] * out
        for at in (spoke, spoke + 1)
    )
    return first * (1 - around) + second * around
