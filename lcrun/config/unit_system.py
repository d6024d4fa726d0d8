"""Telling a cell with units from a dimensionless one."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from lcrun.config.cell import UNIT_SYSTEMS
from lcrun.reading.kinds import UnitSystem, split_quantity
from lcrun.reading.mistakes import Key, dotted

# Angles are left out: a dimensionless cell may have them in degrees.
_DIMENSIONAL = {
    *("K1", "K2", "K3", "K24", "eps0", "e_splay", "e_bend", "pitch"),
    *("thickness", "width", "depth", "unit", "anchoring", "voltage", "x", "y", "z"),
    *("polar", "azimuthal", "magnetic_field", "gamma1", "leslie"),
}


def unit_system(problem: Any) -> UnitSystem:
    """A cell has units if it says so, names its material, or has any quantity with a unit."""
    if not isinstance(problem, Mapping):
        return UnitSystem()
    with suppress(ValueError):  # a wrong value is reported with the other mistakes
        return UnitSystem(si=UNIT_SYSTEMS.read(problem.get("units"), UnitSystem()) == "SI")
    material = problem.get("material")
    if isinstance(material, str) or (isinstance(material, Mapping) and material.get("base")):
        return UnitSystem(si=True, shown_by="the named material")
    key = next(_keys_with_units(problem, ("problem",)), None)
    return UnitSystem(si=True, shown_by=dotted(key)) if key else UnitSystem()


def _keys_with_units(value: Any, key: Key) -> Iterator[Key]:
    if isinstance(value, Mapping | list) and len(key) < 9:
        for name, item in value.items() if isinstance(value, Mapping) else enumerate(value):
            yield from _keys_with_units(item, (*key, name))
    elif isinstance(value, str) and key[-2 if isinstance(key[-1], int) else -1] in _DIMENSIONAL:
        with suppress(ValueError):
            quantity = split_quantity(value)
            if quantity[1] if quantity else key[-1] == "unit":
                yield key
