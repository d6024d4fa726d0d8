"""Cores, memory and ranks."""

import math
import os
import re

import pytest

from lcrun import InputError, load_config
from lcrun.base import machine
from lcrun.config import size
from lcrun.launch import memory
from lcrun.launch.job import Job
from lcrun.launch.pool import has_room
from lcrun.launch.ranks import default_ranks

MEMINFO = {"proc/meminfo": "MemTotal: 4000000 kB\nMemAvailable: 1000000 kB\n"}
VERSION_2 = {
    "proc/self/cgroup": "0::/job/step\n",
    "sys/fs/cgroup/job/memory.max": "700000000\n",
    "sys/fs/cgroup/job/memory.stat": "anon 200000000\nfile 400000000\n",
    "sys/fs/cgroup/job/cpu.max": "350000 100000\n",
    "sys/fs/cgroup/job/step/memory.max": "max\n",
    "sys/fs/cgroup/job/step/cpu.max": "max 100000\n",
}
# In a container the group's own files are mounted at the top, not under its name.
VERSION_1 = {
    "proc/self/cgroup": "4:memory:/docker/a\n3:cpu,cpuacct:/docker/a\n",
    "sys/fs/cgroup/memory/memory.limit_in_bytes": "700000000\n",
    "sys/fs/cgroup/memory/memory.stat": "total_rss 200000000\n",
    "sys/fs/cgroup/cpu/cpu.cfs_quota_us": "350000\n",
    "sys/fs/cgroup/cpu/cpu.cfs_period_us": "100000\n",
}


@pytest.mark.parametrize(
    ("groups", "cores", "free"), [({}, 6, 1.024e9), (VERSION_1, 3, 5e8), (VERSION_2, 3, 5e8)]
)
def test_a_containers_limits_count(tmp_path, monkeypatch, groups, cores, free):
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: set(range(6)))
    for name, text in (MEMINFO | groups).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert (machine.cores(tmp_path), machine.free_memory(tmp_path)) == (cores, free)


def test_the_unknowns_of_the_largest_benchmark():
    # Four fields on 1024 x 1025 nodes, and a multiplier in each of 512² cells.
    assert size.unknowns(load_config("flexo-nano")) == 4_460_544


@pytest.mark.parametrize(
    ("overrides", "cores", "ranks"),
    [
        (["grid.refinements=3"], 8, 1),
        (["grid.refinements=4"], 8, 2),
        ([], 2, 2),
        ([], 64, 35),
        (["linear_solver=umfpack"], 8, 1),
    ],
)
def test_ranks_by_default(overrides, cores, ranks):
    assert default_ranks(load_config("flexo-nano", overrides), cores, math.inf) == ranks


def test_ranks_give_way_to_memory():
    config = load_config("flexo-nano")
    assert default_ranks(config, 8, memory.estimate(config, 3)) == 3


def test_a_refusal_names_a_solver_and_the_finest_grid_that_fit():
    direct = ["linear_solver=mumps"]
    with pytest.raises(InputError, match="linear_solver=multigrid") as refusal:
        memory.require_fit(load_config("flexo-nano", direct), 1, 8e9)
    finest = int(re.search(r"grid.refinements=(\d+)", str(refusal.value))[1])
    fits, too_large = (
        load_config("flexo-nano", [*direct, f"grid.refinements={n}"]) for n in (finest, finest + 1)
    )
    assert memory.estimate(fits) <= 8e9 < memory.estimate(too_large)


def test_jobs_at_once_are_bound_by_count_cores_and_memory(tmp_path):
    job = Job(load_config("nano"), tmp_path, ranks=2)
    two = 2 * memory.estimate(job.config, 2)
    assert has_room([job], job, jobs=2, cores=4, available=two)
    assert not has_room([job], job, jobs=1, cores=4, available=two)
    assert not has_room([job], job, jobs=2, cores=3, available=two)
    assert not has_room([job], job, jobs=2, cores=4, available=0.99 * two)
    assert has_room([], job, jobs=1, cores=1, available=0)
