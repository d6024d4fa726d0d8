"""Start processes that use MPI, and tell when somebody else's launcher started this one."""

import ctypes
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path
from typing import Any

from lcrun.errors import InputError

ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}

# Open MPI's settings for ranks on one machine; other MPIs ignore them, and the user's own win.
ONE_MACHINE = {
    # Containers and CI run as root.
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    # Shared memory only: no search for network hardware, and no system call that containers bar.
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_btl_vader_single_copy_mechanism": "none",
    "HWLOC_PLUGINS_PATH": os.devnull,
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

# Huge pages for large arrays: far fewer page faults as each grid is allocated.
HUGE_PAGES = {"GLIBC_TUNABLES": "glibc.malloc.hugetlb=1"}

# Through these a child would take itself for a part of our own MPI job or Slurm step.
_JOB_VARIABLES = (
    *("OMPI_COMM_", "OMPI_MCA_ess", "OMPI_MCA_orte_", "OMPI_MCA_pmix", "OMPI_APP_"),
    *("PMIX_", "PMI_", "ORTE_", "SLURM_"),
)
_PR_SET_PDEATHSIG = 1


def launched_ranks() -> int | None:
    """The number of ranks, if this process is one that mpiexec or srun started."""
    for name in ("OMPI_COMM_WORLD_SIZE", "PMI_SIZE"):
        if os.getenv(name, "").isdigit():
            return int(os.environ[name])
    # A step of one task, such as an interactive shell, is free to start ranks of its own.
    tasks = os.getenv("SLURM_STEP_NUM_TASKS", "")
    return int(tasks) if tasks.isdigit() and int(tasks) > 1 else None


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
    environment = ONE_MACHINE | HUGE_PAGES | inherited | ONE_THREAD
    environment |= {"PYTHONPATH": python_path(), "OMPI_MCA_orte_tmpdir_base": scratch}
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
