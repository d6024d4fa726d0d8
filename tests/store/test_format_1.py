"""Folders that commit 324119b wrote, each from its file in fixtures/format-1/configs."""

import json
import shutil
from pathlib import Path

import pytest

import lcrun
from lcrun.config import load_config, load_sweep
from lcrun.config.leaves import leaves
from lcrun.events import GridFinished
from lcrun.launch.plan import plan
from lcrun.report.collect import collect
from lcrun.store.contents import finished_result, obstacle
from lcrun.store.naming import default_folder
from lcrun.store.recognition import as_stored, kept_defaults
from lcrun.store.records import read_result
from lcrun.store.result import FORMAT, Level, Result, Stability

ROOT = Path(__file__).parents[2]
FINISHED = pytest.mark.parametrize("name", ["slab", "section", "mesh"])


@pytest.fixture
def old(tmp_path, monkeypatch):
    folder = shutil.copytree(ROOT / "tests" / "fixtures" / "format-1", tmp_path / "runs")
    monkeypatch.chdir(tmp_path)
    return folder


def resumed(config, overrides, out):
    events = []
    result = lcrun.solve(config, overrides, out=out, on_event=events.append).result
    assert result["status"] == "converged"
    return result, [event.resumed for event in events if isinstance(event, GridFinished)]


@FINISHED
def test_the_unchanged_file_is_still_that_run(old, cli, name):
    before = (old / name / "result.json").read_bytes()
    done = cli("solve", old / "configs" / f"{name}.yaml", "--out", old / name, "--json")
    assert "holds this run already" in done.stderr
    shown, stored = json.loads(done.stdout), json.loads(before)
    assert (shown["format"], stored["format"]) == (FORMAT, 1)
    assert set(shown) == set(Result.__annotations__)
    assert [level.pop("energy_error") for level in shown["levels"]] == [None] * len(
        stored["levels"]
    )
    assert all(
        leaves(shown)[key] == value for key, value in leaves(stored).items() if key != "format"
    )
    assert (old / name / "result.json").read_bytes() == before


@FINISHED
def test_it_is_refined_from_its_checkpoints(old, name):
    before = read_result(old / name)
    count = len(before["levels"])
    result, flags = resumed(
        old / "configs" / f"{name}.yaml", [f"grid.refinements={count}"], old / name
    )
    assert flags == [True] * count + [False]
    assert result["levels"][:count] == before["levels"]
    assert abs(result["free_energy"] - before["free_energy"]) < 2 * before["energy_error"]


def test_an_interrupted_run_ends_on_the_grid_that_it_was_started_on(old):
    result, flags = resumed(old / "configs" / "default-grid.yaml", [], old / "interrupted")
    assert flags == [True, False, False, False]
    assert result["levels"][-1]["label"] == "32x64"


def test_a_sweep_is_joined_by_new_points_and_reported_whole(old, cli):
    vary = "--vary=problem.boundaries.top.azimuth=0.5,1,1.25"
    planned = plan(old / "sweep", load_sweep(old / "configs" / "sweep.yaml", vary=[vary[7:]]))
    assert [entry.result is None for entry in planned] == [False, False, True]
    assert (
        cli("sweep", old / "configs" / "sweep.yaml", vary, "--out", old / "sweep").returncode == 0
    )
    found = collect(old)
    assert not found.damaged
    # A uniform twist through the angle a has the energy K2 a²/2.
    energies = [run.free_energy for run in found.sweeps[0].runs]
    assert energies == pytest.approx([0.35 * a**2 for a in (0.5, 1, 1.25)], rel=1e-5)
    assert cli("report", old).returncode == 0


@FINISHED
def test_it_serves_as_a_first_guess(old, solve, name):
    result = solve(old / "configs" / f"{name}.yaml", f"problem.initial_guess.run={old / name}")
    assert result["free_energy"] == pytest.approx(read_result(old / name)["free_energy"], rel=2e-4)
    assert result["levels"][0]["newton_iterations"] <= 5


def improved(folder, **older):
    """Make a run look as if it had been made when these keys had other defaults."""
    for name in ("result.json", "resolved-config.json"):
        record = (
            read_result(folder)
            if name == "result.json"
            else json.loads((folder / name).read_text())
        )
        record.get("config", record).update(older)
        (folder / name).write_text(json.dumps(record))


def test_a_default_that_has_changed_is_kept_and_named(old):
    improved(old / "slab", tolerance=1e-7)
    asked = load_config(old / "configs" / "slab.yaml")
    config = as_stored(old / "slab", asked)
    assert finished_result(old / "slab", config.to_dict()) and config.tolerance == 1e-7
    assert "tolerance" in kept_defaults(asked, config)
    given = load_config(old / "configs" / "slab.yaml", ["tolerance=1e-8"])
    assert "tolerance" in obstacle(old / "slab", as_stored(old / "slab", given).to_dict())


@pytest.mark.parametrize("change", ["grid=null", "problem.boundaries.top.anchoring=null"])
def test_a_key_that_was_given_is_not_taken_for_a_default(old, change):
    config = as_stored(old / "section", load_config(old / "configs" / "section.yaml", [change]))
    assert obstacle(old / "section", config.to_dict())


def test_a_run_from_before_dispersion_keeps_its_indices(old):
    asked = load_config(old / "configs" / "slab.yaml")
    config = as_stored(old / "slab", asked)
    assert asked.cell.material.cauchy_o and not config.cell.material.cauchy_o
    assert "cauchy_o" in kept_defaults(asked, config)


def test_an_index_that_is_given_inherits_no_dispersion(old):
    lcrun.solve(old / "configs" / "slab.yaml", out=old / "new")
    asked = load_config(old / "configs" / "slab.yaml", ["problem.material.n_o=1.5398"])
    assert "cauchy_o" in obstacle(old / "new", as_stored(old / "new", asked).to_dict())


def test_another_named_material_is_another_run(old):
    config = load_config(old / "configs" / "slab.yaml", ["problem.material=E7"])
    assert "K1" in obstacle(old / "slab", as_stored(old / "slab", config).to_dict())


def test_a_key_that_has_been_added_changes_nothing(old):
    for name in ("result.json", "resolved-config.json"):
        record = json.loads((old / "slab" / name).read_text())
        config = record.get("config", record)
        del config["stability"], config["problem"]["boundaries"]["top"]["electrodes"]
        (old / "slab" / name).write_text(json.dumps(record))
    config = as_stored(old / "slab", load_config(old / "configs" / "slab.yaml"))
    assert finished_result(old / "slab", config.to_dict())


def test_a_default_folder_with_an_old_fingerprint_is_found(old):
    (old / "slab").rename(old / "slab-0123abcd")
    (old / "twist").rename(old / "slab")
    config = load_config(old / "configs" / "slab.yaml")
    assert default_folder("slab.yaml", config) == Path("runs/slab-0123abcd")


def test_the_docs_describe_every_field_of_the_record():
    page = (ROOT / "docs" / "run-folders.md").read_text()
    names = [name for record in (Result, Level, Stability) for name in record.__annotations__]
    assert [name for name in names if f"`{name}`" not in page] == []
