"""Run many jobs on this machine, in workers that live from one job to the next."""

import math
import selectors
from collections import deque
from collections.abc import Generator, Sequence
from contextlib import ExitStack
from functools import partial
from typing import Protocol

from lcrun.base.failure import RunFailed
from lcrun.config import size
from lcrun.errors import InputError
from lcrun.events import Event
from lcrun.launch import memory
from lcrun.launch.job import Job, steps
from lcrun.launch.process import Worker
from lcrun.store.contents import Record

# Firedrake's caches keep old grids alive. A worker that has grown past this is replaced.
LARGEST_IDLE_RANK = 2 * memory.BYTES_PER_RANK


class Watcher(Protocol):
    """Hears how a sweep's jobs fare."""

    def started(self, job: Job) -> None: ...
    def progressed(self, job: Job, event: Event) -> None: ...
    def ended(self, job: Job, outcome: Record | Exception) -> None: ...


def has_room(running: Sequence[Job], job: Job, jobs: float, cores: float, available: float) -> bool:
    """Whether `job` may start beside those `running`. Alone, it always may."""
    together = [*running, job]
    return not running or (
        len(together) <= jobs
        and sum(each.ranks for each in together) <= cores
        and sum(memory.planned(each.config, each.ranks) for each in together) <= available
    )


def _effort(job: Job) -> tuple[float, float]:
    """Orders jobs by likely time: by the size of the grid, then by the stiffness of the penalty."""
    return round(math.log2(size.unknowns(job.config))), job.config.penalty_weight or 0.0


class _Pool:
    def __init__(self, watcher: Watcher) -> None:
        self.watcher = watcher
        self.busy: dict[Worker, tuple[Job, Generator[None, None, Record]]] = {}
        self.idle: list[Worker] = []
        self.selector = selectors.DefaultSelector()

    def start(self, job: Job) -> None:
        worker = next((w for w in self.idle if w.ranks == job.ranks and w.alive()), None)
        if worker:
            self.idle.remove(worker)
        else:
            worker = Worker(job.ranks)
        self.busy[worker] = job, steps(job, worker, partial(self.watcher.progressed, job))
        self.selector.register(worker, selectors.EVENT_READ, worker)
        self.watcher.started(job)
        self.advance(worker)

    def advance(self, worker: Worker) -> None:
        job, running = self.busy[worker]
        outcome: Record | Exception
        try:
            return next(running)
        except StopIteration as end:
            outcome = end.value
        except (InputError, RunFailed, OSError) as error:
            outcome = error
        self.selector.unregister(worker)
        del self.busy[worker]
        if worker.alive() and worker.resident <= LARGEST_IDLE_RANK:
            self.idle.append(worker)
        else:
            worker.close()
        return self.watcher.ended(job, outcome)

    def release_idle(self) -> None:
        """Idle workers hold memory, and idle MPI ranks spin."""
        while self.idle:
            self.idle.pop().close(idle=True)

    def close(self) -> None:
        with ExitStack() as stack:
            stack.callback(self.selector.close)
            stack.callback(self.release_idle)
            for worker, (_, running) in self.busy.items():
                stack.callback(worker.close)
                stack.callback(running.close)


def run_jobs(
    todo: Sequence[Job],
    watcher: Watcher,
    *,
    jobs: float = math.inf,
    cores: float = math.inf,
    available: float = math.inf,
) -> None:
    """Run `todo`, as many at once as `jobs`, `cores` and `available` bytes allow.

    A job that crashes takes its worker with it, and nothing else.
    """
    if min(jobs, cores) > 1:  # Longest first, so that no long job is left to run alone at the end.
        todo = sorted(todo, key=_effort, reverse=True)
    waiting, pool = deque(todo), _Pool(watcher)
    try:
        while waiting or pool.busy:
            running = [job for job, _ in pool.busy.values()]
            if waiting and has_room(running, waiting[0], jobs, cores, available):
                pool.start(waiting.popleft())
                continue
            pool.release_idle()
            for ready, _ in pool.selector.select():
                pool.advance(ready.data)
    finally:
        pool.close()
