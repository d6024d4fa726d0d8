"""Call the engine in this process, and make its result a record that can be stored."""

import gc
import math
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any

from lcrun.base import environment, machine
from lcrun.config import Config
from lcrun.events import Listener, Message
from lcrun.launch import mpi, release
from lcrun.launch.provenance import provenance
from lcrun.store.records import FORMAT

if TYPE_CHECKING:
    from lcrun.studies.solution import Solution


@cache
def _anchor() -> object:
    """An object on PETSc's world that every rank keeps until it exits.

    As PETSc ends, it collects garbage on the ranks that have any object left. That is a collective
    call, so it would wait for ever if Python had left objects on some ranks only.
    """
    from petsc4py import PETSc

    return PETSc.Vec().create(comm=PETSc.COMM_WORLD)


def import_engine() -> ModuleType:
    """Import Firedrake and the engine, on all ranks, without PETSc taking our arguments."""
    arguments, sys.argv = sys.argv, sys.argv[:1]
    try:
        with mpi.apart_from_a_shells_step():
            engine = import_module("lcrun.studies.run")
    except (ImportError, AttributeError) as error:
        if mismatch := release.mismatch():
            raise ImportError(f"{mismatch} Importing failed: {error}") from error
        raise
    finally:
        sys.argv = arguments
    from mpi4py import MPI

    _anchor()
    environment.separate_kernels(MPI.COMM_WORLD.allgather(machine.processor_kind()))
    return engine


@contextmanager
def lasting_imports() -> Iterator[None]:
    """Importing makes many objects and no garbage: collecting them only costs time."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def import_engine_quickly() -> None:
    """`import_engine` for a process that is all lcrun's, where two short cuts harm nobody."""
    # Firedrake imports pyplot, a quarter of its time, unless there is no matplotlib to be had.
    hidden = sys.modules.setdefault("matplotlib", None) is None  # type: ignore[arg-type]
    try:
        with lasting_imports():
            import_engine()
    finally:
        if hidden:
            del sys.modules["matplotlib"]


def strict(value: Any) -> Any:
    """`value` in JSON's own types, with null for a number that is not finite."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [strict(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def compute(config: Config, folder: Path | None, on_event: Listener | None) -> "Solution":
    """Solve, on all ranks together. The solution's `result` is the whole of result.json."""
    engine = import_engine()
    if (mismatch := release.mismatch()) and on_event:
        on_event(Message("warning", mismatch))
    started = time.perf_counter()
    solution = engine.compute(config, folder, on_event)
    result = solution.result
    result["warnings"] += [mismatch] if mismatch else []
    result["seconds"] = {"total": time.perf_counter() - started, "startup": 0.0} | result["seconds"]
    record = {"format": FORMAT, "name": config.name} | strict(result)
    result.clear()
    result.update(record, config=config.to_dict(), provenance=provenance())
    return solution
