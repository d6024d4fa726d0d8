"""Run a sweep's points as Slurm job arrays, through submitit."""

import math
import re
import shlex
import shutil
import time
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import submitit

from lcrun.base.failure import RunFailed
from lcrun.base.signals import interrupt_on_signals
from lcrun.config import load_config
from lcrun.errors import InputError
from lcrun.launch import memory, mpi, sbatch
from lcrun.launch.job import Job, run_job
from lcrun.launch.plan import SLURM_FOLDER, standing_result
from lcrun.launch.pool import Watcher
from lcrun.launch.process import Worker
from lcrun.launch.slurm_queue import Queue
from lcrun.store import contents
from lcrun.store.folder import clear
from lcrun.store.lock import locked
from lcrun.store.naming import slug

LONGEST_ARRAY = 1000  # Slurm's default MaxArraySize allows no more.
SECONDS_BETWEEN_LOOKS = (1, 2, 4, 8, 15, 30)  # The last is kept up while nothing changes.

# A job that passes its memory is killed, so ask for more than the estimate. The constant is
# for the process that tends the worker, and for the compiler.
MEMORY_MARGIN = 1.5
MEMORY_BESIDE_THE_RUN = 0.5e9


@dataclass(frozen=True)
class Resources:
    """What each point asks of Slurm, beside one core for each of its ranks."""

    minutes: int
    gigabytes: float | None = None  # None: by the estimate.
    at_once: int | None = None
    options: Mapping[str, str | bool] = field(default_factory=dict)  # Further sbatch options.


class SolvePoint(submitit.helpers.Checkpointable):
    """What runs on the node. Requeued at its time limit, it resumes from its checkpoints."""

    def __call__(
        self, resolved: contents.Record, given: list[str], base: str, folder: str, ranks: int
    ) -> None:
        interrupt_on_signals()
        if standing_result(Path(folder), resolved) is None:
            job = Job(load_config(resolved, base=Path(base)).with_given(given), Path(folder), ranks)
            with closing(Worker(ranks)) as worker:
                run_job(job, worker, lambda event: None)


def require_slurm(root: Path, resources: Resources) -> None:
    """Raise an InputError unless job scripts for `root` can be written and submitted."""
    # These texts go into #SBATCH lines, where quoting does not hold for every character.
    if unsafe := re.search(r"[%\\'\"\x00-\x1f]", str(root.resolve())):
        raise InputError(
            f"--out: Slurm cannot write its logs to a path that holds {unsafe.group()!r}. "
            "Choose another folder."
        )
    sbatch.require_options(resources.options)
    if resources.gigabytes and sbatch.sets_memory(resources.options):
        raise InputError("--slurm-gb and --sbatch both set the memory. Leave out one of them.")
    if not all(map(shutil.which, ("sbatch", "srun", "squeue", "scancel"))):
        raise InputError("--slurm: Slurm's commands were not found. Run this on a login node.")


def parameters(name: str, jobs: Sequence[Job], resources: Resources) -> dict[str, Any]:
    """submitit's parameters for one array, whose `jobs` have the same number of ranks."""
    needed = max(memory.planned(job.config, job.ranks) for job in jobs)
    gigabytes = resources.gigabytes or (MEMORY_MARGIN * needed + MEMORY_BESIDE_THE_RUN) / 1e9
    megabytes = math.ceil(gigabytes * 1e9 / 2**20)
    return {
        "job_name": f"lcrun-{slug(name)}",
        "ntasks_per_node": 1,
        "cpus_per_task": jobs[0].ranks,
        "mem": None if sbatch.sets_memory(resources.options) else f"{megabytes}M",
        "time": resources.minutes,
        "signal_delay_s": min(90, 10 * resources.minutes),
        "array_parallelism": resources.at_once or len(jobs),
        "wckey": None,
        "stderr_to_stdout": True,
        # One task tends the point, whatever the allocation. Some releases of srun do not take the
        # cores from it, and with `export=NONE` the step would lose the PYTHONPATH below.
        "srun_args": [
            "--nodes=1",
            "--ntasks=1",
            f"--cpus-per-task={jobs[0].ranks}",
            "--export=ALL",
        ],
        "setup": [f"export PYTHONPATH={shlex.quote(mpi.python_path())}"],
        "additional_parameters": sbatch.passed_on(resources.options),
    }


def submit(
    root: Path, name: str, todo: Sequence[Job], resources: Resources, queued: dict[str, Job]
) -> None:
    """Submit `todo`, entering each job in `queued` by its Slurm id as soon as it has one."""
    executor = submitit.SlurmExecutor(root.resolve() / SLURM_FOLDER)
    # Cleared here and not on the node, where a requeued job would lose its own checkpoints.
    for job in todo:
        if job.force and job.folder.exists():
            with locked(job.folder):
                clear(job.folder)
    for ranks in sorted({job.ranks for job in todo}):
        alike = [job for job in todo if job.ranks == ranks]
        for first in range(0, len(alike), LONGEST_ARRAY):
            jobs = alike[first : first + LONGEST_ARRAY]
            executor.update_parameters(**parameters(name, jobs, resources))
            arguments = [
                (
                    job.config.to_dict(),
                    job.config.given,
                    str(job.config.base),
                    str(job.folder.resolve()),
                    ranks,
                )
                for job in jobs
            ]
            try:
                with sbatch.own_environment():
                    tasks = executor.map_array(SolvePoint(), *zip(*arguments, strict=True))
            except submitit.core.utils.FailedSubmissionError:
                raise RunFailed(
                    "sbatch printed no job id. If `squeue` lists the jobs, they are queued."
                ) from None
            except submitit.core.utils.FailedJobError as error:
                raise InputError(f"--slurm: sbatch refused the job: {error}") from None
            queued.update(zip((task.job_id for task in tasks), jobs, strict=True))


def follow(root: Path, queue: Queue, queued: dict[str, Job], watcher: Watcher) -> None:
    """Wait for the jobs, taking each out of `queued` when it leaves Slurm's queue."""
    running: set[str] = set()
    gone: set[str] = set()
    quiet = 0
    while queued:
        time.sleep(SECONDS_BETWEEN_LOOKS[min(quiet, len(SECONDS_BETWEEN_LOOKS) - 1)])
        quiet += 1
        if (states := queue.states()) is None:
            continue
        for task, job in list(queued.items()):
            if states.get(task) == "RUNNING" and task not in running:
                running.add(task)
                watcher.started(job)
            elif task not in states:
                result: Any = standing_result(job.folder, job.config.to_dict())
                if result is None and task not in gone:
                    gone.add(task)  # A shared file system may show the result late: look again.
                    continue
                logs = root / SLURM_FOLDER
                watcher.ended(job, result or RunFailed(f"Slurm job {task} left no result: {logs}"))
                del queued[task]
                quiet = 0
