"""Adaptive refinement beside the paper's even grids: error against unknowns and against work."""

from itertools import accumulate
from typing import NamedTuple

from lcrun.report.document import Column, Entry, Panel, Plot, Section, Series, Table
from lcrun.report.paper.comparisons import BENCHMARKS, Comparison
from lcrun.report.run import Run
from lcrun.report.text import NOT_APPLICABLE

KNOWN = 3  # a grid's error is shown if it is this many times that of the reference


class Stop(NamedTuple):
    """One grid of a run, with all the work up to it."""

    label: str
    unknowns: int
    work: float
    error: float


def refinement_section(runs: list[Run], sets: list[Comparison]) -> Section:
    """For each benchmark, its best adaptive run and the finest even run by the same method."""
    rows, panels = [], []
    for problem in BENCHMARKS:
        own = [r for r in runs if r.benchmark == problem and r.config.accuracy and r.energy_error]
        if not own:
            continue
        adapted = min(own, key=lambda run: run.energy_error or 0)
        alike = (c.find(adapted.method) for c in sets if c.problem == problem and not c.changes)
        even = next((run for run in alike if run and run.converged), None)
        if even is None or not even.levels[-1].nonzeros:
            continue
        paths = [_stops(run, adapted, even.levels[-1].nonzeros) for run in (even, adapted)]
        if all(paths):
            rows.append(_row(problem, *paths))
            panels += _panels(problem, *paths)
    if not rows:
        return Section("")
    titles = ("Grid", "Unknowns", "Cost (WU)", "Energy error")
    columns = [Column(title, group=group) for group in ("Even", "Adaptive") for title in titles]
    columns = [Column("Problem", "label"), *columns, Column("Share of unknowns")]
    note = (
        "An error is the distance from the energy on the adaptive run's last grid. The adaptive "
        "grid shown is the first that is as good as the even one. A work unit is one Newton step "
        "on the even run's last grid."
    )
    title = "Adaptive refinement against even refinement"
    plot = Plot("refinement", f"{title}: the energy's error on each grid.", panels)
    return Section(
        "Adaptive refinement", [Table("refinement", title, columns, rows, [note])], [plot]
    )


def _stops(run: Run, reference: Run, nonzeros: int) -> list[Stop]:
    work = accumulate(level.matrices * level.nonzeros / nonzeros for level in run.levels)
    errors = (abs((v.free_energy or 0) - (reference.free_energy or 0)) for v in run.levels)
    stops = [
        Stop(level.label.replace("x", "×"), level.unknowns, done, error)
        for level, done, error in zip(run.levels, work, errors, strict=True)
    ]
    return [stop for stop in stops if stop.error > KNOWN * (reference.energy_error or 0)]


def _row(problem: str, even: list[Stop], adapted: list[Stop]) -> list[Entry]:
    # An error that changes sign is small by chance, so every later grid must be as good.
    good = [s for i, s in enumerate(adapted) if all(t.error <= even[-1].error for t in adapted[i:])]
    row = [Entry(problem)]
    for label, unknowns, work, error in [even[-1], *good[:1]]:
        row += [Entry(label), Entry(f"{unknowns:,}", unknowns), Entry(f"{work:.3f}", work)]
        row.append(Entry(f"{error:.1e}", error))
    if not good:
        return row + [Entry(NOT_APPLICABLE)] * 5
    share = good[0].unknowns / even[-1].unknowns
    return [*row, Entry(f"{share:.1%}", share)]


def _panels(problem: str, *paths: list[Stop]) -> list[Panel]:
    panels = []
    for title, name in (("Unknowns", "unknowns"), ("Cost (WU)", "work")):
        series = [
            Series(label, [getattr(s, name) for s in path], [s.error for s in path], number, number)
            for number, (label, path) in enumerate(zip(("Even", "Adaptive"), paths, strict=True))
        ]
        panels.append(Panel(title, "Energy error", series, problem, log_x=True, log_y=True))
    return panels
