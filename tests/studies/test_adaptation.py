"""Refinement for accuracy: where it refines, when it stops, and how it carries on."""

import json
import math
import re
from pathlib import Path

import pytest
from pytest import approx

import lcrun
from lcrun.events import GridFinished

CASES = Path(__file__).parent.parent / "fixtures" / "cases"
STRIPS = CASES / "strips.yaml"


@pytest.mark.parametrize(
    ("sizes", "keys", "accuracy"),
    [
        ({}, {}, 1e-6),
        ({"width": 1}, {}, 1e-4),
        ({"width": 1, "depth": 1}, {}, 1e-3),
        ({"width": 1}, {"grid": {"refinements": 1}}, None),
        ({"width": 1}, {"nested_iteration": False}, None),
    ],
)
def test_a_cell_without_a_grid_gets_an_accuracy(slab, sizes, keys, accuracy):
    config = lcrun.load_config(slab(**sizes) | keys)
    assert config.accuracy == accuracy
    assert (config.grid.refinements == 0) == bool(accuracy and sizes)
    assert lcrun.load_config(config.to_dict()).to_dict() == config.to_dict()


def test_a_benchmark_is_even_unless_asked(solve):
    assert lcrun.load_config("nano").accuracy is None
    adapted, even = solve("nano", "accuracy=1e-5"), solve("nano", "grid.refinements=4")
    assert adapted["free_energy"] == approx(even["free_energy"], abs=3 * even["energy_error"])
    assert adapted["levels"][-1]["unknowns"] < even["levels"][-1]["unknowns"] / 2


def test_a_given_grid_stays_even_and_says_what_it_misses(solve):
    result = solve(STRIPS, "grid.coarse=[20, 4]", "grid.refinements=1")
    assert [level["label"] for level in result["levels"]] == ["20x4", "40x8"]
    assert "misses the edge of an electrode on bottom, at x = 2.95 um" in result["warnings"][0]


def test_it_stops_at_its_budget_and_says_where_the_error_is(solve):
    result = solve(STRIPS, "max_unknowns=12000")
    assert result["levels"][-1]["unknowns"] <= 12000
    (warning,) = result["warnings"]
    reached, x = map(float, re.search(r"about (\S+), not 0.0001.* x = (\S+) um", warning).groups())
    assert reached == approx(abs(result["free_energy"] / -1.461806e-12 - 1), rel=0.6)
    assert min(abs(x - edge) for edge in (2.95, 6.25, 12.15, 15.45)) < 0.05


@pytest.mark.parametrize("shape", [None, "triangle"])
def test_it_stops_at_a_line_defect(solve, slab, mesh, shape):
    cell = {"mesh": mesh(shape)} if shape else {"width": 1}
    result = solve(slab({"tilt": "pi/2 * stripes(x - 0.25, 1)"}, **cell))
    (warning,) = [w for w in result["warnings"] if "line defect" in w]
    x, z = map(float, re.search(r"x = (\S+), z = (\S+)\.$", warning).groups())
    assert abs(x % 0.5 - 0.25) < 0.02 and z < 0.02
    assert result["levels"][-1]["unknowns"] < 100_000


@pytest.mark.parametrize("config", [STRIPS, pytest.param("inclusion", marks=pytest.mark.long)])
def test_two_ranks_carry_on_from_ones_checkpoints(config, cli, solve, tmp_path):
    first = lcrun.solve(config, ["accuracy=3e-3"], out=tmp_path).result
    tighter = ["--set=accuracy=3e-5" if config == "inclusion" else "--set=accuracy=1e-3"]
    done = cli("solve", config, *tighter, "--ranks=2", "--json", f"--out={tmp_path}")
    two, one = json.loads(done.stdout), solve(config, tighter[0].removeprefix("--set="))
    assert two["levels"][0] == first["levels"][0] and len(two["levels"]) > len(first["levels"])
    assert [v["label"] for v in two["levels"]] == [v["label"] for v in one["levels"]]
    assert two["free_energy"] == approx(one["free_energy"], rel=1e-9, abs=0)
    assert two["probes"][0]["director"] == approx(one["probes"][0]["director"], abs=1e-7)
    assert all((tmp_path / name).stat().st_size for name in two["files"])


def test_an_interrupted_run_resumes_on_its_own_grids(tmp_path):
    def interrupt(event):
        if isinstance(event, GridFinished) and event.level == 2:
            raise KeyboardInterrupt

    options, events = ["accuracy=1e-3", "output.pictures=false"], []
    with pytest.raises(KeyboardInterrupt):
        lcrun.solve(STRIPS, options, out=tmp_path, on_event=interrupt)
    result = lcrun.solve(STRIPS, options, out=tmp_path, on_event=events.append).result
    flags = [event.resumed for event in events if isinstance(event, GridFinished)]
    assert flags[:4] == [True, True, True, False]
    assert result["free_energy"] == approx(-1.461806e-12, rel=1e-3, abs=0)


@pytest.mark.parametrize("top", [{"tilt": 0.1}, {"tilt": 0.3, "anchoring": 5}])
def test_long_cells_take_at_most_twice_the_cycles_of_square_ones(solve, slab, top):
    def cycles(width):
        plate = {"tilt": "0.5*cos(2*pi*x/width)", "azimuth": "0.6*sin(2*pi*x/width)"}
        options = "grid.coarse=8", "grid.refinements=3", "linear_solver=multigrid"
        return max(
            solve(slab(plate, top, width=width), *options)["levels"][-1]["linear_iterations"]
        )

    assert 0 < cycles(16) <= 2 * cycles(1)


def test_cycles_stay_level_on_a_graded_grid(solve):
    levels = solve(STRIPS, "linear_solver=multigrid", "accuracy=3e-4")["levels"]
    assert 0 < max(levels[-1]["linear_iterations"]) <= 10


def test_the_summary_shows_only_known_digits(cli):
    options = "--set=accuracy=1e-3", "--set=output.pictures=false"
    shown = re.search(r"Free energy +(\S+)", cli("solve", STRIPS, *options).stdout)[1]
    assert len(shown.partition("e")[0].partition(".")[2]) <= 4
    assert math.isclose(float(shown), -1.461806e-12, rel_tol=1.5e-3)
