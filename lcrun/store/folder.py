"""A run folder, from the moment that a command takes it until its result is written."""

import os
import shutil
import time
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Self

from lcrun.base.atomic import write_json
from lcrun.config import Config, size
from lcrun.errors import InputError
from lcrun.events import Event, GridFinished
from lcrun.output import FILES
from lcrun.store import contents
from lcrun.store.contents import Record
from lcrun.store.lock import locked, unwritable
from lcrun.store.log import describe
from lcrun.store.records import CHECKPOINTS, CONFIG, LOG, RESULT
from lcrun.store.result import Result, Status, blank

# The least that a run writes: one double for each unknown, in the checkpoint and in the fields.
DISK_BYTES_PER_UNKNOWN = 8
DISK_BYTES_FOR_RECORDS = 200_000


def clear(folder: Path) -> None:
    """Remove lcrun's own files from `folder`, and nothing else."""
    for path in contents.own_files(folder):
        path.unlink()
    with suppress(OSError):
        (folder / CHECKPOINTS).rmdir()


class RunFolder:
    """Holds the folder's lock, and keeps its config, log and result.

    Left without `finish`, it records the run as interrupted or failed, going by the exception.
    """

    def __init__(self, path: Path, config: Config, force: bool = False) -> None:
        self.path, self._config, self._force = path, config, force
        self._resolved = config.to_dict()
        self._held = ExitStack()
        self._earlier: Result | None = None
        self._finished = False
        self._seconds_before = 0.0

    def __enter__(self) -> Self:
        with ExitStack() as stack:
            stack.enter_context(locked(self.path))
            try:
                self._prepare()
            except OSError as error:
                raise unwritable(self.path, error) from None
            self._held = stack.pop_all()
        return self

    def __exit__(self, _kind: object, error: BaseException | None, _traceback: object) -> None:
        with self._held, suppress(OSError):
            if self._finished:
                return
            if isinstance(error, KeyboardInterrupt | SystemExit | GeneratorExit | None):
                self.log("interrupted")
                self._write_unfinished("interrupted", None)
            else:
                # The text can name paths of this machine, which result.json must not.
                self.log(f"failed: {error}")
                self._write_unfinished("failed", f"see {LOG}")

    def _prepare(self) -> None:
        guess = self._config.guess_folder
        if guess and guess.resolve() == self.path.resolve():
            raise InputError(
                f"problem.initial_guess.run: {self.path} cannot be both the first guess and the "
                "output. Choose another folder with --out."
            )
        if not self._force and (held := contents.obstacle(self.path, self._resolved)):
            raise InputError(
                f"{self.path} holds {held}. "
                "Choose another folder with --out, or replace the run with --force."
            )
        for path in contents.partial_files(self.path):
            path.unlink(missing_ok=True)
        self._require_space()
        if self._force:
            clear(self.path)
        self._earlier = contents.stored_result(self.path)
        write_json(self.path / CONFIG, self._resolved)
        self._write_unfinished("running", None)
        self.log("started")

    def _require_space(self) -> None:
        copies = self._config.output.checkpoints + self._config.output.fields
        needed = DISK_BYTES_PER_UNKNOWN * copies * size.planned_unknowns(self._config)
        needed += DISK_BYTES_FOR_RECORDS
        reused = sum(path.lstat().st_size for path in contents.own_files(self.path))
        free = shutil.disk_usage(self.path).free
        if needed > free + reused:
            raise InputError(
                f"the disk that holds {self.path} is too full: the run writes at least "
                f"{needed / 1e6:,.1f} MB, and {free / 1e6:,.1f} MB is free. "
                "Make room, or choose another folder with --out."
            )

    def _write_unfinished(self, status: Status, cause: str | None) -> None:
        # A converged result that is being refined stands until there is one to replace it.
        if self._earlier and self._earlier["status"] == "converged":
            return
        write_json(self.path / RESULT, blank(self._resolved, self._config.given, status, cause))

    def log(self, text: str) -> None:
        """Append to the log. A log that cannot be written does not stop the run."""
        stamp = time.strftime("%Y-%m-%d %H:%M:%S")
        lines = "".join(f"{stamp}  {line}\n" for line in text.splitlines())
        flags = os.O_WRONLY | os.O_APPEND | os.O_CREAT | os.O_NOFOLLOW
        with suppress(OSError), open(os.open(self.path / LOG, flags, 0o666), "wb") as file:
            file.write(lines.encode(errors="backslashreplace"))

    def record(self, event: Event) -> None:
        self.log(describe(event))
        if isinstance(event, GridFinished) and event.resumed:
            self._seconds_before += event.seconds

    def finish(self, result: Record, started: float | None = None) -> None:
        """Write the result, adding to its total time that of the grids that were resumed.

        With `started`, the command's start by `time.perf_counter`, start-up is added too.
        """
        seconds = result["seconds"]
        if started is not None:
            seconds["startup"] = max(0.0, time.perf_counter() - started - seconds["total"])
        seconds["total"] += seconds["startup"] + self._seconds_before
        result["given"] = self._config.given  # a worker gets the config with every key filled in
        write_json(self.path / RESULT, result)
        self._finished = True
        self.log(": ".join(filter(None, [result["status"], result["cause"]])))
        for name in self._earlier["files"] if self._earlier else ():
            if name in FILES and name not in result["files"]:
                (self.path / name).unlink(missing_ok=True)
