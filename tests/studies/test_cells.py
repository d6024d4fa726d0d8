"""Cells of the user's own: dimensions, units, meshes, anchoring and first guesses."""

import json
import math

import numpy as np
import pytest
from scipy.integrate import quad

import lcrun

K1, K2, K3 = 1, 0.62903, 1.32258
FREEDERICKSZ = -5.329525  # at V = 1, from an independent one-dimensional spectral solution
QUARTER_TURN = {"azimuth": math.pi / 2}


def hybrid_energy(angle):
    """Tilt from 0 to `angle`: the energy density is uniform, which gives a single integral."""
    return (
        quad(lambda t: math.sqrt(K1 * math.cos(t) ** 2 + K3 * math.sin(t) ** 2), 0, angle)[0] ** 2
        / 2
    )


def test_a_slab_has_one_energy_in_one_two_and_three_dimensions(solve, slab):
    # `augmentation` goes by the cells' shortest side: the same here, so one discrete problem.
    flat = solve(slab(volts=1), "grid.coarse=4", "grid.refinements=1")["free_energy"]
    wide = solve(slab(volts=1, width=1.3), "grid.coarse=4", "grid.refinements=1")
    deep = solve(slab(volts=1, width=1.3, depth=1.1), "grid.coarse=[3, 3, 4]", "grid.refinements=1")
    assert wide["free_energy"] / 1.3 == pytest.approx(flat, rel=1e-9)
    assert deep["free_energy"] / 1.43 == pytest.approx(flat, rel=1e-9)
    assert deep["levels"][-1]["linear_solver"] == "multigrid"
    assert flat == pytest.approx(FREEDERICKSZ, rel=1e-4)


@pytest.mark.parametrize("thickness", [1e-7, 1e-4])
def test_a_cell_in_si_is_the_scaled_one(solve, slab, thickness):
    stiffness = 6.2e-12
    volts = math.sqrt(1.42809 * stiffness / 8.8541878128e-12)
    constants = {name: f"{k * stiffness} N" for name, k in [("K1", K1), ("K2", K2), ("K3", K3)]}
    plates = {"bottom": "0 V", "top": f"{volts} V"}
    problem = {
        "material": constants | {"eps_parallel": 18.5, "eps_perpendicular": 7},
        "cell": {"thickness": f"{thickness} m"},
        "boundaries": {name: {"tilt": "0 deg", "voltage": v} for name, v in plates.items()},
    }
    solution, scaled = lcrun.solve({"problem": problem}), solve(slab(volts=1))
    result = solution.result
    assert result["free_energy"] * thickness / stiffness == pytest.approx(
        scaled["free_energy"], rel=1e-8
    )
    assert result["work_units"] == scaled["work_units"]
    assert sum(result["energy_parts"].values()) == pytest.approx(result["free_energy"], abs=0)
    assert solution.potential.dat.data_ro.max() == pytest.approx(volts)
    heights = solution.director.function_space().mesh().coordinates.dat.data_ro
    assert heights.max() == pytest.approx(thickness, abs=0)


@pytest.mark.parametrize("volts", [5, 10])
def test_a_strong_field_gives_two_boundary_layers(solve, slab, volts):
    along, across = 1.42809 * 18.5, 1.42809 * 7

    def integrand(t):
        c, s = math.cos(t) ** 2, math.sin(t) ** 2
        return math.sqrt((K1 * c + K3 * s) * (1 / (across * c + along * s) - 1 / along))

    # The first integral, with the middle of the cell upright, which it is to within 1e-3 rad.
    layer = quad(integrand, 0, math.pi / 2)[0]
    displacement = along * (volts - 2 * layer)
    result = solve(slab(volts=volts))
    assert result["free_energy"] == pytest.approx(displacement * (layer - volts / 2), rel=2e-6)
    assert (result["stable"], result["warnings"]) == (True, [])


@pytest.mark.parametrize("hand", [1, -1])
@pytest.mark.parametrize("top", ["azimuth", "director", "free"])
def test_the_natural_pitch_costs_nothing(solve, slab, hand, top):
    plate = {
        "azimuth": {"azimuth": hand * 1.5 * math.pi},
        "director": {"director": [0, 1, 0]},
        "free": {"anchoring": "none"},
    }[top]
    result = solve(slab(top=plate, material={"pitch": hand * 4 / 3}))
    assert result["free_energy"] == pytest.approx(0, abs=1e-8)
    angle = hand * 0.75 * math.pi
    assert result["probes"][0]["director"] == pytest.approx(
        [math.cos(angle), math.sin(angle), 0], abs=1e-6
    )


def test_a_cell_with_no_plates_holds_the_natural_helix(solve, slab):
    config = slab(material={"pitch": 1}, width=1)
    del config["problem"]["boundaries"]
    result = solve(config, "grid.coarse=[3, 16]", "grid.refinements=1")
    assert result["free_energy"] == pytest.approx(0, abs=1e-3)  # untwisted, it has 2π² K2 = 12.4


@pytest.mark.parametrize(
    ("bottom", "top"),
    [
        ({"director": [0, 0, 1]}, {"director": [0, 0, -1]}),
        ({"tilt": math.pi / 2}, {"tilt": -math.pi / 2}),
        ({"azimuth": 0}, {"director": [-2, 0, 0]}),
    ],
)
def test_opposite_directors_are_one_state(solve, slab, bottom, top):
    assert solve(slab(bottom, top))["free_energy"] == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize("turn", [-0.5 * math.pi, 1.5 * math.pi])
def test_the_azimuths_give_the_twist(solve, slab, turn):
    result = solve(slab(top={"azimuth": turn}), "stability.escape=false")
    assert result["free_energy"] == pytest.approx(K2 * turn**2 / 2, rel=1e-7)
    assert result["energy_parts"]["twist"] == pytest.approx(result["free_energy"], rel=1e-7)


def test_degenerate_planar_anchoring(solve, slab):
    upright, lying = {"tilt": math.pi / 2}, {"degenerate_planar": True}
    strong = solve(slab(upright, lying))
    assert strong["free_energy"] == pytest.approx(hybrid_energy(math.pi / 2), rel=1e-6)
    assert (strong["stable"], strong["stability"]["zero_modes"]) == (True, 1)
    # Whatever its azimuth, the state is the one with an easy axis in its own plane.
    weak = solve(slab(upright, lying | {"anchoring": 5}))
    rubbed = solve(slab(upright, {"tilt": 0, "anchoring": 5}))
    assert weak["free_energy"] == pytest.approx(rubbed["free_energy"], rel=1e-9)
    assert weak["free_energy"] < K3 * 5 / 2 and weak["energy_parts"]["surface"] > 0.01


def test_a_wall_is_a_plate_on_its_side(solve, slab):
    config = slab(width=1, thickness=0.5)
    config["problem"]["boundaries"] = {"left": {"tilt": math.pi / 2}, "right": {"tilt": 0.4}}
    result = solve(config, "grid.coarse=[6, 3]", "grid.refinements=2")
    assert result["free_energy"] / 0.5 == pytest.approx(hybrid_energy(math.pi / 2 - 0.4), rel=1e-6)


def test_an_insulated_flexoelectric_cell_has_no_displacement(solve, slab):
    # With D = 0, the polarisation (e_s − e_b) sin t cos t t' costs its square over 2ε.
    material = {"e_splay": 1.5, "e_bend": -1.0, "eps_parallel": 2, "eps_perpendicular": 2}
    result = solve(slab(top={"tilt": 1.2}, material=material))

    def root(t):
        c, s = math.cos(t) ** 2, math.sin(t) ** 2
        return math.sqrt(K1 * c + K3 * s + 2.5**2 * s * c / 2)

    assert result["free_energy"] == pytest.approx(quad(root, 0, 1.2)[0] ** 2 / 2, rel=1e-7)


@pytest.mark.parametrize(
    ("shape", "count", "refinements"),
    [("triangle", 4, 3), ("quadrilateral", 4, 3), ("tetrahedron", 2, 3)],
)
def test_multigrid_on_a_mesh_finds_the_uniform_turn(solve, slab, mesh, shape, count, refinements):
    # With equal constants a director in the plane y = 0 has the density |∇ tilt|²/2, and exerts
    # no torque on the free walls x = 0 and 1. On the walls y = 0 and 1 it would, so in 3D this
    # takes the formula for every side.
    path = mesh(shape, count)
    config = slab(top={"tilt": 0.5}, material={"K2": 1, "K3": 1}, mesh=path)
    if shape == "tetrahedron":
        config["problem"]["boundaries"]["walls"] = {"tilt": "0.5 * z"}
    options = [f"grid.refinements={refinements}", "linear_solver=multigrid"]
    result = solve(config, *options, "stability.check=false")
    counts = [max(level["linear_iterations"]) for level in result["levels"]]
    assert 0 < counts[-1] <= 1.3 * counts[-2]
    assert result["free_energy"] == pytest.approx(0.5**2 / 2, rel=1e-5)


@pytest.mark.parametrize("shape", ["tetrahedron", None])
def test_multigrid_follows_a_director_that_turns_along_a_weak_plate(solve, slab, mesh, shape):
    turning = {"tilt": "0.3 + z * sin(2*pi*x)", "azimuth": "z * sin(2*pi*y)"}
    cell = {"mesh": mesh(shape, 3)} if shape else {"width": 1, "depth": 1}
    config = slab(turning, turning | {"anchoring": 10}, **cell)
    if shape:
        config["problem"]["boundaries"]["walls"] = turning
    options = ["grid.refinements=1", "stability.check=false"] + ["grid.coarse=4"] * (not shape)
    result, direct = (solve(config, *options, f"linear_solver={s}") for s in ("multigrid", "mumps"))
    assert result["free_energy"] == pytest.approx(direct["free_energy"], rel=1e-9)
    assert 0 < result["levels"][-1]["linear_iterations"][-1] <= 15  # a stall is divergence


@pytest.mark.parametrize("sides", [{"width": 1}, {"width": 1, "depth": 1}])
def test_a_weak_plate_has_one_energy_in_every_dimension(solve, slab, sides):
    flat, wide = (
        solve(slab(top={"tilt": 1, "anchoring": 10}, **cell), "grid.coarse=4", "grid.refinements=1")
        for cell in ({}, sides)
    )
    assert wide["free_energy"] == pytest.approx(flat["free_energy"], rel=1e-9)


def test_two_ranks_agree_with_one_on_a_mesh_with_weak_anchoring(solve, cli):
    options = ["grid.refinements=1", "output.pictures=false"]
    run = cli("solve", "inclusion", "--ranks=2", "--json", *(f"--set={o}" for o in options))
    two, one = json.loads(run.stdout), solve("inclusion", *options)
    assert two["free_energy"] == pytest.approx(one["free_energy"], rel=1e-9, abs=0)
    assert two["levels"][-1]["nonzeros"] == one["levels"][-1]["nonzeros"]
    assert np.array(two["probes"][0]["director"]) == pytest.approx(
        one["probes"][0]["director"], abs=1e-7
    )


def test_a_finished_run_is_another_runs_first_guess(solve, slab, tmp_path):
    # By itself the cell picks one of two mirror images; the guess decides for each in turn.
    for sign in (1, -1):
        config = slab(volts=1)
        config["problem"]["initial_guess"] = {"tilt": f"{sign}*0.5*sin(pi*z)"}
        lcrun.solve(config, out=tmp_path / str(sign))
        config = slab(volts=1.2)
        config["problem"]["initial_guess"] = {"run": str(tmp_path / str(sign))}
        assert sign * solve(config)["probes"][0]["tilt"] > 0.66


def test_a_new_number_compiles_nothing(solve, slab, monkeypatch):
    import firedrake.tsfc_interface
    import pyop2.compilation

    from lcrun.fem.kernels import hessian_kernels

    def cell(x):
        top = {"tilt": f"{x} * cos(z)", "anchoring": 10 * x}
        return slab(top=top, volts=x, material={"K2": x}, thickness=x) | {"constraint": "penalty"}

    solve(cell(0.7), "grid.coarse=8", "penalty_weight=1e3")
    asked = []
    monkeypatch.setattr(pyop2.compilation, "make_so", lambda *a: asked.append(a))
    monkeypatch.setattr(
        firedrake.tsfc_interface, "tsfc_compile_form", lambda *a, **k: asked.append(a)
    )
    libraries = hessian_kernels.cache_info().currsize
    solve(cell(0.9), "grid.coarse=13", "penalty_weight=1e4")
    assert (asked, hessian_kernels.cache_info().currsize) == ([], libraries)
