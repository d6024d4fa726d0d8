"""Estimate a run's peak memory before it starts, and refuse one that cannot fit."""

import math

from lcrun.base import machine
from lcrun.base.factor_size import adapted_bytes, direct_solver_bytes
from lcrun.config import Config, size
from lcrun.errors import InputError

# Python, Firedrake and PETSc, before any grid is built.
BYTES_PER_RANK = 0.3e9
# What they map without using it, in all and as data: only `ulimit -v` and `-d` count that.
UNUSED_MAPPED, UNUSED_DATA = 0.8e9, 0.25e9

# Bytes for each unknown of the finest grid, by dimension: measured in 2D and 3D, and rounded up.
# A Gmsh mesh also stores the topology of every grid. The last table is for the paper's multigrid,
# which stores its coarse operators.
BOX_BYTES = {1: 650, 2: 650, 3: 900}
MESH_BYTES = {2: 1200, 3: 2300}
GALERKIN_BYTES = {1: 2200, 2: 2200, 3: 6000}
BENCHMARK_GALERKIN_BYTES = 1200  # With no wall terms, the products are made cell by cell.
PARALLEL_GALERKIN_FACTOR = 2.5  # On several ranks, PETSc keeps the products' intermediate terms.

UMFPACK_FACTOR = 1.6  # It keeps both triangles.


def available_bytes() -> float:
    """The memory that is free now, in the machine and in its container."""
    return machine.free_for_all()


def room(available: float, ranks: int) -> float:
    """What one run can use of `available` bytes, since `ulimit` binds each of its `ranks`."""
    if math.isinf(available):  # The run is for another machine, or the user will try anyway.
        return available
    return min(available, ranks * machine.free_for_one(UNUSED_MAPPED, UNUSED_DATA))


def estimate(
    config: Config, ranks: int = 1, refinements: int | None = None, solver: str | None = None
) -> float:
    """The peak bytes over all ranks; with another grid or linear solver, if those are given."""
    unknowns = size.unknowns(config, refinements)
    solver = solver or config.linear_solver
    if solver in ("mumps", "umfpack"):
        held = direct_solver_bytes(unknowns, config.dimension)
        held *= UMFPACK_FACTOR if solver == "umfpack" else 1
    elif config.multigrid.variant == "fast":
        held = unknowns * (MESH_BYTES if config.mesh_info else BOX_BYTES)[config.dimension]
    elif config.benchmark:
        held = unknowns * BENCHMARK_GALERKIN_BYTES
    else:
        held = unknowns * GALERKIN_BYTES[config.dimension]
        held *= PARALLEL_GALERKIN_FACTOR if ranks > 1 else 1
    return ranks * BYTES_PER_RANK + held


def planned(config: Config, ranks: int = 1) -> float:
    """The bytes to set aside. Refinement for accuracy stops where the memory does."""
    each = adapted_bytes(config.dimension, config.linear_solver in ("mumps", "umfpack"))
    return estimate(config, ranks) + each * (size.planned_unknowns(config) - size.unknowns(config))


def gigabytes(count: float) -> str:
    return f"{count / 1e9:,.1f} GB"


def require_fit(config: Config, ranks: int, available: float) -> None:
    """Raise an InputError that says what would fit, unless the run does."""
    needed, usable = estimate(config, ranks), room(available, ranks)
    if needed <= usable:
        return
    remedies = []
    if estimate(config, ranks, solver="multigrid") <= usable:
        remedies.append("linear_solver=multigrid")
    if estimate(config, 1) <= room(available, 1):
        remedies.append("fewer ranks")
    for refinements in reversed(range(config.grid.refinements)):
        if estimate(config, ranks, refinements) <= usable:
            remedies.append(f"grid.refinements={refinements}")
            break
    if needed <= available:
        remedies.append("a higher ulimit")
    advice = f"It would fit with {' or '.join(remedies)}." if remedies else "Use a coarser grid."
    raise InputError(
        f"grid: {size.unknowns(config):,} unknowns need about {gigabytes(needed)} of memory, "
        f"and {gigabytes(usable)} is available{' under ulimit -v or -d' * (usable < available)}. "
        f"{advice} To try anyway, add --ignore-memory."
    )
