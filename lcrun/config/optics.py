"""The light on a cell."""

import math
from typing import Annotated, Literal

from pydantic import Field

from lcrun.reading.kinds import Number
from lcrun.reading.section import Section
from lcrun.reading.units import ANGLE, LENGTH

_Angle = Annotated[float, Number(ANGLE, constant_formula=True)]


class Optics(Section):
    """Light through the cell at normal incidence, between two polarizers."""

    wavelength: Annotated[float | Literal["white"], Number(LENGTH, above=0, words=("white",))] = (
        Field(description="In vacuum. White light needs a cell with units.")
    )
    polarizer: _Angle = Field(default=0.0, description="Azimuth of the polarizer.")
    analyzer: _Angle = Field(default=math.pi / 2, description="Azimuth of the analyzer.")
