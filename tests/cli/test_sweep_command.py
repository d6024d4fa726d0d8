"""`lcrun sweep` and `lcrun report`, as real processes on coarse grids."""

import csv
import json
import os
import signal

import pytest

from lcrun.store.records import find_runs, read_result

SMALL = ("--set", "grid.refinements=1", "--set", "output.pictures=false")


def test_a_dry_run_lists_the_papers_comparison_and_writes_nothing(cli, tmp_path):
    done = cli("sweep", "twist", *SMALL, "--dry-run", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    # The multiplier and nine weights, each with and without a trust region.
    assert "20 points, 20 to run" in done.stdout
    assert not list(tmp_path.iterdir())


def test_a_crash_costs_one_point_and_only_that_one_is_run_again(start_cli, cli, watch, tmp_path):
    command = ("sweep", "twist", *SMALL, "--vary", "max_iterations=1,50,60,70", "--jobs", 1)
    root = tmp_path / "runs" / "twist-sweep"
    process = start_cli(*command)
    watch.until(process, "[1/4]")
    first = watch.workers(process)
    watch.until(process, "[2/4]")
    assert watch.workers(process) == first  # One worker takes point after point.
    os.kill(first[0], signal.SIGKILL)
    assert process.wait() == 1
    assert "2 converged, 1 diverged, 1 failed" in process.stdout.read()

    points = json.loads((root / "sweep.json").read_text())["points"]
    assert [point["varied"] for point in points] == [{"max_iterations": n} for n in (1, 50, 60, 70)]
    folders = [root / point["folder"] for point in points]
    before = [read_result(folder) for folder in folders]
    assert [result["status"] for result in before][:2] == ["diverged", "converged"]

    again = cli(*command, cwd=tmp_path)
    assert again.returncode == 0, again.stderr
    assert "3 converged, 1 diverged, 0 failed (3 skipped" in again.stdout
    assert "lcrun report runs/twist-sweep" in again.stdout
    assert find_runs(root) == sorted(folders)
    for folder, earlier in zip(folders, before, strict=True):
        assert (read_result(folder) == earlier) == (earlier["status"] != "failed")

    (folders[1] / "result.json").write_text('{"format": 1, "sta')
    report = cli("report", root)
    assert report.returncode == 0, report.stderr
    assert folders[1].name in report.stderr
    with (root / "report" / "runs.csv").open() as file:
        assert len(list(csv.DictReader(file))) == 3


def test_no_worker_outlives_a_killed_sweep(start_cli, watch):
    process = start_cli("sweep", "twist", *SMALL, "--vary", "max_iterations=50,60", "--jobs", 2)
    watch.until(process, "60: running")
    workers = watch.workers(process)
    for pid in workers:
        os.kill(pid, signal.SIGSTOP)  # So that they cannot end of their own accord.
    process.kill()
    assert len(workers) == 2
    assert not watch.survivors(workers)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("--vary", "linear_solver=mumps,umfpack", "--ranks", 2), "umfpack works on one rank"),
        (("--weights", "1e1,heavy"), "heavy"),
        (("--detach",), "need --slurm"),
        (("--slurm", "--out", "a\nb"), "Slurm cannot write its logs"),
        (("--slurm", "--sbatch", "comment=a\nb"), "--sbatch"),
    ],
)
def test_bad_input_exits_2_before_any_point(cli, tmp_path, arguments, words):
    done = cli("sweep", "twist", *SMALL, *arguments, cwd=tmp_path)
    assert done.returncode == 2
    assert words in done.stderr
    assert not list(tmp_path.iterdir())
