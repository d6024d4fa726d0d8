"""Sort benchmark runs into sets that may share a table: one problem, grid and set of constants."""

import json
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from lcrun.report.collect import Collection
from lcrun.report.paper.published import PAPER_COARSE_CELLS, changed_settings, published_table
from lcrun.report.run import Method, Run
from lcrun.report.text import slug

BENCHMARKS = ("twist", "tilt-twist", "nano", "flexo-nano")
FORMULATIONS = {
    "lagrange": "Lagrangian",
    "penalty": "Penalty",
    "penalty-renormalized": "Renormalized",
}
STEPS = {"damped": "No TR", "trust-region": "TR", "trust-region-2d": "2D TR"}


@dataclass(frozen=True)
class Comparison:
    """`changes` lists the departures from the paper's constants; it is empty if there are none."""

    problem: str
    grid: str
    changes: str
    suffix: str
    runs: list[Run] = field(default_factory=list)

    @property
    def size(self) -> int:
        return self.runs[0].size

    @property
    def heading(self) -> str:
        return self.problem + (f" with {self.changes}" if self.changes else "")

    def find(self, method: Method) -> Run | None:
        return preferred(run for run in self.runs if run.method == method)

    def chosen(self) -> list[Run]:
        """One run for each method, by formulation, step and weight."""
        order = list(FORMULATIONS), list(STEPS)
        methods = sorted(
            {run.method for run in self.runs},
            key=lambda m: (
                order[0].index(m.constraint),
                order[1].index(m.step),
                m.weight,
                m.nested,
            ),
        )
        return [run for method in methods if (run := self.find(method))]

    def published(self, table: str) -> dict[str, dict[str, str]]:
        return {} if self.changes else published_table(self.problem, table)


def preferred(runs: Iterable[Run]) -> Run | None:
    """Of runs that fit one place: the default solver's, with the highest cap, first by name."""
    return min(
        runs,
        key=lambda run: (
            run.status not in ("converged", "diverged"),
            run.config.linear_solver != "auto",
            -run.config.max_iterations,
            run.key,
        ),
        default=None,
    )


def comparisons(found: Collection) -> list[Comparison]:
    """In the paper's order of problems, the finest grid first."""
    changes = _changes(found)
    variants = sorted(set(changes.values()) - {""})
    sets: dict[tuple[str, str, str], Comparison] = {}
    for run in found.runs:
        known = run.config.constraint in FORMULATIONS and run.config.step in STEPS
        weighted = run.config.constraint == "lagrange" or run.method.weight is not None
        if not (run.benchmark in BENCHMARKS and known and weighted) or run.config.accuracy:
            continue
        grid, changed = _grid(run), changes[run.key]
        suffix = slug(grid.replace("×", "x"))
        if changed:
            suffix += f"-variant-{variants.index(changed) + 1}"
        key = (str(run.benchmark), grid, changed)
        sets.setdefault(key, Comparison(*key, suffix)).runs.append(run)
    return sorted(sets.values(), key=lambda c: (BENCHMARKS.index(c.problem), -c.size, c.suffix))


def _grid(run: Run) -> str:
    if run.coarse_cells == PAPER_COARSE_CELLS or not run.method.nested:
        return run.grid
    return f"{run.grid} from {'×'.join(map(str, run.coarse_cells))}"


def _changes(found: Collection) -> dict[str, str]:
    """A constant set for a whole sweep counts for all its runs, even those that do not use it."""
    changed = {run.key: changed_settings(run) for run in found.runs}
    for sweep in found.sweeps:
        varied = sweep.varied_keys
        shared: dict[str, Any] = {}
        for run in sweep.runs:
            shared.update(changed[run.key])
        shared = {k: v for k, v in shared.items() if not {k, k.split(".")[0]} & set(varied)}
        for run in sweep.runs:
            changed[run.key] = shared | changed[run.key]
    return {
        key: ", ".join(f"{name} = {json.dumps(value)}" for name, value in sorted(values.items()))
        for key, values in changed.items()
    }


def by_grid(sets: list[Comparison]) -> list[list[Comparison]]:
    """The sets that differ only in their problem, and so can be panels of one figure."""
    groups = defaultdict(list)
    for comparison in sets:
        groups[comparison.suffix].append(comparison)
    return sorted(groups.values(), key=lambda group: (-group[0].size, group[0].suffix))
