"""How long a cell is followed, and what is done to it meanwhile."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, ValidationInfo, field_validator

from lcrun.config.leaves import leaves
from lcrun.reading import limits
from lcrun.reading.kinds import Number, Switch
from lcrun.reading.ranges import TOO_MANY_POINTS, expand
from lcrun.reading.section import Section
from lcrun.reading.units import TIME

_Moment = Annotated[float, Number(TIME, least=0)]


def _written_out(samples: Any) -> Any:
    values = list(samples) if isinstance(samples, list | tuple) else [samples]
    try:
        return values and expand(values)
    except ValueError as error:
        if str(error) == TOO_MANY_POINTS:
            raise ValueError(f"Too many samples; the limit is {limits.SAMPLES}.") from None
        raise


class Change(Section):
    """Keys that take new values at one moment, and keep them."""

    at: _Moment = Field(description="When.")
    set: Mapping[str, Any] = Field(
        description="Dotted keys with their new values: voltages, the magnetic field, "
        "weak anchoring, and the material's elastic, electric and magnetic constants."
    )

    @field_validator("set", mode="before")
    @classmethod
    def _dotted(cls, keys: Any) -> Any:
        if not isinstance(keys, Mapping) or not leaves(keys):
            raise ValueError("Expected keys, such as {problem.boundaries.top.voltage: 4 V}.")
        return leaves(keys)


class Time(Section):
    """For lcrun evolve, which starts from the equilibrium of the config as written."""

    until: Annotated[float, Number(TIME, above=0)] = Field(description="The end; the start is 0.")
    samples: Annotated[tuple[_Moment, ...], BeforeValidator(_written_out)] = Field(
        default=(),
        max_length=limits.SAMPLES,
        description="The moments of the history: a list, or a range such as 0:60:2 ms. "
        "By default, enough for a smooth curve.",
    )
    flow: Annotated[bool, Switch()] = Field(
        default=False, description="Backflow, in 1D and 2D. Needs the material's leslie."
    )
    changes: tuple[Change, ...] = Field(
        default=(), max_length=limits.CHANGES, description="Step changes, in the order of time."
    )
    tolerance: Annotated[float, Number(least=1e-8, most=1e-2)] = Field(
        default=1e-4, description="The error of one step, in radians (root mean square)."
    )

    @field_validator("samples")
    @classmethod
    def _within(cls, samples: tuple[float, ...], info: ValidationInfo) -> tuple[float, ...]:
        until = info.data.get("until")
        if until and samples and max(samples) > until:
            raise ValueError(f"The sample at {max(samples):g} comes after until, {until:g}.")
        return tuple(sorted(set(samples)))
