"""`lcrun.solve`."""

import math

import numpy as np
import pytest

import lcrun
from lcrun.events import GridFinished
from lcrun.store.records import read_result


def test_solve_returns_result_and_functions_and_writes_nothing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    solution = lcrun.solve({"problem": "twist"}, ["grid.refinements=1"])
    # K2 (pi/4)^2 / 2 with K2 = 1.2: the exact energy of a uniform twist through 45 degrees.
    assert solution.result["free_energy"] == pytest.approx(0.6 * (math.pi / 4) ** 2, rel=1e-6)
    assert np.linalg.norm(solution.director.dat.data_ro, axis=1) == pytest.approx(1, abs=1e-5)
    assert solution.potential is None
    assert not list(tmp_path.iterdir())


def test_a_folder_of_format_1_is_refined_from_its_checkpoints(finished, changed):
    coarse, events = read_result(finished), []
    result = lcrun.solve(changed("grid.refinements=2"), out=finished, on_event=events.append).result
    assert [e.resumed for e in events if isinstance(e, GridFinished)] == [True, True, False]
    assert read_result(finished) == result
    # The error of quadratic elements falls eightfold with each refinement.
    assert coarse["l2_error"] / result["l2_error"] == pytest.approx(8, rel=0.02)


def test_bad_input_raises(finished):
    with pytest.raises(lcrun.InputError, match="another config"):
        lcrun.solve("nano", ["grid.refinements=0"], out=finished)
