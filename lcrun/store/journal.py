"""The answers of a long search, kept as they come, so that a killed one loses none.

Run again, the search asks the same questions in the same order, and gets the kept answers.
"""

import io
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

Answer = dict[str, Any]  # numbers and arrays
JOURNAL = "journal.bin"


class Journal:
    def __init__(self, path: Path | None = None, writes: bool = True) -> None:
        """Every rank reads it, and one `writes`."""
        self._path, self._writes, self._end = path, writes, 0
        self._kept = path.read_bytes() if path and path.exists() else b""

    def ask(self, question: str, work: Callable[[], Answer]) -> Answer:
        if (answer := self._next(question)) is not None:
            return answer
        self._kept, answer = b"", work()
        if self._path and self._writes:
            np.savez(record := io.BytesIO(), question=question, **answer)
            with self._path.open("ab") as file:
                file.truncate(self._end)
                file.write(record.tell().to_bytes(8, "little") + record.getvalue())
            self._end += 8 + record.tell()
        return answer

    def _next(self, question: str) -> Answer | None:
        """None at the end, at a record that was cut short, or at one of another search."""
        start = self._end + 8
        stop = start + int.from_bytes(self._kept[self._end : start], "little")
        try:
            with np.load(io.BytesIO(self._kept[start:stop])) as file:
                answer = {name: file[name][()] for name in file}
        except (OSError, EOFError, ValueError, zipfile.BadZipFile):
            return None
        if answer.pop("question", None) != question:
            return None
        self._end = stop
        return answer
