"""`lcrun plot`, on runs that the solver wrote."""

import json
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from PIL import Image

from lcrun.cli.commands.plot import plot
from lcrun.errors import InputError

ROOT = Path(__file__).parents[2]
SMALL = ("--set", "grid.coarse=[16, 2]", "--set", "grid.refinements=1")


def redraw(*arguments):
    """In this process, which spares each call the import of matplotlib."""
    done = CliRunner().invoke(plot, list(map(str, arguments)), catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return [Path(line.removeprefix("Wrote ")) for line in done.output.splitlines()]


def pixels(path):
    return np.asarray(Image.open(path), dtype=int)


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture(scope="module")
def original(cli, tmp_path_factory):
    folder = tmp_path_factory.mktemp("plot") / "run"
    done = cli("solve", "in-plane-switching", *SMALL, "--out", folder)
    assert done.returncode == 0, done.stderr
    return folder


@pytest.fixture
def run(original, tmp_path):
    return shutil.copytree(original, tmp_path / "run")


def test_the_solve_leaves_every_picture_that_its_result_lists(original):
    listed = json.loads((original / "result.json").read_text())["files"]
    pictures = [name for name in listed if name.endswith(".png")]
    assert pictures == ["director.png", "microscope.png", "profile.png"]
    assert all(pixels(original / name).std() > 10 for name in pictures)


def test_a_run_is_redrawn_at_print_size_without_firedrake_and_is_left_as_it_was(cli, run):
    before = contents(run)
    done = cli("plot", run, "--width", "4in", "--dpi", 200, env={"PYTHONPROFILEIMPORTTIME": "1"})
    assert done.returncode == 0
    assert not re.search(r"\| +(firedrake|petsc4py|mpi4py)$", done.stderr, re.MULTILINE)
    after = contents(run)
    assert {path: after.pop(path) for path in before} == before
    assert {path.name for path in after} == {"director.png", "microscope.png", "profile.png"}
    assert {pixels(path).shape[1] for path in after} == {800}


def test_vector_files_have_the_width_asked_for_and_the_voltages(run, tmp_path):
    (pdf,) = redraw(run, "--out", tmp_path / "figure.pdf", "--width", "127 mm")
    assert float(re.search(rb"MediaBox \[ 0 0 (\S+)", pdf.read_bytes())[1]) == pytest.approx(360)
    (svg,) = redraw(run, "--format", "svg", "--picture", "director", "--zoom", "x=0:12um")
    assert "<!-- −2.5 V -->" in svg.read_text() and "<!-- 2.5 V -->" not in svg.read_text()


def test_a_checkpoint_gives_the_same_pictures_as_the_fields(run, tmp_path):
    first = redraw(run, "--grid", "--dpi", 100)
    (run / "fields.vti").unlink()
    for one, other in zip(
        first, redraw(run, "--grid", "--dpi", 100, "--out", tmp_path), strict=True
    ):
        assert np.abs(pixels(one) - pixels(other)).mean() < 0.05
    with pytest.raises(InputError, match="output.fields=true"):
        redraw(run, "--field", "energy-density")
    shutil.rmtree(run / "checkpoints")
    with pytest.raises(InputError, match="fields.vti is missing.*output.fields=true"):
        redraw(run)


def test_a_run_of_the_first_format_is_drawn(tmp_path):
    (svg,) = redraw(ROOT / "tests/fixtures/format-1/twist", "--out", tmp_path / "twist.svg")
    assert "director in the xy plane" in svg.read_text()


def test_a_mesh_is_drawn_without_its_config_or_its_mesh_file(cli, tmp_path):
    source = tmp_path / "source"
    source.mkdir()
    for name in ("inclusion.yaml", "inclusion.msh"):
        shutil.copy(ROOT / "configs/examples" / name, source)
    changes = ["grid.refinements=0", "problem.boundaries.bottom.voltage=0V"]
    changes += ["problem.boundaries.inclusion.voltage=0.2V"]
    changes += ["problem.material.eps_parallel=18", "problem.material.eps_perpendicular=7"]
    options = [word for change in changes for word in ("--set", change)]
    done = cli("solve", source / "inclusion.yaml", *options, "--out", tmp_path / "run")
    assert done.returncode == 0, done.stderr
    shutil.rmtree(source)
    (svg,) = redraw(tmp_path / "run", "--grid", "--out", tmp_path / "mesh.svg")
    assert re.findall(r"<!-- (\S+ m?V) -->", svg.read_text()) == ["0 V", "200 mV"]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--slice y=1um", "varies only along x and z"),
        ("--slice z=1um", "only a 3D cell"),
        ("--slice x=1", "unit is missing"),
        ("--slice x=1V", "x=1V"),
        ("--slice x=25um", "from 0 m to 24 µm"),
        ("--slice middle", "like x=1um"),
        ("--slice x=1um --slice x=2um", "twice"),
        ("--zoom x=2um:1um", "must be greater"),
        ("--width 85", "mm, cm or in"),
        ("--width 1cm", "from 75 mm"),
        ("--width 60cm --dpi 1200", "megapixels"),
        ("--out RUN", "own file"),
        ("--out RUN/absent/../profile.png", "own file"),
        ("--out RUN/result.json", "not a folder"),
        ("--out RUN/a.jpg", "png, svg, pdf"),
        ("--out RUN/a.pdf --format svg", "Leave out --format"),
        ("--out RUN/a.pdf --picture profile --picture director", "holds one picture"),
    ],
)
def test_a_bad_option_is_refused_by_its_cause(run, options, cause):
    before = contents(run)
    with pytest.raises(InputError, match=cause):
        redraw(run, *(word.replace("RUN", str(run)) for word in options.split()))
    assert contents(run) == before


def test_what_is_not_a_finished_run_is_refused_by_its_cause(cli, run):
    def refusal(folder):
        with pytest.raises(InputError) as caught:
            redraw(folder)
        return str(caught.value)

    assert "no such folder" in refusal(run / "absent")
    assert f"such as {run}" in refusal(run.parent)
    (run / "fields.vti").write_bytes((run / "fields.vti").read_bytes()[:-999])
    assert "fields.vti is damaged" in refusal(run)
    result = json.loads((run / "result.json").read_text())
    (run / "result.json").write_text(json.dumps(result | {"status": "interrupted"}))
    done = cli("plot", run)
    assert done.returncode == 2 and "its status is interrupted" in done.stderr
