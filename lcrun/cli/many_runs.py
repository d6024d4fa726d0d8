"""The three things to do with a sweep: list it, run it here, or run it on Slurm."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from rich import box
from rich.table import Table

from lcrun.base import machine
from lcrun.cli import exits
from lcrun.cli.sweep_progress import SweepProgress
from lcrun.cli.text import console, literal, report_command, say
from lcrun.config import Point, size
from lcrun.errors import InputError
from lcrun.launch import memory
from lcrun.launch.job import Job
from lcrun.launch.plan import Planned, plan, write_manifest
from lcrun.launch.pool import run_jobs
from lcrun.store.lock import locked

if TYPE_CHECKING:
    from lcrun.launch.slurm import Resources


@dataclass(frozen=True)
class Request:
    name: str
    points: Sequence[Point]
    root: Path
    jobs: int | None
    ranks: int | None
    force: bool
    ignore_memory: bool

    def available(self) -> float:
        return math.inf if self.ignore_memory else memory.available_bytes()

    def plan(self, available: float, on_slurm: bool = False) -> list[Planned]:
        # This machine says nothing about a cluster's nodes.
        cores = 1 if on_slurm else machine.cores() // (self.jobs or 1)
        return plan(
            self.root,
            self.points,
            force=self.force,
            ranks=self.ranks,
            cores=cores,
            available=available,
        )


def list_points(request: Request, on_slurm: bool) -> None:
    planned = request.plan(math.inf, on_slurm)
    available = math.inf if on_slurm else request.available()
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    for heading in ("Point", "Unknowns", "Ranks", "Memory", "State"):
        side = "left" if heading in ("Point", "State") else "right"
        table.add_column(heading, justify=side, overflow="fold")  # type: ignore[arg-type]
    for entry in planned:
        job = entry.job
        needed = memory.planned(job.config, job.ranks)
        fits = needed <= memory.room(available, job.ranks)
        state = "to run" if fits else "too large for this machine"
        table.add_row(
            literal(job.label),
            f"{size.unknowns(job.config):,}" + " or more" * bool(job.config.accuracy),
            str(job.ranks),
            memory.gigabytes(needed),
            entry.result["status"] if entry.result else state,
        )
    console().print(table)
    left = sum(entry.result is None for entry in planned)
    say(f"{len(planned)} points, {left} to run, in {request.root}")


@contextmanager
def _begin(request: Request, available: float, on_slurm: bool) -> Iterator[list[Planned]]:
    """Hold the sweep's folder, and give the plan."""
    planned = request.plan(available, on_slurm)  # Bad input is refused before a folder is made.
    existed = request.root.exists()
    with locked(request.root):
        if existed:  # Another command may have had it until now.
            planned = request.plan(available, on_slurm)
        yield planned


def _todo(planned: Sequence[Planned]) -> list[Job]:
    return [entry.job for entry in planned if entry.result is None]


def _conclude(request: Request, progress: SweepProgress) -> int:
    say(progress.tally())
    say(f"The runs are in {request.root}. For tables and figures: {report_command(request.root)}")
    if not progress.errors:
        return 0
    refused = all(isinstance(error, InputError) for error in progress.errors)
    return exits.BAD_INPUT if refused else exits.FAILED


def run_locally(request: Request) -> int:
    available = request.available()
    with _begin(request, available, False) as planned, SweepProgress(planned) as progress:
        write_manifest(request.root, request.name, planned)
        limits = {"jobs": request.jobs} if request.jobs else {"cores": machine.cores()}
        run_jobs(_todo(planned), progress, available=available, **limits)
    return _conclude(request, progress)


def run_on_slurm(request: Request, resources: "Resources", detach: bool) -> int:
    from lcrun.launch import sbatch, slurm
    from lcrun.launch.slurm_queue import Queue, arrays

    slurm.require_slurm(request.root, resources)
    queue = Queue(request.root, sbatch.clusters(resources.options))
    queued: dict[str, Job] = {}
    with _begin(request, math.inf, True) as planned:
        earlier = queue.earlier(_todo(planned))
        write_manifest(request.root, request.name, planned)
        if taken := set(earlier.values()):
            say(f"{len(taken)} points are queued already as Slurm job {', '.join(arrays(earlier))}")
        try:
            todo = [job for job in _todo(planned) if job not in taken]
            slurm.submit(request.root, request.name, todo, resources, queued)
            if queued:
                queue.record(queued)
                say(f"Submitted {len(queued)} points as Slurm job {', '.join(arrays(queued))}")
            if detach:
                say(f"When they are done: {report_command(request.root)}")
                return 0
            with SweepProgress(planned) as progress:
                slurm.follow(request.root, queue, earlier | queued, progress)
        except BaseException:
            queue.cancel(queued)  # Those of an earlier command were meant to outlast it.
            raise
    return _conclude(request, progress)
