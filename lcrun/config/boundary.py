"""What holds the director and the potential at a boundary, and the first guess."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    ValidationInfo,
    WrapValidator,
    field_validator,
    model_validator,
)

from lcrun.reading import limits
from lcrun.reading.formula import Formula, Value
from lcrun.reading.kinds import Number, Switch, Text, UnitSystem
from lcrun.reading.mistakes import fold, show
from lcrun.reading.section import Section
from lcrun.reading.units import ANGLE, LENGTH, SURFACE_ENERGY, VOLTAGE


def list_of(count: int, example: str) -> BeforeValidator:
    def check(value: Any) -> Any:
        if not isinstance(value, list | tuple) or len(value) != count:
            found = f"of {len(value)}" if isinstance(value, list | tuple) else show(value)
            raise ValueError(f"Expected a list of {count}, such as {example}, not {found}.")
        return value

    return BeforeValidator(check)


_Angle = Annotated[Value, Number(ANGLE, formula=True)]
_Voltage = Annotated[Value, Number(VOLTAGE, formula=True)]
_Component = Annotated[Value, Number(formula=True)]
_Vector = Annotated[tuple[_Component, _Component, _Component], list_of(3, "[0, 0, 1]")]
_Position = Annotated[float, Number(LENGTH)]
_Span = Annotated[tuple[_Position, _Position], list_of(2, "[0 um, 2 um]")]
_ANCHORING = Number(SURFACE_ENERGY, above=0, words=("strong", "none"))
_Strength = Annotated[Literal["strong"] | float, Number(SURFACE_ENERGY, above=0, words=("strong",))]


class Orientation(Section):
    """A direction, by two angles or by three components."""

    tilt: _Angle | None = Field(
        default=None, description="Angle out of the x-y plane; 0 if omitted."
    )
    azimuth: _Angle | None = Field(
        default=None,
        description="Angle from x towards y; 0 if omitted, and half turns are then open.",
    )
    director: _Vector | None = Field(
        default=None, description="Three components in place of the angles; they are normalised."
    )

    @field_validator("director")
    @classmethod
    def _not_zero(cls, director: Any) -> Any:
        if director == (0, 0, 0):
            raise ValueError("A zero director has no direction. Write, for example, [0, 0, 1].")
        return director

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if self.director is not None and (self.tilt, self.azimuth) != (None, None):
            raise ValueError("Give either tilt and azimuth, or director, not both.")
        return self

    @property
    def has_axis(self) -> bool:
        """Whether a direction is given."""
        return (self.tilt, self.azimuth, self.director) != (None, None, None)

    @property
    def is_normal(self) -> bool:
        return isinstance(self.director, str)

    @property
    def components(self) -> tuple[Value, Value, Value] | None:
        """`director`, where that is written out."""
        return None if self.is_normal else self.director

    @property
    def has_formula(self) -> bool:
        """Whether any of its own values varies from place to place."""
        values = (*vars(self).values(), *(self.components or ()))
        return any(isinstance(value, Formula) for value in values)


class Guess(Orientation):
    """Where the solver starts."""

    run: Annotated[str, Text(4096)] | None = Field(
        default=None,
        description="The folder of a finished run to start from, in place of a direction.",
    )

    lowest: Annotated[bool, Switch()] = Field(
        default=False,
        description="Take the lowest of the states that the walls' signs and half turns allow, "
        "whatever their angles state.",
    )

    @model_validator(mode="after")
    def _only_one(self) -> Self:
        if self.has_axis + (self.run is not None) + self.lowest > 1 or not self.model_fields_set:
            raise ValueError("Give one of: tilt and azimuth, director, run, or lowest: true.")
        return self


class Electrode(Section):
    """A part of a boundary that is held at a voltage."""

    x: _Span | None = Field(default=None, description="From and to along x; all of it if omitted.")
    y: _Span | None = Field(default=None, description="From and to along y.")
    z: _Span | None = Field(default=None, description="From and to along z.")
    voltage: _Voltage = Field(description="The electrode's potential.")

    @field_validator("x", "y", "z")
    @classmethod
    def _in_order(cls, span: Any) -> Any:
        if span is not None and span[0] >= span[1]:
            raise ValueError("The second end must be greater than the first.")
        return span


class Strengths(Section):
    """Anchoring of two strengths: ½Wp(n·t)² + ½Wa(n·a)²."""

    polar: _Strength = Field(description="Wp, against a turn along t, which raises the tilt.")
    azimuthal: _Strength = Field(
        description="Wa, against a turn along a, which raises the azimuth."
    )


def _one_or_two(value: Any, handler: Any, info: ValidationInfo) -> Any:
    """Choose by type, so that mistakes are reported for one alternative and not for both."""
    if not isinstance(value, Mapping):
        return _ANCHORING.read(value, info.context or UnitSystem())
    both = Strengths.model_validate(value, context=info.context)
    return "strong" if both.polar == both.azimuthal == "strong" else both


def _normal_or_vector(value: Any, handler: Any) -> Any:
    return "normal" if isinstance(value, str) and fold(value) == "normal" else handler(value)


class Charged(Section):
    """A face that may be held at a voltage, whole or in parts."""

    voltage: _Voltage | None = Field(
        default=None,
        description="The potential on the whole face, which is otherwise insulating.",
    )
    electrodes: tuple[Electrode, ...] = Field(
        default=(),
        max_length=limits.ELECTRODES,
        description="Parts of the face with a voltage; the rest is insulating.",
    )

    @model_validator(mode="after")
    def _whole_or_parts(self) -> Self:
        if self.voltage is not None and self.electrodes:
            raise ValueError("Give either a voltage for the whole boundary, or electrodes.")
        return self

    @property
    def is_driven(self) -> bool:
        return self.voltage is not None or bool(self.electrodes)


class Layer(Charged):
    """A dielectric outside a plate. Its voltage or electrodes lie on its outer face."""

    thickness: Annotated[float, Number(LENGTH, above=0)] = Field(description="Of the layer.")
    eps: Annotated[float, Number(above=0)] = Field(description="Relative permittivity.")
    index: Annotated[float, Number(above=0)] | None = Field(
        default=None, description="Refractive index. Without it, light does not see the layer."
    )


class Boundary(Charged, Orientation):
    """The conditions on one boundary. With none, it is a free, insulating wall."""

    director: Annotated[_Vector | None, WrapValidator(_normal_or_vector)] = Field(
        default=None,
        description="Three components in place of the angles; or normal, for the wall's own.",
    )
    anchoring: Annotated[
        Annotated[Literal["strong", "none"] | float, _ANCHORING] | Strengths,
        WrapValidator(_one_or_two),
    ] = Field(
        default="strong",
        description="W in the surface energy ½W(1 − (n·e)²), or polar and azimuthal. It is none "
        "without an easy axis.",
    )
    degenerate_planar: Annotated[bool, Switch()] = Field(
        default=False,
        description="Any direction in the surface is easy: the energy is ½W(n·normal)².",
    )
    layers: tuple[Layer, ...] = Field(
        default=(),
        max_length=limits.LAYERS,
        description="Dielectrics outside a plate of a box, from the liquid crystal outward.",
    )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.degenerate_planar and self.has_axis:
            raise ValueError("degenerate_planar has no easy axis. Remove it, or the direction.")
        if isinstance(self.anchoring, Strengths) and (self.degenerate_planar or self.is_normal):
            raise ValueError("This anchoring has no azimuth to hold. Give it a single strength.")
        if self.anchoring != "none" and (self.has_axis or self.degenerate_planar):
            return self
        if self.anchoring != "none" and "anchoring" in self.model_fields_set:
            raise ValueError(
                "The anchoring has no easy axis. "
                "Add tilt and azimuth, director, or degenerate_planar: true."
            )
        free = {"anchoring": "none", "degenerate_planar": False}
        return self.model_copy(update=free | dict.fromkeys(Orientation.model_fields))

    @property
    def strengths(self) -> tuple[float, float]:
        """Polar and azimuthal; infinite where they are strong."""
        given, words = self.anchoring, {"strong": math.inf, "none": 0.0}
        both = (given.polar, given.azimuthal) if isinstance(given, Strengths) else (given, given)
        polar, azimuthal = (words[w] if isinstance(w, str) else w for w in both)
        return polar, azimuthal
