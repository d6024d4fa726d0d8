"""Conjugate gradients that stop once the solution's energy is known to a few per cent."""

import numpy as np
from petsc4py import PETSc

MOST_STEPS = 100
SETTLED = 0.02  # the part of the energy that the later half of the steps may add


def correction(
    matrix: PETSc.Mat, load: np.ndarray, start: np.ndarray, is_free: np.ndarray
) -> np.ndarray:
    """Solve matrix · x = load where x is free, from `start`. Each array is [owned row, column]."""
    comm, (given, found) = matrix.comm.tompi4py(), matrix.createVecs()

    def product(columns: np.ndarray) -> np.ndarray:
        result = np.empty_like(columns)
        for column, target in zip(columns, result, strict=True):
            given.array[:] = column
            matrix.mult(given, found)
            target[:] = found.array_r
        return result

    scale = np.ascontiguousarray(is_free.T / matrix.getDiagonal().array_r)
    x = start.T.copy()
    residual = np.ascontiguousarray(load.T - product(x))
    direction, last, gained = np.zeros_like(x), 1.0, [0.0]
    for step in range(1, MOST_STEPS + 1):
        scaled = scale * residual
        size = comm.allreduce(np.vdot(scaled, residual))
        if not size > 1e-200:
            break
        direction = scaled + size / last * direction
        image = product(direction)
        length = size / comm.allreduce(np.vdot(direction, image))
        x += length * direction
        residual -= length * image
        last = size
        gained.append(gained[-1] + length * size)
        if gained[-1] - gained[step // 2] < SETTLED * gained[-1]:
            break
    return x.T
