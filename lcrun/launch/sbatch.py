"""What sbatch is to get of the user's options, and of this process's variables."""

import os
import re
from collections.abc import Mapping
from contextlib import AbstractContextManager

from lcrun.errors import InputError
from lcrun.launch import mpi

Options = Mapping[str, str | bool]

# These change only how sbatch prints the job's id, which is for us to read.
_IGNORED = ("parsable", "quiet")
_REFUSED = {
    "array": "the points make up the array; --jobs limits how many run at once",
    "wrap": "lcrun writes the job's script",
    "wait": "lcrun itself waits, unless you add --detach",
    "test-only": "it submits nothing; use --dry-run",
    **dict.fromkeys(("help", "usage", "version"), "it submits nothing"),
}

# Inside a job, all of Slurm's variables but these describe that job, and would bind the new ones.
_FOR_ANY_JOB = ("SLURM_CONF", "SLURM_CONF_SERVER", "SLURM_CLUSTERS", "SLURM_JWT")
_OF_THIS_JOB = ("SLURM_", "SLURMD_", "SRUN_", "SUBMITIT_", *mpi.MPI_JOB_VARIABLES)
_REFUSED_VARIABLES = ("SBATCH_ARRAY_INX", "SBATCH_WAIT")


def _means(key: str, *names: str) -> bool:
    """sbatch takes the start of an option's name for the whole."""
    return any(name.startswith(key) for name in names)


def sets_memory(options: Options) -> bool:
    """Whether one of them rules out `--mem`."""
    return any(key.startswith("mem-per") for key in options)


def clusters(options: Options) -> str | None:
    return next((str(options[key]) for key in ("clusters", "cluster") if key in options), None)


def require_options(options: Options) -> None:
    """Raise an InputError unless a sweep can be submitted with these."""
    for key, value in options.items():
        if not re.fullmatch(r"[a-z][a-z-]*", key) or not str(value).isprintable():
            raise InputError(f"--sbatch: {key!r} is not an option of the form NAME or NAME=VALUE.")
        for name, reason in _REFUSED.items():
            if _means(key, name):
                raise InputError(f"--sbatch: {name} cannot be used: {reason}.")


def passed_on(options: Options) -> dict[str, str | bool]:
    return {key: value for key, value in options.items() if not _means(key, *_IGNORED)}


def own_environment() -> AbstractContextManager[None]:
    """Jobs that are submitted in here inherit nothing from a job that this process is in.

    Not submitit's `clean_env`, which also hides SLURM_CONF and the user's SBATCH_ACCOUNT.
    """
    inherited = _OF_THIS_JOB if "SLURM_JOB_ID" in os.environ else ()
    names = [
        name for name in os.environ if name.startswith(inherited) or name in _REFUSED_VARIABLES
    ]
    return mpi.hidden([name for name in names if name not in _FOR_ANY_JOB])
