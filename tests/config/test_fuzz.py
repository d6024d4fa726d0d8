"""Any input gives a config or a message, and never another exception or a warning."""

import json
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lcrun.config import load_config, load_sweep
from lcrun.config.checks.keys import every_key
from lcrun.errors import InputError
from lcrun.reading.formula import evaluate, read_formula
from lcrun.reading.formula_functions import ARGUMENTS
from lcrun.reading.mistakes import dotted

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
seeded = settings(derandomize=True, database=None, deadline=None, max_examples=100)

PIECES = [
    *"{}[],:-#&*!|>'\"%@\\ \t\n\r\0.=/^()<°µ“²",
    *("<<: ", "&a ", "*a", "---\n", "? ", ": ", "- ", "!!str ", "null", "\\U99999999", "\u2028"),
    *("0", "1", "-1", "2.5", "1e308", "1e-320", "nan", "true", "x", "z", "pi", "width", "sin("),
    *(" um", " V", " deg", " pN", "twist", "5CB", "SI", "white", "none", "penalty", "x10", "٣"),
]
texts = st.lists(st.sampled_from(PIECES), max_size=6).map("".join)
keys = st.sampled_from(
    [dotted(key).replace("NAME", "top").replace("N", "0") for key, _ in every_key()] + ["sweep"]
)
trees = st.recursive(
    st.none() | st.booleans() | st.floats(allow_subnormal=False) | st.integers() | texts,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(texts, inner, max_size=2),
    max_leaves=4,
)


@pytest.fixture(scope="module")
def scratch(tmp_path_factory):
    return tmp_path_factory.mktemp("fuzz") / "cell.yaml"


def assert_config_or_message(load):
    try:
        config = load()
    except InputError as error:
        assert str(error).encode().strip()
    else:
        resolved = json.loads(json.dumps(config.to_dict(), allow_nan=False))
        assert load_config(resolved, base=config.base) == config


@seeded
@given(content=st.binary(max_size=40) | st.text(max_size=40).map(str.encode))
def test_any_bytes(content, scratch):
    scratch.write_bytes(content)
    assert_config_or_message(lambda: load_config(scratch))


@seeded
@given(edits=st.lists(st.tuples(st.integers(0, 300), st.integers(0, 9), texts), max_size=3))
def test_any_edit_of_a_file(edits, scratch, twisted_text):
    text = twisted_text
    for start, length, new in edits:
        text = text[:start] + new + text[start + length :]
    scratch.write_bytes(text.encode())
    assert_config_or_message(lambda: load_config(scratch))


@seeded
@given(changes=st.dictionaries(keys | texts, texts | trees.map(json.dumps), max_size=2))
def test_any_override(changes, square):
    overrides = [f"{key}={text}" for key, text in changes.items()]
    assert_config_or_message(lambda: load_config(square, overrides))


@seeded
@given(key=keys, parts=st.lists(texts, min_size=1, max_size=3), join=st.sampled_from(":,"))
def test_any_varied_values(key, parts, join, square):
    vary = [f"{key}={join.join(parts)}"]
    assert_config_or_message(lambda: load_sweep(square, vary=vary)[0].config)


def calls(inner):
    def call(name):
        arguments = st.lists(inner, min_size=min(ARGUMENTS[name]), max_size=max(ARGUMENTS[name]))
        return arguments.map(lambda given: f"{name}({', '.join(given)})")

    operation = st.tuples(inner, st.sampled_from([*"+-*/^<", ">="]), inner).map("".join)
    return st.sampled_from(list(ARGUMENTS)).flatmap(call) | operation.map("({})".format)


@settings(seeded, max_examples=40)
@given(formula=st.recursive(st.sampled_from(["x", "z", "0", "-2", "1e200"]), calls, max_leaves=6))
def test_any_formula_on_a_boundary(formula, square):
    option = f"problem.boundaries.top.director=['{formula}', 0, 1e-300]"
    assert_config_or_message(lambda: load_config(square, [option]))


@seeded
@given(text=texts | st.text(max_size=20))
def test_any_formula_text(text):
    try:
        formula = read_formula(text)
    except ValueError as error:
        assert str(error).endswith("^")
    else:
        variables = dict.fromkeys(("x", "y", "z", "width"), 1.0) | {"pi": math.pi}
        assert isinstance(evaluate(formula, variables), float)
