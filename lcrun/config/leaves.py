"""A resolved config as its single values, each under its dotted key."""

from collections.abc import Iterator, Mapping
from typing import Any

from lcrun.reading.mistakes import Key, dotted


def each_leaf(tree: Mapping[str, Any], above: Key = ()) -> Iterator[tuple[Key, Any]]:
    """A list counts as one value."""
    for name, value in tree.items():
        if isinstance(value, Mapping):
            yield from each_leaf(value, (*above, name))
        else:
            yield (*above, name), value


def leaves(tree: Mapping[str, Any]) -> dict[str, Any]:
    return {dotted(key): value for key, value in each_leaf(tree)}


def with_leaves(tree: Mapping[str, Any], values: Mapping[str, Any], above: str = "") -> dict:
    """A copy, in which the dotted keys of `values` have those."""
    return {
        name: with_leaves(value, values, f"{above}{name}.")
        if isinstance(value, Mapping)
        else values.get(above + name, value)
        for name, value in tree.items()
    }
