"""How much memory a sparse factorisation takes."""

import math

# Bytes for each unknown of a factorisation with DIRECT_UNKNOWNS of them. The fill for each
# unknown is constant in 1D, grows as the logarithm in 2D and as the cube root in 3D.
DIRECT_BYTES = {1: 1500, 2: 5300, 3: 55_000}
DIRECT_UNKNOWNS = 1e6


def adapted_bytes(dimension: int, is_direct: bool) -> float:
    """For each unknown of an adapted grid, with every coarser grid kept beside it."""
    return direct_solver_bytes(300_000, dimension) / 2e5 if is_direct else 5000


def direct_solver_bytes(unknowns: int, dimension: int) -> float:
    """The memory for one Newton matrix and its symmetric factorisation, over all ranks."""
    growth = {
        1: 1.0,
        2: math.log(unknowns) / math.log(DIRECT_UNKNOWNS),
        3: (unknowns / DIRECT_UNKNOWNS) ** (1 / 3),
    }
    return DIRECT_BYTES[dimension] * growth[dimension] * unknowns
