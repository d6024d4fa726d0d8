"""Fixtures that run the real command line, in a process of its own."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent

pytest_plugins = ["tests.fixtures.cells", "tests.fixtures.configs", "tests.fixtures.folders"]

del sys.argv[1:]  # pytest has read them, and PETSc would take them for its own
os.environ.setdefault("OMP_NUM_THREADS", "1")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.fixture(scope="session")
def environment():
    """The variables for a child process, which would else inherit those that MPI sets here.

    MPI sets them from C, so they never show in `os.environ`.
    """
    variables = {key: value for key, value in os.environ.items() if key != "FORCE_COLOR"}
    variables["PYTHONPATH"] = os.pathsep.join(filter(None, [str(ROOT), os.getenv("PYTHONPATH")]))
    return variables


@pytest.fixture(scope="session")
def cli(environment, tmp_path_factory):
    """`cli(*args, cwd=None)` runs `lcrun ARGS`, by default in a new empty folder."""

    def run(*args, cwd=None, **options):
        return subprocess.run(
            [sys.executable, "-m", "lcrun", *map(str, args)],
            cwd=cwd or tmp_path_factory.mktemp("cwd"),
            env=environment | options.pop("env", {}),
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=900,
            **options,
        )

    return run


@pytest.fixture
def start_cli(environment, tmp_path):
    """`start_cli(*args)` starts `lcrun ARGS`; read its progress from `.stderr`."""
    started = []

    def start(*args):
        process = subprocess.Popen(
            [sys.executable, "-m", "lcrun", *map(str, args)],
            cwd=tmp_path,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )
        started.append(process)
        return process

    yield start
    for process in started:
        with process:
            process.kill()
