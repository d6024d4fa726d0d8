"""The four tables that section 5 of the paper has for each problem."""

from dataclasses import dataclass, field

from lcrun.report.document import Column, Entry, Table
from lcrun.report.notes import machine_note, table_notes
from lcrun.report.paper.comparisons import FORMULATIONS, STEPS, Comparison
from lcrun.report.paper.published import PAPER_GRID, is_on_papers_grid
from lcrun.report.quantities import (
    COST,
    ENERGY,
    ERROR,
    MAX_DEVIATION,
    MIN_DEVIATION,
    RUN_TIME,
    Quantity,
    entry,
)
from lcrun.report.run import Method, Run
from lcrun.report.text import NOT_RUN, scientific

WITH_EXACT_SOLUTION = ("twist", "tilt-twist")
RENORMALIZED = "penalty-renormalized"


@dataclass
class Draft:
    """A table being filled, which remembers the runs that went into it."""

    of: Comparison
    name: str
    title: str
    columns: list[Column]
    rows: list[list[Entry]] = field(default_factory=list)
    runs: dict[str, Run] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def entries(self, run: Run | None, method: Method, quantities: list[Quantity]) -> list[Entry]:
        if run:
            self.runs[run.key] = run
        is_alike = run and is_on_papers_grid(run)
        published = self.of.published(self.name).get(str(method)) if is_alike else None
        return [entry(run, quantity, published) for quantity in quantities]

    def add_weight(self, weight: float | None, entries: list[Entry]) -> None:
        label = "Lagrangian" if weight is None else f"ζ = {scientific(weight)}"
        self.rows.append([Entry(label), *entries])

    def weights(self, constraint: str) -> list[float]:
        """Those of the paper's table and those that were run."""
        methods = [*map(Method.parse, self.of.published(self.name))]
        methods += [run.method for run in self.of.runs if run.method.nested]
        return sorted({m.weight for m in methods if m.constraint == constraint and m.weight})

    @property
    def worth_showing(self) -> bool:
        """One filled row makes no comparison, except with the paper on its own grid."""
        filled = sum(any(e.text != NOT_RUN for e in row[1:]) for row in self.rows)
        beside_paper = self.of.grid == PAPER_GRID and bool(self.of.published(self.name))
        return filled >= (1 if beside_paper else 2)

    def table(self, one_grid: bool = True) -> Table:
        runs = list(self.runs.values())
        notes = [*table_notes(self.rows, runs), *self.notes]
        methods = {run.method for run in runs}
        if any(run.method in methods and run.key not in self.runs for run in self.of.runs):
            notes.append("Where several runs fit one place, one is shown; runs.csv has them all.")
        return Table(
            f"{self.of.problem}-{self.name}-{self.of.suffix}",
            f"{self.of.heading}: {self.title}",
            self.columns,
            self.rows,
            notes,
            grid=self.of.grid if one_grid else "",
            blocks=not one_grid,
        )


def method_tables(
    of: Comparison, everything: list[Comparison]
) -> tuple[dict[str, Table], set[str]]:
    """The tables that a set of runs can fill, and the runs whose results they show."""
    drafts = [_formulations(of), _renormalized_steps(of), _renormalized(of)]
    drafts = [draft for draft in drafts if draft.worth_showing]
    tables = {draft.name: draft.table() for draft in drafts}
    shown = {key for draft in drafts for key in draft.runs}
    if nested := _nested_iteration(of, everything):
        tables[nested.name] = nested.table(one_grid=False)
        shown.update(nested.runs)
    return tables, shown


def _measures(of: Comparison) -> list[Quantity]:
    error = [ERROR] if of.problem in WITH_EXACT_SOLUTION else []
    return [ENERGY, *error, MIN_DEVIATION, MAX_DEVIATION]


def _columns(*titles: str) -> list[Column]:
    return [Column("Type", "label"), *map(Column, titles)]


def _formulations(of: Comparison) -> Draft:
    measures = _measures(of)
    columns = _columns(*(q.title for q in measures), "Cost", "TR cost")
    draft = Draft(of, "formulations", "Lagrange multiplier and unmodified penalty", columns)
    from_damped = []
    for weight in (None, *draft.weights("penalty")):
        damped = Method("lagrange" if weight is None else "penalty", weight, "damped")
        trusted = damped._replace(step="trust-region")
        runs = {method: of.find(method) for method in (damped, trusted)}
        made = [run for run in (runs[trusted], runs[damped]) if run]
        source = min(made, key=lambda run: not run.converged, default=None)
        costs = [e for method, run in runs.items() for e in draft.entries(run, method, [COST])]
        draft.add_weight(weight, draft.entries(source, trusted, measures) + costs)
        if source and source.method == damped:
            from_damped.append(draft.rows[-1][0].text)
    exceptions = f" (with damped steps for {', '.join(from_damped)})" if from_damped else ""
    draft.notes.append(
        "Costs are in work units, with damped steps and with the simple trust region (TR). "
        f"The other columns are from the run with the trust region{exceptions}."
    )
    return draft


def _renormalized_steps(of: Comparison) -> Draft:
    measures = [ERROR if of.problem in WITH_EXACT_SOLUTION else ENERGY, COST]
    columns = _columns() + [
        Column(q.title, group=step) for step in STEPS.values() for q in measures
    ]
    draft = Draft(of, "renormalized-steps", "renormalized penalty by step strategy", columns)
    draft.notes.append("No TR: damped steps. TR: the simple trust region. 2D TR: the 2D one.")
    for weight in draft.weights(RENORMALIZED):
        methods = [Method(RENORMALIZED, weight, step) for step in STEPS]
        entries = [e for m in methods for e in draft.entries(of.find(m), m, measures)]
        draft.add_weight(weight, entries)
    return draft


def _renormalized(of: Comparison) -> Draft:
    measures = [*_measures(of), COST]
    columns = _columns(*(q.title for q in measures))
    draft = Draft(of, "renormalized", "renormalized penalty with the 2D trust region", columns)
    for weight in draft.weights(RENORMALIZED):
        method = Method(RENORMALIZED, weight, "trust-region-2d")
        draft.add_weight(weight, draft.entries(of.find(method), method, measures))
    return draft


def _nested_iteration(of: Comparison, everything: list[Comparison]) -> Draft | None:
    """Runs without nested iteration cost so much that they may come from another grid."""
    family = [c for c in everything if (c.problem, c.changes) == (of.problem, of.changes)]
    single = [c for c in family if any(not run.method.nested for run in c.runs)]
    if not single:
        return None
    partner = min(single, key=lambda c: (c.size > of.size, abs(c.size - of.size)))
    made = [run.method for run in partner.chosen() if not run.method.nested]
    methods = [*map(Method.parse, of.published("nested-iteration")), *made]
    blocks = dict.fromkeys((method.constraint, method.weight) for method in methods)
    columns = [Column(title, "label") for title in ("Formulation", "Method", "Grid")]
    columns += [Column(COST.title), Column(RUN_TIME.title)]
    draft = Draft(of, "nested-iteration", "nested iteration (NI) and trust regions (TR)", columns)
    for constraint, weight in blocks:
        block = FORMULATIONS[constraint] + (f", ζ = {scientific(weight)}" if weight else "")
        regions = ["trust-region"] if weight is None else ["trust-region", "trust-region-2d"]
        for steps in (["damped"], regions):
            for source, nested in ((partner, False), (of, True)):
                for step in steps:
                    method = Method(constraint, weight, step, nested)
                    labels = [block, f"{'NI' if nested else 'No NI'}, {STEPS[step]}", source.grid]
                    entries = draft.entries(source.find(method), method, [COST, RUN_TIME])
                    draft.rows.append([*map(Entry, labels), *entries])
    runs = draft.runs.values()
    if not any(run.method.nested for run in runs):
        return None
    if partner.size != of.size:
        draft.notes.append(
            f"The rows without nested iteration are on another grid, {partner.grid}. A work unit "
            "is one Newton step on the row's own grid, and run times do not compare across grids."
        )
    draft.notes.append(machine_note(runs))
    return draft
