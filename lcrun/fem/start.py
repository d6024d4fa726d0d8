"""The state that a grid starts from."""

import numpy as np

from lcrun.errors import InputError
from lcrun.fem.iterate import Iterate
from lcrun.fem.system import System
from lcrun.fem.transfer import Transfer
from lcrun.model.guess import first_director, side_axis, unit
from lcrun.studies.checkpoints import Checkpoints, nearest


def first_iterate(system: System) -> Iterate:
    """The first guess for n, the boundary values, and zero for the rest of φ and for λ."""
    config, layout = system.config, system.layout
    # Every rank makes the whole guess, so that its choices of sign do not depend on the ranks.
    shares = layout.comm.allgather(system.positions)
    points = np.concatenate(shares)
    if config.guess_folder:
        director = unit(Checkpoints(config.guess_folder).director_at(points, config.axes))
    else:
        feet = {name: _feet(system, name, points) for name in system.conditions.nodes}
        director = first_director(config, points, feet)
    if not np.isfinite(director).all():
        raise InputError("problem.initial_guess: it is zero or not finite somewhere in the cell.")
    start = sum(map(len, shares[: layout.comm.rank]))
    vector = layout.vector()
    layout.fields(vector.array)[:, :3] = director[start : start + layout.nodes.owned]
    system.conditions.impose(vector)
    return Iterate(system, vector)


def refined_iterate(system: System, transfer: Transfer, coarse: Iterate) -> Iterate:
    """The coarser solution, with the boundary values interpolated afresh.

    On a free boundary, the short n of a new node would make the Hessian indefinite.
    """
    with system.stopwatch("transfer"):
        vector = system.layout.vector()
        transfer.add_prolonged(coarse.vector, vector)
        system.conditions.impose(vector)
    start = Iterate(system, vector)
    return start.rescaled() if system.has_free_boundary else start


def _feet(system: System, name: str, points: np.ndarray) -> np.ndarray:
    """The point of a boundary that is nearest to each of `points`."""
    config = system.config
    if config.mesh_info:
        own = system.positions[system.conditions.nodes[name]]
        boundary = np.concatenate(system.layout.comm.allgather(own))
        return boundary[nearest(boundary, points)[1]]
    k = config.axes.index(side_axis(config, name))
    feet = points.copy()
    is_far_side = name in ("right", "back", "top")
    feet[:, k] = is_far_side * system.grid.lengths[k]
    return feet
