"""The keys that a sweep varies, as they are shown: with a short name and a handy unit."""

import json
import math
import re
from dataclasses import dataclass
from typing import Any

from lcrun.report.collect import Point, Sweep
from lcrun.report.document import Entry
from lcrun.report.text import compact, scientific

# By the last part of a key: the unit to show, and its size in SI.
_UNITS = {
    "thickness|width|depth|unit|pitch|x|y|z": ("µm", 1e-6),
    "wavelength": ("nm", 1e-9),
    "until|at": ("ms", 1e-3),
    "gamma1|leslie": ("mPa s", 1e-3),
    "voltage": ("V", 1.0),
    "tilt|azimuth|polarizer|analyzer": ("°", math.pi / 180),
    "K1|K2|K3|K24": ("pN", 1e-12),
    "e_splay|e_bend": ("pC/m", 1e-12),
    "magnetic_field": ("T", 1.0),
    "anchoring|azimuthal": ("J/m²", 1.0),
}


@dataclass(frozen=True)
class Varied:
    key: str
    unit: str = ""
    size: float = 1.0

    @property
    def name(self) -> str:
        key = re.sub(r"^time\.changes\.(\d+)\.set\.(.+)", r"\2 of change \1", self.key)
        return re.sub(r"^problem\.(boundaries\.|material\.|cell\.)?", "", key)

    @property
    def title(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit else self.name

    @property
    def is_voltage(self) -> bool:
        return self.key.endswith(".voltage")

    def value(self, point: Point) -> Any:
        """In a union of products a point may leave this key at the config's value."""
        if self.key in point.varied or not point.run:
            return point.varied.get(self.key)
        return point.run.flat_config.get(self.key)

    def number(self, point: Point) -> float | None:
        value = self.value(point)
        if type(value) not in (int, float) or not abs(value) < 1e300:
            return None
        return float(f"{value / self.size:.12g}")

    def entry(self, point: Point) -> Entry:
        value, number = self.value(point), self.number(point)
        if number is not None:
            weight = self.key == "penalty_weight"
            return Entry(scientific(number) if weight else compact(number), number)
        if value is None or isinstance(value, str):
            return Entry(value or "")
        return Entry(json.dumps(value, ensure_ascii=False))

    def describe(self, point: Point) -> str:
        text = self.entry(point).text
        unit = self.unit if self.number(point) is not None else ""
        return text and f"{self.name} = {text}{'' if unit in ('', '°') else ' '}{unit}"


def varied_keys(sweep: Sweep) -> list[Varied]:
    """Those that differ between the points, apart from what a run merely writes."""
    si = all(run.si for run in sweep.runs)
    keys = [Varied(key, *unit_of(key, si)) for key in sweep.varied_keys]
    keys = [k for k in keys if len({k.entry(point).text for point in sweep.points}) > 1]
    return [k for k in keys if not k.key.startswith("output.")]


def describe(keys: list[Varied], point: Point) -> str:
    return ", ".join(text for key in keys if (text := key.describe(point)))


def unit_of(key: str, si: bool) -> tuple[str, float]:
    last = re.findall(r"[A-Za-z_]\w*", "_ " + key)[-1]
    if key.startswith("optics.") and last == "polar":  # an angle, unlike the anchoring's
        last = "tilt"
    for names, (unit, size) in _UNITS.items():
        if last in names.split("|"):
            return (unit, size) if si else ("rad" if unit == "°" else "", 1.0)
    return "", 1.0
