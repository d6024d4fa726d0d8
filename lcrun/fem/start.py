"""The states that a first grid can start from."""

from collections.abc import Iterator

import numpy as np

from lcrun.base.neighbours import nearest
from lcrun.errors import InputError
from lcrun.fem.iterate import Iterate
from lcrun.fem.system import System
from lcrun.model.easy_axes import pieces
from lcrun.model.fields import DIRECTOR
from lcrun.model.starts import Start, starts


def all_points(system: System) -> np.ndarray:
    """Every rank's nodes. Each makes whole guesses, so that no choice depends on the ranks."""
    return np.concatenate(system.layout.comm.allgather(system.positions))


def guesses(system: System) -> Iterator[Start]:
    """The problem's starts, at `all_points`."""
    points = all_points(system)
    anchored = [name for name, wall in system.problem.walls.items() if wall.strength]
    feet = [(name, own) for name in anchored for own in _feet(system, name, points)]
    return starts(system.problem, points, feet)


def first_iterate(system: System, director: np.ndarray | None = None) -> Iterate:
    """A guess for n, by default the first; the boundary values; and zero for the rest."""
    layout = system.layout
    director = next(guesses(system)).director if director is None else director
    if not np.isfinite(director).all():
        raise InputError("problem.initial_guess: it is zero or not finite somewhere in the cell.")
    start = sum(layout.comm.allgather(layout.nodes.owned)[: layout.comm.rank])
    vector = layout.vector()
    layout.field(vector.array, DIRECTOR)[:] = director[start : start + layout.nodes.owned]
    system.conditions.impose(vector)
    return Iterate(system, vector)


def _feet(system: System, name: str, points: np.ndarray) -> list[np.ndarray]:
    """For each piece of a boundary, its point that is nearest to each of `points`."""
    domain = system.problem.domain
    if domain.mesh:
        own = system.positions[system.conditions.nodes[name]]
        boundary = np.concatenate(system.layout.comm.allgather(own))
        parts = [boundary[mask] for mask in pieces(domain, name, boundary)]
        return [part[nearest(part, points)[1]] for part in parts if len(part)]
    k, end = domain.sides[name]
    feet = points.copy()
    feet[:, k] = end * domain.lengths[k]
    return [feet]
