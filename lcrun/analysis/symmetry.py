"""Turns and reflections of the director that leave a solution as good as it was."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lcrun.fem.iterate import Iterate
from lcrun.model.blending import turned
from lcrun.model.fields import DIRECTOR

SAME_ENERGY = 1e-7
SAME_LINE = 1e-6  # the squared sine of the angle between two directors


class Symmetry(NamedTuple):
    axis: int
    is_continuous: bool  # any turn about the axis; or else the reversal of that component

    def applied(self, director: np.ndarray, angle: float = 1.0) -> np.ndarray:
        if self.is_continuous:
            return turned(director.reshape(-1, 3), self.axis, angle).reshape(director.shape)
        return director * np.where(np.arange(3) == self.axis, -1, 1)


def symmetries(iterate: Iterate, has_zero_modes: bool) -> Iterator[Symmetry]:
    """Those that give another state, with the same energy and the same boundary values."""
    system, layout = iterate.system, iterate.system.layout
    is_fixed = np.zeros(layout.size, dtype=bool)
    is_fixed[system.conditions.fixed] = True
    held, n = layout.field(is_fixed, DIRECTOR), iterate.director
    is_dry = system.grid.dry_nodes(layout.nodes)
    turns = [Symmetry(axis, True) for axis in range(3) if has_zero_modes]
    mirrors = [Symmetry(axis, False) for axis in range(3) if axis != system.problem.domain.normal]
    for symmetry in turns + mirrors:
        image = np.where(is_dry[:, None], n, symmetry.applied(n))
        moves = (np.cross(image, n) ** 2).sum(axis=1) > SAME_LINE
        is_anchored = np.asarray(held.all(axis=1))
        breaks = (
            moves[is_anchored].any() or (abs(image - n) > 1e-6)[held & ~is_anchored[:, None]].any()
        )
        moved, broken = layout.comm.allreduce(np.array([moves.any(), breaks], dtype=int))
        if moved and not broken:
            vector = iterate.vector.copy()
            layout.field(vector.array, DIRECTOR)[:] = image
            if (
                abs(Iterate(system, vector).energy - iterate.energy)
                < SAME_ENERGY * iterate.size + 1e-12
            ):
                yield symmetry
