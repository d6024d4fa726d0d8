"""The machine's memory bandwidth, and how near a multigrid cycle comes to it.

Usage: mpiexec -n RANKS python cycle.py REFINEMENTS
"""

import json
import sys
import time

import firedrake as fd
import numpy as np

from lcrun import load_config
from lcrun.base.timing import Stopwatch
from lcrun.fem.operators import product
from lcrun.solvers.multigrid import Cycle
from lcrun.studies.ascent import Ascent

world = fd.COMM_WORLD


def seconds(action):
    """The median of seven runs, on all ranks at once."""
    times = []
    for _ in range(7):
        world.barrier()
        start = time.perf_counter()
        action()
        world.barrier()
        times.append(time.perf_counter() - start)
    return float(np.median(times))


def traffic(cycle):
    """The bytes that one cycle reads and writes on this rank, if no array stays in cache."""
    if not isinstance(cycle, Cycle):
        return 0
    hessian, smoother, vector = cycle.operator, cycle.smoother, 8 * cycle.operator.layout.size
    defect = hessian._batches.nbytes + hessian.layout.cell_offsets.nbytes + 5 * vector
    swept_twice = sum(array.nbytes for array in (*smoother.rows[1:], *smoother.schur[1:]))
    relax = 2 * swept_twice + smoother.inverse.triangles.nbytes + 6 * vector
    transfer = sum(a.nbytes for matrix in cycle.transfer._matrices for a in matrix) + 2 * vector
    return 2 * (defect + relax + transfer) + traffic(cycle.coarser)


a, b = (fd.PETSc.Vec().createSeq(25_000_000, comm=fd.COMM_SELF) for _ in range(2))
a.set(1)
b.set(2)
bandwidth = world.size * 3 * 8 * a.size / seconds(lambda: a.axpy(0.5, b))

config = load_config("flexo-nano", [f"grid.refinements={sys.argv[1]}"])
solver = Ascent(config, None, lambda event: None, Stopwatch())
solver.run()
cycle, residual = solver.stage.solver._cycle, solver.iterate.residual
correction = residual.duplicate()
figures = {
    "bandwidth": bandwidth,
    "cycle_seconds": seconds(lambda: (correction.set(0), cycle.apply(residual, correction))),
    "product_seconds": seconds(lambda: product(cycle.operator, residual)),
    "cycle_bytes": world.allreduce(traffic(cycle)),
    "matrix_bytes": 8 * cycle.operator.layout.nonzeros(),
}
if world.rank == 0:
    print(json.dumps(figures))
