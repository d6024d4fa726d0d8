"""The options of `lcrun plot`, checked against the run and turned into choices."""

from collections.abc import Iterator, Sequence

import numpy as np

from lcrun.errors import InputError
from lcrun.output.pictures.choices import Choices
from lcrun.output.pictures.scales import quantity
from lcrun.output.pictures.sheet import PIXELS_PER_INCH, Sheet
from lcrun.output.sampling import bounds
from lcrun.output.setting import Setting
from lcrun.output.snapshot import Snapshot
from lcrun.output.stored import REMEDY
from lcrun.reading.kinds import Number, UnitSystem, split_quantity
from lcrun.reading.units import LENGTH

MILLIMETRES = {"mm": 1.0, "cm": 10.0, "in": 25.4}
NARROWEST, WIDEST = 75, 600  # mm
MOST_PIXELS = 100e6


def choose(
    snapshot: Snapshot,
    setting: Setting,
    field: str | None,
    slices: Sequence[str],
    zoom: Sequence[str],
    grid: bool,
    width: str,
    dpi: int,
) -> Choices:
    """Raises InputError for what this run cannot show."""
    if field == "potential" and snapshot.potential is None:
        raise InputError("--field potential: the cell has no electrodes and no flexoelectricity.")
    if field == "energy-density" and np.isnan(snapshot.energy_density).all():
        raise InputError(f"--field {field}: the run has only checkpoints, which lack it. {REMEDY}")
    places = {axis: at for axis, (at,) in _places("--slice", slices, 1, snapshot, setting)}
    if places and len(snapshot.axes) < 3 and setting.normal in places:
        raise InputError(
            f"--slice: only a 3D cell has sections at one {'xyz'[setting.normal]}. "
            "For a part of this one, use --zoom."
        )
    ranges = {axis: (a, b) for axis, (a, b) in _places("--zoom", zoom, 2, snapshot, setting)}
    return Choices(
        field, places, ranges, grid, _width(width), max(1.5 * PIXELS_PER_INCH / dpi, 0.5)
    )


def require_printable(sheet: Sheet, dpi: int) -> None:
    pixels = sheet.width * sheet.height * (dpi / PIXELS_PER_INCH) ** 2
    if pixels > MOST_PIXELS:
        raise InputError(
            f"--dpi {dpi}: that is {pixels / 1e6:.0f} megapixels. Lower it or --width."
        )


def _width(text: str) -> float:
    try:
        number, unit = split_quantity(text) or (0, "")
    except ValueError:
        unit = ""
    if unit not in MILLIMETRES:
        raise InputError(f"--width {text}: expected a length in mm, cm or in, such as 85mm.")
    millimetres = float(number) * MILLIMETRES[unit]
    if not NARROWEST <= millimetres <= WIDEST:
        raise InputError(f"--width {text}: must be from {NARROWEST} mm to {WIDEST} mm.")
    return millimetres / MILLIMETRES["in"] * PIXELS_PER_INCH


def _places(
    option: str, texts: Sequence[str], count: int, snapshot: Snapshot, setting: Setting
) -> Iterator[tuple[int, list[float]]]:
    """The axis and the `count` ascending coordinates in each of `texts`, such as x=1um:2um."""
    limits = dict(zip(snapshot.axes, bounds(snapshot), strict=True))
    unit, seen = "um" * setting.si, set()
    for text in texts:
        name, _, rest = (part.strip() for part in text.partition("="))
        try:
            if name not in ("x", "y", "z") or not rest or rest.count(":") != count - 1:
                example = f"x=1{unit}" + f":2{unit}" * (count - 1)
                raise ValueError(f"Expected something like {example}.")
            axis = "xyz".index(name)
            if axis not in limits:
                solved = " and ".join("xyz"[axis] for axis in sorted(limits))
                raise ValueError(f"The cell is {len(limits)}D, and varies only along {solved}.")
            if axis in seen:
                raise ValueError(f"{name} is given twice.")
            places = [_coordinate(part, limits[axis], setting.si) for part in rest.split(":")]
            if count == 2 and places[1] - places[0] <= 1e-9 * np.abs(limits[axis]).max():
                raise ValueError("The second end must be greater than the first.")
        except ValueError as error:
            raise InputError(f"{option} {text}: {error}") from None
        seen.add(axis)
        yield axis, places


def _coordinate(text: str, limits: tuple[float, float], si: bool) -> float:
    written = split_quantity(text)
    if si and written and written[0] and not written[1]:
        raise ValueError(f"The unit is missing. Write, for example, {text.strip()}um.")
    place, (low, high) = Number(LENGTH).read(text, UnitSystem(si)), limits
    assert isinstance(place, float)
    if abs(place - (low + high) / 2) > (0.5 + 1e-9) * (high - low):
        ends = " to ".join(quantity(end, "m" * si) for end in limits)
        raise ValueError(f"This is outside the cell, which reaches from {ends}.")
    return min(max(place, low), high)
