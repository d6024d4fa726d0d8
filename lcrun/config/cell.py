"""A cell: a material in a geometry, with conditions on its boundaries."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import Field, field_validator

from lcrun.config.boundary import Boundary, Guess
from lcrun.config.geometry import SIDES, Geometry
from lcrun.config.materials import MaterialOrName
from lcrun.reading.kinds import Choice
from lcrun.reading.section import Section

UNIT_SYSTEMS = Choice(("SI", "dimensionless"))


class Cell(Section):
    """A liquid-crystal cell."""

    units: Annotated[str, UNIT_SYSTEMS] = Field(
        default="dimensionless",
        description="Found from the quantities. Write SI to have plain numbers read as SI.",
    )
    material: MaterialOrName = Field(description="A named material, or its constants.")
    cell: Geometry = Field(description="The sizes of a box, or a mesh.")
    boundaries: Mapping[str, Boundary] = Field(
        default_factory=dict,
        description="By side (bottom, top, left, right, front, back) or by physical name. "
        "A pair of sides that is not named is periodic.",
    )
    initial_guess: Guess | None = Field(
        default=None, description="The first guess. By default it is made from the easy axes."
    )

    @field_validator("boundaries", mode="before")
    @classmethod
    def _named_alone_is_a_wall(cls, boundaries: Any) -> Any:
        if not isinstance(boundaries, Mapping):
            return boundaries
        return {name: {} if keys is None else keys for name, keys in boundaries.items()}

    @property
    def si(self) -> bool:
        """Whether the cell has units, so that its numbers are in SI."""
        return self.units == "SI"

    @property
    def has_potential(self) -> bool:
        """Whether the electric potential is among the unknowns."""
        driven = any(b.voltage is not None or b.electrodes for b in self.boundaries.values())
        return driven or self.material.flexoelectric

    @property
    def periodic(self) -> tuple[bool, ...]:
        """For each mesh coordinate, whether the cell repeats along it."""
        return periodic_directions(self.cell, self.boundaries)


def periodic_directions(geometry: Geometry, named: Mapping[str, object]) -> tuple[bool, ...]:
    """A box repeats along each direction of which neither side is named; a mesh never does."""
    return tuple(
        geometry.mesh is None and not any(side in named for side in SIDES[size])
        for size in geometry.sizes
    )
