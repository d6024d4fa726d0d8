"""Minimum or saddle, and the warnings about resolution.

The energies are from an independent one-dimensional spectral solution; the thresholds and
eigenvalues are analytic.
"""

import json
import math

import pytest

from lcrun.analysis.accuracy import energy_error
from lcrun.analysis.stability import Examination, verdict

THRESHOLD = math.pi * math.sqrt(1 / (1.42809 * 11.5))
CONSTRAINTS = pytest.mark.parametrize("constraint", ["lagrange", "penalty"])


@pytest.fixture
def twisted(slab):
    return lambda K2: slab(top={"azimuth": math.pi / 2}, material={"K2": K2, "K3": 1.2})


@CONSTRAINTS
@pytest.mark.parametrize("volts", [0.76, THRESHOLD - 1e-4, THRESHOLD + 1e-3, 0.79])
def test_the_cell_distorts_above_its_threshold_only(solve, slab, volts, constraint):
    result = solve(slab(volts=volts), f"constraint={constraint}")
    distorts = volts > THRESHOLD
    assert (abs(result["probes"][0]["tilt"]) > 0.01) == distorts
    assert (result["stable"], bool(result["notes"])) == (True, distorts)


@pytest.mark.parametrize("step", ["descent", "trust-region"])
def test_the_escape_ends_in_the_minimum(solve, slab, step):
    result = solve(slab(volts=1), f"step={step}")
    assert result["free_energy"] == pytest.approx(-5.329525, abs=5e-7)
    assert (result["stable"], result["stability"]["escapes"]) == (True, 1)


@pytest.mark.parametrize(("volts", "modes"), [(0.7, 0), (1, 1), (3, 3)])
def test_without_the_escape_the_saddle_is_named(solve, slab, volts, modes):
    result = solve(slab(volts=volts), "stability.escape=false")
    assert result["free_energy"] == pytest.approx(-1.42809 * 7 * volts**2 / 2)
    assert (result["stable"], result["stability"]["unstable_modes"]) == (modes == 0, modes)
    lowest = 2 * math.pi**2 * (1 - (volts / THRESHOLD) ** 2)
    assert result["stability"]["lowest_eigenvalue"] == pytest.approx(lowest, rel=1e-5)
    assert any("saddle" in warning for warning in result["warnings"]) == bool(modes)


@pytest.mark.parametrize("constraint", ["lagrange", "penalty", "penalty-renormalized"])
@pytest.mark.parametrize(("K2", "stable"), [(2.5, True), (2.7, False)])
def test_the_planar_twist_loses_stability(solve, twisted, K2, stable, constraint):
    # Leslie's threshold for a quarter turn: 2 K2 − K3 = 4 K1, so K2 = 2.6.
    result = solve(twisted(K2), "stability.escape=false", f"constraint={constraint}")
    assert result["stable"] is stable


def test_tilt_twist_from_a_planar_start(solve, twisted):
    assert solve(twisted(3))["free_energy"] == pytest.approx(3.592937, abs=5e-7)
    saddle = solve(twisted(3), "stability.escape=false")
    assert saddle["free_energy"] == pytest.approx(3.701102, abs=5e-7)


def test_two_ranks_leave_the_saddle_the_same_way(solve, cli):
    two = json.loads(cli("solve", "freedericksz", "--ranks=2", "--json").stdout)
    one = solve("freedericksz")
    lowest = pytest.approx(one["stability"]["lowest_eigenvalue"], rel=1e-6)
    assert two["stability"] == one["stability"] | {"lowest_eigenvalue": lowest}
    assert two["probes"][0]["tilt"] == pytest.approx(one["probes"][0]["tilt"])


def test_a_symmetry_is_no_instability(solve, slab):
    # Above its threshold a homeotropic cell of negative anisotropy may lean any way.
    upright, negative = {"tilt": math.pi / 2}, {"eps_parallel": 7, "eps_perpendicular": 18.5}
    result = solve(slab(upright, upright, volts=1.5, material=negative))
    assert abs(result["probes"][0]["tilt"]) < 1
    assert (result["stable"], result["stability"]["zero_modes"]) == (True, 1)


def test_grids_that_disagree_are_examined_until_they_agree(solve, slab):
    result = solve(slab(volts=THRESHOLD + 1e-4), "grid.coarse=2", "grid.refinements=6")
    assert int(result["stability"]["grid"]) > 4
    assert result["stable"] and abs(result["probes"][0]["tilt"]) > 1e-3


def test_an_open_question_is_not_answered():
    evidence = [Examination("8", -0.02, 1, 0), Examination("16", 0.01, 0, 0)]
    assert verdict(evidence, finest="64")[0] is None
    assert verdict([], finest="64")[0] is None
    stable, warnings = verdict(evidence, finest="16")
    assert stable and "threshold" in warnings[0]


def test_a_defect_is_found_and_placed(solve, slab):
    stripes = {"tilt": "pi/2 * stripes(x - 0.26, width)"}
    result = solve(slab(stripes, width=1), "grid.coarse=8", "grid.refinements=3")
    (warning,) = [w for w in result["warnings"] if "keeps growing" in w]
    x, z = (float(part.split("= ")[1].split()[0].rstrip(".,")) for part in warning.split(", z"))
    assert abs(x % 0.5 - 0.26) < 0.03 and z < 0.02


def test_the_error_estimate_follows_the_observed_order():
    assert energy_error([1.0]) is None
    for rate in (2, 4, 16):
        assert energy_error([1 + rate**-k for k in range(4)]) == pytest.approx(rate**-3)
