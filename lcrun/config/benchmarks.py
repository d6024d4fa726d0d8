"""The paper's four problems, written as cells like any other."""

from functools import cache
from typing import Any

from lcrun.config.cell import Cell
from lcrun.reading.kinds import Choice

BENCHMARKS = ("twist", "tilt-twist", "nano", "flexo-nano")
NAMES = Choice(BENCHMARKS)


def _nano_plate(stripes: int) -> dict[str, Any]:
    """The paper's pattern with r = 0.25 and s = 0.95, repeated ``stripes`` times along x."""
    phase = f"{2 * stripes}*pi*(x + 0.25)"
    x_m, x_p = (f"-0.95*sin({phase}) / (-0.95*cos({phase}) {sign} 1)" for sign in "-+")
    angle = f"0.25*(pi + 2*atan({x_m}) - 2*atan({x_p}))"
    return {"director": [0, f"cos({angle})", f"sin({angle})"]}


def _square(material: dict[str, float], bottom: Any, top: Any, guess: Any) -> dict[str, Any]:
    return {
        "material": material,
        "cell": {"thickness": 1, "width": 1, "normal": "y"},
        "boundaries": {"bottom": bottom, "top": top},
        "initial_guess": guess,
    }


_CELLS = {
    "twist": _square(
        {"K1": 1, "K2": 1.2, "K3": 1}, {"tilt": "-pi/8"}, {"tilt": "pi/8"}, {"tilt": 0}
    ),
    # A planar guess would lead Newton's method to the planar twist, which is a saddle.
    "tilt-twist": _square(
        {"K1": 1, "K2": 3, "K3": 1.2},
        {"tilt": "-pi/4"},
        {"tilt": "pi/4"},
        {"azimuth": "0.5*sin(pi*y)"},
    ),
    "nano": _square(
        {"K1": 1, "K2": 0.62903, "K3": 1.32258},
        _nano_plate(1),
        _nano_plate(1),
        {"director": [0, 1, 1]},
    ),
    "flexo-nano": _square(
        {"K1": 1, "K2": 4, "K3": 1, "e_splay": 1.5, "e_bend": -1.5}
        | {"eps_parallel": 7, "eps_perpendicular": 7, "eps0": 1.42809},
        _nano_plate(2) | {"voltage": 0},
        _nano_plate(2) | {"voltage": 0},
        {"director": [0, 1, 1]},
    ),
}


def benchmark_keys(name: str) -> dict[str, Any]:
    """What ``problem`` would hold if the benchmark were written out. Not to be changed."""
    return _CELLS[name]


@cache
def benchmark_cell(name: str) -> Cell:
    """A benchmark's cell."""
    return Cell.model_validate(_CELLS[name])
