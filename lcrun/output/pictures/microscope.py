"""The cell between polarizers: an image in 3D, a trace across x in 2D, a spectrum for a slab."""

from dataclasses import replace
from math import degrees

import numpy as np

from lcrun.output.colour import encode
from lcrun.output.light import Filter, Light
from lcrun.output.optics import Spectrum, View
from lcrun.output.pictures.scales import Axis, number, quantity
from lcrun.output.pictures.sheet import (
    BAR,
    BELOW,
    LEFT,
    RIGHT,
    TOP,
    Frame,
    Line,
    Panel,
    Sheet,
    colour_bar,
    fit,
)

TITLE = 340  # pixels, about


def caption(light: Light, si: bool, lamp: bool = True, direction: bool = True) -> str:
    """The light in a few words, less what a picture's own axes vary."""

    def angle(value: Filter) -> str:
        return value if isinstance(value, str) else f"{number(round(degrees(value), 1))}°"

    parts = [f"polarizer {angle(light.polarizer)}", f"analyzer {angle(light.analyzer)}"]
    if lamp:
        colour = light.wavelength and "λ = " + quantity(light.wavelength, "m" * si)
        parts.insert(0, colour or "white light")
    if direction and light.polar:
        parts.append(f"at {angle(light.polar)} toward {angle(light.azimuth)}")
    return ", ".join(parts)


def spectrum_sheet(spectrum: Spectrum, light: Light, si: bool) -> Sheet:
    """The transmittance against the wavelength, above the reflectance if there is one."""
    wavelengths, panels = spectrum.wavelengths, list[Panel]()
    across = Axis("wavelength", wavelengths[0], wavelengths[-1], "m" * si)
    curves = {"transmittance": spectrum.transmittance, "reflectance": spectrum.reflectance}
    for name, values in curves.items():
        if values is not None:
            frame = Frame(LEFT, TOP + len(panels) * (180 + BELOW), 600, 180)
            title = "" if panels else caption(light, si, lamp=False)
            curve, up = (
                Line(np.column_stack([wavelengths, values]), "curve"),
                Axis(name, -0.02, 1.02),
            )
            panels.append(Panel(frame, across, up, title, lines=[curve], kind="plot"))
    return Sheet(LEFT + 600 + RIGHT, panels)


def microscope_sheet(view: View, si: bool, width: float | None) -> Sheet:
    title = caption(view.light, si)
    sides = [
        Axis("xyz"[axis], position[0], position[-1], "m" * si)
        for axis, position in zip(view.axes[:-1], view.positions, strict=True)
    ]
    if len(sides) == 2:
        sheet = _image(view, sides[0], sides[1], width)
    elif sides:
        sheet = _trace(view.pixels(), sides[0], view.positions[0], view.transmittance, width)
    else:
        wavelengths = view.spectrum.wavelengths
        across = Axis("wavelength", wavelengths[0], wavelengths[-1], "m")
        swatch = np.tile(view.pixels(), (len(wavelengths), 1))
        sheet = _trace(swatch, across, wavelengths, view.spectrum.transmittance, width)
    first, *rest = sheet.panels
    middle = first.frame.left + first.frame.width / 2
    if min(middle, sheet.width - middle) < TITLE / 2 or view.light.polar:
        return replace(sheet, notes=title)
    return replace(sheet, panels=[replace(first, title=title), *rest])


def _image(view: View, across: Axis, up: Axis, width: float | None) -> Sheet:
    grey = view.xyz is None
    beside = LEFT + (BAR if grey else RIGHT)
    room = width - beside if width else 480
    size = fit(across.high - across.low, up.high - up.low, room, max(480, 0.75 * room))
    width = width or max(size[0], 280) + beside
    frame = Frame(LEFT + (width - beside - size[0]) // 2, TOP, *size)
    pixels = _tiles(view.pixels(), view.positions[0], size[0])
    pixels = _tiles(pixels.swapaxes(0, 1), view.positions[1], size[1]).swapaxes(0, 1)
    panels = [Panel(frame, across, up, image=pixels)]
    if grey:
        greys = encode(np.linspace(0, 1, 255)[:, None].repeat(3, axis=1))
        panels.append(colour_bar(frame, Axis("transmittance", 0, 1), greys))
    return Sheet(width, panels)


def _trace(
    strip: np.ndarray, across: Axis, x: np.ndarray, y: np.ndarray, width: float | None
) -> Sheet:
    """The transmittance as a curve, under a strip that shows how the cell looks."""
    width = width or LEFT + 600 + RIGHT
    above = Frame(LEFT, TOP, int(width - LEFT - RIGHT), 56)
    below = Frame(LEFT, above.bottom + 12, above.width, min(260, int(0.6 * above.width)))
    curve = Line(np.column_stack([x, y]), "curve")
    plot = Panel(below, across, Axis("transmittance", -0.02, 1.02), lines=[curve], kind="plot")
    return Sheet(width, [Panel(above, image=_tiles(strip, x, int(above.width))[:, None]), plot])


def _tiles(pixels: np.ndarray, rays: np.ndarray, fewest: int) -> np.ndarray:
    """Bytes at the rays along the first axis, interpolated to the centres of equal tiles."""
    count = max(fewest, len(rays))
    centres = rays[0] + (np.arange(count) + 0.5) / count * (rays[-1] - rays[0])
    index = np.interp(centres, rays, np.arange(len(rays)))
    before = index.astype(int)
    part = (index - before).astype(np.float32).reshape(-1, *[1] * (pixels.ndim - 1))
    return (pixels[before] * (1 - part) + pixels[before + 1] * part + 0.5).astype(np.uint8)
