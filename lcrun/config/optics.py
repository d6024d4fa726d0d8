"""The light on a cell."""

import math
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from lcrun.reading.formula import Value
from lcrun.reading.kinds import Choice, Count, Number, UnitSystem
from lcrun.reading.mistakes import fold
from lcrun.reading.section import Section
from lcrun.reading.units import ANGLE, LENGTH

MOST_FILMS = 20


class _AngleOrWord(Number):
    """A misspelt word is not reported as a faulty formula."""

    def read(self, value: object, units: UnitSystem) -> Value | str:
        if (
            isinstance(value, str)
            and value.isalpha()
            and fold(value) not in (*self.words, "pi", "π")
        ):
            raise self.expected(value)
        return super().read(value, units)


_Angle = Annotated[float, Number(ANGLE, constant_formula=True)]
_Length = Annotated[float, Number(LENGTH, above=0)]
_Index = Annotated[float, Number(least=1, most=10)]
_Filter = Annotated[
    float | Literal["left", "right", "none"],
    _AngleOrWord(ANGLE, constant_formula=True, words=("left", "right", "none")),
]


def _above_the_horizon(polar: float) -> float:
    if not 0 <= polar <= math.radians(89.9):
        raise ValueError(f"Must be from 0 to 89.9 deg, not {math.degrees(polar):.6g} deg.")
    return polar


class Incidence(Section):
    """The direction in which the light travels, in air."""

    polar: _Angle = Field(default=0.0, description="Angle from the cell's normal.")
    azimuth: _Angle = Field(default=0.0, description="The azimuth toward which it travels.")

    _polar = field_validator("polar")(_above_the_horizon)


class Film(Section):
    """A uniaxial retardation film between the glass and a polarizer."""

    side: Annotated[str, Choice(("top", "bottom"))] = Field(
        default="top", description="Above the cell, or below it."
    )
    thickness: _Length = Field(description="Of the film.")
    n_o: _Index = Field(description="Refractive index across its axis.")
    n_e: _Index = Field(description="Refractive index along its axis.")
    tilt: _Angle = Field(
        default=0.0, description="Of its axis, out of the plates: 90 deg for a C plate."
    )
    azimuth: _Angle = Field(default=0.0, description="Of its axis.")


class Spectrum(Section):
    """Evenly spaced wavelengths, for spectrum.csv and spectrum.png."""

    start: _Length = Field(description="The shortest wavelength.")
    stop: _Length = Field(description="The longest wavelength.")
    points: Annotated[int, Count(least=2, most=10_000)] = Field(
        default=101, description="How many wavelengths."
    )

    @model_validator(mode="after")
    def _ascending(self) -> Self:
        if self.start >= self.stop:
            raise ValueError("stop must be greater than start.")
        return self


class Cone(Section):
    """Viewing directions, for cone.csv and cone.png."""

    polar: _Angle = Field(description="The widest angle from the normal, in air.")
    rings: Annotated[int, Count(least=1, most=90)] = Field(
        default=8, description="Polar angles besides the normal."
    )
    spokes: Annotated[int, Count(least=4, most=360)] = Field(
        default=24, description="Azimuths around the circle."
    )

    @field_validator("polar")
    @classmethod
    def _open(cls, polar: float) -> float:
        if polar == 0:
            raise ValueError("Must be above 0. Write, for example, 80 deg.")
        return _above_the_horizon(polar)


class Optics(Section):
    """Light through the cell from the bottom to the top, between two polarizers."""

    wavelength: Annotated[float | Literal["white"], Number(LENGTH, above=0, words=("white",))] = (
        Field(description="In vacuum. White light needs a cell with units.")
    )
    polarizer: _Filter = Field(
        default=0.0, description="The azimuth or the hand that it passes; none is unpolarized."
    )
    analyzer: _Filter = Field(
        default=math.pi / 2, description="The azimuth or the hand that it passes; none passes all."
    )
    method: Annotated[str, Choice(("jones", "berreman"))] = Field(
        default="jones",
        description="berreman has reflection, and is the default for oblique light or a cone.",
    )
    incidence: Incidence = Field(default_factory=Incidence)
    outside_index: _Index = Field(
        default=1.5, description="Refractive index of the glass on both sides, for berreman."
    )
    films: tuple[Film, ...] = Field(
        default=(),
        max_length=MOST_FILMS,
        description="Retardation films, in the order that the light meets them.",
    )
    spectrum: Spectrum | None = Field(
        default=None, description="Also find the transmittance over a range of wavelengths."
    )
    cone: Cone | None = Field(
        default=None, description="Also find the transmittance over the viewing cone."
    )

    @model_validator(mode="after")
    def _method_that_applies(self) -> Self:
        if self.is_oblique and "method" not in self.model_fields_set:
            return self.model_copy(update={"method": "berreman"})
        return self

    @property
    def is_oblique(self) -> bool:
        """Whether any of the light is off the normal."""
        return bool(self.incidence.polar or self.cone)
