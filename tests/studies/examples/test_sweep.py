"""The voltage sweep of the twisted cell, through the command line."""

import json

import pytest

from lcrun.config import load_sweep
from tests.studies.examples import references

KEY = "problem.boundaries.top.voltage"


def test_the_sweep_runs_to_three_volts():
    voltages = [point.varied[KEY] for point in load_sweep("twisted-nematic-sweep")]
    assert voltages == pytest.approx([k / 10 for k in range(31)])


def test_the_curve_agrees_with_the_ritz_solution(cli, tmp_path):
    some = f"{KEY}=0.8 V,1.2 V,3 V"
    done = cli("sweep", "twisted-nematic-sweep", "--vary", some, "--jobs", 1, "--out", tmp_path)
    assert done.returncode == 0, done.stderr
    results = [json.loads(path.read_text()) for path in tmp_path.glob("*/result.json")]
    curve = {
        r["config"]["problem"]["boundaries"]["top"]["voltage"]: r["transmittance"] for r in results
    }
    expected = {voltage: references.twisted_cell(voltage)[2] for voltage in (0.8, 1.2, 3)}
    assert curve == pytest.approx(expected, abs=1e-4)
