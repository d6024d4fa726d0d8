"""`lcrun solve`, as a real process on coarse grids."""

import json
import math
import shutil
import socket
from pathlib import Path

import pytest

import lcrun
from lcrun.config import size
from tests.ranks import python_on

AT_32 = ("--set", "grid.refinements=2")

ENERGIES = {
    # K2 (pi/4)^2 / 2 with K2 = 1.2: the exact energy of a uniform twist through 45 degrees.
    "twist": (0.6 * (math.pi / 4) ** 2, 1e-7),
    # From an independent one-dimensional spectral solution.
    "tilt-twist": (3.5929365878, 1e-4),
    # From a separate, plain Firedrake script on the same 32² grid.
    "nano": (3.885304, 2e-6),
    "flexo-nano": (15.41839, 2e-5),
}


@pytest.fixture
def mpiexec(environment, tmp_path):
    """Run the command line on two ranks of a launcher that lcrun did not start."""

    def run(*args):
        return python_on(2, ["-m", "lcrun", *args], environment, cwd=tmp_path)

    return run


@pytest.mark.parametrize("name", ENERGIES)
def test_each_benchmark_solves(solved, name):
    result = solved(name).result
    energy, tolerance = ENERGIES[name]
    assert result["status"] == "converged"
    assert result["free_energy"] == pytest.approx(energy, abs=tolerance)
    assert [level["cells"] for level in result["levels"]] == [8**2, 16**2, 32**2]
    assert result["levels"][-1]["unknowns"] == size.unknowns(lcrun.load_config(result["config"]))


def test_the_run_folder_holds_what_was_printed(solved, cli):
    run = solved("twist")
    assert json.loads((run.folder / "result.json").read_text()) == run.result
    resolved = json.loads(cli("check", "twist", *AT_32).stdout)
    assert json.loads((run.folder / "resolved-config.json").read_text()) == resolved
    assert run.result["config"] == resolved
    assert "Newton step 1: residual" in (run.folder / "run.log").read_text()
    assert {path.name for path in run.folder.iterdir()} == {
        *("result.json", "resolved-config.json", "run.log", "checkpoints"),
        *run.result["files"],
    }
    seconds = dict(run.result["seconds"])
    assert seconds.pop("total") >= sum(seconds.values())


def test_progress_is_plain_lines_off_a_terminal(solved):
    text = solved("twist").done.stderr
    assert "grid 32x32 (3 of 3): 13,504 unknowns" in text
    assert "lcrun report runs/twist" in text
    assert "\x1b" not in text


def test_the_result_names_no_host_user_or_path(solved):
    run = solved("twist")
    strings = json.dumps(run.result).split('"')[1::2]
    assert not [text for text in strings if text.startswith("/") or str(Path.home()) in text]
    assert not {socket.gethostname(), Path.home().name} & set(strings)
    assert run.result["provenance"]["lcrun"] == lcrun.__version__
    assert run.result["provenance"]["ranks"] == 1


def test_a_finished_run_is_shown_and_not_solved_again(solved, cli):
    run = solved("twist")
    before = (run.folder / "result.json").stat().st_mtime_ns
    again = cli("solve", "twist", *AT_32, cwd=run.cwd)
    assert again.returncode == 0
    assert f"{run.result['free_energy']:.9g}" in again.stdout
    assert "a local minimum" in again.stdout
    assert (run.folder / "result.json").stat().st_mtime_ns == before


def test_one_rank_and_two_agree(solved, cli):
    one = solved("flexo-nano").result
    done = cli("solve", "flexo-nano", *AT_32, "--ranks", 2, "--json")
    assert done.returncode == 0, done.stderr
    two = json.loads(done.stdout)
    assert two["provenance"]["ranks"] == 2
    assert two["free_energy"] == pytest.approx(one["free_energy"], rel=1e-7)
    assert two["work_units"] == pytest.approx(one["work_units"], rel=1e-12)
    assert two["stable"] == one["stable"]


def test_the_users_own_mpiexec_refines_a_finished_run(solved, mpiexec, tmp_path):
    coarse = solved("twist")
    shutil.copytree(coarse.folder, tmp_path / "run")
    done = mpiexec("solve", "twist", "--set", "grid.refinements=3", "--out", "run", "--json")
    assert done.returncode == 0, done.stderr
    result = json.loads(done.stdout)
    assert result["provenance"]["ranks"] == 2
    assert done.stderr.count("grid 32x32 resumed") == 1
    # The error of quadratic elements falls eightfold with each refinement.
    assert coarse.result["l2_error"] / result["l2_error"] == pytest.approx(8, rel=0.02)


def test_bad_input_under_the_users_mpiexec_is_said_once(mpiexec, tmp_path):
    done = mpiexec("solve", "twist", "--set", "linear_solver=umfpack")
    assert done.returncode == 2
    assert done.stderr.count("umfpack works on one rank only") == 1
    assert not list(tmp_path.iterdir())


def test_the_iteration_limit_exits_3_on_two_ranks(cli, tmp_path):
    limit = ("--set", "max_iterations=2")
    done = cli("solve", "flexo-nano", *AT_32, *limit, "--ranks", 2, "--out", tmp_path)
    result = json.loads((tmp_path / "result.json").read_text())
    assert done.returncode == 3
    assert (result["status"], result["free_energy"]) == ("diverged", None)
    assert result["cause"] in done.stderr


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("--set", "linear_solver=umfpack", "--ranks", 2), "linear_solver: umfpack"),
        (("--ranks", 0), "--ranks"),
        (("--set", "stepp=damped"), "stepp"),
        (("--set", "grid={coarse: 64, refinements: 10}"), "--ignore-memory"),
    ],
)
def test_bad_input_exits_2_before_any_work(cli, tmp_path, arguments, words):
    done = cli("solve", "twist", "--json", *arguments, cwd=tmp_path)
    assert done.returncode == 2
    assert words in done.stderr
    assert "Traceback" not in done.stderr
    assert done.stdout == ""
    assert not list(tmp_path.iterdir())
