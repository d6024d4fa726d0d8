"""The two ways to a solve: in a worker that we start, or as a rank of the user's own launcher.

Imports wait until the worker has been started, so that they overlap with its import of Firedrake.
"""

import json
import math
import os
import sys
import traceback
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from lcrun.base import machine
from lcrun.base.failure import RunFailed, explain
from lcrun.base.signals import on_request_to_stop
from lcrun.cli import exits
from lcrun.cli.text import console, report_command, say
from lcrun.errors import InputError
from lcrun.launch.process import Worker
from lcrun.store.records import LOG

if TYPE_CHECKING:
    from lcrun.config import Config


@dataclass(frozen=True)
class Request:
    source: str
    overrides: tuple[str, ...]
    out: Path | None
    ranks: int | None
    as_json: bool
    force: bool
    ignore_memory: bool
    started: float


def _place(request: Request, speaks: bool = True) -> tuple[Path, "Config"]:
    """The run's folder, and its config: with the defaults of the run that is there, if it is."""
    from lcrun.config import load_config
    from lcrun.store.naming import default_folder
    from lcrun.store.recognition import as_stored, kept_defaults

    asked = load_config(request.source, request.overrides)
    folder = request.out or default_folder(request.source, asked)
    config = asked if request.force else as_stored(folder, asked)
    if speaks and (note := kept_defaults(asked, config)):
        say(note, err=True)
    return folder, config


def _finished(request: Request, folder: Path, config: "Config") -> Any:
    """The run's result, if it has converged already and has all its files."""
    from lcrun.store.contents import finished_result

    result = None if request.force else finished_result(folder, config.to_dict())
    if not result or result["status"] != "converged":
        return None
    if not all((folder / name).exists() for name in result.get("files") or ()):
        return None
    say(f"{folder} holds this run already; --force solves it again.", err=True)
    return result


def _show(request: Request, folder: Path, result: dict[str, Any]) -> None:
    from lcrun.cli.summary import summary

    if request.as_json:
        click.echo(json.dumps(result, indent=2, allow_nan=False))
    terminal = console(stderr=request.as_json)
    for part in summary(result):
        terminal.print(part)
    say(
        f"The run is in {folder}. For tables and figures: {report_command(folder)}", request.as_json
    )
    if result["status"] != "converged":
        say(f"Error: the solve did not converge: {result['cause']}", err=True)


def _exit_code(result: dict[str, Any]) -> int:
    return 0 if result["status"] == "converged" else exits.DIVERGED


def solve_in_worker(request: Request) -> int:
    """Solve in a worker. This process stays free to draw, and to answer Ctrl-C at once."""
    cores = machine.cores()
    worker = Worker(request.ranks if request.ranks and request.ranks <= cores else 1)
    result = None
    try:
        from lcrun.cli.progress import solve_progress
        from lcrun.launch import memory
        from lcrun.launch.job import Job, run_job
        from lcrun.launch.ranks import default_ranks, require_ranks

        folder, config = _place(request)
        available = math.inf if request.ignore_memory else memory.available_bytes()
        ranks = request.ranks or default_ranks(config, cores, available)
        require_ranks(config, ranks)
        stored = _finished(request, folder, config)
        if stored is None:
            memory.require_fit(config, ranks, available)
            if worker.ranks != ranks:
                worker.close()
                worker = Worker(ranks)
            job = Job(config, folder, ranks, force=request.force)
            try:
                with solve_progress() as listener:
                    result = run_job(job, worker, listener, request.started)
            except RunFailed as error:
                raise RunFailed(f"{error}\nThe log is {folder / LOG}") from None
        outcome = stored or result
        assert outcome
    finally:
        worker.close(idle=result is not None)
    _show(request, folder, outcome)
    return _exit_code(outcome)


@contextmanager
def _libraries_print_to_stderr() -> Iterator[None]:
    kept = os.dup(1)
    os.dup2(2, 1)
    try:
        yield
    finally:
        sys.stdout.flush()
        os.dup2(kept, 1)
        os.close(kept)


def _solve_together(request: Request, launched: int, world: Any) -> int:
    from lcrun.cli.progress import solve_progress
    from lcrun.launch.computation import import_engine_quickly
    from lcrun.launch.in_process import on_rank_zero, require_resources, run_here

    if world.size != launched:
        raise InputError(
            f"ranks: {launched} processes were launched, but MPI joined only {world.size}. Use the "
            "mpiexec of Firedrake's own MPI, or tell srun how, as in `srun --mpi=pmix`."
        )
    if request.ranks not in (None, launched):
        raise InputError(f"--ranks {request.ranks}: the launcher started {launched}. Leave it out.")
    folder, config = _place(request, speaks=world.rank == 0)
    require_resources(config, request.ignore_memory)
    result = on_rank_zero(lambda: _finished(request, folder, config))
    if result is None:
        with _libraries_print_to_stderr(), ExitStack() as stack:
            import_engine_quickly()
            listener = stack.enter_context(solve_progress()) if world.rank == 0 else None
            result = run_here(config, folder, request.force, listener, request.started).result
    if world.rank == 0:
        _show(request, folder, result)
    return _exit_code(result)


def solve_as_rank(request: Request, launched: int) -> int:
    """Solve as one of the `launched` ranks. Only rank 0 prints."""
    # At once: an exception would pass through PETSc, and ending MPI would wait for the others.
    on_request_to_stop(lambda *_: os._exit(exits.INTERRUPTED))
    from mpi4py import MPI

    world = MPI.COMM_WORLD
    try:
        code = _solve_together(request, launched, world)
    except InputError as error:  # Raised on all ranks.
        if world.rank == 0:
            say(f"Error: {error}", err=True)
        code = exits.BAD_INPUT
    except Exception as error:
        if not isinstance(error, RunFailed | OSError | ImportError):
            traceback.print_exc()
        say(f"Error: {explain(error)}", err=True)
        world.Abort(exits.FAILED)
    # The launcher ends the job when the first rank exits with an error: let rank 0 finish.
    world.Barrier()
    return code
