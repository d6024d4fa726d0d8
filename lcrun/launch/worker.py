"""The process that solves: it imports Firedrake once, then takes one job after another.

Jobs come as lines of JSON on standard input, and replies leave the same way on standard output.
mpiexec carries both to and from rank 0. lcrun/launch/process.py is the other end. If a job names
a `tray`, its pictures are left in that folder as data, for the other end to draw.
"""

import gc
import json
import os
import pickle
import signal
import sys
import tempfile
import time
import traceback
from contextlib import nullcontext, suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any, TextIO

from lcrun.base import machine
from lcrun.base.failure import explain
from lcrun.config import load_config
from lcrun.errors import InputError
from lcrun.launch.computation import compute, import_engine_quickly
from lcrun.launch.mpi import wrong_launcher


def _send(replies: TextIO | None, **reply: Any) -> None:
    if replies:
        # In one piece, since several ranks may report a failure at once.
        replies.write(json.dumps(reply, default=lambda number: number.item()) + "\n")
        replies.flush()


def _solve(job: dict[str, Any], replies: TextIO | None) -> None:
    from lcrun.output.pictures.easel import handing_over

    def hand_over(sheet: object, path: Path) -> None:
        with tempfile.NamedTemporaryFile(dir=job["tray"], delete=False) as file:
            pickle.dump(sheet, file)
        _send(replies, picture=path.name, sheet=Path(file.name).name)

    try:
        with handing_over(hand_over) if job["tray"] else nullcontext():
            solution = compute(
                load_config(job["config"], base=Path(job["base"])),
                Path(job["folder"]),
                lambda event: _send(replies, event=type(event).__name__, fields=asdict(event)),
            )
    except InputError as error:  # Raised on all ranks, so they stay in step.
        _send(replies, refused=str(error))
    else:
        resident = machine.resident_bytes()
        _send(replies, result=solution.result, resident=resident, ended=time.monotonic())


def _forget_last_job() -> None:
    """Free its grids, and let the next job measure a peak of memory that is its own."""
    from mpi4py import MPI
    from petsc4py import PETSc

    gc.collect()
    PETSc.garbage_cleanup(MPI.COMM_WORLD)
    machine.give_back_memory()
    with suppress(OSError):
        Path("/proc/self/clear_refs").write_text("5")


def _serve(replies: TextIO, ranks: int) -> None:
    import_engine_quickly()
    from mpi4py import MPI

    # A Python handler would have to wait for the compiled code in hand to return.
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    # LLVM's OpenMP, which conda's BLAS loads, removes this only if the process is not killed.
    with suppress(OSError):
        os.unlink(f"/dev/shm/__KMP_REGISTERED_LIB_{os.getpid()}_{os.getuid()}")
    world, used = MPI.COMM_WORLD, False
    if world.size != ranks:
        _send(replies, refused=wrong_launcher(ranks, world.size))
        return
    while line := world.bcast(sys.stdin.readline() if world.rank == 0 else None):
        if used:
            _forget_last_job()
        _solve(json.loads(line), replies if world.rank == 0 else None)
        used = True
    if not os.getenv("PETSC_OPTIONS"):  # Nothing is left to report, and freeing takes time.
        MPI.Finalize()
        os._exit(0)


def main() -> None:
    # Whatever a library prints goes to standard error, and from there to the run's log.
    replies = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)
    try:
        _serve(replies, ranks=int(sys.argv[1]))
    except Exception as error:
        traceback.print_exc()
        sys.stderr.flush()
        _send(replies, failed=explain(error))
        os._exit(1)  # mpiexec then ends the other ranks, which may be waiting for this one.


if __name__ == "__main__":
    main()
