"""The region that the liquid crystal fills, in scaled lengths."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from lcrun.config.geometry import SIDES, MeshInfo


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

    def variables(self, coordinates: Sequence[Any]) -> dict[str, Any]:
        """What a formula sees at scaled coordinates."""
        sizes = zip(self.size_names, self.lengths, strict=True)
        plain = dict.fromkeys([*"xyz", *SIDES], 0.0) | {"pi": math.pi}
        plain |= {name: size * self.length for name, size in sizes}
        along = {
            "xyz"[axis]: self.length * x for axis, x in zip(self.axes, coordinates, strict=True)
        }
        return plain | along
