"""The arguments and options that several commands share."""

from pathlib import Path

import click

source = click.argument("source", metavar="CONFIG")
overrides = click.option(
    "--set",
    "overrides",
    multiple=True,
    metavar="KEY=VALUE",
    help="Change one key of the config, such as grid.refinements=3. May be repeated.",
)
ranks = click.option(
    "--ranks",
    type=click.IntRange(min=1),
    metavar="N",
    help="MPI ranks for a run. [default: as many cores as it gains from]",
)
ignore_memory = click.option(
    "--ignore-memory", is_flag=True, help="Start even if the estimate of memory does not fit."
)
FOLDER = click.Path(file_okay=False, readable=False, path_type=Path)
