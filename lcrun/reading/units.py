"""Units, converted to SI.

The usual spellings are looked up, because importing pint takes as long as the rest of
``lcrun check``. Any other goes to pint, with a registry of only what a cell can need: pint's own
is slow to build, and would read the typing slip ``PN`` as petanewtons.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import cache, lru_cache
from typing import Any

from lcrun.reading.mistakes import show, suggest

_DEGREE = "0.01745329251994329576923690768"
_DEFINITIONS = f"""
femto- = 1e-15 = f-
pico- = 1e-12 = p-
nano- = 1e-9 = n-
micro- = 1e-6 = u-
milli- = 1e-3 = m-
centi- = 1e-2 = c-
kilo- = 1e3 = k-
meter = [length] = m = metre
newton = [force] = N
volt = [voltage] = V
radian = [angle] = rad
degree = {_DEGREE} * radian = deg
micron = 1e-6 * meter
angstrom = 1e-10 * meter
dyne = 1e-5 * newton = dyn
joule = newton * meter = J
erg = 1e-7 * joule
coulomb = joule / volt = C
farad = coulomb / volt = F
second = [time] = s
pascal = newton / meter ** 2 = Pa
poise = 0.1 * pascal * second = P
tesla = volt * second / meter ** 2 = T
gauss = 1e-4 * tesla = G
"""
_SIGNS = str.maketrans(
    {"µ": "u", "μ": "u", "·": "*", "⋅": "*", "\u00c5": "angstrom", "\u212b": "angstrom"}
    | dict.fromkeys("°º˚", "deg")
)
# Only this much of pint's expression language is let through: it would evaluate m**9**9**9.
_FACTOR = re.compile(
    r"(?P<join>^|\s*[*/.]\s*|\s+)(?P<name>[A-Za-z]+)(?:(?:\^|\*\*)?(?P<n>-?[1-9]))?"
)


@dataclass(frozen=True, eq=False)
class Dimension:
    """A kind of quantity: its name in messages, its SI unit, and its usual units in that one."""

    name: str
    si: str
    usual: Mapping[str, str]

    @property
    def example(self) -> str:
        """The unit in which it is most often written."""
        return next(iter(self.usual))


LENGTH = Dimension("a length", "m", {"um": "1e-6", "nm": "1e-9", "mm": "1e-3", "microns": "1e-6"})
FORCE = Dimension("a force", "N", {"pN": "1e-12"})
VOLTAGE = Dimension("a voltage", "V", {"V": "1", "mV": "1e-3", "volts": "1"})
ANGLE = Dimension("an angle", "rad", {"deg": _DEGREE, "degrees": _DEGREE})
SURFACE_ENERGY = Dimension("an energy per area", "J/m^2", {"J/m^2": "1", "mJ/m^2": "1e-3"})
FLEXOELECTRIC = Dimension("a charge per length", "C/m", {"pC/m": "1e-12"})
MAGNETIC_FIELD = Dimension("a magnetic field", "T", {"T": "1", "mT": "1e-3"})
TIME = Dimension("a time", "s", {"ms": "1e-3", "us": "1e-6", "ns": "1e-9"})
VISCOSITY = Dimension("a viscosity", "Pa s", {"mPa s": "1e-3", "cP": "1e-3", "P": "0.1"})
PERMITTIVITY = Dimension("a permittivity", "F/m", {"F/m": "1"})


def to_si(number: Decimal, unit: str, dimension: Dimension) -> Decimal:
    """``number unit`` in the dimension's SI unit. Raises ValueError with the likely fix."""
    usual = {**dimension.usual, dimension.si: "1"}
    factor = usual.get(unit.translate(_SIGNS)) or conversion(unit, dimension.si)
    if factor is not None:
        return number * Decimal(factor)
    likely = suggest(unit, usual) or dimension.example
    fault = "is an unknown unit"
    if conversion(unit, unit) is not None:
        fault, likely = f"is not a unit of {dimension.name.partition(' ')[2]}", dimension.example
    raise ValueError(f"{show(unit)} {fault}. Write, for example, {float(number):g} {likely}.")


@lru_cache(maxsize=256)
def conversion(unit: str, target: str) -> Decimal | None:
    """How many ``target`` make one ``unit``; None if either is unknown or they do not match."""
    import pint

    source, goal = _expression(unit), _expression(target)
    if source is None or goal is None:
        return None
    try:
        return Decimal(_registry().Quantity(Decimal(1), source).to(goal).magnitude)
    except (pint.PintError, ValueError):
        return None


def _expression(unit: str) -> str | None:
    """A unit as pint spells it, or None if it is not a short product of powers of names."""
    text = unit.translate(_SIGNS)
    factors = list(_FACTOR.finditer(text))
    if not 0 < len(factors) <= 4 or "".join(match[0] for match in factors) != text:
        return None
    terms = []
    for match in factors:
        # Case tells symbols apart (mV, MV), but not words (Deg, Volts).
        is_word = len(match["name"]) > 2 and not match["name"].endswith("Pa")
        name = match["name"].lower() if is_word else match["name"]
        power = int(match["n"] or 1) * (-1 if "/" in match["join"] else 1)
        terms.append(f"{name} ** {power}")
    return " * ".join(terms)


@cache
def _registry() -> Any:
    import pint

    registry: Any = pint.UnitRegistry(None, non_int_type=Decimal)
    registry.load_definitions(_DEFINITIONS.strip().splitlines())
    return registry
