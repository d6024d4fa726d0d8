"""A whole config: the problem, the method, and what to measure and write."""

import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import Field, PrivateAttr, ValidationInfo, WrapValidator

from lcrun.config import benchmarks
from lcrun.config.cell import Cell
from lcrun.config.geometry import MeshInfo
from lcrun.config.method import Method
from lcrun.config.optics import Optics
from lcrun.config.time import Time
from lcrun.reading import limits
from lcrun.reading.kinds import Number, Switch, Text, UnitSystem
from lcrun.reading.section import Section
from lcrun.reading.units import LENGTH

_Position = Annotated[float, Number(LENGTH)]
_Switch = Annotated[bool, Switch()]


class Probe(Section):
    """A point at which the director and the potential are reported."""

    x: _Position | None = Field(default=None, description="The middle of the cell if omitted.")
    y: _Position | None = Field(default=None, description="The middle of the cell if omitted.")
    z: _Position | None = Field(default=None, description="The middle of the cell if omitted.")


class Output(Section):
    """What a run writes besides its result."""

    fields: _Switch = Field(default=True, description="Write the fields for ParaView.")
    pictures: _Switch = Field(default=True, description="Draw the pictures.")
    checkpoints: _Switch = Field(
        default=True, description="Save each finished grid, to resume from."
    )


def _name_or_cell(value: Any, handler: Any, info: ValidationInfo) -> str | Cell:
    """Choose by type, so that mistakes are reported for one alternative and not for both."""
    if isinstance(value, Mapping):
        return Cell.model_validate(value, context=info.context)
    try:
        return benchmarks.NAMES.read(value, UnitSystem())
    except ValueError as error:
        raise ValueError(f"{error} Or describe a cell: material, cell, boundaries.") from None


class Config(Method):
    """A config for lcrun."""

    name: Annotated[str, Text(200)] | None = Field(
        default=None, description="The run's name in reports."
    )
    problem: Annotated[Annotated[str, benchmarks.NAMES] | Cell, WrapValidator(_name_or_cell)] = (
        Field(description="One of the paper's benchmarks, or a cell of your own.")
    )
    probes: tuple[Probe, ...] = Field(
        default=(), max_length=limits.PROBES, description="Points at which to report the solution."
    )
    optics: Optics | None = Field(
        default=None, description="Light through the cell. Needs n_o and n_e."
    )
    time: Time | None = Field(default=None, description="For lcrun evolve; solve ignores it.")
    output: Output = Field(default_factory=Output)
    _base: Path = PrivateAttr(default_factory=Path)
    _given: tuple[str, ...] = PrivateAttr(())

    def to_dict(self) -> dict[str, Any]:
        """The resolved config as strict JSON, which ``load_config`` reads back unchanged."""
        return {"name": None, "problem": None} | super().to_dict()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Config) and self.to_dict() == other.to_dict()

    def __hash__(self) -> int:
        return hash(json.dumps(self.to_dict(), sort_keys=True))

    def with_base(self, base: Path) -> Self:
        """This config, with its paths counted from ``base``."""
        config = self.model_copy()
        config._base = base
        return config

    def with_given(self, given: Iterable[str]) -> Self:
        config = self.model_copy()
        config._given = tuple(given)
        return config

    @property
    def given(self) -> list[str]:
        """The dotted keys whose values the user chose. The others hold defaults."""
        return list(self._given)

    @property
    def base(self) -> Path:
        """The folder from which the paths of a mesh and a first guess count."""
        return self._base

    @property
    def benchmark(self) -> str | None:
        """The benchmark's name; None for a cell of the user's own."""
        return self.problem if isinstance(self.problem, str) else None

    @property
    def cell(self) -> Cell:
        """The problem as a cell, also when it is a benchmark."""
        problem = self.problem
        return benchmarks.benchmark_cell(problem) if isinstance(problem, str) else problem

    @property
    def mesh_info(self) -> MeshInfo | None:
        """What the mesh file holds; None for a box."""
        return self.cell.cell.mesh_info

    @property
    def guess_folder(self) -> Path | None:
        """The run folder that serves as the first guess, if one does."""
        guess = self.cell.initial_guess
        return self.base / guess.run if guess and guess.run else None

    @property
    def dimension(self) -> int:
        """The number of coordinates solved for."""
        return self.cell.cell.dimension

    @property
    def axes(self) -> tuple[int, ...]:
        """The physical axis (0, 1, 2 for x, y, z) of each mesh coordinate."""
        return self.cell.cell.axes

    @property
    def lengths(self) -> tuple[float, ...]:
        """The sides of the box, or of the mesh's bounding box, in mesh-coordinate order."""
        return self.cell.cell.lengths

    @property
    def periodic(self) -> tuple[bool, ...]:
        """For each mesh coordinate, whether the cell repeats along it."""
        return self.cell.periodic

    @property
    def coarse_cells(self) -> tuple[int, ...]:
        """The coarsest grid's cells along each mesh coordinate of a box; empty for a mesh."""
        coarse = self.grid.coarse
        return (coarse,) * self.dimension if isinstance(coarse, int) else coarse or ()

    def variables(self, x: Any = 0.0, y: Any = 0.0, z: Any = 0.0) -> dict[str, Any]:
        """The variables of a formula at these coordinates."""
        return self.cell.cell.variables(x, y, z)
