"""Solve a config into a run folder on the launcher's ranks, and print each one's peak memory."""

import json
import resource
import sys

import lcrun

if __name__ == "__main__":
    refinements, name = sys.argv.pop(), sys.argv.pop()
    result = lcrun.solve(name, [f"grid.refinements={refinements}"], out="run").result
    from mpi4py import MPI

    peaks = MPI.COMM_WORLD.gather(1024 * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
    if peaks:
        print(json.dumps({"free_energy": result["free_energy"], "peaks": peaks}))
