"""Section 6 of the paper: direct solvers against multigrid, and the relaxation weight."""

from collections import defaultdict
from statistics import fmean

from lcrun.base.factor_size import direct_solver_bytes
from lcrun.report.document import Column, Entry, Panel, Plot, Series, Table
from lcrun.report.notes import machine_note, table_notes
from lcrun.report.paper.comparisons import STEPS, Comparison, preferred
from lcrun.report.paper.published import is_on_papers_grid, published_values
from lcrun.report.quantities import COST, ENERGY, Quantity, entry
from lcrun.report.run import Method, Run
from lcrun.report.text import alternatives, compact

PAPER_GAMMA = 1.2
SOLVERS = {
    "umfpack": "UMFPACK",
    "multigrid-paper": "Multigrid (paper)",
    "mumps": "MUMPS",
    "multigrid-fast": "Multigrid (fast)",
}
PAPER_SOLVERS = ("umfpack", "multigrid-paper")
LAGRANGIAN = [Method("lagrange", None, step) for step in ("damped", "trust-region")]


def _phases(run: Run, *names: str) -> float:
    return sum(run.seconds.get(name) or 0 for name in names)


def _other_time(run: Run) -> float | None:
    counted = _phases(run, "assembly", "linear_setup", "linear_solve")
    return None if run.run_time is None else run.run_time - counted


def _cycles(run: Run) -> float | None:
    """Multigrid iterations for each Newton step on the finest grid."""
    counts = run.levels[-1].linear_iterations if run.levels else []
    return fmean(counts) if any(counts) and not run.levels[-1].fell_back else None


LINEAR = Quantity(
    "linear", "Linear solves (s)", lambda run: _phases(run, "linear_setup", "linear_solve"), ".1f"
)
CYCLES = Quantity("cycles", "Mean iterations", _cycles, ".1f")
BREAKDOWN = [
    Quantity("assembly", "Assembly (s)", lambda run: _phases(run, "assembly"), ".1f"),
    Quantity("conversion", "Data conversion (s)", lambda run: None, ""),
    LINEAR,
    Quantity("other", "Other (s)", _other_time, ".1f"),
    Quantity("seconds", "Total (s)", lambda run: run.run_time, ".1f"),
    Quantity("memory", "Memory (GB)", lambda run: run.peak_memory and run.peak_memory / 1e9, ".2f"),
    ENERGY,
]


def _gamma(run: Run) -> float:
    multigrid = run.config.multigrid
    used = multigrid and run.config.linear_solver == "multigrid"
    return (multigrid.gamma_b if multigrid and used else None) or PAPER_GAMMA


def _tolerance(run: Run) -> str:
    multigrid = run.config.multigrid
    return compact(multigrid.tolerance) if multigrid and multigrid.tolerance else "default"


Timed = dict[tuple[str, Method], Run]


def solver_study(
    of: Comparison, everything: list[Comparison], earlier: set[str]
) -> tuple[dict[str, Table | Plot], set[str]]:
    """What a set of runs can fill, and the runs that it shows. Tables above have the `earlier`."""
    exhibits: dict[str, Table | Plot] = {}
    timed, stopped = _as_far_as_they_fit(of, everything)
    shown = {run.key for run in [*timed.values(), *stopped.values()]}
    if len({solver for solver, _ in timed}) > 1 and _timed_runs(of) and shown - earlier:
        exhibits["timing"] = _timing_table(of, timed, stopped)
        for plot in _solve_time_plot(of, timed):
            exhibits["solve-time"] = plot
    else:
        shown = set()
    for count, runs in enumerate(_relaxation_runs(of), 1):
        number = "" if count == 1 else f"-{count}"
        exhibits[f"relaxation{number}"], plots = _relaxation(of, runs, number)
        exhibits |= {f"relaxation-plot{number}": plot for plot in plots}
        shown |= {run.key for run in runs}
    return exhibits, shown


def _as_far_as_they_fit(of: Comparison, everything: list[Comparison]) -> tuple[Timed, Timed]:
    """Each solver's run on the finest grid that it could solve, and the least that it could not."""
    timed, stopped = Timed(), Timed()
    for other in sorted(everything, key=lambda c: c.size):
        is_kin = (other.problem, other.changes) == (of.problem, of.changes) and other.size < of.size
        for place, run in _timed_runs(other).items() if is_kin or other is of else ():
            if run.status == "failed" and place in timed:
                stopped.setdefault(place, run)
            else:
                timed[place] = run
                stopped.pop(place, None)
    return timed, stopped


def _limits(of: Comparison, timed: Timed, stopped: Timed) -> list[str]:
    notes, finest = {}, max(timed.values(), key=lambda run: run.size)
    for (solver, method), run in timed.items():
        if run.size == of.size:
            continue
        text = f"{SOLVERS[solver]} goes as far as {run.grid}."
        if failed := stopped.get((solver, method)):
            text += f" On {failed.grid} it failed."
            text += " It can use only 2 GB where PETSc has 32-bit indices." * (solver == "umfpack")
        elif not solver.startswith("multigrid") and finest.size > run.size and finest.converged:
            needed = direct_solver_bytes(finest.levels[-1].unknowns, 2) / 1e9
            text += f" On {finest.grid} a factorisation takes an estimated {needed:.3g} GB or more."
        notes[solver] = text
    return list(notes.values())


def _timed_runs(of: Comparison) -> Timed:
    timed = {}
    for solver in SOLVERS:
        for method in LAGRANGIAN:
            runs = [run for run in of.runs if (run.solver, run.method) == (solver, method)]
            nearest = min(map(_gamma, runs), key=lambda g: abs(g - PAPER_GAMMA), default=None)
            if run := preferred(run for run in runs if _gamma(run) == nearest):
                timed[solver, method] = run
    return timed


def _timing_table(of: Comparison, timed: Timed, stopped: Timed) -> Table:
    present = {solver for solver, _ in timed}
    places = [(s, m) for s in SOLVERS if s in PAPER_SOLVERS or s in present for m in LAGRANGIAN]
    columns = [Column("Part", "label")]
    columns += [Column(STEPS[method.step], group=SOLVERS[solver]) for solver, method in places]
    rows = [[Entry(quantity.title)] for quantity in BREAKDOWN]
    for solver, method in places:
        run, published = timed.get((solver, method)), {}
        if (
            run
            and is_on_papers_grid(run)
            and solver in PAPER_SOLVERS
            and _gamma(run) == PAPER_GAMMA
        ):
            published = of.published("timing").get(f"{method} {solver}", {})
            published = published and published_values(run) | published
        for row, quantity in zip(rows, BREAKDOWN, strict=True):
            row.append(entry(run, quantity, published))
    notes = table_notes(rows, timed.values()) + _limits(of, timed, stopped)
    is_mixed = any(run.size != of.size for run in timed.values())
    if is_mixed:
        grids = [timed[place].grid if place in timed else "" for place in places]
        rows.insert(0, list(map(Entry, ["Grid", *grids])))
    notes.append(
        "Linear solves include their set-up. Other is the rest: grids, transfers, the stability "
        "check and output; the paper's is memory and output. lcrun converts no data."
    )
    notes += dict.fromkeys(
        f"{SOLVERS[solver]}: γ_b = {compact(_gamma(run))}, tolerance {_tolerance(run)}."
        for (solver, _), run in timed.items()
        if solver.startswith("multigrid")
    )
    notes.append(machine_note(timed.values()))
    title = f"{of.heading}: time by linear solver"
    grid = "" if is_mixed else of.grid
    return Table(f"{of.problem}-timing-{of.suffix}", title, columns, rows, notes, grid)


def _solve_time_plot(of: Comparison, timed: Timed) -> list[Plot]:
    series, ticks, steps = [], {}, []
    for colour, solver in enumerate(SOLVERS):
        runs = [run for (s, _), run in timed.items() if s == solver and run.converged]
        if not runs:
            continue
        steps.append(STEPS[runs[-1].method.step])
        times = {}
        for level in runs[-1].levels:
            if level.linear_seconds and level.linear_iterations:
                times[float(level.cells)] = level.linear_seconds / len(level.linear_iterations)
                ticks[float(level.cells)] = level.label.replace("x", "×")
        if times:
            series.append(Series(SOLVERS[solver], list(times), list(times.values()), colour))
    panel = Panel("Grid", "Set-up and solve (s)", series, log_x=True, log_y=True, ticks=ticks)
    caption = (
        f"{of.heading}: mean time of one linear solve, with its set-up, on each grid of nested "
        f"iteration up to {of.grid} (Lagrangian, {alternatives(steps)})."
    )
    return [Plot(f"{of.problem}-solve-time-{of.suffix}", caption, [panel])] if series else []


def _relaxation_runs(of: Comparison) -> list[list[Run]]:
    """Runs that differ in γ_b alone, in its order."""
    families: dict[tuple, dict[float, list[Run]]] = defaultdict(lambda: defaultdict(list))
    for run in of.runs:
        if run.config.linear_solver == "multigrid" and run.method in LAGRANGIAN:
            families[run.solver, run.method.step, _tolerance(run)][_gamma(run)].append(run)
    return [
        [best for gamma in sorted(family) if (best := preferred(family[gamma]))]
        for _, family in sorted(families.items())
        if len(family) > 1
    ]


def _relaxation(of: Comparison, runs: list[Run], number: str) -> tuple[Table, list[Plot]]:
    name = f"{of.problem}-relaxation-{of.suffix}{number}"
    title = f"{of.heading}: multigrid iterations against the relaxation weight γ_b"
    detail = (
        f"{SOLVERS.get(runs[0].solver, 'Multigrid')} to a tolerance of {_tolerance(runs[0])}, "
        f"{STEPS[runs[0].method.step]}. The mean is over the Newton steps on the finest grid."
    )
    quantities = [CYCLES, LINEAR, COST, ENERGY]
    columns = [Column("γ_b", "label"), *(Column(q.title) for q in quantities)]
    rows = [
        [Entry(compact(_gamma(run)), _gamma(run)), *(entry(run, q) for q in quantities)]
        for run in runs
    ]
    notes = [*table_notes(rows, runs), detail, machine_note(runs)]
    table = Table(name, title, columns, rows, notes, of.grid)
    means = {_gamma(run): mean for run in runs if run.converged and (mean := _cycles(run))}
    panel = Panel("γ_b", "Multigrid iterations", [Series("", list(means), list(means.values()))])
    return table, [Plot(name, f"{table.caption}. {detail}", [panel])] if means else []
