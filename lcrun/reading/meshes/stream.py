"""The sections of a Gmsh file, and the numbers in each, whether it is text or binary."""

import re
import warnings

import numpy as np

_SECTION = re.compile(rb"\$(\w+)[ \t\r]*\n")


class Damage(ValueError):
    """A file that Gmsh cannot have written."""

    def __init__(self, fault: str) -> None:
        super().__init__(f"The mesh cannot be read: {fault}. Export it again from Gmsh.")


class Stream:
    """A place in a file. The kinds of number are i (int), s (size_t) and d (double)."""

    def __init__(self, content: bytes) -> None:
        self.content, self.section = content, ""
        self.binary: dict[str, np.dtype] | None = None
        self._at = self._end = self._taken = 0
        self._parsed: np.ndarray | None = None

    def next_section(self) -> bool:
        """Move to the start of the next section, if there is one."""
        found = _SECTION.search(self.content, self._end + bool(self._end))
        while found and found[1].startswith(b"End"):
            found = _SECTION.search(self.content, found.end())
        if found is None:
            return False
        self.section, self._at, self._parsed = found[1].decode(), found.end(), None
        self._end = self.content.find(b"$End" + found[1], self._at)
        if self._end < 0:
            raise Damage(f"it is cut short in ${self.section}")
        return True

    def line(self) -> bytes:
        """One line of text, which binary files have too."""
        end = self.content.find(b"\n", self._at, self._end)
        if end < 0:
            raise self.damage()
        line, self._at = self.content[self._at : end], end + 1
        return line.strip()

    def count_line(self) -> int:
        """A count that stands on a line of text."""
        line = self.line()
        if not line.isdigit():
            raise self.damage()
        return int(line)

    def ahead(self, kind: str | np.dtype) -> np.ndarray:
        """All that is left of the section, without moving on."""
        if self.binary:
            dtype = self.binary[kind] if isinstance(kind, str) else kind
            count = (self._end - self._at) // dtype.itemsize
            return np.frombuffer(self.content, dtype, count, self._at)
        if self._parsed is None:
            self._parsed, self._taken = self.parse(self.content[self._at : self._end]), 0
        return self._parsed[self._taken :]

    def skip(self, numbers: np.ndarray) -> None:
        """Move past the first numbers of `ahead`."""
        self._at += numbers.nbytes if self.binary else 0
        self._taken += numbers.size

    def take(self, kind: str, count: int) -> np.ndarray:
        numbers = self.ahead(kind)[:count]
        if len(numbers) != count:
            raise self.damage()
        self.skip(numbers)
        return numbers.astype(float) if kind == "d" else self.whole(numbers)

    def integers(self, kinds: str) -> list[int]:
        return [int(self.take(kind, 1)[0]) for kind in kinds]

    def counted(self, kind: str, width: int = 1) -> np.ndarray:
        """A count, and then that many times `width` numbers."""
        return self.take(kind, width * self.integers("s")[0])

    def finish(self) -> None:
        """Numbers that are left over show that a count was wrong."""
        left = self.content[self._at : self._end].strip() if self.binary else self.ahead("d")
        if len(left):
            raise self.damage()

    def whole(self, numbers: np.ndarray) -> np.ndarray:
        with np.errstate(invalid="ignore"):
            integers = numbers.astype(np.int64)
        if (integers != numbers).any():
            raise self.damage()
        return integers

    def parse(self, text: bytes) -> np.ndarray:
        """The numbers in some text."""
        try:
            with warnings.catch_warnings(action="error"):  # older NumPy only warns of a word
                return np.fromstring(text, sep=" ") if text.strip() else np.zeros(0)
        except (ValueError, DeprecationWarning):
            raise Damage(f"${self.section} holds something other than numbers") from None

    def damage(self) -> Damage:
        return Damage(f"${self.section} does not hold what its counts announce")
