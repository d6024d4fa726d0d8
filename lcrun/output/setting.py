"""What the outputs need to know of a config. A stored run gives it without its mesh file."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from math import sqrt
from typing import Any

from lcrun.config.benchmarks import benchmark_cell
from lcrun.config.materials import INDICES
from lcrun.output.light import Index, Light
from lcrun.output.optics import Bench, View
from lcrun.output.snapshot import Snapshot


@dataclass(frozen=True)
class Electrode:
    """A boundary that is held at a voltage, or the part of it within `spans`."""

    boundary: str
    spans: dict[int, tuple[float, float]]  # by physical axis
    voltage: float | str  # a number or a formula


@dataclass(frozen=True)
class Setting:
    """The cell around a snapshot, and the light on it."""

    si: bool = False
    normal: int = 2  # the physical axis that crosses the cell
    sizes: Mapping[int, float] = field(default_factory=dict)  # a box's, in its coordinates' order
    walls: tuple[str, ...] = ()  # the boundaries that are named
    electrodes: tuple[Electrode, ...] = ()
    stiffness: float = 1.0  # K1
    potential_unit: float = 1.0  # what 1 stands for in a checkpoint's potential
    optics: tuple[Index, Index, Light] | None = None  # with n_o and n_e

    @classmethod
    def of(cls, resolved: Mapping[str, Any]) -> "Setting":
        """From a resolved config, as `Config.to_dict` gives it and result.json holds it."""
        problem, optics = resolved["problem"], resolved.get("optics")
        cell = benchmark_cell(problem).to_dict() if isinstance(problem, str) else problem
        si, geometry, material = cell["units"] == "SI", cell["cell"], cell["material"]
        normal = "xyz".index(geometry["normal"])
        names = {0: "width", 3 - normal: "depth", normal: "thickness"}
        if optics:
            n_o, n_e = (_index(material[fit] or material[name]) for name, fit in INDICES.items())
            optics = n_o, n_e, Light.of(optics, cell["boundaries"])
        return cls(
            si,
            normal,
            {axis: float(geometry[name]) for axis, name in names.items() if geometry.get(name)},
            tuple(cell["boundaries"]),
            tuple(_electrodes(cell["boundaries"])),
            material["K1"],
            sqrt(material["K1"] / (material["eps0"] if si else 1.0)),
            optics,
        )

    def bench(self, snapshot: Snapshot) -> Bench | None:
        """The cell in the config's light, if it has any."""
        return None if self.optics is None else Bench(snapshot, self.normal, *self.optics)

    def view(self, snapshot: Snapshot) -> View | None:
        bench = self.bench(snapshot)
        return None if bench is None else bench.view()


def _index(stored: Any) -> Index:
    if isinstance(stored, list):
        a, b, c = map(float, stored)
        return a, b, c
    return float(stored)


def _electrodes(boundaries: Mapping[str, Any]) -> Iterator[Electrode]:
    for name, boundary in boundaries.items():
        for part in (boundary, *(boundary.get("electrodes") or ())):
            if part.get("voltage") is not None:
                spans = {k: (part[x][0], part[x][1]) for k, x in enumerate("xyz") if part.get(x)}
                yield Electrode(name, spans, part["voltage"])
