"""The environment variables that must be right before Firedrake is imported."""

import os
import re
import shutil
import sys
from collections.abc import Collection
from pathlib import Path

from lcrun.base import machine

ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}

# What conda's MPI wrappers are to call. Left alone they call x86_64-conda-linux-gnu-cc, a name
# that PyOP2 does not know, and to which it then passes no flags at all.
CONDA_COMPILERS = {"OMPI_CC": "gcc", "OMPI_CXX": "g++", "MPICH_CC": "gcc", "MPICH_CXX": "g++"}


def prepare() -> None:
    """Set what the user has not. A second call, here or in a child process, does no harm."""
    for name, value in ONE_THREAD.items():
        os.environ.setdefault(name, value)
    use_conda_compilers(Path(sys.base_prefix))
    separate_kernels()


def use_conda_compilers(prefix: Path) -> None:
    """If `prefix` is a conda environment with its own MPI, compile with that, active or not."""
    wrapper = prefix / "bin" / "mpicc"
    if sys.platform != "linux" or not ((prefix / "conda-meta").is_dir() and wrapper.exists()):
        return
    # A venv may borrow no more than its Python from conda, and have another MPI.
    if not any(prefix.glob("conda-meta/petsc-*.json")) and Path(sys.prefix) != prefix:
        return
    folders = os.get_exec_path()
    if str(wrapper.parent) not in folders:
        os.environ["PATH"] = os.pathsep.join([str(wrapper.parent), *folders])
    for name, compiler in CONDA_COMPILERS.items():
        if shutil.which(compiler):
            os.environ.setdefault(name, compiler)


def separate_kernels(kinds: Collection[str] = ()) -> None:
    """Give this kind of processor a folder of its own in PyOP2's cache.

    PyOP2 compiles for the processor at hand, but leaves it out of the cache's key. Ranks must
    also agree on what is cached, or some would wait for the others to compile: so a job that
    spans several `kinds` of processor has folders that only such a job fills.
    """
    name = f"cpu-{machine.processor_kind()}"
    if len(set(kinds)) > 1:
        name += f"-of-{'-'.join(sorted(set(kinds)))}"
    folder = os.environ["PYOP2_CACHE_DIR"] = str(_cache_of_all_kinds() / name)
    if loaded := sys.modules.get("pyop2.configuration"):
        loaded.configuration["cache_dir"] = folder


def _cache_of_all_kinds() -> Path:
    if given := os.getenv("PYOP2_CACHE_DIR"):
        # A batch job inherits the folder of the machine that submitted it.
        is_ours = re.fullmatch(r"cpu-[0-9a-f]{12}(-of-[0-9a-f-]+)?", Path(given).name)
        return Path(given).parent if is_ours else Path(given)
    owner = sys.prefix if os.access(sys.prefix, os.W_OK) else os.path.expanduser("~")
    return Path(os.getenv("FIREDRAKE_CACHE_DIR") or Path(owner, ".cache"), "pyop2")
