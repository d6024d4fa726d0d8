"""Formulas for angles, components and voltages, evaluated on arrays or as UFL."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

from lcrun.reading.formula_functions import COMPOSED, FLOATS, NUMPY, Functions
from lcrun.reading.formula_parser import Node, parse, point_at
from lcrun.reading.numerals import plain

__all__ = ["NUMPY", "Formula", "Value", "at_time", "evaluate", "read_formula"]


@dataclass(frozen=True)
class Formula:
    """A formula that has been parsed against the whitelist."""

    text: str
    tree: Node = field(repr=False, compare=False)

    def variables(self) -> dict[str, int]:
        """The variables that it uses, each with a column where it does."""
        leaves = (node for node in _inside_out(self.tree) if not node.arguments)
        return {node.head: node.column for node in leaves if isinstance(node.head, str)}

    def show_fault(self, variables: Mapping[str, Any]) -> str:
        """Lines that point at the operation which is largest, or not finite, at one point."""

        values: dict[int, Any] = {}  # by column, innermost operations first
        for node in _inside_out(self.tree):
            parts = tuple(Node(float(values[part.column]), 0) for part in node.arguments)
            values[node.column] = evaluate(Formula("", replace(node, arguments=parts)), variables)
        sizes = {at: math.inf if math.isnan(value) else abs(value) for at, value in values.items()}
        return point_at(self.text, max(sizes, key=lambda column: sizes[column]))


Value = float | Formula


def evaluate(value: Value, variables: Mapping[str, Any]) -> Any:
    """A number or a formula, with numbers or arrays for the variables."""
    import numpy as np

    if not isinstance(value, Formula):
        return np.float64(value)
    with np.errstate(all="ignore"):
        return _compute(value.tree, variables, NUMPY)


def at_time(value: Value, t: float) -> Value:
    """With a number for t. A formula in nothing else becomes a number."""
    if not isinstance(value, Formula) or "t" not in value.variables():
        return value
    if value.variables().keys() <= {"t", "pi"}:
        return float(evaluate(value, {"t": t, "pi": math.pi}))

    def filled(node: Node) -> Node:
        arguments = tuple(map(filled, node.arguments))
        return replace(node, head=t if node.head == "t" else node.head, arguments=arguments)

    return Formula(value.text, filled(value.tree))


@lru_cache(maxsize=1024)
def read_formula(text: str) -> Value:
    """Parse a formula; one without variables becomes its value. Raises ValueError."""
    text = plain(text)
    formula = Formula(text, parse(text))
    constant = _constant(formula.tree, text)
    return formula if constant is None else constant + 0.0


def _constant(node: Node, text: str) -> float | None:
    """The value of a part without variables. Floats, never integers, keep 9**9**9 quick."""
    if not node.arguments:
        return node.head if isinstance(node.head, float) else {"pi": math.pi}.get(node.head)
    arguments = [_constant(part, text) for part in node.arguments]
    if None in arguments:
        return None
    try:
        value = _apply(node, arguments, FLOATS)
    except OverflowError:
        raise ValueError("This is too large: not finite." + point_at(text, node.column)) from None
    except (ValueError, ZeroDivisionError):
        value = math.nan
    if isinstance(value, complex) or not math.isfinite(value):
        raise ValueError("This is not finite." + point_at(text, node.column))
    return float(value)


def _compute(node: Node, variables: Mapping[str, Any], functions: Functions) -> Any:
    if node.arguments:
        arguments = [_compute(part, variables, functions) for part in node.arguments]
        return _apply(node, arguments, functions)
    value = variables[node.head] if isinstance(node.head, str) else node.head
    return functions["number"](value) if isinstance(value, int | float) else value


def _apply(node: Node, arguments: list[Any], functions: Functions) -> Any:
    name = str(node.head)
    if name in COMPOSED:
        return COMPOSED[name](functions, *arguments)
    return functions[name](*arguments)


def _inside_out(node: Node) -> Iterator[Node]:
    for argument in node.arguments:
        yield from _inside_out(argument)
    yield node
