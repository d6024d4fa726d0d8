"""`lcrun solve`."""

import time
from pathlib import Path

import click

from lcrun.cli.commands import options


@click.command()
@options.source
@options.overrides
@click.option(
    "--out", type=options.FOLDER, metavar="DIR", help="The run folder. [default: under runs/]"
)
@options.ranks
@click.option("--json", "as_json", is_flag=True, help="Print result.json, alone, on stdout.")
@click.option("--force", is_flag=True, help="Remove the run that DIR holds, and start afresh.")
@options.ignore_memory
@click.pass_context
def solve(
    context: click.Context,
    source: str,
    overrides: tuple[str, ...],
    out: Path | None,
    ranks: int | None,
    as_json: bool,
    force: bool,
    ignore_memory: bool,
) -> None:
    """Find the equilibrium of one cell.

    CONFIG is a YAML file, or the name of a bundled one such as twist, tilt-twist, nano or
    flexo-nano. Given again, the command carries on where it stopped; given more
    grid.refinements, it refines the finished run.
    """
    started = time.perf_counter()
    from lcrun.cli.one_run import Request, solve_as_rank, solve_in_worker
    from lcrun.launch.mpi import launched_ranks

    overrides = (*overrides, "time=null")
    request = Request(source, overrides, out, ranks, as_json, force, ignore_memory, started)
    launched = launched_ranks()
    context.exit(solve_as_rank(request, launched) if launched else solve_in_worker(request))
