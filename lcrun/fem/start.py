"""The state that the first grid starts from."""

from collections.abc import Callable

import numpy as np

from lcrun.base.neighbours import nearest
from lcrun.errors import InputError
from lcrun.fem.iterate import Iterate
from lcrun.fem.system import System
from lcrun.model.fields import DIRECTOR
from lcrun.model.guess import first_director


def first_iterate(
    system: System, given: Callable[[np.ndarray], np.ndarray] | None = None
) -> Iterate:
    """The first guess for n, the boundary values, and zero for the rest of φ and for λ.

    `given` maps points to directors, in place of the problem's own guess.
    """
    layout = system.layout
    # Every rank makes the whole guess, so that its choices of sign do not depend on the ranks.
    shares = layout.comm.allgather(system.positions)
    points = np.concatenate(shares)
    if given:
        director = given(points)
    else:
        feet = {name: _feet(system, name, points) for name in system.conditions.nodes}
        director = first_director(system.problem, points, feet)
    if not np.isfinite(director).all():
        raise InputError("problem.initial_guess: it is zero or not finite somewhere in the cell.")
    start = sum(map(len, shares[: layout.comm.rank]))
    vector = layout.vector()
    layout.field(vector.array, DIRECTOR)[:] = director[start : start + layout.nodes.owned]
    system.conditions.impose(vector)
    return Iterate(system, vector)


def _feet(system: System, name: str, points: np.ndarray) -> np.ndarray:
    """The point of a boundary that is nearest to each of `points`."""
    domain = system.problem.domain
    if domain.mesh:
        own = system.positions[system.conditions.nodes[name]]
        boundary = np.concatenate(system.layout.comm.allgather(own))
        return boundary[nearest(boundary, points)[1]]
    k, end = domain.sides[name]
    feet = points.copy()
    feet[:, k] = end * domain.lengths[k]
    return feet
