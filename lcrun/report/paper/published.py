"""The paper's published results, and the settings under which a run compares with them."""

from functools import cache
from importlib.resources import files
from typing import Any

import yaml

from lcrun.report.run import Run

PAPER_GRID = "512×512"
PAPER_COARSE_CELLS = (8, 8)

# A run that differs in one of these keys is not one of the paper's experiments.
PAPER_SETTINGS: dict[str, Any] = {
    "tolerance": 1e-4,
    "damping.initial": 0.2,
    "damping.increment": 0.2,
    "lagrange_trust_region.eta1": 0.5,
    "lagrange_trust_region.eta2": 0.25,
    "lagrange_trust_region.w_inc": 0.1,
    "lagrange_trust_region.w_dec": 0.1,
    "lagrange_trust_region.w_lev": 0.1,
    "lagrange_trust_region.w_min": 0.1,
    "lagrange_trust_region.w_init": 0.2,
    "penalty_trust_region.eta1": 0.25,
    "penalty_trust_region.eta2": 0.75,
    "penalty_trust_region.eta3": 0.125,
    "penalty_trust_region.c1": 0.5,
    "penalty_trust_region.c3": 1.3,
    "penalty_trust_region.delta_inc": 0.3,
    "penalty_trust_region.delta_max": 100,
    "penalty_trust_region.delta_init": 0.3,
    "penalty_trust_region.tiny_reduction": 1e-10,  # The paper gives no figure: this is ours.
    "stability.escape": False,
}


@cache
def _data() -> dict[str, Any]:
    # BaseLoader leaves every number as text, with the digits that the paper prints.
    text = files("lcrun.report.paper").joinpath("published.yaml").read_text(encoding="utf-8")
    return yaml.load(text, Loader=yaml.BaseLoader)


def citation() -> str:
    return _data()["citation"]


def published_table(problem: str, table: str) -> dict[str, dict[str, str]]:
    """One of the paper's tables, as method -> quantity -> printed value."""
    return _data()["values"].get(problem, {}).get(table, {})


def published_tables(problem: str) -> list[str]:
    return list(_data()["values"].get(problem, {}))


def is_on_papers_grid(run: Run) -> bool:
    """Only there is a value set beside a published one."""
    starts_alike = run.coarse_cells == PAPER_COARSE_CELLS or not run.method.nested
    return run.grid == PAPER_GRID and starts_alike


def changed_settings(run: Run) -> dict[str, Any]:
    """The keys in which a run departs from the paper's constants, with its values."""
    values = {key: run.flat_config.get(key) for key in PAPER_SETTINGS}
    return {key: v for key, v in values.items() if v is not None and v != PAPER_SETTINGS[key]}


def published_values(run: Run, table: str = "") -> dict[str, str]:
    """All that the paper gives for this run's method; `table` prevails where two disagree."""
    if not run.benchmark or changed_settings(run) or not is_on_papers_grid(run):
        return {}
    values: dict[str, str] = {}
    for name in (*reversed(published_tables(run.benchmark)), table):
        values.update(published_table(run.benchmark, name).get(str(run.method), {}))
    return values
