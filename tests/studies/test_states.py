"""Which state is solved, when n and −n are one. A file in `cases` names its right answer."""

import json
import math
import re
from pathlib import Path

import pytest
from pytest import approx

CASES = Path(__file__).parent.parent / "fixtures" / "cases"
ONE_CONSTANT = {"K2": 1, "K3": 1}


@pytest.mark.parametrize(
    ("name", "energy", "within"),
    [
        ("bend-cell", -9.851687e-5, 2e-7),
        ("cholesteric", 1.53966e-7, 4e-6),
        ("one-period", 1.5293e-11, 1e-4),
        ("side-electrodes", -3.09897e-13, 2e-6),
        ("square-well", 5.00504e-11, 1e-4),
        ("turning-walls", 2, 1e-7),
        ("weak-twisted-cell", -6.132939e-6, 2e-7),
    ],
)
def test_the_cases_give_their_energies_without_a_warning(solve, name, energy, within):
    result = solve(CASES / f"{name}.yaml")
    assert result["free_energy"] == approx(energy, rel=within, abs=0)
    assert (result["stable"], result["warnings"]) == (True, [])


def test_a_lower_state_is_named_with_the_key_that_selects_it(solve):
    splay = solve(CASES / "splay-cell.yaml")
    assert splay["free_energy"] == approx(-3.1181e-4, rel=2e-5)
    (warning,) = splay["warnings"]
    assert "-3.2244e-04 J/m^2" in warning
    bend = solve(CASES / "splay-cell.yaml", re.search(r"problem\.\S+", warning)[0])
    assert (bend["free_energy"], bend["warnings"]) == (approx(-3.2244e-4, rel=2e-5), [])


@pytest.mark.parametrize(
    ("name", "text"), [("bragg-band", "Jones calculus"), ("vertical-cell", "from 0.00 to 0.99")]
)
def test_a_transmittance_that_may_be_wrong_is_warned_of(solve, name, text):
    (warning,) = solve(CASES / f"{name}.yaml")["warnings"]
    assert text in warning


def test_a_short_pitch_keeps_its_twenty_half_turns(solve):
    result = solve(CASES / "short-pitch.yaml", "probes=[{z: 0.0625 um}]")
    assert result["probes"][0]["azimuth"] == approx(math.pi / 4, abs=1e-5)
    assert result["free_energy"] < result["energy_error"] < 1e-10


def test_a_stated_twist_is_kept_and_an_open_one_is_the_lowest(solve, slab):
    stated = solve(slab({"azimuth": 0}, {"azimuth": 2.5}, material=ONE_CONSTANT))
    assert stated["free_energy"] == approx(2.5**2 / 2, rel=1e-6)
    assert f"{(math.pi - 2.5) ** 2 / 2:.3e}"[:5] in stated["warnings"][0]
    axis = {"director": [math.cos(2.5), math.sin(2.5), 0]}
    left_open = solve(slab({"azimuth": 0}, axis, material=ONE_CONSTANT))
    assert left_open["free_energy"] == approx((math.pi - 2.5) ** 2 / 2, rel=1e-6)
    assert left_open["warnings"] == []


@pytest.mark.parametrize("anchoring", ["strong", 30])
@pytest.mark.parametrize("along", ["x", pytest.param("y", marks=pytest.mark.long)])
def test_one_period_of_a_grating_has_half_the_energy_of_two(solve, slab, anchoring, along):
    def energy(periods):
        plate = {"azimuth": f"pi*{along}/4", "anchoring": anchoring}
        length, count = 4 * periods, 6 * periods
        sizes = {"width": length} if along == "x" else {"width": 1, "depth": length}
        grid = [count, 2] if along == "x" else [3, count, 2]
        config = slab(plate, plate, **sizes) | {"grid": {"coarse": grid, "refinements": 0}}
        return solve(config, "stability.check=false")["free_energy"]

    assert 2 * energy(1) == approx(energy(2), rel=1e-9)


@pytest.mark.long
def test_two_ranks_and_multigrid_cross_the_seam(solve, cli):
    options = ["grid.refinements=1", "linear_solver=multigrid", "output.pictures=false"]
    sets = (f"--set={option}" for option in options)
    two = json.loads(cli("solve", CASES / "one-period.yaml", "--ranks=2", "--json", *sets).stdout)
    one = solve(CASES / "one-period.yaml", options[0], "linear_solver=mumps")
    assert two["free_energy"] == approx(one["free_energy"], rel=1e-9, abs=0)
    assert two["transmittance"] == approx(one["transmittance"], abs=1e-8)


def test_no_point_of_a_weakly_anchored_curve_diverges_at_the_rounding_floor(solve):
    for tenths in range(6, 36, 2):
        volts = f"problem.boundaries.top.voltage={tenths / 10} V"
        assert solve(CASES / "weak-twisted-cell.yaml", volts, "optics=null")["warnings"] == []


def test_a_switched_cell_with_electrodes_has_no_warning(solve):
    result = solve("in-plane-switching", "accuracy=1e-3")
    assert (result["stable"], result["warnings"]) == (True, [])
