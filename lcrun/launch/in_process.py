"""A run in this very process, alone or as one of the ranks that the user's launcher started."""

from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from lcrun.config import Config
from lcrun.errors import InputError
from lcrun.events import Event, Listener
from lcrun.launch import memory
from lcrun.launch.computation import compute
from lcrun.launch.ranks import require_ranks
from lcrun.store.folder import RunFolder

if TYPE_CHECKING:
    from lcrun.studies.solution import Solution

T = TypeVar("T")


def on_rank_zero(action: Callable[[], T]) -> T:
    """Act on rank 0; every rank gets the value, or the error, so that none is left waiting."""
    from mpi4py import MPI

    outcome: T | Exception | None = None
    if MPI.COMM_WORLD.rank == 0:
        try:
            outcome = action()
        except (InputError, OSError) as error:
            outcome = error if isinstance(error, OSError) else InputError(str(error))
    shared = MPI.COMM_WORLD.bcast(outcome)
    if isinstance(shared, Exception):
        raise shared
    return shared


def require_resources(config: Config, ignore_memory: bool) -> None:
    """Raise an InputError on every rank unless these ranks can do the run."""
    from mpi4py import MPI

    world = MPI.COMM_WORLD
    require_ranks(config, world.size)
    if not ignore_memory:
        neighbours = world.Split_type(MPI.COMM_TYPE_SHARED)
        # Each rank needs an equal share, so the most crowded machine decides.
        share = memory.available_bytes() / neighbours.size
        neighbours.Free()
        memory.require_fit(config, world.size, world.size * world.allreduce(share, op=MPI.MIN))


def run_here(
    config: Config,
    folder: Path | None,
    force: bool,
    on_event: Listener | None,
    started: float | None = None,
) -> "Solution":
    """Solve on all ranks. Rank 0 alone keeps the folder and hears the events."""
    from mpi4py import MPI

    first = MPI.COMM_WORLD.rank == 0
    if folder is None:
        return compute(config, None, on_event if first else None)
    run = RunFolder(folder, config, force)
    with ExitStack() as stack:

        def take() -> None:
            stack.enter_context(run)

        def listen(event: Event) -> None:
            run.record(event)
            if on_event:
                on_event(event)

        def finish() -> dict:
            run.finish(solution.result, started)
            return solution.result

        on_rank_zero(take)
        solution = compute(config, folder, listen if first else None)
        solution.result.update(on_rank_zero(finish))
    return solution
