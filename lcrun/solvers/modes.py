"""The lowest eigenvalues of the Hessian on the constraint's tangent space, with φ eliminated."""

from collections.abc import Iterator

import numpy as np
from petsc4py import PETSc

from lcrun.model.fields import DIRECTOR
from lcrun.solvers.stage import Stage

# An eigenvalue nearer to zero than this belongs to a symmetry. A uniform slab's lowest is 2π².
ZERO_MODE = 1e-5
LANCZOS_STEPS = 80


def shifts(first: float) -> Iterator[float]:
    """Multiples of the mass matrix to try in turn. Even the least lifts a symmetry's zero mode."""
    if first < 1e-2:
        yield ZERO_MODE
    shift = max(first, 1e-2)
    while shift < 1e12:
        yield shift
        shift *= 4


def lowest_mode(stage: Stage) -> tuple[float, PETSc.Vec]:
    """The stage holds H + shift · M, with a shift that gives it the inertia of a minimum."""
    return nearest_modes(stage, 1)[0]


def nearest_modes(stage: Stage, wanted: int) -> list[tuple[float, PETSc.Vec]]:
    """Solve H v = μ M v for the μ nearest to −shift, by Lanczos steps with (H + shift · M)⁻¹ M.

    M is zero on φ and λ, so a solve lands on the tangent space and brings its potential along.
    """
    system, layout = stage.system, stage.system.layout
    masses = system.masses.copy()
    masses[stage.hessian.fixed] = 0
    force = layout.vector()

    def invert(values: np.ndarray) -> np.ndarray:
        force.array[:] = masses * values
        return stage.solver.solve(force).array.copy()

    # Mostly uniform, and with no symmetry. It depends on the position alone, not on the ranks.
    start = np.zeros(layout.size)
    phase = system.positions @ [12.9898, 78.233, 37.719][: system.problem.domain.dimension]
    ripple = np.sin(phase[:, None] * [1.0, 1.3, 1.7]) + np.sin(phase[:, None] * [0.07, 0.11, 0.13])
    layout.field(start, DIRECTOR)[:] = [0.4, 0.6, 0.7] + 0.2 * ripple

    basis = np.zeros((LANCZOS_STEPS, layout.size))
    projected = np.zeros((LANCZOS_STEPS, LANCZOS_STEPS))
    vector = invert(start)
    length = np.sqrt(layout.comm.allreduce(masses @ vector**2))
    for count in range(1, LANCZOS_STEPS + 1):
        basis[count - 1] = vector / length
        vector = invert(basis[count - 1])
        for _ in range(2):
            overlaps = layout.comm.allreduce(basis[:count] @ (masses * vector))
            vector -= overlaps @ basis[:count]
            projected[count - 1, :count] += overlaps
        length = np.sqrt(layout.comm.allreduce(masses @ vector**2))
        values, vectors = np.linalg.eigh(projected[:count, :count])
        best = np.argsort(-abs(values))[:wanted]
        is_known = (length * abs(vectors[-1, best]) < 1e-4 * abs(values[best])).all()
        if (is_known and count >= wanted) or length < 1e-12 * abs(values).max():
            break

    found = []
    for k in best:
        # One more solve clears what rounding has put outside the tangent space.
        mode, vector = invert(vectors[:, k] @ basis[:count]), layout.vector()
        vector.array[:] = mode * np.copysign(1, layout.comm.allreduce(masses @ (mode * start)))
        found.append((float(1 / values[k] - stage.hessian.shift), vector))
    return found
