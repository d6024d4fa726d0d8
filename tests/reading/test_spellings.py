"""Configs as people save and type them resolve to the same thing as a clean one."""

import codecs
import json
import math
from decimal import Decimal

import pint
import pytest
import yaml

from lcrun.config import load_config
from lcrun.reading import units


def with_signs(text):
    return text.replace(" um", " µm").replace(" deg", "°")


SAVED = {
    "utf-8 mark": lambda t: codecs.BOM_UTF8 + with_signs(t).encode(),
    "utf-16": lambda t: with_signs(t).encode("utf-16"),
    "utf-16 big-endian, no mark": lambda t: with_signs(t).encode("utf-16-be"),
    "utf-32": lambda t: with_signs(t).encode("utf-32"),
    "code page": lambda t: with_signs(t).encode("cp1252"),
    "code page, Cyrillic comment": lambda t: f"# ячейка\n{with_signs(t)}".encode("cp1251"),
    "CRLF": lambda t: t.replace("\n", "\r\n"),
    "CR": lambda t: t.replace("\n", "\r"),
    "markers": lambda t: f"%YAML 1.1\n---\n{t}...\n---\n",
    "no-break spaces": lambda t: t.replace(" ", "\u00a0"),
    "tab after a colon": lambda t: t.replace(": ", ":\t"),
    "JSON with tabs": lambda t: json.dumps(yaml.safe_load(with_signs(t)), indent="\t"),
    "JSON on one line": lambda t: json.dumps(yaml.safe_load(t), separators=(",", ":")),
    "merge key": lambda t: t.replace("bottom: ", "bottom: &plate ").replace(
        "top: {tilt: 2 deg", "top: {<<: *plate"
    ),
}


@pytest.mark.parametrize("how", SAVED)
def test_ways_of_saving(how, save, twisted, twisted_text):
    assert load_config(save(SAVED[how](twisted_text))) == load_config(twisted)


@pytest.mark.parametrize(
    "text",
    ["1e5", "1E+05", "1d5", "1.D+5", "10^5", "10**5", "100_000", "+1e5", "'1e5'", "1×10⁵", ".1e6"],
)
def test_ways_of_writing_a_number(text, save):
    in_file = load_config(save(f"problem: Twist\nconstraint: PENALTY\npenalty_weight: {text}"))
    assert in_file.penalty_weight == 1e5
    assert load_config("twist", ["constraint=penalty", f"penalty_weight={text}"]) == in_file


@pytest.mark.parametrize(
    ("key", "spellings"),
    [
        ("cell.thickness", ["5 µm", "5μm", "5 microns", "5 Micron", "5000 nm", "5e-6 m", "5e4 Å"]),
        ("cell.thickness", ["5 micrometres", "0.005mm", "5×10⁻⁶ m", "5 x 10^−4 cm"]),
        ("material.K1", ["6.2pN", "6.2e-12 N", "6.2d-7 dyn", "6.2 pJ/m", "6.2 piconewtons"]),
        ("boundaries.top.azimuth", ["90°", "90 º", "90 Degrees", "90 DEG", "pi/2", "π / 2"]),
        ("boundaries.top.voltage", ["1.5V", "1500 mV", "1.5 volts", "0.0015 kV"]),
        ("boundaries.top.anchoring", ["0.1 mJ/m²", "1e-4 J/m2", "1e-4 J m^-2", "0.1 erg/cm**2"]),
        ("boundaries.top.anchoring", ["10^-4 N/m", "100 µJ·m⁻²"]),
    ],
)
def test_ways_of_writing_a_quantity(key, spellings, twisted):
    for text in spellings:
        assert load_config(twisted, [f"problem.{key}={text}"]) == load_config(twisted), text


def test_the_units_that_are_looked_up_agree_with_pints_own_definitions():
    registry = pint.UnitRegistry()
    dimensions = [value for value in vars(units).values() if isinstance(value, units.Dimension)]
    assert len(dimensions) == 10
    for dimension in dimensions:
        for unit, factor in dimension.usual.items():
            assert units.conversion(unit, dimension.si) == Decimal(factor)
            assert math.isclose(registry(unit).to(dimension.si).magnitude, float(factor))


def test_a_dimensionless_cell_may_have_degrees(square):
    config = load_config(square, ["problem.boundaries.top.azimuth=270°"])
    assert not config.cell.si
    assert config.cell.boundaries["top"].azimuth == 1.5 * math.pi
