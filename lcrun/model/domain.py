"""The region that the liquid crystal fills, and the dielectrics around it, in scaled lengths."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from lcrun.config.geometry import SIDES, MeshInfo


class Layer(NamedTuple):
    """A dielectric outside a plate. Heights count from the bottom of the liquid crystal."""

    name: str  # of its outer face
    inner: float
    outer: float
    permittivity: float


@dataclass(frozen=True)
class Domain:
    """A box or a mesh. Each tuple has an entry for each coordinate that is solved for."""

    axes: tuple[int, ...]  # the physical axis of each coordinate: 0 is x, 1 is y, 2 is z
    lengths: tuple[float, ...]  # of the box, or around the mesh
    periodic: tuple[bool, ...]  # of a box
    normal: int = 2  # the physical axis that crosses the plates
    length: float = 1.0  # what one unit is in the lengths of formulas and of `mesh`
    mesh: MeshInfo | None = None
    flipped: tuple[int, ...] = ()  # the periodic coordinates along which n comes back as −n
    layers: tuple[Layer, ...] = ()  # of a box
    regions: tuple[tuple[int, float], ...] = ()  # a mesh's dielectrics: number and permittivity

    @property
    def dimension(self) -> int:
        return len(self.axes)

    @property
    def across(self) -> int:
        """The coordinate that crosses the plates."""
        return self.axes.index(self.normal)

    @property
    def size_names(self) -> list[str]:
        return [{0: "width", self.normal: "thickness"}.get(axis, "depth") for axis in self.axes]

    @property
    def sides(self) -> Mapping[str, tuple[int, int]]:
        """For each side of a box, its coordinate, and 0 or 1 for the near or the far end."""
        return {
            name: (k, end)
            for k, size in enumerate(self.size_names)
            for end, name in enumerate(SIDES[size])
            if not (self.mesh or self.periodic[k])
        }

    @property
    def planes(self) -> Mapping[str, tuple[int, float]]:
        """For each side of a box and outer face of a layer, its coordinate and place."""
        sides = {name: (k, end * self.lengths[k]) for name, (k, end) in self.sides.items()}
        return sides | {layer.name: (self.across, layer.outer) for layer in self.layers}

    @property
    def has_solids(self) -> bool:
        return bool(self.layers or self.regions)

    def solids(self, places: np.ndarray) -> np.ndarray:
        """The permittivity at heights in a box or in regions of a mesh; 0 in the liquid crystal."""
        found = np.zeros(np.shape(places))
        for number, permittivity in self.regions:
            found[places == number] = permittivity
        for _, inner, outer, permittivity in self.layers:
            found[(places - inner) * (places - outer) < 0] = permittivity
        return found

    def liquid(self, places: np.ndarray) -> np.ndarray:
        return self.solids(places) == 0

    def variables(self, coordinates: Sequence[Any]) -> dict[str, Any]:
        """What a formula sees at scaled coordinates."""
        sizes = zip(self.size_names, self.lengths, strict=True)
        plain = dict.fromkeys([*"xyzt", *SIDES], 0.0) | {"pi": math.pi}
        plain |= {name: size * self.length for name, size in sizes}
        along = {
            "xyz"[axis]: self.length * x for axis, x in zip(self.axes, coordinates, strict=True)
        }
        return plain | along
