"""The paper's tables and figures, in its order and under its numbers; then what it lacks."""

from dataclasses import replace

from lcrun.report.document import Column, Entry, Exhibit, Picture, Plot, Section, Table
from lcrun.report.paper.comparisons import Comparison, by_grid
from lcrun.report.paper.method_plots import error_plots, iterations_plot
from lcrun.report.paper.method_tables import method_tables
from lcrun.report.paper.published import PAPER_GRID, PAPER_SETTINGS
from lcrun.report.paper.solver_study import solver_study
from lcrun.report.pictures import Gallery
from lcrun.report.run import Method
from lcrun.report.run_tables import benchmarks_table

RECOMMENDED = Method("lagrange", None, "trust-region")


def _section_5(table: int, figure: int) -> dict[str, str]:
    return {
        "formulations": f"Table 5.{table}",
        "renormalized-steps": f"Table 5.{table + 1}",
        "renormalized": f"Table 5.{table + 2}",
        "newton-iterations": f"Figure 5.{figure}(a)",
        "director": f"Figure 5.{figure}(b)",
        "nested-iteration": f"Table 5.{table + 3}",
    }


NUMBERS = {
    "twist": _section_5(3, 1),
    "tilt-twist": _section_5(7, 2),
    "nano": _section_5(11, 3),
    "flexo-nano": {
        "relaxation-plot": "Figure 6.1(a)",
        "solve-time": "Figure 6.1(b)",
        "timing": "Table 6.1",
    },
}
TITLES = {
    "twist": "5.1 Twist",
    "tilt-twist": "5.2 Tilt-twist",
    "nano": "5.3 Nano",
    "flexo-nano": "6 Multigrid, on flexo-nano",
}
CONSTANTS = {"penalty": ("Table 5.1", "penalty"), "lagrange": ("Table 5.2", "Lagrange multiplier")}


def paper_sections(sets: list[Comparison], gallery: Gallery) -> tuple[list[Section], set[str]]:
    """With the runs that they show. A number goes to the paper's grid, or else to the finest."""
    numbered: dict[str, dict[str, Exhibit]] = {problem: {} for problem in NUMBERS}
    further, shown, pictured = Section("More on the benchmarks"), set[str](), set[str]()
    own = []
    for of in sorted(sets, key=lambda c: c.grid != PAPER_GRID):
        if all(run.key in shown for run in of.runs):  # They only filled gaps in a finer grid's.
            continue
        own.append(of)
        tables, compared = method_tables(of, sets)
        solvers, timed = solver_study(of, sets, shown)
        found: dict[str, Exhibit] = {**tables, **solvers, **iterations_plot(of)}
        if of.problem not in pictured and (pictures := _director_field(of, gallery)):
            found |= pictures
            pictured.add(of.problem)
        shown |= compared | timed
        for name, exhibit in found.items():
            if name in NUMBERS[of.problem] and not of.changes and name not in numbered[of.problem]:
                numbered[of.problem][name] = exhibit
            else:
                _add(further, exhibit)
    for group in by_grid(own):
        further.plots.extend(error_plots(group))
        best = [run for c in group if (run := c.find(RECOMMENDED)) and run.key not in shown]
        if len(best) > 1:
            changes = f", with {group[0].changes}" if group[0].changes else ""
            title = f"The benchmarks by Lagrange multiplier and trust region{changes}"
            further.tables.append(benchmarks_table(best, f"benchmarks-{group[0].suffix}", title))
            shown |= {run.key for run in best}
    sections = [_section(problem, own) for problem, own in numbered.items()]
    is_study = sum(bool(section.tables) for section in sections) > 1
    constants = Section("5 The methods' constants", list(map(_constants, CONSTANTS)) * is_study)
    return [constants, *sections, further], shown


def _add(section: Section, exhibit: Exhibit, closing: bool = False) -> None:
    if isinstance(exhibit, Table):
        (section.closing if closing else section.tables).append(exhibit)
    elif isinstance(exhibit, Plot):
        section.plots.append(exhibit)
    else:
        section.pictures.append(exhibit)


def _section(problem: str, exhibits: dict[str, Exhibit]) -> Section:
    section = Section(TITLES[problem])
    for name, number in NUMBERS[problem].items():
        if isinstance(exhibit := exhibits.get(name), Table):
            _add(section, replace(exhibit, number=number), bool(section.plots or section.pictures))
        elif exhibit:
            _add(section, replace(exhibit, caption=f"{number}. {exhibit.caption}"))
    return section


def _director_field(of: Comparison, gallery: Gallery) -> dict[str, Picture]:
    """As in the paper, the Lagrangian solution stands for its problem."""
    runs = gallery.available([run for run in of.runs if run.method.constraint == "lagrange"])
    pictures = gallery.take(runs[-1], of.problem, f"{of.heading}, Lagrangian") if runs else []
    return {picture.slug.removeprefix(f"{of.problem}-"): picture for picture in pictures}


def _constants(constraint: str) -> Table:
    """A run with any others is in no numbered table."""
    (number, name), group = CONSTANTS[constraint], f"{constraint}_trust_region"
    values = {
        key.removeprefix(f"{group}."): value
        for key, value in PAPER_SETTINGS.items()
        if key.startswith(group) and not key.endswith("tiny_reduction")
    }
    row = [Entry(f"{value:g}", value) for value in values.values()]
    title = f"The trust region for the {name}: the keys of {group}"
    return Table(f"constants-{constraint}", title, list(map(Column, values)), [row], number=number)
