"""Finished runs that several tests look at, and ways to watch real processes."""

import json
import time
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import pytest


@pytest.fixture(scope="session")
def solved(cli, tmp_path_factory):
    """`solved(name)`: that benchmark at 32², by the command line, in its default folder."""

    @cache
    def solve(name):
        cwd = tmp_path_factory.mktemp(name)
        done = cli("solve", name, "--set", "grid.refinements=2", "--json", cwd=cwd)
        assert done.returncode == 0, done.stderr
        result = json.loads(done.stdout)
        return SimpleNamespace(done=done, result=result, cwd=cwd, folder=cwd / "runs" / name)

    return solve


def _living():
    """The parent of each process that has not ended."""
    parents = {}
    for path in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError, ValueError):
            state, parent = path.read_text().rpartition(")")[2].split()[:2]
            if state != "Z":
                parents[int(path.parent.name)] = int(parent)
    return parents


class Watch:
    @staticmethod
    def until(process, text):
        """Read the process's progress up to the first line that holds `text`."""
        seen = []
        for line in process.stderr:
            seen.append(line)
            if text in line:
                return "".join(seen)
        pytest.fail(f"{text!r} never came:\n{''.join(seen)}")

    @staticmethod
    def workers(process):
        """The worker processes below `process`: mpiexec first, if there is one, then its ranks."""
        parents, family = _living(), [process.pid]
        for member in family:
            family += [pid for pid, parent in parents.items() if parent == member]
        found = []
        for pid in family[1:]:
            with suppress(OSError):
                if b"lcrun.launch.worker" in Path(f"/proc/{pid}/cmdline").read_bytes():
                    found.append(pid)
        return found

    @staticmethod
    def survivors(pids):
        """Those of `pids` that are still there after a generous wait."""
        deadline = time.monotonic() + 30
        while (left := set(pids) & set(_living())) and time.monotonic() < deadline:
            time.sleep(0.05)
        return left


@pytest.fixture
def watch():
    return Watch
