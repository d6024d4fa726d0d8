"""Writing files whole, and reading records back."""

import json
import math

import pytest

from lcrun.base.atomic import atomic_write, write_json
from lcrun.launch.computation import strict
from lcrun.store.records import DamagedRun, find_runs, read_result
from lcrun.store.result import FORMAT


def test_an_interrupted_write_leaves_the_old_file_and_nothing_else(tmp_path):
    path = tmp_path / "file"
    path.write_bytes(b"old")
    with pytest.raises(KeyboardInterrupt), atomic_write(path) as file:
        file.write(b"new")
        file.flush()
        assert path.read_bytes() == b"old"
        raise KeyboardInterrupt
    assert list(tmp_path.iterdir()) == [path]
    assert path.read_bytes() == b"old"


def test_numbers_that_json_lacks_become_null(tmp_path):
    write_json(tmp_path / "new" / "file", strict({"a": (math.nan, 1.5), "b": {"c": -math.inf}}))
    assert json.loads((tmp_path / "new" / "file").read_text()) == {
        "a": [None, 1.5],
        "b": {"c": None},
    }


@pytest.mark.parametrize(
    ("damage", "reason"),
    [
        (lambda text: text[:100], "not valid JSON"),
        (lambda text: "[" * 100_000, "not valid JSON"),
        (lambda text: "[]", "not a JSON object"),
        (lambda text: text.replace('"format": 1', f'"format": {FORMAT + 1}'), "newer lcrun"),
        (lambda text: text.replace('"format": 1', '"format": "1"'), "no format version"),
        (lambda text: text.replace('"levels"', '"other"'), "'levels'"),
        (lambda text: text.replace('"cause": null', '"cause": NaN'), "NaN"),
        (lambda text: json.dumps(json.loads(text) | {"free_energy": "1"}), "'free_energy'"),
    ],
)
def test_damage_is_named(finished, damage, reason):
    path = finished / "result.json"
    path.write_text(damage(path.read_text()))
    with pytest.raises(DamagedRun, match=reason):
        read_result(finished)


def test_a_run_that_lost_its_result_is_still_found(finished, tmp_path):
    (finished / "result.json").unlink()
    (tmp_path / "report").mkdir()
    assert find_runs(tmp_path) == [finished]
    with pytest.raises(DamagedRun, match="missing"):
        read_result(finished)
