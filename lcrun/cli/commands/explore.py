"""`lcrun states` and `lcrun follow`."""

from pathlib import Path

import click

from lcrun.cli.commands import options

_out = click.option("--out", type=options.FOLDER, metavar="DIR", help="[default: under runs/]")
_ranks = click.option(
    "--ranks", type=click.IntRange(min=1), metavar="N", help="MPI ranks. [default: 1]"
)
_json = click.option("--json", "as_json", is_flag=True, help="Print the record, alone, on stdout.")
_force = click.option(
    "--force", is_flag=True, help="Remove the search that DIR holds, and start afresh."
)
_count = click.IntRange(min=1)


@click.command()
@options.source
@options.overrides
@click.option("--max", "most", type=_count, metavar="N", help="List the lowest N. [default: 12]")
@click.option(
    "--budget",
    type=_count,
    metavar="N",
    help="Newton steps for the search. [default: by dimension]",
)
@_out
@_ranks
@_json
@_force
@click.pass_context
def states(
    context: click.Context,
    source: str,
    overrides: tuple[str, ...],
    most: int | None,
    budget: int | None,
    out: Path | None,
    ranks: int | None,
    as_json: bool,
    force: bool,
) -> None:
    """Find the distinct equilibria of one cell.

    Minima and saddles are sought by deflation on the coarsest grid, and each is refined into a run
    folder of its own. Given again, the command carries on where it stopped.
    """
    from lcrun.cli.explorations import default_folder, explore
    from lcrun.config.load import load_static
    from lcrun.launch import exploring
    from lcrun.launch.ranks import require_ranks
    from lcrun.store.records import STATES

    config, count = load_static(source, overrides), most or exploring.MOST_STATES
    request = exploring.states_request(config, count, budget)
    require_ranks(config, ranks or 1)
    folder = out or default_folder(source, STATES, request)
    context.exit(
        explore(
            lambda tell: exploring.states(config, folder, count, budget, force, tell),
            folder,
            STATES,
            ranks,
            as_json,
        )
    )


@click.command()
@options.source
@click.option(
    "--vary", required=True, metavar="KEY=START:STOP", help="Such as problem.material.K2=2:3."
)
@options.overrides
@click.option(
    "--max", "most", type=_count, metavar="N", help="Start from the lowest N states. [default: 4]"
)
@_out
@_ranks
@_json
@_force
@click.pass_context
def follow(
    context: click.Context,
    source: str,
    vary: str,
    overrides: tuple[str, ...],
    most: int | None,
    out: Path | None,
    ranks: int | None,
    as_json: bool,
    force: bool,
) -> None:
    """Follow a cell's states through a range of one key.

    It goes round folds, switches branches at bifurcations, and locates thresholds, hysteresis and
    crossings of energy. Given again, the command carries on where it stopped.
    """
    from lcrun.cli.explorations import default_folder, explore
    from lcrun.config.spans import Span
    from lcrun.launch import exploring
    from lcrun.launch.ranks import require_ranks
    from lcrun.store.records import BRANCHES

    span, count = Span.of(source, overrides, vary), most or exploring.MOST_STARTS
    request = exploring.follow_request(span, count)
    require_ranks(span.config, ranks or 1)
    folder = out or default_folder(source, BRANCHES, request)
    context.exit(
        explore(
            lambda tell: exploring.follow(span, folder, count, force, tell),
            folder,
            BRANCHES,
            ranks,
            as_json,
        )
    )
