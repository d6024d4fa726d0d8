"""The one way from a stored record, of any format, to today's. Nothing on disk is rewritten.

A new key with a fixed default needs nothing here. Anything else that changes what is stored
needs a new `FORMAT`, a line in `STEPS`, and fixtures written by the last commit of the old one.
"""

from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

from lcrun.config.checks.keys import every_key
from lcrun.reading.mistakes import Key
from lcrun.reading.section import Section
from lcrun.store import format_1
from lcrun.store.result import FORMAT, Result, blank

# What takes a result from each format to the next.
STEPS: dict[int, Callable[[dict[str, Any]], dict[str, Any]]] = {1: format_1.upgraded}


def current_result(stored: dict[str, Any]) -> Result:
    for version in range(stored["format"], FORMAT):
        stored = STEPS[version](stored)
    config = current_config(stored["config"])
    record: Any = blank(config, [], stored["status"], None) | stored
    return record | {"format": FORMAT, "config": config}


def current_config(stored: dict[str, Any]) -> dict[str, Any]:
    """A resolved config, completed in place with the keys that have been added since."""
    for key, default in _defaults():
        for group in _groups(stored, key[:-1]):
            group.setdefault(key[-1], default())
    return stored


@cache
def _defaults() -> list[tuple[Key, Callable[[], Any]]]:
    def maker(field: Any) -> Callable[[], Any]:
        value = field.get_default(call_default_factory=True)
        if isinstance(value, Section | tuple | dict):
            return list if isinstance(value, tuple) else dict  # a group's keys follow it
        return lambda: value

    return [(key, maker(field)) for key, field in every_key() if not field.is_required()]


def _groups(tree: Any, key: Key) -> Iterator[dict[Any, Any]]:
    """The groups at a key of the schema, in which NAME and N stand for every entry."""
    if not key:
        yield from [tree] if isinstance(tree, dict) else []
    elif isinstance(tree, list):
        for entry in tree:
            yield from _groups(entry, key[1:])
    elif isinstance(tree, dict):
        for entry in tree.values() if key[0] == "NAME" else [tree.get(key[0])]:
            yield from _groups(entry, key[1:])
