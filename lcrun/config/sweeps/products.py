"""A sweep's description: a union of products, from a file's ``sweep`` or from options."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from lcrun.config.overrides import read_value, split_key
from lcrun.reading import limits
from lcrun.reading.document import Document
from lcrun.reading.mistakes import ConfigError, Key, Mistake, Place, refuse, show
from lcrun.reading.ranges import TOO_MANY_POINTS, expand, split_list


@dataclass(frozen=True)
class Axis:
    """The values that one key takes, and where they were written."""

    values: list[Any]
    place: Place | None


Product = dict[Key, Axis]


def size(product: Product) -> int:
    """The number of combinations in a product."""
    return math.prod(len(axis.values) for axis in product.values())


def read_products(document: Document) -> tuple[list[Product], list[Mistake]]:
    """The products under a document's ``sweep``, and the mistakes in how they are written."""
    sweep = document.get("sweep")
    if sweep is None:
        return [], []
    entries: dict[Key, Any] = {("sweep",): sweep}
    if isinstance(sweep, list) and sweep:
        entries = {("sweep", index): entry for index, entry in enumerate(sweep)}
    products: list[Product] = []
    mistakes: list[Mistake] = []
    earlier = 0
    for where, entry in entries.items():
        if not isinstance(entry, Mapping):
            text = f"Expected keys with their values, such as step: [damped], not {show(entry)}."
            mistakes.append(Mistake(where, text))
            continue
        product: Product = {}
        for name, values in entry.items():
            place = document.place((*where, name))
            try:
                key = split_key(name, place)
                if isinstance(values, Mapping):
                    text = "Expected a list or a range. Name the key with dots, as in grid.coarse."
                    raise refuse(text, place, (*where, name))
                product[key] = _axis(values if isinstance(values, list) else [values], key, place)
            except ConfigError as error:
                mistakes += error.mistakes
            if (
                earlier + size(product) > limits.SWEEP_POINTS
                or len(mistakes) > limits.MISTAKES_SHOWN
            ):
                too_many = [] if mistakes else [Mistake(("sweep",), TOO_MANY_POINTS, place)]
                return products, mistakes + too_many
        products.append(product)
        earlier += size(product)
    return products, mistakes


def read_axis(text: str, key: Key, place: Place) -> Axis:
    """The values of an option: V1,V2,... in which each may be a range."""
    return _axis([read_value(item, key, place) for item in split_list(text)], key, place)


def _axis(values: list[Any], key: Key, place: Place | None) -> Axis:
    if key[0] == "sweep":
        raise refuse("A sweep cannot vary itself.", place, key)
    try:
        return Axis(values if key == ("name",) and values else expand(values), place)
    except ValueError as error:
        raise refuse(str(error), place, key) from None
