"""Print a figure with no more digits than its error leaves."""

import math


def known_digits(value: float, error: float | None, most: int) -> int:
    """The significant digits down to the first that the error reaches; at least one."""
    if not (value and error):
        return most
    return min(max(_place(value) - _place(error) + 1, 1), most)


def known_decimals(error: float | None, most: int) -> int:
    return min(max(-_place(error), 1), most) if error else most


def significant(value: float, error: float | None, most: int) -> str:
    """0 for a value that is all error."""
    if error and abs(value) < error:
        return "0"
    digits = known_digits(value, error, most)
    return f"{value:z#.{digits}g}".replace(".e", "e").removesuffix(".") if value else "0"


def _place(value: float) -> int:
    return math.floor(math.log10(abs(value)))
