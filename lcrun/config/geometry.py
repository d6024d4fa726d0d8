"""The shape of a cell: a slab, a cross-section or a box, or a Gmsh mesh."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import Field, PrivateAttr, field_validator, model_validator

from lcrun.reading.kinds import Choice, Number, Text
from lcrun.reading.section import Section
from lcrun.reading.units import LENGTH

if TYPE_CHECKING:  # it needs NumPy, which a box does not
    from lcrun.reading.meshes.cells import Cells

# Each size of a box, and the sides at its lower and upper end.
SIDES = {"width": ("left", "right"), "depth": ("front", "back"), "thickness": ("bottom", "top")}

_Size = Annotated[float, Number(LENGTH, above=0)]


@dataclass(frozen=True)
class MeshInfo:
    """A mesh file's elements, extent and boundaries. Lengths are in the cell's units."""

    path: Path
    sha256: str
    dimension: int
    shape: str
    cells: int
    lower: tuple[float, ...]
    upper: tuple[float, ...]
    boundaries: dict[str, int]  # the groups that are sets of facets, and their tags in Gmsh
    sides: dict[str, tuple[int, ...]]  # their numbers in `arrays.sides`; shared where they overlap
    strays: dict[str, str]  # every other group, and why it is no boundary
    regions: dict[str, tuple[int, ...]]  # the groups of cells, by their numbers in `arrays.regions`
    pieces: tuple[tuple[str, ...], ...]  # the boundaries of each part that touches no other
    periods: tuple[tuple[float, ...], ...]  # the translations from periodic sides to their twins
    warnings: tuple[str, ...]
    arrays: "Cells" = field(repr=False, compare=False)  # the first grid, periodic sides joined
    # Where formulas are checked: the file's own vertices, and indices into them.
    vertices: Any = field(repr=False, compare=False)  # array (vertex, coordinate)
    facets: Mapping[str, Any] = field(repr=False, compare=False)  # lines or triangles
    twins: tuple[Any, ...] = field(repr=False, compare=False)  # for each period, (pair, 2)

    def liquid(self, solids: Iterable[str]) -> Any:
        """(cell,): whether it lies in none of these regions."""
        import numpy as np

        return ~np.isin(self.arrays.regions, [n for name in solids for n in self.regions[name]])

    def facets_of(self, names: Iterable[str]) -> Any:
        """(cell, facet): whether it is on one of these boundaries."""
        import numpy as np

        return np.isin(self.arrays.sides, [side for name in names for side in self.sides[name]])


class Geometry(Section):
    """The region that the liquid crystal fills."""

    thickness: _Size | None = Field(
        default=None, description="Gap between the plates. Alone: a 1D slab."
    )
    width: _Size | None = Field(default=None, description="Length along x; makes the cell 2D.")
    depth: _Size | None = Field(
        default=None, description="Length along y; with a width, makes it 3D."
    )
    mesh: Annotated[str, Text(4096)] | None = Field(
        default=None,
        description="A Gmsh file in place of the sizes, relative to the config's folder.",
    )
    unit: _Size | None = Field(
        default=None, description="The length that 1 stands for in the mesh."
    )
    mesh_sha256: Annotated[str, Text(64)] | None = Field(
        default=None, description="Filled in from the mesh file. If given, the file must match it."
    )
    normal: Annotated[str, Choice(("z", "y"))] = Field(
        default="z", description="The axis across the plates. With y, the depth is along z."
    )
    _mesh_info: MeshInfo | None = PrivateAttr(None)

    @field_validator("unit", mode="before")
    @classmethod
    def _one_of_a_unit(cls, unit: Any) -> Any:
        return f"1 {unit}" if isinstance(unit, str) and unit[:1].isalpha() else unit

    @model_validator(mode="after")
    def _box_or_mesh(self) -> Self:
        if self.mesh is not None:
            if self.thickness or self.width or self.depth:
                raise ValueError("A mesh has its own size. Remove thickness, width and depth.")
        elif self.thickness is None:
            raise ValueError("Needs a thickness, or a mesh.")
        elif self.depth and not self.width:
            raise ValueError("A depth needs a width too. A 2D cell has a thickness and a width.")
        elif self.unit or self.mesh_sha256:
            raise ValueError("unit and mesh_sha256 belong to a mesh. Remove them from a box.")
        return self

    def with_mesh(self, info: MeshInfo) -> Self:
        """This geometry, knowing what its mesh file holds."""
        geometry = self.model_copy(update={"mesh_sha256": info.sha256})
        geometry._mesh_info = info
        return geometry

    @property
    def mesh_info(self) -> MeshInfo | None:
        """What the mesh file holds; None for a box."""
        return self._mesh_info

    @property
    def dimension(self) -> int:
        """The number of coordinates solved for."""
        return len(self.lengths)

    @property
    def lengths(self) -> tuple[float, ...]:
        """The sides of the box, or of the mesh's bounding box, in mesh-coordinate order."""
        if info := self.mesh_info:
            return tuple(high - low for low, high in zip(info.lower, info.upper, strict=True))
        return tuple(size for size in (self.width, self.depth, self.thickness) if size)

    @property
    def axes(self) -> tuple[int, ...]:
        """The physical axis (0, 1, 2 for x, y, z) of each mesh coordinate."""
        across, deep = (2, 1) if self.normal == "z" else (1, 2)
        if self.dimension == 3:
            return (0, 1, 2) if self.mesh else (0, deep, across)
        return (0, across)[-self.dimension :]

    @property
    def extent(self) -> dict[str, tuple[float, float]]:
        """The range of each coordinate solved for, by name, in mesh-coordinate order."""
        info = self.mesh_info
        ends = (info.lower, info.upper) if info else ((0.0,) * self.dimension, self.lengths)
        return {"xyz"[axis]: (low, high) for axis, low, high in zip(self.axes, *ends, strict=True)}

    @property
    def sizes(self) -> dict[str, float]:
        """Those of width, depth and thickness that the cell has, in mesh-coordinate order."""
        names = {0: "width", "xyz".index(self.normal): "thickness"}
        pairs = zip(self.axes, self.lengths, strict=True)
        return {names.get(axis, "depth"): length for axis, length in pairs}

    @property
    def boundary_names(self) -> tuple[str, ...]:
        """The mesh's physical names, or the sides of the box."""
        if info := self.mesh_info:
            return tuple(info.boundaries)
        return tuple(side for size in reversed(self.sizes) for side in SIDES[size])

    def variables(self, x: Any = 0.0, y: Any = 0.0, z: Any = 0.0) -> dict[str, Any]:
        """The variables of a formula at these coordinates."""
        return (
            {"x": x, "y": y, "z": z, "pi": math.pi} | dict.fromkeys([*SIDES, "t"], 0.0) | self.sizes
        )
