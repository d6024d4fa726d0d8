"""Start processes that use MPI, and tell when somebody else's launcher started this one."""

import ctypes
import os
import shutil
import signal
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from lcrun.base.environment import ONE_THREAD
from lcrun.errors import InputError

# Open MPI's settings for ranks on one machine; other MPIs ignore them, and the user's own win.
# Where there are two for one purpose, the first is for release 4 and the second for 5.
ONE_MACHINE = {
    # Containers and CI run as root.
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    # Shared memory only: no search for network hardware, and no system call that containers bar.
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_btl_vader_single_copy_mechanism": "none",
    "OMPI_MCA_smsc": "^cma",
    "HWLOC_PLUGINS_PATH": os.devnull,
    # Unused, UCX would still spend 0.4 s hooking the allocator as it loads.
    "UCX_MEM_EVENTS": "no",
    # One rank needs no daemon.
    "OMPI_MCA_ess_singleton_isolated": "1",
    # Bound to cores, the workers of a sweep would all sit on the first ones.
    "OMPI_MCA_hwloc_base_binding_policy": "none",
    "PRTE_MCA_hwloc_default_binding_policy": "none",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
    # On a busy machine, a rank that spins would keep the core from the one that it waits for.
    "OMPI_MCA_mpi_yield_when_idle": "1",
    # Ranks hold nothing that is not on disk, so they need no time to end.
    "OMPI_MCA_odls_base_sigkill_timeout": "0",
}

# One rank shares nothing. Open MPI 5 would make a file in /dev/shm, with no launcher to remove it.
ONE_RANK = {"OMPI_MCA_btl": "self"}

# Huge pages, in one heap that keeps what is freed: fresh pages cost a fifth of a solve otherwise.
_MALLOC = ("hugetlb=1", "mmap_max=0", "trim_threshold=0x100000000000")
HUGE_PAGES = {"GLIBC_TUNABLES": ":".join(f"glibc.malloc.{setting}" for setting in _MALLOC)}

# Through these a child would take itself for a part of our own MPI job or Slurm step.
MPI_JOB_VARIABLES = (
    *("OMPI_COMM_", "OMPI_MCA_ess", "OMPI_MCA_orte_", "OMPI_MCA_pmix", "OMPI_APP_"),
    *("PMIX_", "PMI_", "ORTE_"),
)
_JOB_VARIABLES = (*MPI_JOB_VARIABLES, "SLURM_")
_PR_SET_PDEATHSIG = 1


def launched_ranks() -> int | None:
    """The number of ranks, if this process is one that mpiexec or srun started."""
    if size := _count("OMPI_COMM_WORLD_SIZE"):
        return size
    by_mpich = "MPI_LOCALNRANKS" in os.environ
    if by_mpich or "SLURM_STEP_NUM_TASKS" not in os.environ:
        return _count("PMI_SIZE") or None
    # A step of one task, or an interactive shell in a step of any size, starts its own ranks.
    tasks = _count("SLURM_STEP_NUM_TASKS")
    return tasks if tasks > 1 and not _is_under_a_shell() else None


def _count(variable: str) -> int:
    text = os.getenv(variable, "")
    return int(text) if text.isdecimal() else 0


def _is_under_a_shell() -> bool:
    """Whether the step's task is not this process, but a shell from `srun --pty`."""
    task = _count("SLURM_TASK_PID")
    if "SLURM_PTY_PORT" not in os.environ or task == os.getpid():
        return False
    # A step that is started from such a shell inherits the variable, but not the terminal.
    with suppress(OSError):
        return os.readlink(f"/proc/{task}/fd/0").startswith(("/dev/pts/", "/dev/tty"))
    return True


@contextmanager
def hidden(names: list[str]) -> Iterator[None]:
    """Take these variables out of the environment for a while."""
    kept = {name: os.environ.pop(name) for name in names}
    try:
        yield
    finally:
        os.environ.update(kept)


@contextmanager
def apart_from_a_shells_step() -> Iterator[None]:
    """MPI that starts in here joins no Slurm step of which this process is not a rank."""
    is_alone = "SLURM_STEP_NUM_TASKS" in os.environ and launched_ranks() is None
    with hidden([name for name in os.environ if is_alone and name.startswith(_JOB_VARIABLES)]):
        yield


def wrong_launcher(asked: int, joined: int) -> str:
    return (
        f"ranks: {find_mpiexec()} started {asked} processes, but MPI joined only {joined}, so it "
        "belongs to another MPI than Firedrake's. Name the right one in LCRUN_MPIEXEC, or use "
        "--ranks 1."
    )


def find_mpiexec() -> str | None:
    beside_python = shutil.which("mpiexec", path=Path(sys.executable).parent)
    return os.getenv("LCRUN_MPIEXEC") or beside_python or shutil.which("mpiexec")


def python_path() -> str:
    """A PYTHONPATH with which another process imports the same lcrun as this one."""
    return os.pathsep.join(os.path.abspath(entry) for entry in sys.path)


def start(
    module: str, ranks: int, scratch: str, *arguments: str, **streams: Any
) -> subprocess.Popen[bytes]:
    """Run `python -m module` on `ranks` ranks, which end when the calling thread does.

    Open MPI keeps its files in the folder `scratch`: it leaves them behind when it is killed,
    and single ranks that share a folder remove each other's.
    """
    command = [sys.executable, "-P", "-m", module, *arguments]
    if ranks > 1:
        mpiexec = find_mpiexec()
        if not (mpiexec and shutil.which(mpiexec)):
            raise InputError(
                f"ranks: {ranks} ranks need {mpiexec or 'mpiexec'}, which was not found. "
                "Use --ranks 1, or see `lcrun doctor`."
            )
        command = [mpiexec, "-n", str(ranks), *command]
    inherited = {k: v for k, v in os.environ.items() if not k.startswith(_JOB_VARIABLES)}
    environment = (
        ONE_MACHINE | (ONE_RANK if ranks == 1 else {}) | HUGE_PAGES | inherited | ONE_THREAD
    )
    environment["PYTHONPATH"] = python_path()
    environment["OMPI_MCA_orte_tmpdir_base"] = environment["PRTE_MCA_prte_tmpdir_base"] = scratch
    prctl, parent = getattr(ctypes.CDLL(None), "prctl", None), os.getpid()

    def end_with_parent() -> None:
        if prctl:
            prctl(_PR_SET_PDEATHSIG, int(stop_signal(ranks)))
        if os.getppid() != parent:
            os._exit(1)

    # In a session of their own they do not hear Ctrl-C: the parent decides what it means.
    return subprocess.Popen(
        command, env=environment, start_new_session=True, preexec_fn=end_with_parent, **streams
    )


def stop_signal(ranks: int) -> signal.Signals:
    """The signal that ends what `start` started: mpiexec must live to end its ranks."""
    return signal.SIGTERM if ranks > 1 else signal.SIGKILL
