"""Solve from a script or a notebook."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from lcrun.config import Config
from lcrun.config.load import load_static, load_timed
from lcrun.config.spans import Span
from lcrun.events import Listener
from lcrun.launch import exploring
from lcrun.launch.computation import import_engine
from lcrun.launch.in_process import require_resources, run_here
from lcrun.store.recognition import as_stored

if TYPE_CHECKING:
    from lcrun.studies.solution import Solution


def solve(
    config: str | Path | Mapping[str, Any] | Config,
    overrides: Sequence[str] = (),
    *,
    out: str | Path | None = None,
    force: bool = False,
    ignore_memory: bool = False,
    on_event: Listener | None = None,
) -> "Solution":
    """Solve `config` in this process; under mpiexec, every rank must make the same call.

    `config` is a YAML file, a bundled config's name, a mapping or a loaded config, and
    `overrides` are "KEY=VALUE" as for `--set`. Nothing is written unless `out` names a run
    folder, which follows the rules of `lcrun solve --out`. `on_event` hears of the progress.

    The solution has `result` (the contents of result.json) and the Firedrake functions
    `director`, `potential` and `multiplier`. Bad input raises `InputError`. Divergence does not
    raise: look at `result["status"]`.
    """
    return _run(load_static(config, overrides), out, force, ignore_memory, on_event)


def evolve(
    config: str | Path | Mapping[str, Any] | Config,
    overrides: Sequence[str] = (),
    *,
    out: str | Path | None = None,
    force: bool = False,
    ignore_memory: bool = False,
    on_event: Listener | None = None,
) -> "Solution":
    """Follow `config` through its `time`, with the arguments of `solve`.

    The solution is the last state, and `result["history"]` has the samples.
    """
    return _run(load_timed(config, overrides), out, force, ignore_memory, on_event)


def _run(
    resolved: Config,
    out: str | Path | None,
    force: bool,
    ignore_memory: bool,
    on_event: Listener | None,
) -> "Solution":
    if out is not None and not force:
        resolved = as_stored(Path(out), resolved)
    import_engine()
    require_resources(resolved, ignore_memory)
    return run_here(resolved, None if out is None else Path(out), force, on_event)


def states(
    config: str | Path | Mapping[str, Any] | Config,
    overrides: Sequence[str] = (),
    *,
    out: str | Path,
    most: int = exploring.MOST_STATES,
    budget: int | None = None,
    force: bool = False,
    on_event: Listener | None = None,
) -> dict[str, Any]:
    """As `lcrun states`, in this process. Gives the contents of `out`/states.json."""
    return exploring.states(
        load_static(config, overrides), Path(out), most, budget, force, on_event
    )


def follow(
    config: str | Path | Mapping[str, Any] | Config,
    vary: str,
    overrides: Sequence[str] = (),
    *,
    out: str | Path | None = None,
    most: int = exploring.MOST_STARTS,
    force: bool = False,
    on_event: Listener | None = None,
) -> dict[str, Any]:
    """As `lcrun follow --vary VARY`, in this process. Gives the contents of branches.json."""
    folder = None if out is None else Path(out)
    return exploring.follow(Span.of(config, overrides, vary), folder, most, force, on_event)
