"""A cell: a material in a geometry, with conditions on its boundaries."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import Field, ValidationInfo, WrapValidator, field_validator

from lcrun.config.boundary import Boundary, Charged, Guess, list_of
from lcrun.config.geometry import SIDES, Geometry
from lcrun.config.materials import MaterialOrName
from lcrun.reading.kinds import Choice, Number, UnitSystem
from lcrun.reading.section import Section
from lcrun.reading.units import MAGNETIC_FIELD

UNIT_SYSTEMS = Choice(("SI", "dimensionless"))
LIQUID_CRYSTAL = Choice(("liquid-crystal",))

_Flux = Annotated[float, Number(MAGNETIC_FIELD)]


class Dielectric(Section):
    """A region of a mesh that holds no liquid crystal."""

    eps: Annotated[float, Number(above=0)] = Field(description="Relative permittivity.")


def _filling(value: Any, handler: Any, info: ValidationInfo) -> str | Dielectric:
    if isinstance(value, Mapping):
        return Dielectric.model_validate(value, context=info.context)
    try:
        return LIQUID_CRYSTAL.read(value, UnitSystem())
    except ValueError:
        raise ValueError(
            "Say what fills it: liquid-crystal, or a dielectric, as {eps: 4}."
        ) from None


Filling = Annotated[Annotated[str, LIQUID_CRYSTAL] | Dielectric, WrapValidator(_filling)]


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
    regions: Mapping[str, Filling] = Field(
        default_factory=dict,
        description="By a mesh's physical name: what fills it. Any other is liquid crystal.",
    )
    magnetic_field: (
        Annotated[tuple[_Flux, _Flux, _Flux], list_of(3, "[0 T, 0 T, 0.2 T]")] | None
    ) = Field(default=None, description="B along x, y and z. Needs the material's delta_chi.")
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
        driven = any(face.is_driven for face in faces(self.boundaries).values())
        return driven or self.material.flexoelectric

    @property
    def periodic(self) -> tuple[bool, ...]:
        """For each mesh coordinate, whether the cell repeats along it."""
        return periodic_directions(self.cell, self.boundaries)


def faces(boundaries: Mapping[str, Boundary]) -> dict[str, Charged]:
    """All that can have a voltage, by its key under `boundaries`."""
    layers = {
        f"{n}.layers.{i}": each for n, b in boundaries.items() for i, each in enumerate(b.layers)
    }
    return {**boundaries, **layers}


def periodic_directions(geometry: Geometry, named: Mapping[str, object]) -> tuple[bool, ...]:
    """A box repeats along each direction of which neither side is named; a mesh never does."""
    return tuple(
        geometry.mesh is None and not any(side in named for side in SIDES[size])
        for size in geometry.sizes
    )
