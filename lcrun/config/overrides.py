"""Changing one dotted key of a document, for ``--set`` and for the points of a sweep."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from lcrun.config import benchmarks
from lcrun.reading import limits
from lcrun.reading.document import TOO_DEEP, Document
from lcrun.reading.kinds import UnitSystem
from lcrun.reading.mistakes import ConfigError, Key, Mistake, Place, refuse, show
from lcrun.reading.yaml_reader import read_yaml


def apply_overrides(document: Document, overrides: Iterable[str]) -> Document:
    """The document after each KEY=VALUE. Mistakes are added to those that it holds."""
    place = Place("--set")
    for override in overrides:
        try:
            key, text = split_option(override, place, "grid.refinements=3")
            document = assign(document, key, read_value(text, key, place), place)
        except ConfigError as error:
            document = replace(document, mistakes=(*document.mistakes, *error.mistakes))
    return document


def split_option(option: str, place: Place, example: str) -> tuple[Key, str]:
    """The key and the text of KEY=VALUE."""
    name, equals, text = option.partition("=")
    if not equals or not name.strip():
        raise refuse(f"Expected KEY=VALUE, such as {example}, not {show(option)}.", place)
    return split_key(name, place), text


def split_key(name: str, place: Place | None) -> Key:
    """The parts of a dotted key. ``probes[0].z`` is ``probes.0.z``."""
    parts = tuple(part.strip() for part in re.sub(r"\[(\d+)\]", r".\1", name).split("."))
    if len(parts) > limits.NESTING:
        raise refuse(TOO_DEEP, place, parts[:4])
    if not all(parts):
        raise refuse(f"{show(name)} is not a key. Write one such as grid.coarse.", place)
    return parts


def read_value(text: str, key: Key, place: Place) -> Any:
    """A value from the command line, by the rules of a file."""
    text = text.strip()
    if not text:
        raise refuse("The value is missing. Write null to unset the key.", place, key)
    if len(text) > limits.FILE_BYTES:
        raise refuse(f"The value is over the limit of {limits.FILE_BYTES >> 10} KiB.", place, key)
    is_text = key == ("name",) and text[0] not in "'\""
    if text != "null" and (is_text or text[0] not in "[{'\"“”„‘’«~") or text.startswith("~/"):
        return text  # as it stands: # and : mean nothing here
    try:
        document = read_yaml(text, place.source, numbered=False)
        mistakes = list(document.mistakes)
    except ConfigError as error:
        mistakes = error.mistakes
    if mistakes:
        raise ConfigError(Mistake((*key, *m.key), m.text, place) for m in mistakes)
    return document.tree


def assign(document: Document, key: Key, value: Any, place: Place | None) -> Document:
    """The document with ``key`` set to ``value``, or without the key if that is None."""
    try:
        tree, found = _assign(document.tree, (), key, value)
    except ValueError as error:
        raise refuse(str(error), place, key) from None
    places = {k: at for k, at in document.places.items() if k[: len(found)] != found}
    if place:
        places = {found[:n]: place for n in range(1, len(found))} | places | {found: place}
    return replace(document, tree=tree, places=places)


def _assign(group: Any, above: Key, key: Key, value: Any) -> tuple[Any, Key]:
    """A copy of ``group`` with the value in it, and the whole key with list indices as numbers."""
    if not key:
        return value, above
    group = _opened(group, above)
    name, rest = str(key[0]), key[1:]
    if isinstance(group, list):
        if not re.fullmatch("[0-9]{1,6}", name) or int(name) > len(group):
            raise ValueError(f"This is a list of {len(group)}: number its entries from 0.")
        index = int(name)
        old = group[index] if index < len(group) else None
        item, found = _assign(old, (*above, index), rest, value)
        return [*group[:index], *([] if item is None else [item]), *group[index + 1 :]], found
    if above == ("problem", "boundaries"):  # a physical name may hold dots
        joined = ((".".join(map(str, key[:n])), key[n:]) for n in range(len(key), 0, -1))
        name, rest = next((pair for pair in joined if pair[0] in group), (name, rest))
    if above[:2] == ("time", "changes") and above[3:] == ("set",):  # and so does a change's key
        name, rest = ".".join(map(str, key)), ()
    item, found = _assign(group.get(name), (*above, name), rest, value)
    replaced = _REPLACES.get(name, ()) if item is not None and not rest else ()
    result = {k: v for k, v in group.items() if k not in replaced} | {name: item}
    if item is None and above == ("problem", "boundaries"):
        del result[name]  # a boundary that is only named would be a wall
    return result, found


# Setting one of these says all that the keys beside it said.
_REPLACES = {
    "director": ("tilt", "azimuth", "run", "lowest"),
    "run": ("tilt", "azimuth", "director", "lowest"),
    "lowest": ("tilt", "azimuth", "director", "run"),
    "mesh": ("mesh_sha256",),
}


def _opened(group: Any, key: Key) -> Any:
    """A value as a group that can take a key: the name of a benchmark or material is opened."""
    if group is None:
        return [] if key[-1] in ("probes", "films", "electrodes", "changes") else {}
    if key == ("problem",) and isinstance(group, str):
        return benchmarks.benchmark_keys(benchmarks.NAMES.read(group, UnitSystem()))
    if key == ("problem", "material") and isinstance(group, str):
        return {"base": group}
    if not isinstance(group, Mapping | list):
        raise ValueError(f"{key[-1]} is a single value, {show(group)}, with no keys under it.")
    return group
