"""Figures that compare methods: Newton iterations on each grid, and error against cost."""

from itertools import groupby

from lcrun.report.document import Panel, Plot, Series
from lcrun.report.paper.comparisons import FORMULATIONS, STEPS, Comparison
from lcrun.report.run import Method, Run
from lcrun.report.text import scientific

FIGURE_WEIGHT = 1e3


def _where(of: Comparison) -> str:
    return f"grid {of.grid}" + (f", with {of.changes}" if of.changes else "")


def iterations_plot(of: Comparison) -> dict[str, Plot]:
    panel = _iterations_panel(of)
    is_weighted = any(run.method.weight == FIGURE_WEIGHT for run in of.runs)
    weight = f", with ζ = {scientific(FIGURE_WEIGHT)}" * is_weighted
    caption = (
        f"{of.problem}: Newton iterations on each grid of nested iteration ({_where(of)}){weight}. "
        "A line that ends early belongs to a diverged run."
    )
    plot = Plot(f"{of.problem}-newton-iterations-{of.suffix}", caption, [panel])
    return {"newton-iterations": plot} if len(panel.series) > 1 else {}


def error_plots(group: list[Comparison]) -> list[Plot]:
    """For one grid, with a panel for each problem."""
    panels = [p for p in map(_error_panel, group) if sum(len(s.x) for s in p.series) > 1]
    caption = f"Error against cost for every converged method and weight ({_where(group[0])})."
    return [Plot(f"error-against-cost-{group[0].suffix}", caption, panels)] if panels else []


def _series(method: Method, x: list[float], y: list[float], runs: list[Run]) -> Series:
    label = f"{FORMULATIONS[method.constraint]}, {STEPS[method.step]}"
    return Series(
        label if method.nested else f"{label}, no NI",
        x,
        y,
        colour=list(FORMULATIONS).index(method.constraint) + (0 if method.nested else 3),
        style=list(STEPS).index(method.step),
        saddles=tuple(i for i, run in enumerate(runs) if run.stable is False),
    )


def _iterations_panel(of: Comparison) -> Panel:
    series = []
    ticks: dict[float, str] = {}
    for constraint in FORMULATIONS:
        damped = Method(constraint, None if constraint == "lagrange" else FIGURE_WEIGHT, "damped")
        # The paper draws the 2D trust region, and leaves out the simple one as much the same.
        trusted = of.find(damped._replace(step="trust-region-2d"))
        for run in (of.find(damped), trusted or of.find(damped._replace(step="trust-region"))):
            if run and run.levels and run.config.grid.refinements:
                cells = [float(level.cells) for level in run.levels]
                counts = [float(level.newton_iterations) for level in run.levels]
                series.append(_series(run.method, cells, counts, []))
                ticks |= {float(v.cells): v.label.replace("x", "×") for v in run.levels}
    return Panel("Grid", "Newton iterations", series, of.problem, log_x=True, ticks=ticks)


def _error_panel(of: Comparison) -> Panel:
    usable = [run for run in of.chosen() if run.converged and run.l2_error and run.work_units]
    usable.sort(key=lambda run: not run.method.nested)
    series = []
    for method, same in groupby(usable, lambda run: run.method._replace(weight=None)):
        runs = list(same)
        costs, errors = [r.work_units or 0 for r in runs], [r.l2_error or 0 for r in runs]
        series.append(_series(method, costs, errors, runs))
    return Panel("Cost (WU)", "L2 error", series, of.problem, log_x=True, log_y=True, joined=False)
