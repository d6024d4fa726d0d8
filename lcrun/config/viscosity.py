"""A liquid crystal's viscosities."""

from typing import Annotated, Self

from pydantic import Field, field_validator, model_validator

from lcrun.config.boundary import list_of
from lcrun.reading.kinds import Number
from lcrun.reading.section import Section
from lcrun.reading.units import VISCOSITY

ROUNDING = 0.01  # of γ1: what rounded measurements may miss an identity by

_Alpha = Annotated[float, Number(VISCOSITY)]
_Leslie = Annotated[
    tuple[_Alpha, _Alpha, _Alpha, _Alpha, _Alpha, _Alpha],
    list_of(6, "[-6 mPa s, -81.2 mPa s, -3.6 mPa s, 65.2 mPa s, 64 mPa s, -20.8 mPa s]"),
]


class Viscous(Section):
    """The keys of a material that only motion needs."""

    gamma1: Annotated[float, Number(VISCOSITY, above=0)] | None = Field(
        default=None, description="Rotational viscosity γ1, for lcrun evolve."
    )
    leslie: _Leslie | None = Field(
        default=None, description="Leslie's α1 to α6, for backflow. They give γ1 = α3 − α2."
    )

    @field_validator("leslie")
    @classmethod
    def _physical(cls, leslie: tuple[float, ...]) -> tuple[float, ...]:
        a1, a2, a3, a4, a5, a6 = leslie
        gamma1, gamma2 = a3 - a2, a2 + a3
        if gamma1 > 0 and abs(gamma2 - (a6 - a5)) > ROUNDING * gamma1:
            raise ValueError(
                "These break Parodi's relation, α2 + α3 = α6 − α5: the two sides are "
                f"{gamma2:.4g} and {a6 - a5:.4g}. An α6 of {gamma2 + a5:.4g} would keep it."
            )
        positive = {
            "γ1 = α3 − α2": gamma1,
            "α4": a4,
            "2α1 + 3α4 + 2α5 + 2α6": 2 * a1 + 3 * a4 + 2 * (a5 + a6),
            "γ1(2α4 + α5 + α6) − (α2 + α3)²": gamma1 * (2 * a4 + a5 + a6) - gamma2 * gamma2,
        }
        for name, value in positive.items():
            if not value > 0:
                raise ValueError(
                    f"The dissipation is not positive, so some motion would gain energy: {name} "
                    f"must be above 0, and is {value:.4g}."
                )
        return leslie

    @model_validator(mode="after")
    def _one_viscosity(self) -> Self:
        given, used = self.gamma1, self.rotational_viscosity
        if given and used and abs(given - used) > ROUNDING * used:
            raise ValueError(
                f"gamma1 is {given:.4g}, but leslie gives α3 − α2 = {used:.4g}. Remove gamma1."
            )
        return self

    @property
    def rotational_viscosity(self) -> float | None:
        return self.leslie[2] - self.leslie[1] if self.leslie else self.gamma1
