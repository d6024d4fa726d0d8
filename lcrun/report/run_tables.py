"""Tables with a row for each run: any sweep, the runs outside sweeps, and their remarks."""

import math
from dataclasses import replace
from functools import partial

from lcrun.report.collect import Sweep
from lcrun.report.document import Column, Entry, Table
from lcrun.report.notes import table_notes
from lcrun.report.paper.published import published_values
from lcrun.report.quantities import (
    COST,
    ENERGY,
    ERROR,
    MAX_DEVIATION,
    MIN_DEVIATION,
    Quantity,
    entry,
)
from lcrun.report.run import Run
from lcrun.report.text import NOT_RUN
from lcrun.report.varied import varied_keys

TRANSMITTANCE = Quantity(
    "transmittance",
    "Transmittance",
    lambda run: run.transmittance,
    ".5f",
    lambda run: run.transmittance_error,
)
ENERGY_ERROR = Quantity("energy_error", "Est. error", lambda run: run.energy_error, ".1e")


def energy_unit(run: Run) -> str:
    return (run.energy_unit or "").replace("^2", "²")


def _tilt(index: int, run: Run) -> float | None:
    probes = run.probes or []
    tilt = probes[index].tilt if index < len(probes) else None
    return None if tilt is None else math.degrees(tilt)


def _response(kind: str, unit: str, run: Run) -> float | None:
    time = run.rise_time if kind == "rise" else run.fall_time
    return time and time * (1e3 if unit else 1)


def results_of(runs: list[Run]) -> list[Quantity]:
    """The quantities that matter for these runs, and that at least one of them has."""
    units = {energy_unit(run) for run in runs if run.converged}
    unit = units.pop() if len(units) == 1 else ""
    in_units = replace(ENERGY, title=f"{ENERGY.title} ({unit})", format="z.5e")
    quantities = [in_units if unit else ENERGY]
    if not all(run.benchmark and not run.config.accuracy for run in runs):
        quantities.append(ENERGY_ERROR)
    if any(run.benchmark for run in runs):
        quantities += [ERROR, MIN_DEVIATION, MAX_DEVIATION, COST]
    probes = max(len(run.probes or []) for run in runs)
    for index in range(probes):
        title = f"Tilt at probe {index + 1} (°)" if probes > 1 else "Probe tilt (°)"
        quantities.append(Quantity("tilt", title, partial(_tilt, index), "z.3f"))
    quantities.append(TRANSMITTANCE)
    for kind in ("rise", "fall"):
        title = f"{kind.title()} time" + " (ms)" * bool(unit)
        quantities.append(Quantity(f"{kind}_time", title, partial(_response, kind, unit), ".4g"))
    if len({energy_unit(run) for run in runs if run.converged}) == 1:
        title = f"Capacitance ({unit.replace('J', 'F')})" if unit else "Capacitance"
        quantities.append(Quantity("capacitance", title, lambda run: run.capacitance, ".3e"))
    converged = [run for run in runs if run.converged]
    present = [q for q in quantities[1:] if any(q.read(run) is not None for run in converged)]
    return [quantities[0], *present]


def verdict(run: Run | None) -> str:
    if run is None:
        return NOT_RUN
    words = {True: "minimum", False: "saddle", None: "unexamined"}
    word = words[run.stable] if run.converged else run.status
    return f"{word}, warning" if run.warnings else word


def sweep_table(sweep: Sweep, slug: str) -> Table:
    keys = varied_keys(sweep)
    if not keys:
        return runs_table(sweep.runs, slug, sweep.title)
    columns = [Column(key.title, "label") for key in keys]
    rows = [[key.entry(point) for key in keys] for point in sweep.points]
    table = _with_results(Table(slug, sweep.title, columns, rows), [p.run for p in sweep.points])
    problems = {run.benchmark for run in sweep.runs}
    methods = {run.method for run in sweep.runs}
    shared = [f"Problem: {name}." for name in problems if name and len(problems) == 1]
    shared += [f"Method: {method}." for method in methods if len(methods) == 1]
    return replace(table, notes=[" ".join([*shared, table.notes[0]]), *table.notes[1:]])


def runs_table(runs: list[Run], slug: str, title: str) -> Table:
    columns = [Column("Run", "label")]
    rows = [[Entry(run_title(run))] for run in runs]
    if any(run.benchmark for run in runs):
        columns.append(Column("Method", "label"))
        for row, run in zip(rows, runs, strict=True):
            row.append(Entry(f"{run.benchmark or 'cell'}, {run.method}"))
    return _with_results(Table(slug, title, columns, rows), list(runs))


def benchmarks_table(runs: list[Run], slug: str, title: str) -> Table:
    rows = [[Entry(str(run.benchmark))] for run in runs]
    return _with_results(Table(slug, title, [Column("Problem", "label")], rows), list(runs))


def run_title(run: Run) -> str:
    if run.key == ".":
        return run.name or run.benchmark or "this run"
    return f"{run.key} ({run.name})" if run.name and run.name not in run.key else run.key


def _with_results(labels: Table, runs: list[Run | None]) -> Table:
    """Complete a table that has its label columns with each row's results."""
    made = [run for run in runs if run]
    columns, rows = list(labels.columns), [list(row) for row in labels.rows]

    def add(column: Column, entries: list[Entry]) -> None:
        columns.append(column)
        for row, new in zip(rows, entries, strict=True):
            row.append(new)

    grids = {run.grid for run in made}
    if len(grids) > 1:
        add(Column("Grid", "label"), [Entry(run.grid if run else "") for run in runs])
    if len({energy_unit(run) for run in made if run.converged}) > 1:
        add(Column("Energy unit", "label"), [Entry(energy_unit(r) if r else "") for r in runs])
    published = [published_values(run) if run else {} for run in runs]
    for quantity in results_of(made):
        entries = [entry(r, quantity, p) for r, p in zip(runs, published, strict=True)]
        add(Column(quantity.title), entries)
    add(Column("Verdict", "label"), [Entry(verdict(run)) for run in runs])
    grid = grids.pop() if len(grids) == 1 else ""
    return replace(labels, columns=columns, rows=rows, notes=table_notes(rows, made), grid=grid)
