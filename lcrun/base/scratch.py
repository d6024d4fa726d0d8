"""Temporary folders that the next command removes if their owner was killed."""

import fcntl
import os
import platform
import shutil
import tempfile
from contextlib import suppress
from pathlib import Path

PREFIX = "lcrun-"
# The owner holds a lock on this file. Some shared file systems keep locks for each host apart.
MARK = f".scratch-on-{platform.node().replace(os.sep, '_')}"


class Scratch:
    """A new private folder, until `close`."""

    def __init__(self) -> None:
        _remove_abandoned()
        self.path = Path(tempfile.mkdtemp(prefix=PREFIX))
        self._mark, unnamed = tempfile.mkstemp(dir=self.path)
        with suppress(OSError):  # Without a lock it gets no mark, and no other command removes it.
            fcntl.flock(self._mark, fcntl.LOCK_EX | fcntl.LOCK_NB)
            os.rename(unnamed, self.path / MARK)

    def close(self) -> None:
        if self._mark >= 0:
            os.close(self._mark)  # First, since NFS keeps a file for as long as it is open.
            self._mark = -1
            shutil.rmtree(self.path, ignore_errors=True)


def _remove_abandoned() -> None:
    for folder in Path(tempfile.gettempdir()).glob(f"{PREFIX}*"):
        with suppress(OSError):
            if folder.lstat().st_uid == os.getuid():
                with (folder / MARK).open("r+b") as mark:
                    fcntl.flock(mark, fcntl.LOCK_EX | fcntl.LOCK_NB)
                shutil.rmtree(folder, ignore_errors=True)  # It follows no link.
