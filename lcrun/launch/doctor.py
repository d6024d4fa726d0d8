"""Check an installation. Each trial runs in a process of its own, since a broken one may crash."""

import shlex
import shutil
import subprocess
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

from lcrun.base.scratch import Scratch
from lcrun.errors import InputError
from lcrun.launch import mpi, release

SECONDS_FOR_A_TRIAL = 300

_REBUILD = "Configure PETSc with {}, then rebuild petsc4py and Firedrake."
REMEDIES = {
    "Packages": "Install lcrun again with pip, which brings them in.",
    "Compiler": "Install a C compiler and MPI's headers (Debian: gcc libopenmpi-dev; conda: "
    "c-compiler). If OMPI_CC or MPICH_CC is set, it should be gcc.",
    "Firedrake": f"Activate an environment that has Firedrake {release.FIREDRAKE}, or run "
    "scripts/setup in a checkout, with no such environment active.",
    "Kernels": "Check the compiler, and that PYOP2_CACHE_DIR names a folder that can be written.",
    "MUMPS": _REBUILD.format("--download-mumps --download-scalapack"),
    "UMFPACK": _REBUILD.format("--download-suitesparse") + " Or use another linear_solver.",
    "MPI": "Put the mpiexec of the MPI that Firedrake was built with on PATH, or name it in "
    "LCRUN_MPIEXEC (Debian: openmpi-bin). Until then, use --ranks 1.",
}
_PACKAGES = (
    "jinja2",
    "matplotlib",
    "meshio",
    "PIL",
    "pint",
    "pydantic",
    "scipy",
    "submitit",
    "yaml",
)


@dataclass(frozen=True)
class Finding:
    subject: str
    good: bool
    detail: str


def _packages() -> Finding:
    missing = [name for name in _PACKAGES if find_spec(name) is None]
    detail = f"missing: {', '.join(missing)}" if missing else "all present"
    return Finding("Packages", not missing, detail)


def _petscs_compiler() -> str:
    """The one that PyOP2 calls. Without a PETSc to ask, the likeliest."""
    try:
        return import_module("petsctools").get_petscvariables()["CC"]
    except Exception:  # Whatever is wrong there, the trial of Firedrake reports.
        return "mpicc"


def _compiler(scratch: str) -> Finding:
    command = shlex.split(_petscs_compiler())
    if not shutil.which(command[0]):
        return Finding("Compiler", False, f"{command[0]} was not found")
    Path(scratch, "trial.c").write_text("#include <mpi.h>\nint trial(void) { return 0; }\n")
    command += ["-shared", "-fPIC", "trial.c", "-o", "trial.so"]
    answer = subprocess.run(command, cwd=scratch, capture_output=True, text=True)
    if answer.returncode:
        return Finding("Compiler", False, f"{command[0]} failed: {_last_line(answer.stderr)}")
    return Finding("Compiler", True, f"{command[0]} builds a shared library")


def _last_line(text: str) -> str:
    return next((line for line in reversed(text.splitlines()) if line.strip("- ")), "no message")


def _trials(ranks: int, scratch: str, subjects: tuple[str, ...]) -> Iterator[Finding]:
    """What lcrun/launch/trials.py finds. A subject that it never reaches has failed."""
    try:
        process = mpi.start(
            "lcrun.launch.trials",
            ranks,
            scratch,
            *subjects,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
        )
    except InputError:
        yield from (Finding(subject, False, "mpiexec was not found") for subject in subjects)
        return
    try:
        output, errors = process.communicate(timeout=SECONDS_FOR_A_TRIAL)
    except subprocess.TimeoutExpired:
        process.send_signal(mpi.stop_signal(ranks))
        output, errors = process.communicate()[0], b"it did not end"
    rows = [line.split("\t") for line in output.decode(errors="replace").splitlines()]
    found = {row[0]: Finding(row[0], row[1] == "good", row[2]) for row in rows if len(row) == 3}
    for subject in subjects:
        yield found.get(subject) or Finding(
            subject, False, _last_line(errors.decode(errors="replace"))
        )


def examine() -> Iterator[Finding]:
    yield _packages()
    with closing(Scratch()) as folder:
        scratch = str(folder.path)
        yield _compiler(scratch)
        firedrake, *others = _trials(1, scratch, ("Firedrake", "Kernels", "MUMPS", "UMFPACK"))
        yield firedrake
        if not firedrake.good:  # The rest would all fail for the same reason.
            return
        yield from others
        yield from _trials(2, scratch, ("MPI",))
