"""The parent's end of a worker process (lcrun/launch/worker.py)."""

import json
import os
import pickle
import signal
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from lcrun import events
from lcrun.base.failure import RunFailed
from lcrun.base.scratch import Scratch
from lcrun.errors import InputError
from lcrun.launch import mpi

if TYPE_CHECKING:
    from lcrun.config import Config
    from lcrun.output.pictures.sheet import Sheet

SECONDS_TO_END = 5


class Picture(NamedTuple):
    """A picture that the worker has composed, and left to be drawn into the run's folder."""

    name: str
    sheet: "Sheet"


class Worker:
    """One process, or one group of MPI ranks, that solves configs in turn."""

    def __init__(self, ranks: int) -> None:
        self.ranks = ranks
        self.resident = 0  # Rank 0's memory at the end of the last job.
        self.ended = 0.0  # When that was, by `time.monotonic`.
        self._chatter = tempfile.TemporaryFile("a+b", buffering=0)  # noqa: SIM115
        self._scratch = Scratch()
        self._chatter_read = 0
        self._unread = b""
        try:
            self._process = mpi.start(
                "lcrun.launch.worker",
                ranks,
                str(self._scratch.path),
                str(ranks),
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self._chatter,
            )
        except BaseException:
            self._chatter.close()
            self._scratch.close()
            raise
        assert self._process.stdin and self._process.stdout
        self._jobs, self._replies = self._process.stdin, self._process.stdout

    def fileno(self) -> int:
        """The descriptor that is ready when `receive` has something to give."""
        return self._replies.fileno()

    def alive(self) -> bool:
        return self._process.poll() is None

    def submit(self, config: "Config", folder: Path, draw: bool = True) -> None:
        """Unless the worker is to `draw` its pictures, they come among its replies."""
        job = {
            "config": config.to_dict(),
            "base": str(config.base),
            "folder": str(folder),
            "tray": None if draw else str(self._scratch.path),
        }
        with suppress(BrokenPipeError):  # It has died, which `receive` will explain.
            self._jobs.write(json.dumps(job).encode() + b"\n")
            self._jobs.flush()

    def receive(self) -> Iterator[events.Event | Picture | dict[str, Any]]:
        """Wait for replies and give them: events, pictures, and at last the result."""
        data = os.read(self.fileno(), 1 << 16)
        if not data:
            raise RunFailed(self._cause_of_death())
        *lines, self._unread = (self._unread + data).split(b"\n")
        for line in lines:
            try:
                reply = json.loads(line) if line.startswith(b"{") else {}
            except ValueError:
                reply = {}
            if "event" in reply:
                yield getattr(events, reply["event"])(**reply["fields"])
            elif "picture" in reply:  # The scratch folder is ours alone.
                sheet = (self._scratch.path / reply["sheet"]).read_bytes()
                yield Picture(reply["picture"], pickle.loads(sheet))
            elif "result" in reply:
                self.resident, self.ended = reply["resident"], reply["ended"]
                yield reply["result"]
            elif "refused" in reply:
                raise InputError(reply["refused"])
            elif "failed" in reply:
                raise RunFailed(reply["failed"])
            else:  # mpiexec has its own say on this stream.
                self._chatter.write(line + b"\n")

    def chatter(self) -> str:
        """What the worker's libraries have printed since the last call."""
        descriptor = self._chatter.fileno()
        unread = os.fstat(descriptor).st_size - self._chatter_read
        data = os.pread(descriptor, unread, self._chatter_read)
        self._chatter_read += len(data)
        return data.decode(errors="replace")

    def _cause_of_death(self) -> str:
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(SECONDS_TO_END)
        code = self._process.returncode
        if code in (-signal.SIGKILL, 128 + signal.SIGKILL):
            return "the solver's process was killed, perhaps for lack of memory"
        if code is not None and code < 0:
            return f"the solver's process ended on signal {-code} ({signal.strsignal(-code)})"
        return f"the solver's process ended with code {code}"

    def stop(self) -> None:
        """End the worker now, with any compiler that it has started, and wait until it is gone."""
        for how in (mpi.stop_signal(self.ranks), signal.SIGKILL):
            if self.alive():
                with suppress(ProcessLookupError):
                    os.killpg(self._process.pid, how)
                with suppress(subprocess.TimeoutExpired):
                    self._process.wait(SECONDS_TO_END)

    def close(self, idle: bool = False) -> None:
        """Release the worker. An `idle` one ends by itself: PETSc may have to report, and mpiexec
        takes longer to kill its ranks.
        """
        if idle and (self.ranks > 1 or os.getenv("PETSC_OPTIONS")):
            with suppress(OSError, subprocess.TimeoutExpired):
                self._jobs.close()
                self._process.wait(SECONDS_TO_END)
        self.stop()
        for stream in (self._jobs, self._replies, self._chatter):
            with suppress(OSError):
                stream.close()
        self._scratch.close()
