"""What reaches Slurm's commands, which are stand-ins here. tests/cli/on_slurm.py has real ones."""

import os

import pytest

from lcrun import InputError
from lcrun.cli.many_runs import Request, run_on_slurm
from lcrun.config import Point
from lcrun.launch.slurm import Resources

# The job is pending in a hidden partition.
PROGRAMS = {
    "sbatch": 'env >"$SEEN/env"; cat "$1" >>"$SEEN/scripts"; echo Submitted batch job 7',
    "squeue": '[ -z "$SQUEUE_STATES" ] && [ "$1" = --all ] && echo 7 PENDING; true',
    "srun": "",
    "scancel": "",
}


@pytest.fixture
def submit(tmp_path, monkeypatch, changed):
    """`submit(*overrides, **resources)` detaches one point, and gives every script so far."""
    for name, text in PROGRAMS.items():
        (tmp_path / name).write_text(f"#!/bin/sh\n{text}\n")
        (tmp_path / name).chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
    monkeypatch.setenv("SEEN", str(tmp_path))

    def run(*overrides, **resources):
        points = [Point("a", {}, changed(*overrides))]
        request = Request("twist", points, tmp_path / "out", None, None, False, False)
        assert run_on_slurm(request, Resources(5, **resources), detach=True) == 0
        return (tmp_path / "scripts").read_text()

    return run


def test_a_queued_point_is_neither_queued_again_nor_displaced(submit, monkeypatch):
    monkeypatch.setenv("SQUEUE_STATES", "RUNNING")
    assert submit() == submit()
    with pytest.raises(InputError, match="scancel 7"):
        submit("tolerance=1e-7")


def test_a_job_passes_on_the_users_variables_but_not_its_own(submit, monkeypatch, tmp_path):
    names = {"SLURM_JOB_ID", "SLURM_MEM_PER_CPU", "SLURM_CONF", "SBATCH_ACCOUNT"}
    for name in names:
        monkeypatch.setenv(name, "1")
    submit()
    seen = {line.partition("=")[0] for line in (tmp_path / "env").read_text().splitlines()}
    assert seen & names == {"SLURM_CONF", "SBATCH_ACCOUNT"}
    assert names <= set(os.environ)


def test_options_that_clash_with_ours(submit):
    with pytest.raises(InputError, match="test-only"):
        submit(options={"test": True})
    with pytest.raises(InputError, match="--slurm-gb"):
        submit(gigabytes=1, options={"mem-per-cpu": "2G"})
    script = submit(options={"mem-per-cpu": "2G", "parsable": True})
    assert "--mem-per-cpu=2G" in script
    assert "--mem=" not in script and "parsable" not in script
