"""The contrast between the darkest and the brightest state of a sweep over a voltage."""

import io
from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from PIL import Image

from lcrun.output.pictures.cone import polar_sheet
from lcrun.output.pictures.render import render
from lcrun.output.pictures.scales import Axis
from lcrun.report.collect import Point, Sweep
from lcrun.report.document import Column, Entry, Panel, Picture, Plot, Section, Series, Table
from lcrun.report.run import Run
from lcrun.report.text import NOT_APPLICABLE
from lcrun.report.varied import Varied, describe, varied_keys

HIGHEST = 1e6  # Ideal polarizers give any contrast at all, and no real ones do.
READABLE = 10  # the contrast that bounds the viewing angle
MOST_PICTURES = 4


@dataclass(frozen=True)
class _Pair:
    """Two states that differ only in their voltages."""

    label: str
    dark: Point
    bright: Point
    polar: np.ndarray | None  # the cone's rings in degrees, if both runs have the same cone
    cone: np.ndarray | None  # the contrast on (ring, spoke)

    @property
    def contrast(self) -> float:
        return float(_ratio(_transmittance(self.bright), _transmittance(self.dark)))


def contrast(sweep: Sweep, slug: str, damaged: dict[str, str]) -> Section:
    """Empty unless a voltage changes the transmittance. Unreadable files go into `damaged`."""
    keys = varied_keys(sweep)
    voltages, others = ([key for key in keys if key.is_voltage == kind] for kind in (True, False))
    groups = defaultdict(list)
    for point in sweep.points:
        is_static = point.run and point.run.flat_config.get("time.until") is None
        if point.run and is_static and point.run.converged and point.run.transmittance is not None:
            groups[describe(others, point)].append(point)
    pairs = [pair for label, points in groups.items() if (pair := _pair(label, points, damaged))]
    if not pairs or not voltages:
        return Section("")
    pictures = [
        _picture(pair, voltages, f"{slug}-contrast-{number}", sweep.title)
        for number, pair in enumerate([p for p in pairs if p.cone is not None][:MOST_PICTURES], 1)
    ]
    table = _table(pairs, voltages, f"{slug}-contrast", sweep.title)
    return Section("", [table], _plots(pairs, others, f"{slug}-contrast", sweep.title), pictures)


def _transmittance(point: Point) -> float:
    return (point.run and point.run.transmittance) or 0.0


def _ratio(bright: np.ndarray | float, dark: np.ndarray | float) -> np.ndarray:
    return bright / np.maximum(dark, np.maximum(bright / HIGHEST, np.finfo(float).tiny))


def _pair(label: str, points: list[Point], damaged: dict[str, str]) -> _Pair | None:
    dark, bright = min(points, key=_transmittance), max(points, key=_transmittance)
    if _transmittance(bright) - _transmittance(dark) < 1e-6:
        return None
    low, high = (_cone(point.run, damaged) for point in (dark, bright))
    if low is None or high is None or not np.array_equal(low[:2], high[:2]):
        return _Pair(label, dark, bright, None, None)
    return _Pair(label, dark, bright, low[0, :, 0], _ratio(high[2], low[2]))


def _cone(run: Run | None, damaged: dict[str, str]) -> np.ndarray | None:
    """The columns of cone.csv, as (3, ring, spoke)."""
    if run is None or not run.flat_config.get("optics.cone.polar"):
        return None
    try:
        rings, spokes = (run.flat_config[f"optics.cone.{key}"] for key in ("rings", "spokes"))
        rows = (run.folder / "cone.csv").read_text().splitlines()[1:]
        table = np.array([row.split(",") for row in rows], float).T.reshape(3, rings + 1, spokes)
        if np.isfinite(table).all() and 0 < table[0, -1, 0] < 90:
            return table
    except (OSError, ValueError, LookupError, TypeError):
        pass
    damaged[f"{run.key}/cone.csv"] = "missing, or not as lcrun wrote it"
    return None


def _entry(ratio: float) -> Entry:
    if ratio > 0.999 * HIGHEST:
        return Entry(f"over {HIGHEST:.0f}", HIGHEST)
    return Entry(f"{float(f'{ratio:.3g}'):g}", ratio)


def _table(pairs: list[_Pair], voltages: list[Varied], slug: str, title: str) -> Table:
    has_cone, rows = any(pair.cone is not None for pair in pairs), []
    for pair in pairs:
        states = (describe(voltages, point) for point in (pair.dark, pair.bright))
        row = [*map(Entry, (pair.label or "all points", *states)), _entry(pair.contrast)]
        if pair.polar is not None and pair.cone is not None:
            clear = pair.polar[np.minimum.accumulate(pair.cone.min(axis=1)) >= READABLE]
            row.append(_entry(float(pair.cone.min())))
            row.append(Entry(f"{clear[-1]:.3g}", float(clear[-1])) if len(clear) else Entry("none"))
        elif has_cone:
            row += [Entry(NOT_APPLICABLE)] * 2
        rows.append(row)
    columns = [*(Column(name, "label") for name in ("Curve", "Dark", "Bright")), Column("Contrast")]
    notes = [
        "The contrast is the sweep's greatest transmittance over its least, with ideal polarizers."
    ]
    if has_cone:
        columns += [Column("Least in the cone"), Column("Viewing angle (°)")]
        notes.append(
            "The viewing angle is the widest ring of the cone up to which the same two states "
            f"have a contrast of at least {READABLE} at every azimuth."
        )
    if any(p.run and p.run.stable is False for pair in pairs for p in (pair.dark, pair.bright)):
        notes.append("One of these states is a saddle, which a real cell would not stay in.")
    return Table(slug, f"{title}: contrast", columns, rows, notes)


def _plots(pairs: list[_Pair], others: list[Varied], slug: str, title: str) -> list[Plot]:
    """Against the other key that has the most numbers, if there is one."""
    counts = {key: len({key.number(pair.dark) for pair in pairs} - {None}) for key in others}
    if max(counts.values(), default=0) < 2:
        return []
    axis, curves = max(counts, key=counts.__getitem__), defaultdict(list)
    for pair in pairs:
        if (x := axis.number(pair.dark)) is not None:
            label = describe([key for key in others if key != axis], pair.dark)
            curves[label].append((x, pair.contrast))
    series = [
        Series(label, [x for x, _ in sorted(curve)], [y for _, y in sorted(curve)], index, index)
        for index, (label, curve) in enumerate(curves.items())
    ]
    panel = Panel(axis.title, "Contrast", series, log_y=True)
    return [Plot(slug, f"{title}: contrast against {axis.name}.", [panel])]


def _picture(pair: _Pair, voltages: list[Varied], slug: str, title: str) -> Picture:
    assert pair.polar is not None and pair.cone is not None
    scale, logarithm = Axis("log₁₀ contrast", 0, 4), np.log10(pair.cone.clip(1e-3))
    drawn, jpeg = io.BytesIO(), io.BytesIO()
    render(polar_sheet(np.radians(pair.polar[-1]), logarithm, scale, "Contrast", 0.5), drawn)
    Image.open(drawn).save(jpeg, "JPEG", quality=85)
    dark, bright = (describe(voltages, point) for point in (pair.dark, pair.bright))
    where = f", at {pair.label}" if pair.label else ""
    caption = f"{title}: contrast of {bright} to {dark} over the viewing cone{where}."
    return Picture(slug, caption, jpeg.getvalue())
