"""Slurm's queue, and the record of a sweep's jobs in it."""

import os
import subprocess
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path

from lcrun.base.atomic import write_json
from lcrun.base.failure import RunFailed
from lcrun.errors import InputError
from lcrun.launch.job import Job
from lcrun.launch.plan import SLURM_FOLDER
from lcrun.store.naming import fingerprint
from lcrun.store.records import DamagedRun, read_record

SUBMITTED = "submitted.json"


def arrays(tasks: Collection[str]) -> list[str]:
    """The ids of the arrays that these jobs belong to."""
    return sorted({task.partition("_")[0] for task in tasks})


class Queue:
    """The jobs of the sweep in `root`, whose folder the caller holds."""

    def __init__(self, root: Path, clusters: str | None = None) -> None:
        self._path = root / SLURM_FOLDER / SUBMITTED
        self._where = [f"--clusters={clusters}"] if clusters else []
        self._entries: dict[str, dict[str, str]] = {}

    def _ask(self, program: str, *arguments: str) -> subprocess.CompletedProcess[str]:
        # SQUEUE_* and SCANCEL_* are filters, which would hide some of our jobs.
        plain = {k: v for k, v in os.environ.items() if not k.startswith(f"{program.upper()}_")}
        command = [program, *self._where, *arguments]
        return subprocess.run(command, env=plain, capture_output=True, text=True)

    def states(self) -> dict[str, str] | None:
        """The state of each of this user's jobs; None if the controller does not answer."""
        # Not submitit's own look-up, which needs Slurm's accounting to be switched on.
        options = ("--all", "--noheader", "--array", f"--user={os.getuid()}", "--format=%i %T")
        answer = self._ask("squeue", *options)
        rows = (line.split() for line in answer.stdout.splitlines())
        return None if answer.returncode else {row[0]: row[1] for row in rows if len(row) == 2}

    def cancel(self, tasks: Collection[str]) -> None:
        if tasks:
            self._ask("scancel", "--quiet", *arrays(tasks))

    def earlier(self, todo: Sequence[Job]) -> dict[str, Job]:
        """Those of `todo` that an earlier command has left in the queue, by their Slurm ids."""
        self._entries = self._still_queued()
        jobs, found = {job.folder.name: job for job in todo}, {}
        for task, entry in self._entries.items():
            if job := jobs.get(entry.get("folder", "")):
                if job.force or entry.get("config") != fingerprint(job.config):
                    raise InputError(
                        f"--slurm: Slurm job {task} is still to write to {job.folder}. Wait for "
                        f"it, end it with `scancel {arrays([task])[0]}`, or choose another --out."
                    )
                found[task] = job
        return found

    def record(self, queued: Mapping[str, Job]) -> None:
        """Add to what `earlier` has found, for the next command."""
        for task, job in queued.items():
            self._entries[task] = {"folder": job.folder.name, "config": fingerprint(job.config)}
        write_json(self._path, self._entries)

    def _still_queued(self) -> dict[str, dict[str, str]]:
        try:
            entries = read_record(self._path)
        except DamagedRun:
            return {}
        if (states := self.states()) is None:
            raise RunFailed("squeue does not answer, so the sweep's earlier jobs cannot be found.")
        return {
            task: entry
            for task, entry in entries.items()
            if isinstance(entry, dict) and states.get(task) not in (None, "COMPLETING")
        }
