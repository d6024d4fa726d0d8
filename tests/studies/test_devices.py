"""Layers, regions, fields and anchoring of real devices.

The twisted cell's values are from a separate one-dimensional spectral solver.
"""

import math
from pathlib import Path

import pytest
from pytest import approx
from scipy.special import ellipk

import lcrun

EPS0 = 8.8541878188e-12
MESHES = Path(__file__).parent.parent / "fixtures" / "meshes"
ONE_CONSTANT = {"K1": 1, "K2": 1, "K3": 1}
PLATES = ["problem.boundaries.bottom", "problem.boundaries.top"]
NO_VOLTAGE = [f"{plate}.voltage=null" for plate in PLATES]
# The voltages move to the layers' outer faces.
ALIGNMENT = NO_VOLTAGE + [
    f"{plate}.layers=[{{thickness: 100 nm, eps: 3.5, voltage: {volts} V}}]"
    for plate, volts in zip(PLATES, (0, 1.5), strict=True)
]


def degrees(result, angle="tilt"):
    return math.degrees(result["probes"][0][angle])


@pytest.mark.parametrize("width", [None, 3e-6])
def test_alignment_layers_take_their_share_of_the_voltage(solve, width):
    wide = [f"problem.cell.width={width} m", "accuracy=1e-6"] if width else []
    result = solve("twisted-nematic", *ALIGNMENT, *wide)
    assert result["free_energy"] / (width or 1) == approx(-1.5974728e-5, rel=1e-6)
    assert result["capacitance"] / (width or 1) == approx(1.9266056e-5, rel=3e-6)
    assert degrees(result) == approx(66.358, abs=1e-3)
    low, high = result["charges"]
    assert (low["electrode"], high["voltage"]) == ("bottom.layers.0", 1.5)
    assert high["charge"] == approx(-low["charge"], rel=1e-8, abs=0)
    assert (result["stable"], result["warnings"]) == (True, [])


def test_a_probe_in_a_layer_has_a_potential_and_no_director(solve):
    result = solve("twisted-nematic", *ALIGNMENT, "probes=[{z: -50 nm}]")
    field = result["capacitance"] * 1.5 / (3.5 * EPS0)
    assert result["probes"][0]["potential"] == approx(field * 50e-9, rel=1e-6)
    assert (result["probes"][0]["director"], result["warnings"]) == (None, [])


def test_polar_and_azimuthal_anchoring(solve):
    both = [f"{plate}.anchoring={{polar: 1e-4 J/m^2, azimuthal: 1e-5 J/m^2}}" for plate in PLATES]
    result = solve("twisted-nematic", *both, "probes=[{z: 0 um}]")
    assert result["free_energy"] == approx(-2.0070644e-5, rel=1e-6)
    assert (degrees(result), degrees(result, "azimuth")) == approx((7.162, 1.911), abs=1e-3)


@pytest.mark.parametrize("sides", [{}, {"width": 1}])
def test_one_of_the_two_may_be_strong(solve, slab, sides):
    top = {"azimuth": 1, "anchoring": {"polar": "strong", "azimuthal": 3}}
    result = solve(slab(top=top, material=ONE_CONSTANT, **sides) | {"probes": [{"z": 1}]})
    turn = result["probes"][0]["azimuth"]
    # A uniform twist, whose torque balances that of the surface.
    assert turn == approx(1.5 * math.sin(2 * (1 - turn)), rel=1e-4)
    assert result["free_energy"] == approx(turn**2 / 2 + 1.5 * math.sin(1 - turn) ** 2, rel=1e-4)
    # Under a field, its tilt stays where weak anchoring would let it rise.
    top = {"tilt": 0.1, "anchoring": {"polar": "strong", "azimuthal": 3}}
    half, whole = (
        solve(slab({"tilt": 0.1}, plate, volts=1.5, **sides)) for plate in (top, {"tilt": 0.1})
    )
    assert half["free_energy"] == approx(whole["free_energy"], rel=1e-4 if sides else 1e-6)


def test_a_magnetic_field(solve):
    field = "problem.magnetic_field=[0 T, 0 T, 2 T]", "problem.material.delta_chi=1.43e-6"
    result = solve("twisted-nematic", *NO_VOLTAGE, *field)
    assert result["free_energy"] == approx(-8.118804e-7, rel=2e-6)
    assert degrees(result) == approx(61.919, abs=1e-3)
    assert result["energy_parts"]["magnetic"] < 0 and result["capacitance"] is None


def test_strips_between_a_thin_layer_and_thick_glass(solve):
    """A conformal mapping gives the capacitance between two half-spaces."""
    strips = [{"x": [f"{x} um", f"{x + 1} um"], "voltage": f"{v} V"} for x, v in ((1, 0), (4, 1))]
    layers = [
        {"thickness": "50 nm", "eps": 7, "electrodes": strips},
        {"thickness": "50 um", "eps": 4},
    ]
    material = {"base": "5CB", "eps_parallel": 7}
    walls = {"bottom": {"tilt": "0 deg", "layers": layers}, "top": {"tilt": "0 deg"}}
    cell = {"thickness": "12 um", "width": "6 um"}
    result = solve(
        {"problem": {"material": material, "cell": cell, "boundaries": walls}, "accuracy": 1e-3}
    )
    modulus = math.sin(math.pi / 6)
    exact = EPS0 * (7 + 4) * ellipk(modulus**2) / ellipk(1 - modulus**2)
    assert result["capacitance"] == approx(exact, rel=1e-3, abs=0)
    assert abs(result["free_energy"] + exact / 2) < 3 * result["energy_error"]
    assert not any(level["fell_back"] for level in result["levels"])


def test_voltages_that_meet_in_a_corner_are_warned_of(solve, slab):
    config = slab(volts=0.5, width=1)
    config["problem"]["boundaries"]["left"] = {"tilt": 0, "voltage": 0}
    result = solve(config)
    assert "left and top touch" in result["warnings"][0]
    assert "keeps falling" in result["warnings"][1] and len(result["levels"]) < 12


@pytest.mark.parametrize("K24", [0, 1.5])
def test_saddle_splay_in_a_capillary(solve, K24):
    """The escaped radial state has a closed form."""
    wall = {"boundary": {"director": "normal", "anchoring": 4}}
    problem = {
        "material": ONE_CONSTANT | {"K24": K24},
        "cell": {"mesh": str(MESHES / "disc-2.msh")},
    }
    guess = {"director": ["x", "1 - (x*x + z*z)/2", "z"]}
    result = solve({"problem": problem | {"boundaries": wall, "initial_guess": guess}})
    assert result["free_energy"] == approx(math.pi * (3 - K24 - 1 / (3 + K24)), rel=1e-3)
    assert ("saddle_splay" in result["energy_parts"]) == bool(K24)


def test_normal_is_homeotropic_on_any_wall(solve, slab):
    normal = {"director": "normal"}
    box = slab(width=1) | {"probes": [{"x": 0}]}
    box["problem"]["boundaries"] = {"left": normal, "right": {"tilt": 0.5}}
    assert abs(solve(box)["probes"][0]["director"][0]) == approx(1)
    problem = {"material": ONE_CONSTANT, "cell": {"mesh": str(MESHES / "disc-2.msh")}}
    disc = solve({"problem": problem | {"boundaries": {"boundary": normal}}})
    assert disc["free_energy"] == approx(3 * math.pi, rel=2e-3)


def test_strong_planar_anchoring_on_a_curved_wall(solve):
    """Left alone, n lies along the capillary."""
    problem = {"material": ONE_CONSTANT, "cell": {"mesh": str(MESHES / "disc-2.msh")}}
    config = {"problem": problem | {"boundaries": {"boundary": {"degenerate_planar": True}}}}
    assert solve(config)["free_energy"] == approx(0, abs=1e-6)
    # A field along x pulls n from the axis, but not out of the wall.
    field = "problem.magnetic_field=[3, 0, 0]", "problem.material.delta_chi=1"
    result = solve(config | {"probes": [{"x": 0.999, "z": 0}, {}]}, *field)
    at_the_wall, in_the_middle = (abs(probe["director"][0]) for probe in result["probes"])
    assert at_the_wall < 0.01 and in_the_middle > 0.8


def test_a_dielectric_region_is_a_layer(solve):
    """The mesh has liquid crystal on glass, each 1 um thick."""
    regions = "problem.regions={lc: liquid-crystal, glass: {eps: 20}}"
    weak = "problem.boundaries.interface.anchoring=1e-4 J/m^2"
    config = lcrun.load_config(MESHES / "cases" / "glass.yaml", [regions, weak])
    meshed, problem = solve(config), config.to_dict()["problem"]
    walls = problem["boundaries"]
    layers = [{"thickness": 1e-6, "eps": 20, "voltage": 0}]
    walls = {"bottom": walls["interface"] | {"layers": layers}, "top": walls["top"], "left": {}}
    cell = {"thickness": 1e-6, "width": config.lengths[0]}
    boxed = solve({"problem": problem | {"cell": cell, "regions": {}, "boundaries": walls}})
    assert meshed["free_energy"] == approx(boxed["free_energy"], rel=2e-4, abs=0)
    assert meshed["capacitance"] == approx(boxed["capacitance"], rel=1e-3, abs=0)
    assert meshed["probes"][1]["director"] is None and 0 < meshed["probes"][1]["potential"] < 2
    assert meshed["warnings"] == []


@pytest.mark.parametrize(
    ("source", "override", "text"),
    [
        (
            "hybrid",
            "boundaries.top.layers=[{thickness: 0 nm, eps: 3}]",
            "layers.0.thickness: Must be",
        ),
        ("hybrid", "material.K24=20 pN", "K24: This breaks Ericksen's"),
        ("hybrid", "magnetic_field=[0 T, 0 T, 1 T]", "Add delta_chi"),
        ("hybrid", "regions={glass: {eps: 4}}", "Only a mesh has regions"),
        ("hybrid", "boundaries.top.anchoring={polar: strong}", "azimuthal: This key is required"),
        (
            "in-plane-switching",
            "boundaries.left={layers: [{thickness: 1 um, eps: 3}]}",
            "Only bottom",
        ),
        (
            "in-plane-switching",
            "boundaries.top.layers=[{thickness: 1 um, eps: 3, electrodes: [{x: [0 um, 1 um], "
            "voltage: 0 V}, {x: [1 um, 2 um], voltage: 1 V}]}]",
            "layers.0.electrodes.1: It touches electrode 0",
        ),
        (MESHES / "cases/glass.yaml", "regions={glas: {eps: 4}}", "Did you mean glass?"),
        (MESHES / "cases/glass.yaml", "regions={glass: solid}", "regions.glass: Say what fills it"),
        (
            MESHES / "cases/glass.yaml",
            "regions={glass: {eps: 4}, lc: {eps: 1}}",
            "no liquid crystal",
        ),
        (
            MESHES / "cases/glass.yaml",
            "regions={lc: {eps: 4}}",
            "top: This boundary does not touch",
        ),
    ],
)
def test_mistakes_are_located(refusal, source, override, text):
    assert text in " ".join(refusal(source, f"problem.{override}").split())
