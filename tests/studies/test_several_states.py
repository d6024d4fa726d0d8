"""`states` and `follow`. Values without another source are from a spectral slab solver."""

import csv
import json
import math

import pytest
from pytest import approx

import lcrun
from lcrun.store.journal import Journal

TOP = "problem.boundaries.top.voltage"
QUIET = ["output.pictures=false", "output.fields=false"]


def events(record, kind):
    return [event["value"] for event in record["events"] if event["kind"] == kind]


def listed(record):
    return [(state["free_energy"], state["unstable_modes"]) for state in record["states"]]


@pytest.mark.parametrize("ranks", [1, pytest.param(2, marks=pytest.mark.long)])
def test_the_command_lists_both_minima_and_the_saddle_as_run_folders(cli, tmp_path, ranks):
    words = ["freedericksz", f"--set={TOP}=1.1", "--max=3", f"--out={tmp_path}"]
    done = cli("states", *words, f"--ranks={ranks}")
    assert done.returncode == 0 and "cannot prove" in done.stdout, done.stderr
    record = json.loads((tmp_path / "states.json").read_text())
    assert listed(record) == [
        (approx(-6.778113), 0),
        (approx(-6.778113), 0),
        (approx(-6.047961), 1),
    ]
    first, second, saddle = record["states"]
    assert (first["mirror_images"], saddle["mirror_images"]) == ([second["folder"]], [])
    runs = [
        json.loads((tmp_path / s["folder"] / "result.json").read_text()) for s in record["states"]
    ]
    assert [run["stable"] for run in runs] == [True, True, False]
    assert runs[0]["probes"][0]["tilt"] == approx(-runs[1]["probes"][0]["tilt"])
    assert "holds this already" in cli("states", *words).stderr
    assert "another search" in cli("states", *words, "--max=4").stderr
    assert "mirror image" in cli("report", tmp_path).stdout


def test_tilt_twist_has_its_states_with_either_sign_on_a_plate(tmp_path):
    record = lcrun.states(
        "tilt-twist", [*QUIET, "grid.refinements=1"], out=tmp_path, most=6, budget=300
    )
    assert listed(record) == [(approx(3.5929366, rel=2e-6), 0)] * 4 + [(approx(3.7011017), 1)] * 2


@pytest.mark.long
def test_a_cholesteric_slab_has_many(slab, tmp_path):
    plate = {"director": [1, 0, 0]}
    config = slab(plate, plate, material={"K2": 3, "K3": 1.2, "pitch": 1})
    record = lcrun.states(config, [*QUIET, "grid.refinements=3"], out=tmp_path, most=30)
    for energy in (0, 32.42684, 42.75775, 59.21763, 59.37819):
        assert approx(energy, abs=2e-5) in [found for found, _ in listed(record)]


def test_a_free_azimuth_is_listed_once(slab, tmp_path):
    upright, negative = {"tilt": math.pi / 2}, {"eps_parallel": 7, "eps_perpendicular": 18.5}
    config = slab(upright, upright, volts=1.2, material=negative)
    found = lcrun.states(config, QUIET, out=tmp_path, most=2, budget=200)["states"]
    assert [(s["family"], s["unstable_modes"]) for s in found] == [(True, 0), (False, 2)]


@pytest.mark.long
def test_the_square_well_has_two_diagonal_and_four_rotated_states(tmp_path):
    record = lcrun.states(
        "square-well", [*QUIET, "accuracy=1e-3"], out=tmp_path, most=10, budget=200
    )
    groups = [len(state["mirror_images"]) + 1 for state in record["states"]]
    assert groups[:2] == [2, 2] and groups.count(4) == 4


def test_a_threshold_is_read_off_and_drawn(cli, tmp_path):
    """π √(K1 / ε0 Δε)"""
    done = cli("follow", "freedericksz", f"--vary={TOP}=0.5:1.1", "--max=1", f"--out={tmp_path}")
    assert done.returncode == 0 and "0.77522" in done.stdout, done.stderr
    record = json.loads((tmp_path / "branches.json").read_text())
    assert events(record, "bifurcation") == [approx(math.pi / math.sqrt(1.42809 * 11.5), rel=1e-5)]
    ends = [(b["points"][-1]["free_energy"], b["points"][-1]["stable"]) for b in record["branches"]]
    assert ends == [
        (approx(-6.047961), False),
        (approx(-6.778113), True),
        (approx(-6.778113), True),
    ]
    with (tmp_path / "branches.csv").open() as file:
        assert float(next(csv.DictReader(file))["capacitance"]) == approx(1.42809 * 7)
    assert cli("report", tmp_path).returncode == 0
    assert (tmp_path / "report/figures/branches.svg").exists()


def test_the_hysteresis_of_a_supertwisted_cell():
    """The folds are from the Ritz method, with the mid-plane tilt as the parameter."""
    record = lcrun.follow("supertwisted", f"{TOP}=2.5:3.5 V", most=1)
    assert events(record, "fold") == approx([2.81377, 3.31384], rel=2e-5)
    assert any(2.82 < value < 3.31 for value in events(record, "crossing"))


def test_splay_and_bend_cross_in_a_pi_cell():
    record = lcrun.follow("pi-cell", f"{TOP}=0.9:1.3 V")
    assert events(record, "crossing") == [approx(1.102458, rel=1e-5)]


def test_a_pitchfork_is_found_from_its_side_branch(slab):
    """Leslie's threshold for a quarter turn: 2 K2 − K3 = 4 K1."""
    config = slab(top={"azimuth": math.pi / 2}, material={"K3": 1.2})
    record = lcrun.follow(config, "problem.material.K2=3:2", most=1)
    assert [(e["kind"], e["value"]) for e in record["events"]] == [
        ("bifurcation", approx(2.6, rel=1e-5))
    ]


@pytest.mark.parametrize(
    "width",
    [[], pytest.param(["problem.cell.width=0.4 um", "grid.refinements=0"], marks=pytest.mark.long)],
)
def test_a_thin_hybrid_cell_is_uniform_below_its_extrapolation_length(width):
    """K1 / W = 0.62 um. With a width, the cell's shape changes too."""
    record = lcrun.follow(
        "hybrid", "problem.cell.thickness=0.55:0.65 um", ["probes=[{}]", *width], most=1
    )
    assert events(record, "bifurcation") == [approx(6.2e-7, rel=1e-4)]


def test_a_killed_search_loses_nothing(tmp_path, monkeypatch):
    def follow(**options):
        return lcrun.follow("freedericksz", f"{TOP}=0.7:0.8", most=1, **options)

    def die(event):
        if event.text.startswith("branch 2"):
            raise KeyboardInterrupt

    def counting(journal, question, work):
        return ask(journal, question, lambda: worked.append(question) or work())

    ask, worked = Journal.ask, []
    monkeypatch.setattr(Journal, "ask", counting)
    whole, needed = follow(), len(worked)
    with pytest.raises(KeyboardInterrupt):
        follow(out=tmp_path, on_event=die)
    with (tmp_path / "journal.bin").open("ab") as file:
        file.write(b"cut short")
    worked.clear()
    resumed = follow(out=tmp_path)
    assert events(resumed, "bifurcation") == events(whole, "bifurcation")
    assert len(resumed["branches"]) == 3 and len(worked) < 0.7 * needed


@pytest.mark.parametrize(
    ("vary", "text"),
    [
        (f"{TOP}=0:1:0.1", "Write KEY=START:STOP"),
        (f"{TOP}=1:1", "the range is empty"),
        ("grid.refinements=1:3", "does not change the cell"),
        ("problem.material.K2=-1:1", "Must be positive"),
        ("problem.material.pitch=-1:1", "cannot pass through 0"),
    ],
)
def test_a_bad_range_is_refused(vary, text):
    with pytest.raises(lcrun.InputError, match=text):
        lcrun.follow("freedericksz", vary)
