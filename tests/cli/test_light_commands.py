"""The commands that need no solve."""

import json
import shutil
from pathlib import Path

import pytest

import lcrun

FIXTURES = Path(__file__).parents[1] / "fixtures"


def imported(done):
    lines = (line for line in done.stderr.splitlines() if line.startswith("import time:"))
    return {line.rpartition("|")[2].strip().partition(".")[0] for line in lines}


@pytest.mark.parametrize(
    "arguments", [("--help",), ("--version",), ("plot", "--help"), ("check", "flexo-nano")]
)
def test_no_heavy_library_is_imported(cli, arguments):
    done = cli(*arguments, env={"PYTHONPROFILEIMPORTTIME": "1"})
    assert done.returncode == 0
    assert "click" in imported(done)
    assert not imported(done) & {"firedrake", "petsc4py", "mpi4py", "matplotlib", "pint", "scipy"}


def test_report_reads_every_format_without_firedrake(cli, tmp_path):
    shutil.copytree(FIXTURES / "format-1", tmp_path / "results")
    done = cli("report", cwd=tmp_path, env={"PYTHONPROFILEIMPORTTIME": "1"})
    assert done.returncode == 0
    assert "Left out" not in done.stderr
    assert not imported(done) & {"firedrake", "petsc4py", "mpi4py"}
    assert (tmp_path / "results" / "report" / "index.html").exists()


def test_report_on_a_folder_without_runs_exits_2(cli, tmp_path):
    done = cli("report", tmp_path)
    assert done.returncode == 2
    assert str(tmp_path) in done.stderr


def test_version(cli):
    assert cli("--version").stdout == f"lcrun, version {lcrun.__version__}\n"


def test_init_writes_a_valid_config_and_keeps_an_edited_one(cli, tmp_path):
    assert cli("init", cwd=tmp_path).returncode == 0
    resolved = json.loads(cli("check", "cell.yaml", cwd=tmp_path).stdout)
    assert resolved["problem"]["cell"]["thickness"] == pytest.approx(5e-6)

    file = tmp_path / "cell.yaml"
    file.write_text(file.read_text().replace("# sweep:", "sweep:"))
    assert cli("init", cwd=tmp_path).returncode == 2
    assert "13 points" in cli("check", file).stderr


def test_check_covers_every_point_of_a_sweep(cli, tmp_path):
    file = tmp_path / "sweep.yaml"
    file.write_text("sweep: {problem: [twist, nano]}")
    assert [each["problem"] for each in json.loads(cli("check", file).stdout)] == ["twist", "nano"]
    file.write_text("problem: twist\nsweep: {step: [damped, dampened]}")
    done = cli("check", file)
    assert done.returncode == 2
    assert "dampened" in done.stderr


def test_doctor_passes_what_works_and_says_how_to_mend_the_rest(cli, tmp_path):
    done = cli("doctor", env={"LCRUN_MPIEXEC": str(tmp_path / "absent")})
    verdicts = [line.split()[:2] for line in done.stdout.splitlines()[1:-1]]
    working = ("Packages", "Compiler", "Firedrake", "Kernels", "MUMPS", "UMFPACK")
    assert verdicts == [*(["ok", subject] for subject in working), ["FAILED", "MPI"]]
    assert "openmpi-bin" in done.stdout.splitlines()[-1]
    assert done.returncode == 1
