"""The paper's problems: exact solutions, the linear solvers, the penalties, and failure."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import lcrun
from lcrun.model.exact import tilt_twist_angles

TWIST_ENERGY = 2 * 1.2 * (np.pi / 8) ** 2
TILT_TWIST_ENERGY = 3.5929365878  # from an independent one-dimensional spectral solution


def test_the_exact_tilt_twist_agrees_with_shooting():
    tilt, turn = tilt_twist_angles(1, 3, 1.2, np.pi / 4)

    def f(a):
        return np.cos(a) ** 2 + 1.2 * np.sin(a) ** 2

    def g(a):
        return np.cos(a) ** 2 * (3 * np.cos(a) ** 2 + 1.2 * np.sin(a) ** 2)

    c = g(tilt(0.5)) * turn.deriv()(0.5)

    def hamiltons_equations(_, state):
        a, p, _ = state
        force = -(p**2 / f(a + 1e-30j) + c**2 / g(a + 1e-30j)).imag / 2e-30
        return [p / f(a), force, c / g(a)]

    y = np.linspace(0.5, 1, 11)
    options = {"method": "DOP853", "rtol": 1e-13, "atol": 1e-14, "t_eval": y, "max_step": 0.01}
    shot = solve_ivp(hamiltons_equations, (0.5, 1), [tilt(0.5), 0, 0], **options).y
    assert shot[[0, 2]] == pytest.approx(np.array([tilt(y), turn(y)]), abs=1e-12)
    assert shot[[0, 2], -1] == pytest.approx([0, np.pi / 4], abs=1e-12)
    assert c**2 / g(tilt(0.5)) / 2 == pytest.approx(TILT_TWIST_ENERGY, abs=1e-10)


@pytest.mark.parametrize(
    ("name", "exact"), [("twist", TWIST_ENERGY), ("tilt-twist", TILT_TWIST_ENERGY)]
)
def test_third_order_in_the_director_and_a_true_estimate_of_the_energys_error(solve, name, exact):
    results = [solve(name, f"grid.refinements={r}", "tolerance=1e-10") for r in (1, 2, 3)]
    errors = np.array([result["l2_error"] for result in results])
    assert np.log2(errors[:-1] / errors[1:]) == pytest.approx(3, abs=0.1)
    for result in results[1:]:
        assert 0.8 < result["energy_error"] / abs(result["free_energy"] - exact) < 1.3
        assert (result["stable"], result["warnings"]) == (True, [])


def test_a_fine_grid_always_takes_a_step(solve):
    result = solve("twist", "grid.refinements=4")
    assert [level["newton_iterations"] for level in result["levels"][1:]] == [1] * 4
    work = sum(level["newton_iterations"] * level["nonzeros"] for level in result["levels"])
    assert result["work_units"] == work / result["levels"][-1]["nonzeros"]


@pytest.mark.parametrize("constraint", ["lagrange", "penalty"])
def test_the_linear_solvers_agree(solve, constraint):
    common = ["grid.refinements=1", "tolerance=1e-9", f"constraint={constraint}"]
    common += ["penalty_weight=1e3"] * (constraint == "penalty")
    choices = [
        ["linear_solver=mumps"],
        ["linear_solver=umfpack"],
        ["linear_solver=multigrid"],
        ["linear_solver=multigrid", "multigrid.variant=paper"],
        ["linear_solver=multigrid", "nested_iteration=false"],
    ]
    results = [solve("flexo-nano", *common, *choice) for choice in choices]
    used = [result["levels"][-1]["linear_solver"] for result in results]
    assert used == ["mumps", "umfpack", *["multigrid"] * 3]
    energies = [result["free_energy"] for result in results]
    assert energies == pytest.approx([energies[0]] * 5, rel=1e-9)


@pytest.mark.parametrize(("variant", "refinements", "most"), [("fast", 4, 9), ("paper", 3, 26)])
def test_multigrid_counts_do_not_grow(solve, variant, refinements, most):
    options = [f"multigrid.variant={variant}", f"grid.refinements={refinements}"]
    result = solve("flexo-nano", "linear_solver=multigrid", *options)
    counts = [max(level["linear_iterations"]) for level in result["levels"][2:]]
    assert 0 < min(counts) <= max(counts) <= min(most, counts[0] + 1)
    # From a plain Firedrake script with a mixed space and a direct solver, at 64².
    assert result["levels"][3]["free_energy"] == pytest.approx(16.38832, abs=5e-6)


@pytest.mark.parametrize("step", ["damped", "trust-region", "trust-region-2d"])
def test_the_penalty_gives_the_published_figures(solve, step):
    options = ["constraint=penalty", "penalty_weight=10", "grid.refinements=3", f"step={step}"]
    result = solve("twist", *options, "damping.initial=0.6")
    # The paper's table of formulations on the twist, ζ = 10.
    assert result["free_energy"] == pytest.approx(0.358832, abs=5e-7)
    assert result["l2_error"] == pytest.approx(1.589e-2, abs=5e-6)
    assert result["min_deviation"] == pytest.approx(-3.96e-2, abs=5e-5)
    assert "unit length" in result["warnings"][0]


def test_the_trust_region_holds_at_the_largest_weight(solve):
    result = solve("twist", "constraint=penalty", "penalty_weight=1e9", "grid.refinements=1")
    assert result["free_energy"] == pytest.approx(TWIST_ENERGY, abs=1e-8)


def test_with_a_potential_the_trust_regions_find_newtons_state(solve):
    common = ["constraint=penalty", "penalty_weight=100", "grid.refinements=0", "tolerance=1e-8"]
    steps = ["damped", "trust-region", "trust-region-2d", "descent"]
    energies = [solve("flexo-nano", *common, f"step={step}")["free_energy"] for step in steps]
    assert energies == pytest.approx([energies[0]] * 4, rel=1e-8)


def test_auto_falls_back_and_says_so_where_multigrid_diverges(solve):
    options = ["grid.refinements=2", "multigrid.max_iterations=1"]
    result = solve("nano", *options)
    assert [level["fell_back"] for level in result["levels"]] == [False, True, True]
    assert result["levels"][-1]["linear_solver"] == "mumps"
    assert "MUMPS took over" in result["notes"][0]
    failed = lcrun.solve("nano", [*options, "linear_solver=multigrid"]).result
    assert (failed["status"], failed["free_energy"]) == ("diverged", None)
    assert "multigrid stalled" in failed["cause"]
    assert [level["label"] for level in failed["levels"]] == ["8x8"]


def test_the_deviations_are_sampled_as_the_papers_are(solve):
    # The twist depends on y alone, so a thin strip of the paper's grid gives the paper's figures.
    # Three Gauss points in place of four give -4.74e-8 and -1.57e-8.
    options = ["constraint=penalty", "penalty_weight=1e7", "linear_solver=mumps"]
    result = solve("twist", *options, "grid.coarse=[3, 512]", "grid.refinements=0")
    assert result["min_deviation"] == pytest.approx(-5.05e-8, rel=2e-3)
    assert result["max_deviation"] == pytest.approx(-9.98e-9, rel=2e-3)


def test_multigrid_gets_past_the_grids_on_which_a_stiff_penalty_locks(solve):
    options = ["constraint=penalty", "penalty_weight=1e5", "grid.refinements=3"]
    result, direct = (solve("nano", *options, f"linear_solver={s}") for s in ("multigrid", "mumps"))
    assert result["free_energy"] == pytest.approx(direct["free_energy"], rel=1e-8)
    assert not any(level["fell_back"] for level in result["levels"])
    assert 0 < max(result["levels"][-1]["linear_iterations"]) <= 6


def test_a_tangle_whose_energy_stands_still_is_divergence(slab, monkeypatch):
    # Nodes that point opposite ways feel no torque, so no step changes the energy.
    monkeypatch.setattr("lcrun.model.starts.oriented", lambda easy, cell, _, at: easy.at(cell, at))
    config = slab(top={"director": [1, 0, 0]}, material={"K2": 1, "K3": 1})
    config["problem"]["initial_guess"] = {"director": ["sign(abs(z - 0.5) - 0.2)", 0, 0]}
    options = ["constraint=penalty-renormalized", "grid.coarse=8", "grid.refinements=0"]
    result = lcrun.solve(config, [*options, "stability.check=false"]).result
    assert (result["status"], result["free_energy"]) == ("diverged", None)
    assert "opposite ways" in result["cause"]


@pytest.mark.parametrize("solver", ["mumps", "umfpack"])
def test_overflow_is_divergence(slab, solver):
    config = slab(volts=1e200) | {"step": "damped", "grid": {"coarse": 4, "refinements": 0}}
    result = lcrun.solve(config, [f"linear_solver={solver}"]).result
    assert result["status"] == "diverged"
    assert "NaN" in result["cause"]
