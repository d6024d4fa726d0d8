"""The part of a run's record that a report uses, validated so that the rest can trust it."""

import math
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any, NamedTuple

from pydantic import BaseModel, ConfigDict, Field

from lcrun.report.text import scientific

Count = Annotated[int, Field(ge=0, lt=2**63)]
Cells = Annotated[int, Field(gt=0, lt=2**31)]


class Part(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


class Method(NamedTuple):
    """What tells one run of a benchmark from another in the paper's tables."""

    constraint: str
    weight: float | None
    step: str
    nested: bool = True

    def __str__(self) -> str:
        weight = [] if self.weight is None else [scientific(self.weight)]
        return " ".join([self.constraint, *weight, self.step] + ["single-grid"] * (not self.nested))

    @classmethod
    def parse(cls, text: str) -> "Method":
        """The inverse of `str`."""
        constraint, *weight, step = text.removesuffix(" single-grid").split()
        nested = not text.endswith(" single-grid")
        return cls(constraint, float(weight[0]) if weight else None, step, nested)


class GridKeys(Part):
    coarse: Cells | Annotated[tuple[Cells, ...], Field(min_length=1)] | None
    refinements: int = Field(ge=0, le=64)


class MultigridKeys(Part):
    variant: str | None = None
    gamma_b: float | None = None
    tolerance: float | None = None


class Keys(Part):
    """The resolved config. Keys that are not named here are kept too."""

    model_config = ConfigDict(extra="allow")

    problem: str | dict[str, Any]
    constraint: str
    penalty_weight: float | None = Field(default=None, gt=0)
    step: str
    nested_iteration: bool
    linear_solver: str
    max_iterations: Count
    grid: GridKeys
    accuracy: float | None = None
    multigrid: MultigridKeys | None = None


class Level(Part):
    label: str
    cells: Cells
    unknowns: Count
    newton_iterations: Count
    free_energy: float | None = None
    matrices: Count = 0
    nonzeros: Count = 0
    linear_iterations: list[Count]
    linear_solver: str = ""
    fell_back: bool = False
    linear_seconds: float | None = None


class Probe(Part):
    tilt: float | None = None
    azimuth: float | None = None
    potential: float | None = None


class Provenance(Part):
    ranks: Count | None = None
    processor: str | None = None


class Run(Part):
    """`key` is the folder's path from the report's root, which names the run in the report."""

    folder: Path
    key: str
    name: str | None = None
    config: Keys
    status: str
    cause: str | None = None
    free_energy: float | None = None
    energy_unit: str | None = None
    energy_error: float | None = None
    capacitance: float | None = None
    l2_error: float | None = None
    min_deviation: float | None = None
    max_deviation: float | None = None
    work_units: float | None = None
    residual_norm: float | None = None
    stable: bool | None = None
    transmittance: float | None = None
    transmittance_error: float | None = None
    rise_time: float | None = None
    fall_time: float | None = None
    peak_memory: float | None = None
    warnings: list[str] = []
    notes: list[str] = []
    probes: list[Probe] | None = None
    levels: list[Level] = []
    seconds: dict[str, float | None] = {}
    provenance: Provenance = Provenance()

    @property
    def converged(self) -> bool:
        return self.status == "converged"

    @property
    def benchmark(self) -> str | None:
        return self.config.problem if isinstance(self.config.problem, str) else None

    @property
    def si(self) -> bool:
        return isinstance(self.config.problem, dict) and self.config.problem.get("units") == "SI"

    @cached_property
    def method(self) -> Method:
        keys = self.config
        weight = None if keys.constraint == "lagrange" else keys.penalty_weight
        return Method(keys.constraint, weight, keys.step, keys.nested_iteration)

    @cached_property
    def flat_config(self) -> dict[str, Any]:
        return _flatten(self.config.model_dump(mode="json"))

    @property
    def coarse_cells(self) -> tuple[int, ...]:
        """Cells in each direction of the coarsest grid; empty for a mesh."""
        coarse = self.config.grid.coarse
        if not isinstance(coarse, int):
            return coarse or ()
        lengths = (self.flat_config.get(f"problem.cell.{side}") for side in ("width", "depth"))
        dimension = 2 if self.benchmark else 1 + sum(length is not None for length in lengths)
        return (coarse,) * dimension

    @property
    def finest_cells(self) -> tuple[int, ...]:
        return tuple(cells << self.config.grid.refinements for cells in self.coarse_cells)

    @property
    def size(self) -> int:
        return math.prod(self.finest_cells)

    @property
    def grid(self) -> str:
        """The finest grid that was asked for, whether or not the run reached it."""
        if self.config.accuracy:
            return f"adapted to {scientific(self.config.accuracy)}"
        cells = self.finest_cells
        if not cells:
            return f"mesh, refinements: {self.config.grid.refinements}"
        return f"{cells[0]} cells" if len(cells) == 1 else "×".join(map(str, cells))

    @property
    def solver(self) -> str:
        """The linear solver that was asked for, with multigrid's variant."""
        multigrid = self.config.multigrid
        if self.config.linear_solver == "multigrid" and multigrid:
            return f"multigrid-{multigrid.variant}"
        return self.config.linear_solver

    @property
    def run_time(self) -> float | None:
        """Wall time without the start of the process."""
        total = self.seconds.get("total")
        return None if total is None else total - (self.seconds.get("startup") or 0)


def _flatten(mapping: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    flat = {}
    for key, value in mapping.items():
        if isinstance(value, dict):
            flat.update(_flatten(value, f"{prefix}{key}."))
        else:
            flat[prefix + key] = value
    return flat
