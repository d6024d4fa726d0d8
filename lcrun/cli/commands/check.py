"""`lcrun check`."""

import json

import click

from lcrun.cli.commands import options
from lcrun.cli.text import say
from lcrun.errors import InputError


@click.command()
@options.source
@options.overrides
def check(source: str, overrides: tuple[str, ...]) -> None:
    """Validate CONFIG and print it resolved.

    The JSON on standard output has the defaults filled in and the quantities in SI.
    The size of the run goes to standard error. Every point of the config's sweep is checked too.
    """
    from lcrun.config import describes_sweep, load_config, load_sweep, size
    from lcrun.launch import memory

    points = load_sweep(source, overrides) if describes_sweep(source) else []
    configs = [point.config for point in points]
    try:
        config = load_config(source, overrides)
    except InputError:
        if not points:
            raise
        # Only its sweep completes this config, so show the points.
        click.echo(json.dumps([each.to_dict() for each in configs], indent=2))
    else:
        click.echo(json.dumps(config.to_dict(), indent=2))
        configs = configs or [config]
    largest = max(configs, key=memory.estimate)
    extent = f"{len(points)} points, the largest with " if points else ""
    adapted = (
        f" Refinement for an accuracy of {largest.accuracy:g} then adds to both, up to "
        f"{largest.max_unknowns:,} unknowns."
        if largest.accuracy
        else ""
    )
    say(
        f"Valid: {extent}{size.unknowns(largest):,} unknowns, which need about "
        f"{memory.gigabytes(memory.estimate(largest))} of memory "
        f"({memory.gigabytes(memory.available_bytes())} is available).{adapted}",
        err=True,
    )
