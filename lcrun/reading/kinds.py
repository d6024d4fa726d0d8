"""The kinds of value that a key can take. Each reads, describes and gives the schema of itself."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from pydantic_core import core_schema

from lcrun.reading.formula import Value, read_formula
from lcrun.reading.formula_functions import ARGUMENTS, VARIABLES
from lcrun.reading.mistakes import choices, fold, show
from lcrun.reading.numerals import split_number, to_float
from lcrun.reading.units import ANGLE, VOLTAGE, Dimension, to_si


@dataclass(frozen=True)
class UnitSystem:
    """How a cell's quantities are written."""

    si: bool = False
    shown_by: str | None = None  # the key whose unit means that no quantity may go without one


class Kind:
    """Used as ``Annotated[type, kind]``, it is the field's whole validation."""

    def read(self, value: object, units: UnitSystem) -> Any:
        """The resolved value. Raises ValueError with the likely fix."""
        raise NotImplementedError

    def describe(self) -> str:
        """What to write, for the reference and for messages."""
        raise NotImplementedError

    def json_schema(self) -> dict[str, Any]:
        """The JSON Schema for editors. Numbers may be text: 1d5, or with a unit."""
        return {"type": ["number", "string"]}

    def expected(self, value: object) -> ValueError:
        """The error for a value of another kind altogether."""
        return ValueError(f"Expected {self.describe()}, not {show(value)}.")

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> core_schema.CoreSchema:
        return core_schema.with_info_plain_validator_function(
            lambda value, info: self.read(value, info.context or UnitSystem())
        )

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> dict[str, Any]:
        return self.json_schema()


@dataclass(frozen=True)
class Number(Kind):
    """A number within bounds; with a dimension, a quantity. Some keys take words or formulas."""

    dimension: Dimension | None = None
    above: float | None = None
    least: float | None = None
    most: float | None = None
    words: tuple[str, ...] = ()
    formula: bool = False
    constant_formula: bool = False  # such as pi/4

    def read(self, value: object, units: UnitSystem) -> Value | str:
        if isinstance(value, str) and fold(value) in self.words:
            return fold(value)
        quantity = split_quantity(value)
        if quantity is None:
            if isinstance(value, str) and (self.formula or self.constant_formula):
                formula = read_formula(value)
                is_timed = not isinstance(formula, float) and "t" in formula.variables()
                if is_timed and self.dimension is not VOLTAGE:
                    raise ValueError("Only a voltage can be a formula in t.")
                if self.formula or isinstance(formula, float):
                    return formula
            raise self.expected(value)
        number = to_float(self._convert(*quantity, units), value)
        if self.above is not None and number <= self.above:
            bound = "positive" if self.above == 0 else f"greater than {self.above:g}"
            raise ValueError(f"Must be {bound}, not {show(value)}.")
        if self.least is not None and number < self.least:
            raise ValueError(f"Must be at least {self.least:g}, not {show(value)}.")
        if self.most is not None and number > self.most:
            raise ValueError(f"Must be at most {self.most:g}, not {show(value)}.")
        return number

    def _convert(self, number: Decimal, unit: str, units: UnitSystem) -> Decimal:
        if self.dimension is None:
            if unit:
                raise ValueError(f"Expected a plain number, with no {show(unit)} after it.")
            return number
        if not unit:
            if units.shown_by:
                # A tiny number was meant in SI, not in micrometres or piconewtons.
                unit = self.dimension.si if 0 < abs(number) < 1e-3 else self.dimension.example
                raise ValueError(
                    f"The unit is missing, in a cell with units (see {units.shown_by}). "
                    f"Write, for example, {float(number):g} {unit}."
                )
            return number
        if not units.si and self.dimension is not ANGLE:
            raise ValueError(
                f"The cell is dimensionless, so {show(unit)} has no meaning here. "
                "Write a plain number, or give the whole cell units."
            )
        return to_si(number, unit, self.dimension)

    def describe(self) -> str:
        what = self.dimension.name if self.dimension else "a number"
        if self.dimension:
            what += f" ({self.dimension.example})"
        return " or ".join([*self.words, what + self._bounds(), *["a formula"] * self.formula])

    def _bounds(self) -> str:
        bounds = {"above": self.above, "from": self.least, "up to": self.most}
        return "".join(f" {word} {at:g}" for word, at in bounds.items() if at is not None)

    def json_schema(self) -> dict[str, Any]:
        bounds = {"exclusiveMinimum": self.above, "minimum": self.least, "maximum": self.most}
        extras = bounds | {"examples": list(self.words) or None}
        return super().json_schema() | {k: v for k, v in extras.items() if v is not None}


@dataclass(frozen=True)
class Count(Number):
    """A whole number within bounds."""

    def read(self, value: object, units: UnitSystem) -> int:
        number = super().read(value, units)
        if not isinstance(number, float) or not number.is_integer():
            raise self.expected(value)
        return int(number)

    def describe(self) -> str:
        return "a whole number" + self._bounds()

    def json_schema(self) -> dict[str, Any]:
        return super().json_schema() | {"type": ["integer", "string"]}


@dataclass(frozen=True, eq=False)
class Choice(Kind):
    """One of a few names, in any case, with -, _ or a space between the words."""

    names: tuple[str, ...]
    synonyms: Mapping[str, str] = field(default_factory=dict)

    def read(self, value: object, units: UnitSystem) -> str:
        word = value if isinstance(value, str) else ""
        for spelling in (*self.names, *self.synonyms):
            if fold(word) == fold(spelling):
                return self.synonyms.get(spelling, spelling)
        raise ValueError(f"Cannot be {show(value)}. {choices(word, self.names)}")

    def describe(self) -> str:
        return " or ".join(self.names)

    def json_schema(self) -> dict[str, Any]:
        return {"enum": [*self.names, *self.synonyms]}


class Switch(Kind):
    """True or false, also spelled yes, no, on and off."""

    def read(self, value: object, units: UnitSystem) -> bool:
        word = str(value).strip().lower()
        if word not in ("true", "yes", "on", "1", "false", "no", "off", "0"):
            raise self.expected(value)
        return word in ("true", "yes", "on", "1")

    def describe(self) -> str:
        return "true or false"

    def json_schema(self) -> dict[str, Any]:
        return {"type": "boolean"}


@dataclass(frozen=True)
class Text(Kind):
    """Text, kept as it was written."""

    longest: int

    def read(self, value: object, units: UnitSystem) -> str:
        if not isinstance(value, str | int | float) or not str(value).strip():
            raise self.expected(value)
        text = str(value).strip()
        if len(text) > self.longest:
            raise ValueError(f"Has {len(text)} characters; the limit is {self.longest}.")
        if re.search("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]", text):
            raise ValueError("Holds a control character. Put text with a \\ in 'single quotes'.")
        return text

    def describe(self) -> str:
        return "text"

    def json_schema(self) -> dict[str, Any]:
        return {"type": "string", "maxLength": self.longest}


def split_quantity(value: object) -> tuple[Decimal, str] | None:
    """A value's number and unit, which may be empty; None for a formula or anything else."""
    found = split_number(value)
    if found is None or not found[1]:
        return found
    words = re.findall(r"[^\W\d]+", found[1])
    in_formula = any(word in (*VARIABLES, *ARGUMENTS, "π") for word in words)
    return found if re.match(r"[^\W\d]|[°˚]", found[1]) and not in_formula else None
