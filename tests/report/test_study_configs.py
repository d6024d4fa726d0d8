"""configs/paper and scripts/study ask for the paper's runs, each once."""

import json
import runpy
import subprocess
from functools import cache
from pathlib import Path

import pytest

from lcrun.config import load_sweep
from lcrun.report.paper.published import published_table
from lcrun.report.run import Method

STUDY = runpy.run_path(str(Path(__file__).resolve().parents[2] / "scripts" / "study"))
TABLES = ("formulations", "renormalized-steps", "renormalized", "nested-iteration")


def sweeps(*words):
    arguments = STUDY["parser"]().parse_args(words)
    return [STUDY["sweep_arguments"](part, arguments) for part in STUDY["chosen_parts"](arguments)]


@cache
def configs(*words, adaptive=False):
    """The resolved configs of all the runs that `scripts/study WORDS` asks for, of one kind."""
    points = []
    for _, source, *options in sweeps(*words):
        settings = [word.removeprefix("--set=") for word in options if word.startswith("--set=")]
        points += load_sweep(source, settings)
    return [point.config for point in points if bool(point.config.accuracy) == adaptive]


def method(config):
    return Method(config.constraint, config.penalty_weight, config.step, config.nested_iteration)


def side(config):
    return config.grid.coarse << config.grid.refinements


@pytest.mark.parametrize("problem", ["twist", "tilt-twist", "nano"])
def test_section_5_is_the_published_methods_and_one_for_the_figure(problem):
    published = {Method.parse(m) for table in TABLES for m in published_table(problem, table)}
    asked = {method(config) for config in configs() if config.benchmark == problem}
    assert asked == published | {Method("penalty", 1e3, "trust-region-2d")}


def test_section_6_has_the_papers_solvers_and_relaxation_weights():
    flexo = [config for config in configs() if config.benchmark == "flexo-nano"]
    paper = [c for c in flexo if c.linear_solver == "multigrid" and c.multigrid.variant == "paper"]
    weights = sorted(c.multigrid.gamma_b for c in paper if c.step == "trust-region")
    assert weights == [n / 100 for n in range(110, 201, 5)]
    assert [c.multigrid.gamma_b for c in paper if c.step == "damped"] == [1.2]
    assert [c.step for c in flexo if c.linear_solver == "umfpack"] == ["damped", "trust-region"]


@pytest.mark.parametrize("words", [(), ("--committed",)])
def test_no_run_is_made_twice_and_four_draw_pictures(words):
    runs = configs(*words)
    assert len({json.dumps(c.to_dict() | {"name": "", "output": ""}) for c in runs}) == len(runs)
    assert sum(config.output.pictures for config in runs) == 4
    assert not any(config.output.fields or config.output.checkpoints for config in runs)


def test_the_committed_set_is_the_whole_study_on_the_papers_grid():
    assert [(c.benchmark, method(c), side(c)) for c in configs("--committed")] == [
        (c.benchmark, method(c), 512 if c.nested_iteration else 128) for c in configs()
    ]


def test_a_direct_solver_that_does_not_fit_tries_coarser_grids(monkeypatch):
    tried = []

    def lcrun(words):
        tried.append(words[2].removeprefix("--out=results/"))
        return 0 if "128" in tried[-1] else 1

    monkeypatch.setitem(STUDY["run"].__globals__, "lcrun", lcrun)
    arguments = STUDY["parser"]().parse_args([])
    assert STUDY["run"](STUDY["Part"]("timing-umfpack", 512), arguments) == 0
    assert STUDY["run"](STUDY["Part"]("timing", 512), arguments) == 1
    assert tried == [*(f"{n}/timing-umfpack" for n in (512, 256, 128)), "512/timing"]


def test_the_adaptive_runs_are_finer_than_the_even_ones():
    assert [c.accuracy for c in configs("--committed", adaptive=True)] == [1e-7, 3e-6]
    assert [(c.accuracy, c.grid.refinements) for c in configs(adaptive=True)] == [(1e-5, 0)] * 2


def test_options_reach_the_sweeps():
    words = "timing single-grid --grid 256 --single-grid 32 --cap 7 --ranks 2 --jobs 3 --out d"
    timing, *_, single = (" ".join(sweep[2:]) for sweep in sweeps(*words.split()))
    assert timing == "--out=d/256/timing --set=grid.refinements=5 --jobs=3 --ranks=1"
    assert single == (
        "--out=d/32/single-grid --set=grid.refinements=2 --set=max_iterations=7 --jobs=3 --ranks=2"
    )


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--grid 100", "not one of 8, 16"),
        ("timings", "128/timing"),
        ("--committed --grid 8", "own"),
    ],
)
def test_a_wrong_option_exits_2_and_says_what_would_do(words, message, monkeypatch, capsys):
    monkeypatch.setattr("sys.argv", ["study", *words.split()])
    with pytest.raises(SystemExit, match="2"):
        STUDY["main"]()
    assert message in capsys.readouterr().err


def test_the_script_drives_the_real_command_from_any_folder(tmp_path, environment):
    command = [STUDY["ROOT"] / "scripts/study", "--committed", "512/one-weight", "--dry-run"]
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "3 points" in done.stdout
    assert not any(tmp_path.iterdir())
