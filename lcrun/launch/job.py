"""One run on its way from a config to a result, in a worker process."""

import time
from collections.abc import Generator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from lcrun.config import Config
from lcrun.events import Listener
from lcrun.launch.computation import lasting_imports
from lcrun.launch.process import Picture, Worker
from lcrun.store.contents import Record
from lcrun.store.folder import RunFolder


@dataclass(frozen=True, eq=False)
class Job:
    config: Config
    folder: Path
    ranks: int
    label: str = ""
    force: bool = False


class _Easel:
    """Gets ready in a thread, so that progress is shown and Ctrl-C is heard meanwhile."""

    def __init__(self, job: Job) -> None:
        self._folder, self._drawn = job.folder, 0.0
        thread = ThreadPoolExecutor(1)
        self._ready = thread.submit(self._prepare, job.config)
        thread.shutdown(wait=False)

    @staticmethod
    def _prepare(config: Config) -> None:
        with lasting_imports():
            from lcrun.output.pictures import easel

            easel.rehearse(config.dimension, config.cell.has_potential)

    def draw(self, picture: Picture) -> None:
        from lcrun.output.pictures import easel

        self._ready.result()
        easel.draw(picture.sheet, self._folder / picture.name)
        self._drawn = time.monotonic()

    def charge(self, seconds: dict[str, float], ended: float) -> None:
        """Add to a result's times the drawing that went on after its worker had `ended`."""
        for phase in ("output", "total"):
            seconds[phase] += max(self._drawn - ended, 0.0)


def steps(
    job: Job,
    worker: Worker,
    on_event: Listener,
    started: float | None = None,
    draw_here: bool = False,
) -> Generator[None, None, Record]:
    """Run `job`, pausing before each wait on the worker so that a caller can tend several.

    Closing the generator interrupts the run. `started` is as in `RunFolder.finish`. A caller
    with nothing else to do can `draw_here`: matplotlib is then loaded while the worker solves.
    """
    with RunFolder(job.folder, job.config, job.force) as run:
        try:
            worker.submit(job.config, job.folder, draw=not draw_here)
            easel = _Easel(job) if draw_here and job.config.output.pictures else None
            while True:
                yield
                for reply in worker.receive():
                    if text := worker.chatter():
                        run.log(text)
                    if isinstance(reply, Picture):
                        assert easel
                        easel.draw(reply)
                    elif isinstance(reply, dict):
                        if easel:
                            easel.charge(reply["seconds"], worker.ended)
                        run.finish(reply, started)
                        return reply
                    else:
                        run.record(reply)
                        on_event(reply)
        except BaseException:
            worker.stop()  # Nothing may write to the folder once its lock is gone.
            run.log(worker.chatter())
            raise


def run_job(job: Job, worker: Worker, on_event: Listener, started: float | None = None) -> Record:
    """Run `job` to its end."""
    running = steps(job, worker, on_event, started, draw_here=True)
    try:
        while True:
            next(running)
    except StopIteration as end:
        return end.value
    finally:
        running.close()
