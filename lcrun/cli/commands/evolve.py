"""`lcrun evolve`."""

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
def evolve(
    context: click.Context,
    source: str,
    overrides: tuple[str, ...],
    out: Path | None,
    ranks: int | None,
    as_json: bool,
    force: bool,
    ignore_memory: bool,
) -> None:
    """Follow one cell in time, as it switches.

    CONFIG needs the key time, as the bundled optical-bounce has. The run starts from the
    equilibrium of the config as written. Given again, the command carries on from its last sample.
    """
    started = time.perf_counter()
    from lcrun.cli.one_run import Request, solve_as_rank, solve_in_worker
    from lcrun.config.load import load_timed
    from lcrun.launch.mpi import launched_ranks

    load_timed(source, overrides)
    request = Request(source, overrides, out, ranks, as_json, force, ignore_memory, started)
    launched = launched_ranks()
    context.exit(solve_as_rank(request, launched) if launched else solve_in_worker(request))
