"""What made a result. Nothing here names the host, the user or a path."""

import json
import platform
import subprocess
import time
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from lcrun.base import machine
from lcrun.version import __version__

CHECKOUT = Path(__file__).resolve().parents[2]


def _git(*arguments: str) -> str:
    command = ["git", "--no-optional-locks", "-C", str(CHECKOUT), *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()


@cache
def _source() -> dict[str, Any]:
    """The commit of this checkout, or the one that pip installed from a git URL."""
    try:
        if (CHECKOUT / ".git").exists():
            changes = _git("status", "--porcelain", "--", "lcrun")
            return {"commit": _git("rev-parse", "HEAD"), "modified": bool(changes)}
        origin = json.loads(metadata.distribution("lcrun").read_text("direct_url.json") or "{}")
        return {"commit": origin["vcs_info"]["commit_id"], "modified": False}
    except (OSError, subprocess.CalledProcessError, metadata.PackageNotFoundError, KeyError):
        return {"commit": None, "modified": None}


def provenance() -> dict[str, Any]:
    """Versions, commit, ranks and processor. Firedrake must have been imported."""
    import numpy
    from mpi4py import MPI
    from petsc4py import PETSc

    # MPI's full version string can hold the account and host that built it.
    vendor, release = MPI.get_vendor()
    return {
        "lcrun": __version__,
        **_source(),
        "python": platform.python_version(),
        "firedrake": metadata.version("firedrake"),
        "petsc": ".".join(map(str, PETSc.Sys.getVersion())),
        "numpy": numpy.__version__,
        "mpi": f"{vendor} {'.'.join(map(str, release))}",
        "ranks": MPI.COMM_WORLD.size,
        "cores": machine.cores(),
        "processor": machine.processor(),
        "system": f"{platform.system()} {platform.machine()}",
        "date": time.strftime("%Y-%m-%d", time.gmtime()),
    }
