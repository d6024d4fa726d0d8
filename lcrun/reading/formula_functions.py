"""What a formula may call, on arrays or, where it has no variable, on floats."""

import math
from collections.abc import Callable, Mapping
from importlib import import_module
from typing import Any

Functions = Mapping[str, Callable[..., Any]]

_ELEMENTARY = ("sin", "cos", "tan", "sinh", "cosh", "tanh", "exp", "log", "sqrt")
_INVERSE = ("sin", "cos", "tan", "tan2")


def _numpy(name: str) -> Callable[..., Any]:
    """A NumPy function, imported when called: a config without formulas loads faster for it."""
    return lambda *arguments: getattr(import_module("numpy"), name)(*arguments)


NUMPY: Functions = {
    **{name: _numpy(name) for name in (*_ELEMENTARY, "abs", "sign", "floor")},
    **{f"a{name}": _numpy(f"arc{name}") for name in _INVERSE},
    "min": _numpy("minimum"),
    "max": _numpy("maximum"),
    "number": _numpy("float64"),
    "less": lambda a, b: _numpy("heaviside")(b - a, 0.0),  # unlike a < b, it passes a NaN on
}
FLOATS: Functions = {
    **{name: getattr(math, name) for name in (*_ELEMENTARY, *(f"a{name}" for name in _INVERSE))},
    "abs": abs,
    "floor": lambda a: float(math.floor(a)),
    "sign": lambda a: float((a > 0) - (a < 0)),
    "min": min,
    "max": max,
    "number": float,
    "less": lambda a, b: float(a < b),
}

# Steps often lie on grid nodes. This nudge, not rounding, decides which side such a node is on.
_NUDGE = 1e-9


def _less(f: Functions, a: Any, b: Any) -> Any:
    """1 where a < b by more than rounding, else 0."""
    return f["less"](a + 1e-12 * f["abs"](a), b)


def _where(f: Functions, condition: Any, a: Any, b: Any) -> Any:
    holds = f["less"](f["number"](0.0), f["abs"](condition))
    return holds * a + (1 - holds) * b


def _floor(f: Functions, u: Any) -> Any:
    return f["floor"](u + _NUDGE)


def _mod(f: Functions, a: Any, b: Any) -> Any:
    turns = a / b
    return b * f["max"](turns - _floor(f, turns), f["number"](0.0))


def _stripes(f: Functions, s: Any, period: Any, fraction: Any = None, edge: Any = None) -> Any:
    """1 on the first ``fraction`` of each period and 0 on the rest, with steps ``edge`` wide."""
    fraction = f["number"](0.5) if fraction is None else fraction
    if edge is None:
        return f["less"](_mod(f, s / period, f["number"](1.0)) + _NUDGE, fraction)
    height = f["cos"](math.pi * (2 * s / period - fraction)) - f["cos"](math.pi * fraction)
    slope = 2 * math.pi * f["sin"](math.pi * fraction) / period
    return (1 + f["tanh"](2 * height / (slope * edge))) / 2


COMPOSED: Mapping[str, Callable[..., Any]] = {
    "+": lambda f, a, b: a + b,
    "-": lambda f, a, b: a - b,
    "*": lambda f, a, b: a * b,
    "/": lambda f, a, b: a / b,
    "**": lambda f, a, b: a**b,
    "negate": lambda f, a: -a,
    "<": _less,
    ">": lambda f, a, b: _less(f, b, a),
    "<=": lambda f, a, b: 1 - _less(f, b, a),
    ">=": lambda f, a, b: 1 - _less(f, a, b),
    "log10": lambda f, a: f["log"](a) / math.log(10),
    "where": _where,
    "floor": _floor,
    "mod": _mod,
    "stripes": _stripes,
}

# The whitelist: each function's possible numbers of arguments.
ARGUMENTS: Mapping[str, tuple[int, ...]] = {
    **dict.fromkeys(("sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh"), (1,)),
    **dict.fromkeys(("exp", "log", "log10", "sqrt", "abs", "sign", "floor"), (1,)),
    **dict.fromkeys(("atan2", "min", "max", "mod"), (2,)),
    "where": (3,),
    "stripes": (2, 3, 4),
}
VARIABLES = ("x", "y", "z", "width", "depth", "thickness", "pi", "t")
