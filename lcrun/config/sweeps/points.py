"""One point of a sweep: its config, what was varied to get it, and its label."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from lcrun.config.schema import Config
from lcrun.reading.document import Document
from lcrun.reading.kinds import split_quantity
from lcrun.reading.mistakes import Key, dotted


@dataclass(frozen=True)
class Point:
    """A run of a sweep. ``varied`` holds the resolved value of each dotted key that was varied."""

    label: str
    varied: dict[str, Any]
    config: Config


def make_point(config: Config, given: Mapping[Key, Any], all_keys: Collection[Key]) -> Point:
    """The point whose keys were given these values, in a sweep that varies ``all_keys``."""
    resolved = Document(config.to_dict(), base=config.base)
    varied, words = {}, []
    for key, written in given.items():
        value = resolved.get(*key)
        if key == ("penalty_weight",) and value is None:
            continue
        if isinstance(written, str) and (value is None or isinstance(value, dict)):
            value = written  # a material's name says more than its constants
        varied[dotted(key)] = value
        shown = written if isinstance(value, dict | list) or _has_unit(written) else value
        words.append(f"{_short(key, all_keys)}={_spell(shown)}")
    return Point(" ".join(words) or "base", varied, config)


def _short(key: Key, all_keys: Collection[Key]) -> str:
    """The shortest end of a key that no other key has."""
    for length in range(1, len(key)):
        end = key[-length:]
        if not str(end[0]).isdecimal() and all(k == key or k[-length:] != end for k in all_keys):
            return dotted(end)
    return dotted(key)


def _has_unit(value: Any) -> bool:
    with suppress(ValueError):
        quantity = split_quantity(value)
        return bool(quantity and quantity[1])
    return False


def _spell(value: Any) -> str:
    """A value in one spelling, however it was typed."""
    if isinstance(value, Mapping):
        return "{" + ",".join(f"{key}:{_spell(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ",".join(map(_spell, value)) + "]"
    if value is None or isinstance(value, bool):
        return {None: "null", True: "true", False: "false"}[value]
    if isinstance(value, float):
        digits, _, exponent = f"{value:.11e}".partition("e")
        digits = digits.rstrip("0").rstrip(".")
        power_of_ten = digits == "1" and int(exponent) > 2
        plain = -4 < int(exponent) < 6 and not power_of_ten
        return f"{value:.12g}" if plain else f"{digits}e{int(exponent)}"
    if _has_unit(value) and (quantity := split_quantity(value)):
        return _spell(float(quantity[0])) + quantity[1]
    return str(value)
