"""What a run in time leaves in its folder, and how it carries on."""

import csv
import json
from xml.etree import ElementTree

import pytest
from PIL import Image

import lcrun
from lcrun.events import Message, TimeStep
from lcrun.studies.evolution import course

QUICK = ["grid.coarse=16", "grid.refinements=0", "time.until=60 ms", "time.samples=0:60:20 ms"]
QUICK += ["time.tolerance=1e-3", "stability.check=false"]


def test_an_interrupted_run_resumes_from_its_last_sample(tmp_path, monkeypatch):
    def interrupt(event):
        if isinstance(event, TimeStep) and event.time == 0.04:
            raise KeyboardInterrupt

    monkeypatch.setattr(course, "SAVING", 0)
    with pytest.raises(KeyboardInterrupt):
        lcrun.evolve("optical-bounce", QUICK, out=tmp_path, on_event=interrupt)
    events = []
    result = lcrun.evolve("optical-bounce", QUICK, out=tmp_path, on_event=events.append).result
    assert Message("note", "Resumed from the sample at t = 40 ms.") in events
    assert min(event.time for event in events if isinstance(event, TimeStep)) > 0.04
    whole = lcrun.evolve("optical-bounce", QUICK).result
    light = result["history"]["transmittance"]
    assert light == pytest.approx(whole["history"]["transmittance"], abs=1e-5)
    assert result["fall_time"] == pytest.approx(whole["fall_time"])

    rows = list(csv.DictReader((tmp_path / "history.csv").read_text().splitlines()))
    assert [float(row["time_s"]) for row in rows] == [0, 0.02, 0.04, 0.06]
    assert [float(row["transmittance"]) for row in rows] == pytest.approx(light)
    series = list(ElementTree.parse(tmp_path / "series.pvd").iter("DataSet"))
    assert [(tmp_path / each.get("file")).exists() for each in series] == [True] * 4
    with Image.open(tmp_path / "animation.gif") as film:
        assert film.n_frames == 4


def test_the_command_on_two_ranks_agrees_with_one(cli):
    keys = [*QUICK, "output.pictures=false"]
    done = cli("evolve", "optical-bounce", *(f"--set={key}" for key in keys), "--ranks=2", "--json")
    assert done.returncode == 0, done.stderr
    assert "Fall time" in done.stderr and "t = 40 ms of 60 ms" in done.stderr
    alone = lcrun.evolve("optical-bounce", keys).result["history"]
    for name in ("free_energy", "transmittance"):
        assert json.loads(done.stdout)["history"][name] == pytest.approx(alone[name], rel=1e-4)
