"""Processors, compilers, launchers, limits and file systems other than a workstation's."""

import fcntl
import math
import os
import resource
import signal
import subprocess
import sys
import tempfile
from contextlib import closing
from pathlib import Path

import pytest

from lcrun import InputError, load_config
from lcrun.base import environment as variables
from lcrun.base import machine
from lcrun.base.scratch import Scratch
from lcrun.launch import doctor, memory, mpi, release, trials
from lcrun.store.lock import locked
from tests.ranks import python_on


@pytest.fixture
def environ(monkeypatch):
    monkeypatch.setattr(os, "environ", {"PATH": os.defpath})
    return os.environ


def write(root, files):
    for name, text in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text)
        (root / name).chmod(0o755)
    return root


def test_a_processors_kind_goes_by_its_instructions(tmp_path):
    def kind(clock, flags):
        text = f"processor\t: 0\ncpu MHz\t: {clock}\nflags\t: {flags}\n\nprocessor\t: 1\n"
        return machine.processor_kind(write(tmp_path, {"proc/cpuinfo": text}))

    assert kind(2000, "avx2") == kind(3000, "avx2") != kind(2000, "avx2 avx512f")


def test_a_node_does_not_use_the_kernels_of_the_machine_that_submitted(environ, monkeypatch):
    monkeypatch.delitem(sys.modules, "pyop2.configuration", raising=False)
    environ["PYOP2_CACHE_DIR"] = "/cache"
    folders = []
    for kind, job in [("a", ""), ("b", ""), ("b", "ab"), ("a", "aa")]:
        monkeypatch.setattr(machine, "processor_kind", lambda kind=kind: 12 * kind)
        variables.separate_kernels([12 * each for each in job])
        folders.append(Path(environ["PYOP2_CACHE_DIR"]))
    assert {folder.parent for folder in folders} == {Path("/cache")}
    assert len(set(folders)) == 3 and folders[0] == folders[3]


def test_firedrake_after_lcrun_is_quiet_and_uses_the_processors_cache(environment):
    plain = {name: value for name, value in environment.items() if "_NUM_THREADS" not in name}
    script = "import lcrun, firedrake; print(firedrake.op2.configuration['cache_dir'])"
    done = subprocess.run(
        [sys.executable, "-c", script], env=plain, capture_output=True, text=True, check=True
    )
    assert "OMP_NUM_THREADS" not in done.stdout + done.stderr
    assert done.stdout.strip().endswith(machine.processor_kind())


def test_a_conda_environment_compiles_with_its_own_gcc(environ, tmp_path):
    write(tmp_path, {"bin/mpicc": "", "bin/gcc": "", "bin/g++": ""})
    variables.use_conda_compilers(tmp_path)
    assert (environ["PATH"], environ.get("OMPI_CC")) == (os.defpath, None)
    environ["OMPI_CXX"] = "clang++"
    variables.use_conda_compilers(write(tmp_path, {"conda-meta/petsc-3.json": ""}))
    assert environ["PATH"].startswith(f"{tmp_path}/bin:")
    assert (environ["OMPI_CC"], environ["OMPI_CXX"]) == ("gcc", "clang++")


STEP, SHELL = {"SLURM_STEP_NUM_TASKS": "2"}, {"SLURM_STEP_NUM_TASKS": "2", "SLURM_PTY_PORT": "1"}


@pytest.mark.parametrize(
    ("given", "ranks"),
    [
        (STEP, 2),
        (SHELL, None),
        (SHELL | {"PMI_SIZE": "2"}, None),
        (SHELL | {"OMPI_COMM_WORLD_SIZE": "3"}, 3),
        (SHELL | {"PMI_SIZE": "3", "MPI_LOCALNRANKS": "3"}, 3),
        ({"SLURM_STEP_NUM_TASKS": "1", "PMI_SIZE": "1"}, None),
        ({"PMI_SIZE": "4"}, 4),
    ],
)
def test_which_processes_are_ranks(environ, given, ranks):
    environ.update(given)
    assert mpi.launched_ranks() == ranks


def test_the_mpiexec_of_another_mpi_is_refused(cli, tmp_path):
    write(tmp_path, {"mpiexec": '#!/bin/sh\nshift 2\nexec "$@"\n'})
    done = cli(
        *("solve", "twist", "--set", "grid.refinements=0", "--ranks", 2),
        env={"LCRUN_MPIEXEC": str(tmp_path / "mpiexec")},
    )
    assert done.returncode == 2
    assert "MPI joined only 1" in done.stderr


def test_a_file_system_that_answers_524_is_used_unlocked(tmp_path, monkeypatch):
    def refuse(*_):
        raise OSError(524, "Unknown error 524")

    monkeypatch.setattr(fcntl, "flock", refuse)
    with locked(tmp_path / "run"):
        assert (tmp_path / "run").is_dir()


def test_memory_high_and_shared_memory_count(tmp_path):
    files = {
        "proc/self/cgroup": "0::/job\n",
        "sys/fs/cgroup/job/memory.max": "900\n",
        "sys/fs/cgroup/job/memory.high": "700\n",
        "sys/fs/cgroup/job/memory.stat": "anon 200\nfile 400\nshmem 100\n",
    }
    assert machine.free_memory(write(tmp_path, files)) == 400


def test_ulimit_binds_each_rank(monkeypatch):
    config = load_config("flexo-nano")
    limit = int(memory.estimate(config, 1))
    limits = {resource.RLIMIT_AS: limit, resource.RLIMIT_DATA: resource.RLIM_INFINITY}
    monkeypatch.setattr(resource, "getrlimit", lambda kind: (limits[kind],) * 2)
    with pytest.raises(InputError, match="ulimit -v"):
        memory.require_fit(config, 1, 1e12)
    memory.require_fit(config, 4, 1e12)
    memory.require_fit(config, 1, math.inf)


def test_doctor_tries_the_compiler_that_petsc_names(tmp_path, monkeypatch):
    monkeypatch.setenv("PYOP2_CC", "absent")
    assert doctor._compiler(str(tmp_path)).good
    monkeypatch.setattr("petsctools.get_petscvariables", lambda: {"CC": "absent -m64"})
    assert doctor._compiler(str(tmp_path)).detail == "absent was not found"


def test_another_release_of_firedrake_is_named(monkeypatch):
    assert release.mismatch() is None
    monkeypatch.setattr(release.metadata, "version", lambda name: "2025.4.2")
    with pytest.raises(RuntimeError, match=r"2026\.10.*2025\.4\.2"):
        trials.TRIALS["Firedrake"]()


def test_only_the_scratch_folder_of_a_killed_process_is_removed(environment, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    (tmp_path / "lcrun-results").mkdir()
    script = "import os, lcrun.base.scratch as s; kept = s.Scratch(); os.kill(os.getpid(), 9)"
    with closing(Scratch()) as living:
        killed = subprocess.run(
            [sys.executable, "-c", script], env=environment | {"TMPDIR": str(tmp_path)}
        )
        assert (killed.returncode, len(list(tmp_path.iterdir()))) == (-signal.SIGKILL, 3)
        Scratch().close()
        assert set(tmp_path.iterdir()) == {living.path, tmp_path / "lcrun-results"}


def test_ranks_end_although_only_one_has_an_object_left(environment):
    script = """
import lcrun
lcrun.solve("twist", ["grid.refinements=0"])
from petsc4py import PETSc
left = PETSc.Vec().createMPI(4)
if left.comm.rank == 0:
    left.destroy()
"""
    done = python_on(2, ["-c", script], environment, timeout=120)
    assert done.returncode == 0, done.stderr


def test_the_environment_works_through_a_link(environment, tmp_path):
    """Home folders on clusters are often links."""
    (tmp_path / "link").symlink_to(sys.prefix)
    command = [tmp_path / "link/bin/python", "-c", "import lcrun, firedrake"]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
