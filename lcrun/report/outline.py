"""Decide what a report holds, and in which order."""

from collections import Counter
from dataclasses import replace

from lcrun.report.collect import Collection, Sweep
from lcrun.report.contrast import contrast
from lcrun.report.document import Document, Section
from lcrun.report.explorations import branches_section, states_section
from lcrun.report.paper.comparisons import comparisons
from lcrun.report.paper.layout import paper_sections
from lcrun.report.paper.published import PAPER_GRID, citation, is_on_papers_grid
from lcrun.report.paper.refinement import refinement_section
from lcrun.report.paper.score import score
from lcrun.report.pictures import Gallery
from lcrun.report.remarks import remarks_table
from lcrun.report.run_tables import (
    run_title,
    runs_table,
    sweep_table,
)
from lcrun.report.searches import States
from lcrun.report.sweep_plots import sweep_plots
from lcrun.report.text import counted, slug
from lcrun.report.varied import describe, varied_keys

# The paper's tables tell runs apart by these keys. A sweep over any other gets its own table.
PAPER_KEYS = {
    "problem",
    "constraint",
    "penalty_weight",
    "step",
    "nested_iteration",
    "linear_solver",
    "multigrid.variant",
    "multigrid.gamma_b",
    "max_iterations",  # each table states its caps
}
PICTURED_POINTS = 4
PICTURED_SINGLE_RUNS = 8


def outline(found: Collection) -> Document:
    """Every run appears in one of the paper's tables, or else in a table with a row for it."""
    gallery = Gallery(found.damaged)
    searches, listed = _search_sections(found, gallery)
    others = replace(found, runs=[run for run in found.runs if run.key not in listed])
    sets = comparisons(others)
    opening, scores = score(sets)
    sections, shown = paper_sections(sets, gallery)
    sections[:0] = [scores, *searches]
    sections.append(refinement_section(found.runs, sets))
    slugs: Counter[str] = Counter()
    for sweep in found.sweeps:
        name = f"sweep-{slug(sweep.key)}".rstrip("-")
        slugs[name] += 1
        name += f"_{slugs[name]}" if slugs[name] > 1 else ""
        rest = [point for point in sweep.points if point.run and point.run.key not in shown]
        if len(rest) == len(sweep.runs) or {key.key for key in varied_keys(sweep)} - PAPER_KEYS:
            sections.append(_sweep_section(sweep, name, gallery, found.damaged))
        elif rest:
            table = sweep_table(replace(sweep, points=rest), name)
            title = f"{sweep.title}: the runs that no table above has"
            sections.append(Section(sweep.title, [replace(table, title=title)]))
    if single := others.single_runs:
        pictures = []
        for number, run in enumerate(gallery.available(single)[:PICTURED_SINGLE_RUNS], 1):
            pictures += gallery.take(run, f"run-{number}", run_title(run))
        table = runs_table(single, "single-runs", "Runs outside sweeps")
        sections.append(Section("Single runs", [table], pictures=pictures))
    sections.append(Section("Remarks", remarks_table(found)))
    sections = [section for section in sections if section]
    return Document("lcrun report", opening + _preamble(found, sections), sections)


def _search_sections(found: Collection, gallery: Gallery) -> tuple[list[Section], set[str]]:
    sections, shown = [], set[str]()
    for search in found.searches:
        if isinstance(search, States):
            section, keys = states_section(search, found.runs, gallery)
            shown |= keys
        else:
            section = branches_section(search)
        sections.append(section)
    return sections, shown


def _sweep_section(sweep: Sweep, name: str, gallery: Gallery, damaged: dict[str, str]) -> Section:
    tables, plots = sweep_plots(sweep, name)
    ratios = contrast(sweep, name, damaged)
    keys = varied_keys(sweep)
    drawn = {run.key for run in gallery.available([r for r in sweep.runs if not r.benchmark])}
    points = [point for point in sweep.points if point.run and point.run.key in drawn]
    spread = {round(i * (len(points) - 1) / (PICTURED_POINTS - 1)) for i in range(PICTURED_POINTS)}
    pictures = []
    for index, point in enumerate(points):
        if point.run and index in spread:
            caption = describe(keys, point) or run_title(point.run)
            pictures += gallery.take(point.run, f"{name}_point-{index + 1}", caption)
    tables = [sweep_table(sweep, name), *tables, *ratios.tables]
    return Section(sweep.title, tables, plots + ratios.plots, ratios.pictures + pictures)


def _preamble(found: Collection, sections: list[Section]) -> list[str]:
    statuses = Counter(run.status for run in found.runs)
    tally = ", ".join(f"{count} {status}" for status, count in sorted(statuses.items()))
    text = f"{counted(len(found.runs), 'run')}: {tally}." if tally else "Continuation alone."
    flagged = {
        "Saddles": sum(run.stable is False for run in found.runs),
        "Runs with warnings": sum(bool(run.warnings) for run in found.runs),
        "Damaged and left out": len(found.damaged),
    }
    text += "".join(f" {what}: {count}." for what, count in flagged.items() if count)
    entries = (
        e for s in sections for table in s.tables + s.closing for row in table.rows for e in row
    )
    if any(run.benchmark and not is_on_papers_grid(run) for run in found.runs):
        text += f" Published values are set only beside runs on the paper's grid, {PAPER_GRID}."
    if not any(entry.published for entry in entries):
        return [text]
    return [
        text,
        f"Lines marked paper are published values, from {citation()}. The difference is ours minus "
        "the paper's for an energy, to the digits printed there. For the rest it is the relative "
        "change, or our value as a multiple of the paper's (×). A letter after it gives the "
        "reason for a difference, and (?) says that none is known.",
    ]
