"""`states` and `follow` in this very process, alone or as one of several ranks."""

from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from lcrun.config import Config
from lcrun.config.spans import Span
from lcrun.errors import InputError
from lcrun.events import Listener, Message
from lcrun.launch.computation import import_engine, strict
from lcrun.launch.in_process import on_rank_zero, require_resources, run_here
from lcrun.launch.provenance import provenance
from lcrun.launch.ranks import require_ranks
from lcrun.store import contents, explorations
from lcrun.store.journal import JOURNAL, Journal
from lcrun.store.records import BRANCHES, STATES
from lcrun.store.result import FORMAT

Record = dict[str, Any]
Tell = Callable[[str], None]
MOST_STATES, MOST_STARTS = 12, 4


def states_request(config: Config, most: int, budget: int | None) -> Record:
    if not config.nested_iteration:
        raise InputError("nested_iteration: states needs it, since it searches the coarsest grid.")
    if most < 1 or (budget is not None and budget < 1):
        raise InputError("--max and --budget must be at least 1.")
    return _request(config) | {"max": most, "budget": budget}


def follow_request(span: Span, most: int) -> Record:
    return _request(span.config) | {"max": most, "key": span.key, "range": [span.start, span.stop]}


def _request(config: Config) -> Record:
    if config.constraint == "penalty-renormalized":
        raise InputError(
            "constraint: penalty-renormalized stops short of an equilibrium, so its states cannot "
            "be told apart or followed. Use lagrange or penalty."
        )
    return {"config": config.to_dict()}


def states(
    config: Config,
    folder: Path,
    most: int,
    budget: int | None,
    force: bool,
    on_event: Listener | None,
) -> Record:
    """The contents of states.json."""
    request = states_request(config, most, budget)
    import_engine()
    require_resources(config, ignore_memory=False)
    from lcrun.studies.states.catalogue import find_states

    def finish(own: Config, place: Path) -> Record:
        stored = on_rank_zero(lambda: contents.finished_result(place, own.to_dict()))
        return dict(stored) if stored else run_here(own, place, False, None).result

    def work(journal: Journal, tell: Tell) -> Record:
        return find_states(config, folder, journal, tell, finish, most, budget)

    return _explore(folder, STATES, request, force, on_event, work)


def follow(
    span: Span, folder: Path | None, most: int, force: bool, on_event: Listener | None
) -> Record:
    """The contents of branches.json."""
    request = follow_request(span, most)
    import_engine()
    from mpi4py import MPI

    from lcrun.studies.branches import study

    require_ranks(span.config, MPI.COMM_WORLD.size)
    return _explore(
        folder,
        BRANCHES,
        request,
        force,
        on_event,
        lambda journal, tell: study.follow(span, journal, tell, most),
    )


def _explore(
    folder: Path | None,
    name: str,
    request: Record,
    force: bool,
    on_event: Listener | None,
    work: Callable[[Journal, Tell], Record],
) -> Record:
    import numpy as np
    from mpi4py import MPI

    is_first = MPI.COMM_WORLD.rank == 0

    def tell(text: str) -> None:
        if on_event and is_first:
            on_event(Message("note", text))

    with ExitStack() as stack:
        if folder:
            held = explorations.taken(folder, name, request, force)
            if stored := on_rank_zero(lambda: stack.enter_context(held)):
                tell(f"{folder} holds this already; --force computes it again.")
                return stored
        journal = Journal(folder and folder / JOURNAL, writes=is_first)
        MPI.COMM_WORLD.Barrier()  # All have read it before the first writes.
        with np.errstate(all="ignore"):
            record = {"format": FORMAT, "status": "finished"} | strict(work(journal, tell))
        record |= request | {"provenance": provenance()}
        if folder:
            on_rank_zero(lambda: explorations.finish(folder, name, record))
    return record
