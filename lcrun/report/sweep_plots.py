"""Any sweep's results against its varied key, and the transmittance-voltage curve."""

from collections import defaultdict
from dataclasses import replace

from lcrun.report.collect import Point, Sweep
from lcrun.report.document import Column, Entry, Panel, Plot, Series, Table
from lcrun.report.quantities import ENERGY, MAX_DEVIATION, MIN_DEVIATION, Quantity
from lcrun.report.run_tables import ENERGY_ERROR, TRANSMITTANCE, energy_unit, results_of
from lcrun.report.switching import crossing
from lcrun.report.text import NOT_APPLICABLE, alternatives
from lcrun.report.varied import Varied, describe, varied_keys

NOT_PLOTTED = (ENERGY_ERROR, MIN_DEVIATION, MAX_DEVIATION)


def sweep_plots(sweep: Sweep, slug: str) -> tuple[list[Table], list[Plot]]:
    """The plots, and the table of switching voltages if there are any."""
    points = [point for point in sweep.points if point.run and point.run.converged]
    keys = varied_keys(sweep)
    if len(points) < 2 or not keys:
        return [], []
    axis = max(keys, key=lambda key: _fitness(key, points))
    others = [key for key in keys if key is not axis]
    runs = [point.run for point in points if point.run]
    quantities = [q for q in results_of(runs) if q not in NOT_PLOTTED]
    if timed := [q for q in quantities if q.name in ("rise_time", "fall_time")]:
        quantities = timed  # The rest is only of the last state.
    elif len({energy_unit(run) for run in runs}) > 1:
        quantities.remove(ENERGY)
    grids = alternatives(run.grid for run in sorted(runs, key=lambda run: run.size))
    tables, plots = [], []
    if axis.is_voltage and _is_numeric(axis, points) and TRANSMITTANCE in quantities:
        quantities.remove(TRANSMITTANCE)
        panel = _panel(TRANSMITTANCE, axis, others, points)
        table, marks = _switching(panel, axis, f"{slug}-switching", sweep.title, grids)
        caption = f"{sweep.title}: transmittance against voltage (grid {grids})."
        tables.append(table)
        plots.append(Plot(f"{slug}-transmittance", caption, [replace(panel, marks=marks)]))
    if quantities:
        caption = f"{sweep.title}: converged results against {axis.name} (grid {grids})."
        plots.append(Plot(slug, caption, [_panel(q, axis, others, points) for q in quantities]))
    return tables, plots


def _is_numeric(key: Varied, points: list[Point]) -> bool:
    return len({key.number(point) for point in points} - {None}) > 1


def _fitness(key: Varied, points: list[Point]) -> tuple[bool, bool, int]:
    """The horizontal axis is a number if possible: a voltage, or the one with most values."""
    numeric = _is_numeric(key, points)
    return numeric, numeric and key.is_voltage, len({key.entry(point).text for point in points})


def _panel(quantity: Quantity, axis: Varied, others: list[Varied], points: list[Point]) -> Panel:
    numeric = _is_numeric(axis, points)
    curves = defaultdict(list)
    for point in points:
        x = axis.number(point) if numeric else axis.entry(point).text
        if point.run and x is not None and (y := quantity.read(point.run)) is not None:
            curves[describe(others, point)].append((x, y, point.run.stable is False))
    series = []
    for index, (label, curve) in enumerate(curves.items()):
        xs, ys, saddles = zip(*(sorted(curve) if numeric else curve), strict=True)
        marked = tuple(i for i, saddle in enumerate(saddles) if saddle)
        series.append(Series(label, list(xs), list(ys), index, index, marked))
    return Panel(
        axis.title,
        quantity.title,
        series,
        log_x=numeric and not axis.is_voltage and _spans_decades([x for s in series for x in s.x]),
        log_y=quantity.name == "error" and _spans_decades([y for s in series for y in s.y]),
        joined=numeric,
    )


def _spans_decades(values: list) -> bool:
    return bool(values) and 0 < 100 * min(values) <= max(values)


def _switching(
    panel: Panel, axis: Varied, slug: str, title: str, grids: str
) -> tuple[Table, list[tuple[float, float, str]]]:
    unit = f" ({axis.unit})" if axis.unit else ""
    titles = ("Darkest", "Brightest", f"V10{unit}", f"V90{unit}", f"Sweep step{unit}")
    rows, marks = [], []
    for series in panel.series:
        curve = [(float(x), y) for x, y in zip(series.x, series.y, strict=True)]
        row = [Entry(series.label or "all points")]
        row += [Entry(f"{t:.5f}", t) for t in (min(series.y), max(series.y))]
        v10, v90 = crossing(curve, 0.1), crossing(curve, 0.9)
        if v10 and v90:
            row += [Entry(f"{v:#.4g}", v) for v in (v10[0], v90[0], max(v10.step, v90.step))]
            for name, at in (("V10", v10), ("V90", v90)):
                label = f"{name} = {at.voltage:#.3g} {axis.unit}" if len(panel.series) == 1 else ""
                marks.append((at.voltage, at.transmittance, label))
        else:
            row += [Entry(NOT_APPLICABLE)] * 3
        rows.append(row)
    notes = [
        "V10 and V90 are the voltages at 10% and 90% of the way from the darkest transmittance of "
        "the sweep to the brightest: the first crossings from the brightest point towards the "
        "darkest. They are interpolated linearly across the sweep step shown."
    ]
    if any(series.saddles for series in panel.series):
        notes.append("The curve includes saddles, which a real cell would not stay in.")
    columns = [Column("Curve", "label"), *map(Column, titles)]
    return Table(slug, f"{title}: switching voltages", columns, rows, notes, grids), marks
