"""Run `states` or `follow`, here or on ranks, and print what they found."""

import json
import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import closing
from pathlib import Path
from typing import Any

import click
from rich.console import RenderableType
from rich.text import Text

from lcrun.base.digits import significant
from lcrun.base.scratch import Scratch
from lcrun.cli import exits
from lcrun.cli.summary import plain_table
from lcrun.cli.text import console, literal, report_command, say
from lcrun.errors import InputError
from lcrun.events import Event, Listener, Message
from lcrun.launch import mpi
from lcrun.launch.computation import import_engine_quickly
from lcrun.store.explorations import is_free_for
from lcrun.store.naming import RUNS, slug
from lcrun.store.records import read_record

Record = dict[str, Any]


def default_folder(source: str, name: str, request: Record) -> Path:
    """`runs/NAME-states` or `runs/NAME-branches`, with a number if another search is there."""
    stem = f"{slug(request['config']['name'] or Path(source).stem)}-{Path(name).stem}"
    folders = (RUNS / (f"{stem}-{n}" if n > 1 else stem) for n in range(1, 10_000))
    return next(folder for folder in folders if is_free_for(folder, name, request))


def explore(
    work: Callable[[Listener], Record], folder: Path, name: str, ranks: int | None, as_json: bool
) -> int:
    """`name` is that of the record that the work writes. Gives the exit code."""
    launched = mpi.launched_ranks()
    if launched and ranks not in (None, launched):
        raise InputError(f"--ranks {ranks}: the launcher started {launched}. Leave it out.")
    if not launched and ranks and ranks > 1:
        if (code := _on_ranks(ranks)) not in (0, exits.DIVERGED):
            return code
        return _show(read_record(folder / name), folder, as_json)
    if not launched:
        os.environ.update(mpi.ONE_MACHINE | dict(os.environ))
    import_engine_quickly()
    from mpi4py import MPI

    def listen(event: Event) -> None:
        if isinstance(event, Message):
            say(event.text, err=True)

    try:
        if launched and launched != MPI.COMM_WORLD.size:
            raise InputError(mpi.wrong_launcher(launched, MPI.COMM_WORLD.size))
        record = work(listen)
    except InputError:
        if MPI.COMM_WORLD.rank:
            return exits.BAD_INPUT
        raise
    return 0 if MPI.COMM_WORLD.rank else _show(record, folder, as_json)


def _on_ranks(ranks: int) -> int:
    """The same command again. Under mpi4py, an error on one rank ends them all."""
    words, quiet = (
        ("-m", "lcrun", *sys.argv[1:]),
        dict.fromkeys(["stdin", "stdout"], subprocess.DEVNULL),
    )
    with (
        closing(Scratch()) as scratch,
        mpi.start("mpi4py", ranks, str(scratch.path), *words, **quiet) as process,
    ):
        try:
            return process.wait()
        finally:
            process.send_signal(mpi.stop_signal(ranks))


def _show(record: Record, folder: Path, as_json: bool) -> int:
    if as_json:
        click.echo(json.dumps(record, indent=2, allow_nan=False))
    for part in _summary(record):
        console(stderr=as_json).print(part)
    say(f"The results are in {folder}. For figures: {report_command(folder)}", as_json)
    return 0 if record.get("states") or record.get("branches") else exits.DIVERGED


def _summary(record: Record) -> Iterator[RenderableType]:
    unit = f" ({record['energy_unit']})" if record["energy_unit"] else ""
    yield _states(record, unit) if "states" in record else _events(record, unit)
    for note in record["notes"]:
        yield Text(f"Note: {note}")
    doubts = [f"{s['folder']}: {text}" for s in record.get("states", ()) for text in s["warnings"]]
    for warning in record["warnings"] + doubts:
        yield Text(literal(f"Warning: {warning}"), "yellow")


def _states(record: Record, unit: str) -> RenderableType:
    table = plain_table("Rank", f"Energy{unit}", "Verdict", "Folder", "Symmetry")
    for rank, state in enumerate(record["states"], 1):
        words = {True: "minimum", False: f"saddle of index {state['unstable_modes']}"}
        marks = ["one of a continuous family"] * state["family"]
        marks += (
            [f"mirror image of {', '.join(images)}"] if (images := state["mirror_images"]) else []
        )
        energy = significant(state["free_energy"], state["energy_error"], 9)
        table.add_row(
            str(rank),
            energy,
            words.get(state["stable"], "not examined"),
            state["folder"],
            "; ".join(marks),
        )
    return table


def _events(record: Record, unit: str) -> RenderableType:
    if not record["events"]:
        return Text(f"{len(record['branches'])} branch(es), with no fold, bifurcation or crossing.")
    key = literal(record["key"]) + " (SI)" * bool(unit)
    table = plain_table("Event", key, f"Energy{unit}", "Branches", "Of")
    for event in record["events"]:
        table.add_row(
            event["kind"],
            f"{event['value']:#.5g}",
            f"{event['free_energy']:#.4g}",
            ", ".join(map(str, event["branches"])),
            "a stable state" if event["stable"] else "saddles",
        )
    return table
