"""Cells in time, against closed forms and a separate solver."""

import math

import numpy as np
import pytest
from scipy.integrate import simpson
from scipy.optimize import brentq

import lcrun
from lcrun.solvers import bdf

LESLIE = [-6.0, -81.2, -3.6, 65.2, 64.0, -20.8]
GAMMA1 = LESLIE[2] - LESLIE[1]
TOP = "problem.boundaries.top.voltage"
OFF = [f"{TOP}=4 V", "time.until=30 ms", f"time.changes=[{{at: 0 ms, set: {{{TOP}: 0 V}}}}]"]
# Two triangles' worth of square, from which refinement makes the grid.
SQUARE = """$MeshFormat\n2.2 0 8\n$EndMeshFormat
$PhysicalNames\n3\n1 1 "bottom"\n1 2 "top"\n2 3 "bulk"\n$EndPhysicalNames
$Nodes\n4\n1 0 0 0\n2 1 0 0\n3 1 1 0\n4 0 1 0\n$EndNodes
$Elements\n4\n1 1 2 1 1 1 2\n2 1 2 2 2 3 4\n3 2 2 3 1 1 2 3\n4 2 2 3 1 1 3 4\n$EndElements
"""


def evolve(config, *overrides):
    result = lcrun.evolve(config, overrides).result
    assert result["status"] == "converged", result["cause"]
    return result


def tilts(result):
    return np.degrees([probes[0]["tilt"] for probes in result["history"]["probes"]])


def released(walls, field, cell=(), coarse=8, **time):
    """A dimensionless cell with γ1 = 1, which a weak magnetic field has bent until t = 0."""
    material = {"K1": 1, "K2": 0.6, "K3": 1.3, "delta_chi": 1}
    return {
        "problem": {
            "material": material | {"leslie": [a / GAMMA1 for a in LESLIE]},
            "cell": {"thickness": 1, **dict(cell)},
            "boundaries": walls,
            "magnetic_field": field,
        },
        "grid": {"coarse": coarse, "refinements": 0},
        "stability": {"check": False},
        "probes": [{}],
        "time": {"until": 0.3, "samples": [0.2, 0.3], **time}
        | {"changes": [{"at": 0, "set": {"problem.magnetic_field": [0, 0, 0]}}]},
    }


def decay_rate(result, component):
    early, late = (probes[0]["director"][component] for probes in result["history"]["probes"])
    return math.log(early / late) / 0.1


PLANAR = {"bottom": {"tilt": 0}, "top": {"tilt": 0}}


# From a separate solver: spectral across the cell, with finite differences in time.
@pytest.mark.parametrize(
    ("flow", "tilt", "transmittance"),
    [
        ("false", [89.29, 86.39, 77.82, 45.33], [0.0, 0.0001, 0.0124, 0.9143]),
        ("true", [93.78, 85.87, 72.89, 38.19], [0.0991, 0.2354, 0.0650, 0.9965]),
    ],
)
def test_the_twisted_cell_is_switched_off(flow, tilt, transmittance):
    samples = "time.samples=[2 ms, 5 ms, 10 ms, 30 ms]"
    result = evolve("optical-bounce", *OFF, samples, f"time.flow={flow}", "grid.refinements=1")
    assert result["history"]["time"] == [0.002, 0.005, 0.01, 0.03]
    assert tilts(result) == pytest.approx(tilt, abs=0.1)
    assert result["history"]["transmittance"] == pytest.approx(transmittance, abs=0.003)
    assert result["transmittance"] == pytest.approx(transmittance[-1], abs=0.003)
    assert any("had not settled" in text for text in result["warnings"])


@pytest.mark.parametrize("cell", [{}, {"width": 1, "depth": 1}])
def test_a_splay_mode_decays_at_its_rate(cell):
    """K1 π² / (γ1 d²). So does the angle from the start, which gives its 10-90% time."""
    config = released(PLANAR, [0.3, 0, 0.3], cell, [3, 3, 4] if cell else 8)
    assert decay_rate(evolve(config), 2) == pytest.approx(math.pi**2, rel=3e-3)
    if not cell:
        rise = evolve(config, "time.until=1.2")["rise_time"]
        assert rise == pytest.approx(math.log(9) / math.pi**2, rel=0.01)


@pytest.mark.long
def test_a_twist_mode_decays_at_its_rate_on_triangles(save):
    config = released(PLANAR, [0.3, 0.3, 0])
    config["problem"]["cell"] = {"mesh": str(save(SQUARE, "square.msh"))}
    config["grid"] = {"refinements": 3}
    result = evolve(config)
    assert decay_rate(result, 1) == pytest.approx(0.6 * math.pi**2, rel=3e-3)
    # The error estimate must not take the viscous force for an error.
    assert result["energy_error"] < 1e-3 * result["energy_parts"]["twist"]


@pytest.mark.parametrize("is_on_its_side", [False, True])
def test_backflow_speeds_a_bend_mode(is_on_its_side):
    """By (2X/π)² / (1 − A), where A tan X = X and A = 2α2² / (γ1(α4 + α5 − α2))."""
    _, a2, _, a4, a5, _ = LESLIE
    A = 2 * a2**2 / (GAMMA1 * (a4 + a5 - a2))
    X = brentq(lambda x: A * math.tan(x) - x, 0.1, 1.5)
    factor = (2 * X / math.pi) ** 2 / (1 - A)
    assert factor == pytest.approx(1.17011, abs=1e-5)
    walls = dict.fromkeys(["left", "right"] if is_on_its_side else PLANAR, {"director": "normal"})
    shape = ({"width": 1}, [8, 3]) if is_on_its_side else ()
    result = evolve(released(walls, [0.3, 0, 0.3], *shape, flow=True))
    rate = decay_rate(result, 2 * is_on_its_side)
    assert rate == pytest.approx(factor * 1.3 * math.pi**2, rel=3e-3)


@pytest.mark.long
def test_a_uniform_2d_cell_flows_as_the_slab_does():
    keys = [*OFF, "time.until=5 ms", "time.samples=[2 ms, 5 ms]", "grid.refinements=0"]
    keys += ["optics=null", "time.tolerance=1e-5"]  # The two need not take the same steps.
    slab = evolve("optical-bounce", *keys, "grid.coarse=48")
    # Square cells have the slab's weight of augmentation.
    wide = evolve("optical-bounce", *keys, "grid.coarse=[3, 48]", "problem.cell.width=0.3125 um")
    assert tilts(wide) == pytest.approx(tilts(slab), abs=0.01)
    assert wide["history"]["speed"] == pytest.approx(slab["history"]["speed"], rel=1e-4)
    assert tilts(wide) == pytest.approx([93.78, 85.87], abs=0.1)  # as above


@pytest.mark.long
def test_the_energy_that_a_patterned_cell_loses_is_dissipated():
    walls = {"bottom": {"tilt": "0.5*sin(pi*x)", "azimuth": 0}, "top": {"tilt": 0.3, "azimuth": 1}}
    timing = {"flow": True, "until": 0.1, "samples": "0.02:0.1:0.005"}
    history = evolve(released(walls, [1, 0, 3], {"width": 2}, [8, 6], **timing))["history"]
    energy = history["free_energy"]
    assert (np.diff(energy) < 0).all() and max(history["speed"]) > 0.1
    lost = simpson(history["dissipation"], x=history["time"])
    assert lost == pytest.approx(energy[0] - energy[-1], rel=3e-3)


def driven(voltage, tilt=0.2, **time):
    material = {"K1": 1, "K2": 0.6, "K3": 1.3, "eps_parallel": 2, "eps_perpendicular": 1}
    walls = {"bottom": {"tilt": tilt, "voltage": 0}, "top": {"tilt": tilt, "voltage": voltage}}
    problem = {"material": material | {"gamma1": 1}, "cell": {"thickness": 1}, "boundaries": walls}
    return {
        "problem": problem,
        "grid": {"coarse": 8, "refinements": 0},
        "probes": [{}],
        "time": time,
    }


def test_the_steps_are_of_third_order(monkeypatch):
    """Samples force even steps, and the equations of each are solved to rounding."""
    monkeypatch.setattr(bdf, "SOLVED", 1e-7)
    ends = [
        tilts(evolve(driven("15*t", until=0.4, tolerance=1e-2, samples=f"0:0.4:{0.4 / n}")))[-1]
        for n in (80, 160, 320)
    ]
    assert math.log2((ends[0] - ends[1]) / (ends[1] - ends[2])) == pytest.approx(3, abs=0.35)


def test_a_long_run_ends_at_the_equilibrium_on_a_grid_that_resolves_it():
    config = driven(0, until=0.1, changes=[{"at": 0, "set": {TOP: 40}}])
    del config["grid"]
    result, static = evolve(config), lcrun.solve(config, [f"{TOP}=40", "accuracy=1e-8"]).result
    assert static["history"] is None and static["config"]["time"] is None
    assert result["free_energy"] == pytest.approx(static["free_energy"], rel=3e-6)
    assert result["capacitance"] == pytest.approx(static["capacitance"], rel=1e-5)
    assert np.diff(result["history"]["free_energy"]).max() < 1e-9 * abs(static["free_energy"])
    assert result["warnings"] == []
    coarse = evolve(config, "grid.coarse=8", "grid.refinements=0")
    assert any("does not resolve the whole history" in text for text in coarse["warnings"])


def test_a_short_pulse_in_a_formula_is_not_stepped_over():
    timing = {"until": 1, "samples": [0.505, 0.6]}
    changes = [{"at": 0.5, "set": {TOP: 12}}, {"at": 0.51, "set": {TOP: 0}}]
    formula = evolve(driven("12 * (t > 0.5) * (t < 0.51)", **timing))
    steps = evolve(driven(0, changes=changes, **timing))
    assert tilts(formula) == pytest.approx(tilts(steps), abs=1e-3) and tilts(steps)[1] > 15
    assert formula["history"]["capacitance"][0] == pytest.approx(steps["history"]["capacitance"][0])


def test_a_square_wave_switches_as_a_steady_voltage_does():
    """A dielectric feels only the square of the field."""
    steady, square = (
        evolve(driven(0, until=0.4, samples=[0.4], changes=[{"at": 0, "set": {TOP: voltage}}]))
        for voltage in (8, "8 * sign(sin(10*pi*t))")
    )
    assert len(square["responses"]) == 1
    assert square["rise_time"] == pytest.approx(steady["rise_time"], rel=3e-3)


@pytest.mark.parametrize(("tilt", "voltage", "is_warned"), [(0, 5, 1), (0, 2, 0), (0.01, 5, 0)])
def test_a_start_on_a_saddle_is_warned_of(tilt, voltage, is_warned):
    """The threshold is π."""
    result = evolve(
        driven(0, tilt, until=0.1, samples=[0.1], changes=[{"at": 0, "set": {TOP: voltage}}])
    )
    assert sum("delay is not physical" in text for text in result["warnings"]) == is_warned
