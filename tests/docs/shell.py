"""A reader who types a page's commands, and saves its configs and scripts."""

import os
import shlex
import subprocess
import sys

from lcrun.launch import mpi
from tests.docs.pages import ROOT

SAVED_AS = {"yaml": "cell.yaml", "python": "script.py"}


class Shell:
    """In an empty `folder` that has the checkout's scripts, with `lcrun` on the path."""

    def __init__(self, folder, environment):
        self.folder, programs = folder, folder / "bin"
        programs.mkdir()
        (programs / "lcrun").write_text(
            f'#!/bin/sh\nexec {shlex.quote(sys.executable)} -m lcrun "$@"\n'
        )
        (programs / "lcrun").chmod(0o755)
        for name in ("scripts", "lcrun", "configs"):
            (folder / name).symlink_to(ROOT / name)
        path = [str(programs), os.path.dirname(mpi.find_mpiexec()), environment["PATH"]]
        self.environment = mpi.ONE_MACHINE | environment | {"PATH": os.pathsep.join(path)}

    def save(self, block):
        (self.folder / SAVED_AS[block.language]).write_text(block.text)

    def run(self, command):
        """What it prints."""
        done = subprocess.run(
            ["bash", "-euo", "pipefail", "-c", command],
            cwd=self.folder,
            env=self.environment,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=900,
        )
        assert done.returncode == 0, f"{command}\n{done.stdout}{done.stderr}"
        return done.stdout
