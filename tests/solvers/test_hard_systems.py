"""Multigrid on the systems that are hard for it. A factorisation is the truth."""

from statistics import median

import pytest

PATTERN = {"tilt": 0.1, "azimuth": "0.5*sin(2*pi*x)*sin(2*pi*y)"}


def test_a_stiff_penalty_needs_no_factorisation(solve):
    # At 1e6 rounding decides the count of steps: MUMPS and UMFPACK differ by half.
    options = ["constraint=penalty", "penalty_weight=1e5", "grid.refinements=3"]
    result, direct = (solve("nano", *options, f"linear_solver={s}") for s in ("multigrid", "mumps"))
    last = result["levels"][-1]
    assert (last["linear_solver"], last["fell_back"]) == ("multigrid", False)
    assert median(last["linear_iterations"]) <= 8
    assert result["free_energy"] == pytest.approx(direct["free_energy"], rel=1e-8)
    assert result["work_units"] == pytest.approx(direct["work_units"], rel=1e-12)


def test_the_cycles_do_not_follow_the_penalty_weight(solve):
    options = ["constraint=penalty", "penalty_weight=1e7", "grid.refinements=2"]
    last = solve("nano", *options, "linear_solver=multigrid")["levels"][-1]
    assert (last["linear_solver"], last["fell_back"]) == ("multigrid", False)
    assert median(last["linear_iterations"]) <= 8


@pytest.mark.long
def test_the_first_step_beside_free_walls_in_3d_does_not_stall(solve, slab):
    cell = slab(PATTERN, width=1, depth=1)
    cell["problem"]["boundaries"] |= {"left": {}, "front": {}}
    result = solve(cell, "grid={coarse: 3, refinements: 2}", "linear_solver=multigrid")
    last = result["levels"][-1]
    assert last["newton_iterations"] <= 4 and max(last["linear_iterations"]) <= 25
    direct = solve(cell, "grid={coarse: 3, refinements: 2}", "linear_solver=mumps")
    assert result["free_energy"] == pytest.approx(direct["free_energy"], rel=1e-8)
