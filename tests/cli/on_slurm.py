"""Sweeps on a real Slurm. Not collected by default: run them with scripts/slurm."""

import math
import os
import shlex
import signal
import subprocess
import sys
import time

import pytest

from lcrun.store.records import find_runs, read_result
from tests.docs.lighter import SMALLER, changed
from tests.docs.pages import ROOT, blocks, commands
from tests.docs.shell import Shell

SWEEP = ("sweep", "twist", "--slurm", "--set", "grid.refinements=1")


def queue():
    command = ["squeue", "--noheader", "--array", "--format=%C %m %l"]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()


def wait_for_an_empty_queue():
    deadline = time.monotonic() + 300
    while queue():
        assert time.monotonic() < deadline
        time.sleep(1)


def test_an_array_fills_the_same_folders_and_is_resumed(cli, tmp_path):
    out = tmp_path / "a b; $(touch oops)"
    done = cli(*SWEEP, "--vary", "max_iterations=1,50", "--ranks", 2, "--out", out, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    diverged, converged = map(read_result, find_runs(out))
    assert diverged["status"] == "diverged"
    # K2 (pi/4)^2 / 2 with K2 = 1.2: the exact energy of a uniform twist through 45 degrees.
    assert converged["free_energy"] == pytest.approx(0.6 * (math.pi / 4) ** 2, rel=1e-6)
    assert converged["provenance"]["ranks"] == 2
    assert list(tmp_path.iterdir()) == [out]

    more = cli(*SWEEP, "--vary", "max_iterations=1,50,60", "--out", out)
    assert "2 converged, 1 diverged, 0 failed (2 skipped" in more.stdout
    assert read_result(find_runs(out)[1]) == converged


def test_resources_reach_slurm_and_ctrl_c_cancels(start_cli):
    resources = ("--ranks", 2, "--slurm-gb", 2.147, "--slurm-minutes", 7, "--sbatch", "hold")
    process = start_cli(*SWEEP, "--vary", "max_iterations=50,60", *resources)
    assert "Submitted" in process.stdout.readline()
    assert queue() == ["2 2G 7:00"] * 2
    process.send_signal(signal.SIGINT)
    assert process.wait() == 130
    wait_for_an_empty_queue()


def test_a_detached_sweep_finishes_alone(cli, tmp_path):
    done = cli(*SWEEP, "--vary", "max_iterations=50", "--detach", "--out", tmp_path)
    assert done.returncode == 0, done.stderr
    wait_for_an_empty_queue()
    assert [read_result(run)["status"] for run in find_runs(tmp_path)] == ["converged"]


def test_a_refusal_by_sbatch_is_passed_on(cli):
    done = cli(*SWEEP, "--vary", "max_iterations=50,60", "--sbatch", "partition=absent")
    assert done.returncode == 2
    assert "partition" in done.stderr


def test_solve_under_srun(environment, tmp_path):
    command = ["srun", "--mpi=pmix", "-n", "2", sys.executable, "-m", "lcrun", "solve", "twist"]
    command += ["--set", "grid.refinements=1", "--out", str(tmp_path)]
    subprocess.run(command, env=environment, stdin=subprocess.DEVNULL, check=True)
    assert read_result(tmp_path)["provenance"]["ranks"] == 2


def test_a_detached_sweep_is_found_again_whatever_squeue_is_set_to_show(cli, tmp_path):
    options = ("--sbatch", "hold", "--sbatch", "parsable", "--sbatch", "mem-per-cpu=2G")
    for values in ("50,60", "50,60,70"):
        arguments = (*SWEEP, "--vary", f"max_iterations={values}", *options, "--detach")
        done = cli(*arguments, "--out", tmp_path, env={"SQUEUE_STATES": "RUNNING"})
        assert done.returncode == 0, done.stderr
    listed = queue()
    subprocess.run(["scancel", "--name=lcrun-twist"], check=True)
    assert listed == ["1 2G 1:00:00"] * 3
    wait_for_an_empty_queue()


def test_a_sweep_from_inside_a_job(environment, tmp_path):
    command = ["srun", "-n", "1", "--mem-per-cpu=500M", sys.executable, "-m", "lcrun", *SWEEP]
    command += ["--vary", "max_iterations=50", "--out", str(tmp_path)]
    subprocess.run(command, env=environment, stdin=subprocess.DEVNULL, check=True)
    assert [read_result(run)["status"] for run in find_runs(tmp_path)] == ["converged"]


@pytest.mark.parametrize("step", ["-n2 --pty", "-n1 --mpi=pmi2"])
def test_solve_in_a_shell_of_srun(environment, tmp_path, step):
    (tmp_path / "session").write_text(
        f"[ $SLURM_PROCID = 0 ] || exit 0\npython={shlex.quote(sys.executable)}\n"
        '"$python" -m lcrun solve twist --set grid.refinements=0 --out command\n'
        """"$python" -c 'import lcrun; lcrun.solve("twist", ["grid.refinements=0"], out="api")'\n"""
        "true\n"
    )
    command = ["script", "-qec", f"srun {step} sh session", os.devnull]  # It gives a terminal.
    subprocess.run(command, env=environment, cwd=tmp_path, stdin=subprocess.DEVNULL, check=True)
    assert [read_result(run)["status"] for run in find_runs(tmp_path)] == ["converged"] * 2


def test_the_commands_of_the_page_on_clusters(environment, tmp_path):
    shell = Shell(tmp_path, environment)
    here = {"--ranks 4": "--ranks 1 --weights 1e3", "partition=short": "time-min=1"}
    for block in blocks(ROOT / "docs" / "cluster.md"):
        for line in commands(block):
            if line.startswith("srun") or " --slurm " in line:
                shell.run(changed(line.removeprefix("scripts/slurm "), SMALLER, here))
    results = [read_result(run) for run in find_runs(tmp_path / "runs")]
    assert len(results) > 3 and {result["status"] for result in results} == {"converged"}
