"""Mistakes in a config: where each is, and how they are told to the user."""

import difflib
import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from lcrun.errors import InputError
from lcrun.reading import limits

Key = tuple[str | int, ...]


@dataclass(frozen=True)
class Place:
    """Where something was written: a file and line, or a command-line option."""

    source: str
    line: int | None = None

    def __str__(self) -> str:
        return self.source if self.line is None else f"{self.source}:{self.line}"


@dataclass(frozen=True)
class Mistake:
    """What is wrong with a key, and the likely fix. Without a place, it is where the key is."""

    key: Key
    text: str
    place: Place | None = None
    spoils_value: bool = False  # what was read for the key is not worth another complaint

    def __str__(self) -> str:
        parts = (str(self.place or ""), shorten(dotted(self.key), 120), self.text)
        return _printable(": ".join(part for part in parts if part))


class ConfigError(InputError):
    """All the mistakes found in a config."""

    def __init__(self, mistakes: Iterable[Mistake]) -> None:
        self.mistakes = sorted(dict.fromkeys(mistakes), key=_reading_order)
        super().__init__(self.mistakes)

    def __str__(self) -> str:
        lines = [str(mistake) for mistake in self.mistakes[: limits.MISTAKES_SHOWN]]
        if len(self.mistakes) > len(lines):
            lines.append("There are more mistakes; mend these first.")
        return "\n".join(lines)


def refuse(text: str, place: Place | None, key: Key = ()) -> ConfigError:
    """The error for one mistake that ends the reading."""
    return ConfigError([Mistake(key, text, place)])


def dotted(key: Key) -> str:
    """A key as ``--set`` takes it."""
    return ".".join(str(part) for part in key)


def fold(word: str) -> str:
    """The form in which names are compared: no case, and no marks between words."""
    return re.sub(r"[\s_\-\u2010-\u2015]", "", unicodedata.normalize("NFKC", word)).casefold()


def suggest(word: str, names: Iterable[str], other_names: Mapping[str, str] | None = None) -> str:
    """The name that ``word`` was probably meant to be, or an empty string."""
    known = {fold(name): name for name in names}
    synonyms = {fold(k): name for k, name in (other_names or {}).items() if fold(name) in known}
    known = synonyms | known
    near = difflib.get_close_matches(fold(word[:100]), known, n=1, cutoff=0.65)
    return known[near[0]] if near else ""


def choices(word: str, names: Iterable[str], what: str = "choices") -> str:
    """Sentences that offer the nearest of ``names`` and list them all."""
    names = list(names)
    near = suggest(word, names)
    return (f"Did you mean {near}? " if near else "") + f"The {what} are {', '.join(names)}."


def shorten(text: str, most: int = 60) -> str:
    """Text cut to a length that suits a message."""
    return text if len(text) <= most else text[: most - 3] + "..."


def show(value: object) -> str:
    """A value from a config, as a message quotes it."""
    if isinstance(value, Mapping):
        return "a group of keys"
    if isinstance(value, list | tuple):
        return "a list"
    return "an empty value" if value is None else f"'{shorten(str(value))}'"


def _printable(text: str) -> str:
    """Spell out control characters, which would act on the terminal."""
    return "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in text)


def _reading_order(mistake: Mistake) -> float:
    line = mistake.place.line if mistake.place else None
    return float("inf") if line is None else line
