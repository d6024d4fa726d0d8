"""One run on its way from a config to a result, in a worker process."""

from collections.abc import Generator
from dataclasses import dataclass
from pathlib import Path

from lcrun.config import Config
from lcrun.events import Listener
from lcrun.launch.process import Worker
from lcrun.store.contents import Record
from lcrun.store.folder import RunFolder


@dataclass(frozen=True, eq=False)
class Job:
    config: Config
    folder: Path
    ranks: int
    label: str = ""
    force: bool = False


def steps(
    job: Job, worker: Worker, on_event: Listener, started: float | None = None
) -> Generator[None, None, Record]:
    """Run `job`, pausing before each wait on the worker so that a caller can tend several.

    Closing the generator interrupts the run. `started` is as in `RunFolder.finish`.
    """
    with RunFolder(job.folder, job.config, job.force) as run:
        try:
            worker.submit(job.config, job.folder)
            while True:
                yield
                for reply in worker.receive():
                    if text := worker.chatter():
                        run.log(text)
                    if isinstance(reply, dict):
                        run.finish(reply, started)
                        return reply
                    run.record(reply)
                    on_event(reply)
        except BaseException:
            worker.stop()  # Nothing may write to the folder once its lock is gone.
            run.log(worker.chatter())
            raise


def run_job(job: Job, worker: Worker, on_event: Listener, started: float | None = None) -> Record:
    """Run `job` to its end."""
    running = steps(job, worker, on_event, started)
    try:
        while True:
            next(running)
    except StopIteration as end:
        return end.value
    finally:
        running.close()
