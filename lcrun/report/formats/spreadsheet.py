"""Tables and the list of runs as CSV, with unrounded numbers."""

import csv
import io
import json
from collections.abc import Iterable
from typing import Any

from lcrun.report.collect import Collection
from lcrun.report.document import Entry, Table
from lcrun.report.run import Run
from lcrun.report.text import DIVERGED, NOT_APPLICABLE, NOT_RUN, printable

_MARKS = {DIVERGED: "diverged", NOT_RUN: "not run", NOT_APPLICABLE: ""}
_RESULTS = (
    "status",
    "cause",
    "free_energy",
    "energy_unit",
    "energy_error",
    "l2_error",
    "min_deviation",
    "max_deviation",
    "work_units",
    "residual_norm",
    "stable",
    "transmittance",
    "peak_memory",
)


def table_csv(table: Table) -> str:
    """A column with published values is followed by them, and by ours minus the paper's."""
    compared = [any(row[i].published for row in table.rows) for i in range(len(table.columns))]
    header = ["Grid"] if table.grid else []
    for column, beside in zip(table.columns, compared, strict=True):
        suffixes = ("", ", paper", ", difference") if beside else ("",)
        header += [column.full_title + suffix for suffix in suffixes]
    rows = []
    for entries in table.rows:
        row: list[Any] = [table.grid] if table.grid else []
        for entry, beside in zip(entries, compared, strict=True):
            row.append(_MARKS.get(entry.text, entry.text) if entry.value is None else entry.value)
            row += _comparison(entry) if beside else []
        rows.append(row)
    return _csv([header, *rows])


def _comparison(entry: Entry) -> list[Any]:
    if entry.published in ("", DIVERGED):
        return [_MARKS.get(entry.published), None]
    paper = float(entry.published)
    return [paper, None if entry.value is None else entry.value - paper]


def runs_csv(found: Collection) -> str:
    """A row for each run, in the units of result.json, then the keys that sweeps varied."""
    varied = {p.run.key: p.varied for sweep in found.sweeps for p in sweep.points if p.run}
    records = [_record(run) for run in found.runs]
    for record, run in zip(records, found.runs, strict=True):
        record.update({k: v for k, v in varied.get(run.key, {}).items() if k not in record})
    header = list(dict.fromkeys(key for record in records for key in record))
    return _csv([header, *([record.get(key) for key in header] for record in records)])


def _record(run: Run) -> dict[str, Any]:
    record = {
        "folder": run.key,
        "name": run.name,
        "problem": run.benchmark or "cell",
        "constraint": run.method.constraint,
        "penalty_weight": run.method.weight,
        "step": run.method.step,
        "nested_iteration": run.method.nested,
        "linear_solver": run.config.linear_solver,
        "grid": run.grid.replace("×", "x"),
        "max_iterations": run.config.max_iterations,
        **{name: getattr(run, name) for name in _RESULTS},
        "unknowns": run.levels[-1].unknowns if run.levels and run.converged else None,
        "newton_iterations": sum(level.newton_iterations for level in run.levels),
        "seconds": run.seconds.get("total"),
        "ranks": run.provenance.ranks,
        "warnings": " | ".join(run.warnings),
    }
    for name in ("transmittance_error", "capacitance"):
        if getattr(run, name) is not None:
            record[name] = getattr(run, name)
    for number, probe in enumerate(run.probes or [], 1):
        record.update({f"probe{number}_{name}": value for name, value in probe})
    return record


def _csv(rows: Iterable[Iterable[Any]]) -> str:
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows(map(_field, row) for row in rows)
    return buffer.getvalue()


def _field(value: Any) -> Any:
    """An apostrophe keeps a spreadsheet from taking text for a formula."""
    if value is None or type(value) in (int, float):
        return value
    text = printable(value if isinstance(value, str) else json.dumps(value, ensure_ascii=False))
    return f"'{text}" if text.startswith(("=", "+", "-", "@")) else text
