"""The field behind the rods, and its scale of colours."""

from dataclasses import dataclass

import numpy as np

from lcrun.output.angles import VERTICAL
from lcrun.output.pictures.scales import CYCLIC, RISING, SIGNED, Axis, Palette, widened
from lcrun.output.pictures.section import unit
from lcrun.output.sampling import Sample, bounds
from lcrun.output.setting import Setting
from lcrun.output.snapshot import Nodal, Snapshot


@dataclass(frozen=True)
class Background:
    fields: list[np.ndarray]  # one for each section
    scale: Axis
    palette: Palette
    note: str = ""


def background(
    snapshot: Snapshot, setting: Setting, samples: list[Sample], name: str | None
) -> Background:
    """By default the potential if it varies, else the energy density if known, else the tilt."""
    if name is None:
        name = "energy-density" if np.isfinite(snapshot.energy_density).any() else "tilt"
        if (volts := snapshot.potential) is not None and volts.max() - volts.min() > 1e-9:
            name = "potential"
    if name == "potential":
        assert snapshot.potential is not None
        return _potential(snapshot.potential, samples, setting.si)
    if name == "energy-density":
        low, high = bounds(snapshot)[snapshot.axes.index(setting.normal)]
        return _density(samples, setting.stiffness / (high - low) ** 2, setting.si)
    return _orientation([unit(values.director) for values in samples], name)


def _potential(nodal: Nodal, samples: list[Sample], si: bool) -> Background:
    fields = [values.potential for values in samples if values.potential is not None]
    low, high = nodal.min(), nodal.max()
    signed = min(-low, high) > 0.1 * (high - low)
    if signed:
        low, high = min(low, -high), max(high, -low)
    scale = Axis("potential", *widened(low, high, 1e-9), "V" * si)
    return Background(fields, scale, SIGNED if signed else RISING)


def _density(samples: list[Sample], typical: float, si: bool) -> Background:
    """Differences far below the `typical` density are shown as none."""
    fields, note = [values.energy_density for values in samples], ""
    (low, high), bulk, least = *_ranges(fields), 1e-3 * typical
    if high - low < 0.01 * least:
        note = "The energy density is uniform."
    elif high - low > max(2 * (bulk[1] - bulk[0]), least):
        # A sharp peak at a wall would leave the rest of the cell in one colour.
        (low, high), note = bulk, "Colours span the 1st to 99th percentile."
    scale = Axis("energy density", *widened(low, high, least), "J/m³" * si)
    return Background(fields, scale, RISING, note)


def _ranges(fields: list[np.ndarray]) -> tuple[tuple[float, float], tuple[float, float]]:
    """The range of the values, and that without the least and the greatest hundredth."""
    values = np.concatenate([field.ravel() for field in fields])
    values = np.sort(values[np.isfinite(values)]) if np.isfinite(values).any() else np.zeros(1)
    skipped = len(values) // 100
    return (values[0], values[-1]), (values[skipped], values[-1 - skipped])


def _orientation(directors: list[np.ndarray], name: str) -> Background:
    """Each is the same for n and −n, so that a change of sign draws no false wall."""
    if name == "tilt":
        fields = [np.degrees(np.arcsin(np.abs(n[..., 2]).clip(0, 1))) for n in directors]
        return Background(fields, Axis("|tilt|", 0, 90, "°"), RISING)
    if name == "azimuth":
        fields = []
        for n in directors:
            angle = (np.degrees(np.arctan2(n[..., 1], n[..., 0])) + 90) % 180 - 90
            fields.append(np.where(np.hypot(n[..., 0], n[..., 1]) < VERTICAL, 0, angle))
        return Background(fields, Axis("azimuth", -90, 90, "°"), CYCLIC)
    fields = [np.abs(n[..., "xyz".index(name[1])]) for n in directors]
    return Background(fields, Axis(f"|{name}|", 0, 1), RISING)
