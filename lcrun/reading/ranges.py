"""The values of one varied key: lists, and ranges written START:STOP:STEP."""

import math
from decimal import Decimal
from typing import Any

from lcrun.reading import limits
from lcrun.reading.kinds import split_quantity
from lcrun.reading.mistakes import show
from lcrun.reading.units import conversion

TOO_MANY_POINTS = f"The sweep is too large; the limit is {limits.SWEEP_POINTS} points."
_FORM = "Write START:STOP:STEP, such as 0:5:0.5 V, or START:STOP:xFACTOR, such as 1e1:1e9:x10."


def split_list(text: str) -> list[str]:
    """Split at the commas that are outside brackets and quotes."""
    items, start, depth, quote = [], 0, 0, ""
    for index, character in enumerate(text):
        if quote:
            quote = "" if character == quote else quote
        elif character in "'\"" and (depth or not text[start:index].strip()):
            quote = character
        elif character in "([{)]}":
            depth += 1 if character in "([{" else -1
        elif character == "," and depth <= 0:
            items.append(text[start:index])
            start = index + 1
    return [*items, text[start:]]


def expand(values: list[Any]) -> list[Any]:
    """The values, with each range among them written out. Raises ValueError."""
    result: list[Any] = []
    for value in values:
        is_range = isinstance(value, str) and ":" in value and split_quantity(value.split(":")[0])
        result += _range(value) if is_range else [value]
        if len(result) > limits.SWEEP_POINTS:
            raise ValueError(TOO_MANY_POINTS)
    if not result:
        raise ValueError("The list of values is empty.")
    return result


def _range(text: str) -> list[str]:
    """From START to STOP, both included, in decimal arithmetic so that 0.1 steps stay exact."""
    parts = [part.strip() for part in text.split(":")]
    geometric = parts[-1].startswith(("x", "*", "×"))
    parts[-1] = parts[-1][geometric:]
    quantities = [quantity for part in parts if (quantity := split_quantity(part))]
    if len(parts) == len(quantities) == 2 and not geometric:
        if any(unit or number != number.to_integral() for number, unit in quantities):
            raise ValueError(f"The range {show(text)} needs a step. {_FORM}")
        quantities.append((Decimal(1), ""))
    elif not len(parts) == len(quantities) == 3 or (geometric and quantities[2][1]):
        raise ValueError(f"{show(text)} is not a range. {_FORM}")
    unit = next((unit for _, unit in quantities if unit), "")
    start, stop, step = (_in_unit(*quantity, unit) for quantity in quantities)
    if geometric and start * stop > 0 and step > 0 and step.ln() != 0:
        steps = (stop / start).ln() / step.ln()
    elif not geometric and step != 0:
        steps = (stop - start) / step
    else:
        steps = Decimal(-1)
    if steps < 0:
        raise ValueError(f"The range {show(text)} never reaches its end. {_FORM}")
    if steps >= limits.SWEEP_POINTS:
        raise ValueError(TOO_MANY_POINTS)
    count = math.floor(steps + Decimal("1e-9")) + 1
    numbers = (start * step**n if geometric else start + step * n for n in range(count))
    return [f"{number} {unit}".strip() for number in numbers]


def _in_unit(number: Decimal, unit: str, target: str) -> Decimal:
    if unit in ("", target):
        return number
    factor = conversion(unit, target)
    if factor is None:
        raise ValueError(f"The range mixes {show(unit)} with {show(target)}. Use one unit.")
    return number * factor
