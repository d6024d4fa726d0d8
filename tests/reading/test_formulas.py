"""Formulas: their values, and their mistakes shown at their place."""

import math

import numpy as np
import pytest

from lcrun.reading.formula import evaluate, read_formula


def value(text, x=0.0):
    return evaluate(read_formula(text), {"x": x, "pi": math.pi})


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1 + 2*3^2", 19),
        ("-2**2", -4),
        ("2^3^2", 512),
        ("2**-1*4", 2),
        ("8/4/2 - 1 - 1", -1),
        ("1d-1 × 5 − .5", 0),
        ("4*arctan(1) + ln(exp(2)) + log10(100)", math.pi + 4),
        ("atan2(1, -1) + asin(1) + acos(0)", 1.75 * math.pi),
        ("min(1, 2) + max(1, 2) + abs(-3) + sign(-2) + sqrt(16)", 9),
        ("cosh(1)^2 - sinh(1)^2 + tanh(0) + tan(pi/4)", 2),
        ("where(1 <= 1, 2, 3) + (1 < 1) + (0.1 + 0.2 > 0.3) + (2 >= 1)", 3),
    ],
)
def test_values_with_and_without_variables(text, expected):
    assert value(text) == pytest.approx(expected, abs=1e-14)
    varying = text.replace("(", "(x + ").replace("2", "(2 + x)", text[0] in "-2")
    assert value(f"x + {varying}", np.zeros(2)) == pytest.approx([expected] * 2, abs=1e-14)


def test_floor_and_mod_agree_with_numpy_also_on_their_steps():
    x = np.concatenate([np.arange(-40, 40) / 4, np.random.default_rng(1).uniform(-6e4, 6e4, 500)])
    np.testing.assert_array_equal(value("floor(x)", x), np.floor(x))
    np.testing.assert_allclose(value("mod(x, 1.5)", x), np.mod(x, 1.5), atol=1e-9)


def test_stripes_do_not_depend_on_rounding_at_their_edges():
    nodes = np.linspace(0, 3e-6, 31)
    np.testing.assert_array_equal(value("stripes(x, 1e-6)", nodes), np.arange(31) % 10 < 5)
    np.testing.assert_array_equal(value("stripes(x, 1e-6, 0.3)", nodes), np.arange(31) % 10 < 3)


def test_smooth_stripes_have_tanh_edges():
    x = np.linspace(0.29, 0.31, 21)
    expected = (1 - np.tanh(2 * (x - 0.3) / 0.01)) / 2
    np.testing.assert_allclose(value("stripes(x, 1, 0.3, 0.01)", x), expected, atol=0.01)


@pytest.mark.parametrize(
    ("text", "culprit", "fix"),
    [
        ("0.1*sine(x)", "sine(x)", "Did you mean sin?"),
        ("x/widht", "widht", "Did you mean width?"),
        ("2 pi", "pi", "operator"),
        ("90 deg * x", "deg * x", "no units"),
        ("sin(x", "", "lacks a ')'"),
        ("x + * 2", "* 2", "Expected a number"),
        ("x * 0,5", ",5", "decimal comma"),
        ("x + 010", "010", "Write 10"),
        ("1 + atan2(x)", "atan2(x)", "takes 2 arguments"),
        ("0 < x < 1", "< 1", "(a < x) * (x < b)"),
        ("x.real", ".real", "Unexpected"),
        ("__import__('os')", "__import__('os')", "Unknown function"),
        ("x + 9**9**9**9", "**9**9", "too large"),
        ("x + 1/0", "/0", "not finite"),
        ("x + (-1)^0.5", "^0.5", "not finite"),
    ],
)
def test_a_mistake_is_shown_at_its_place(text, culprit, fix):
    with pytest.raises(ValueError) as caught:
        read_formula(text)
    message, shown, caret = str(caught.value).split("\n")
    assert fix in message
    assert shown[caret.index("^") :] == culprit


@pytest.mark.parametrize("text", ["x+" * 2000 + "x", "x+" * 200 + "x", "(" * 999, "-" * 999 + "x"])
def test_limits(text):
    with pytest.raises(ValueError, match="the limit is"):
        read_formula(text)
