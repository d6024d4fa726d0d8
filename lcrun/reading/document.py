"""A config before validation: plain keys and values, with the place of each."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from lcrun.reading import limits
from lcrun.reading.mistakes import ConfigError, Key, Mistake, Place, refuse

TOO_DEEP = f"The config is nested too deeply; the limit is {limits.NESTING} levels."
TOO_MANY = f"The config, with aliases written out, is over the limit of {limits.VALUES} values."


@dataclass(frozen=True)
class Document:
    """Nested dicts and lists of text. They may be shared, so are replaced and never changed."""

    tree: Any
    places: Mapping[Key, Place] = field(default_factory=dict)
    mistakes: tuple[Mistake, ...] = ()
    base: Path = field(default_factory=Path.cwd)

    def get(self, *key: str | int) -> Any:
        """The value at a key, or None."""
        value = self.tree
        for index, part in enumerate(key):
            if isinstance(value, Mapping) and key[index - 1 : index] == ("set",):
                return value.get(".".join(map(str, key[index:])))  # a change's keys hold dots
            if isinstance(value, list) and str(part).isdecimal() and int(part) < len(value):
                value = value[int(part)]
            else:
                value = value.get(part) if isinstance(value, Mapping) else None
        return value

    def place(self, key: Key) -> Place | None:
        """Where a key was written or, if it was not, the nearest group above it."""
        above = (key[:length] for length in range(len(key), -1, -1))
        return next((self.places[group] for group in above if group in self.places), None)

    def locate(self, mistakes: Iterable[Mistake]) -> list[Mistake]:
        """The mistakes, each with a place."""
        return [replace(m, place=m.place or self.place(m.key)) for m in mistakes]

    def error(self, mistakes: Iterable[Mistake]) -> ConfigError:
        """The error for these mistakes and those found in reading, which they do not repeat."""
        told = {mistake.key for mistake in self.mistakes if mistake.spoils_value}
        return ConfigError(
            self.locate([*self.mistakes, *(m for m in mistakes if m.key not in told)])
        )


def from_python(data: Mapping[str, Any]) -> Document:
    """A document from a script's dict, under the same limits as a file."""
    count = 0

    def copy(value: Any, key: Key) -> Any:
        nonlocal count
        count += 1
        if len(key) > limits.NESTING or count > limits.VALUES:
            raise refuse(TOO_MANY if count > limits.VALUES else TOO_DEEP, None, key[:4])
        if hasattr(value, "tolist") and not hasattr(value, "units"):  # NumPy's, but not pint's
            value = value.tolist()
        if isinstance(value, Mapping):
            return {str(k): copy(item, (*key, str(k))) for k, item in value.items()}
        if isinstance(value, list | tuple | range):
            return [copy(item, (*key, index)) for index, item in enumerate(value)]
        if isinstance(value, int) and value.bit_length() > 1024:
            raise refuse("The number is too large to compute with.", None, key)
        if value is None or isinstance(value, str | int | float):
            return value
        return os.fspath(value) if isinstance(value, os.PathLike) else str(value)

    return Document(copy(data, ()))
