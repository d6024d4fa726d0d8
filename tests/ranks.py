"""Run Python on several ranks of a launcher that lcrun did not start."""

import subprocess
import sys

from lcrun.launch import mpi


def python_on(ranks, arguments, environment, *, timeout=900, cwd=None):
    return subprocess.run(
        [mpi.find_mpiexec(), "-n", str(ranks), sys.executable, *arguments],
        cwd=cwd,
        env=mpi.ONE_MACHINE | environment,
        input="",
        capture_output=True,
        text=True,
        timeout=timeout,
    )
