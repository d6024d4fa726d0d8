"""`lcrun init`."""

import os
import shlex
from pathlib import Path

import click

from lcrun.cli.text import say
from lcrun.errors import InputError


@click.command()
@click.argument("file", default="cell.yaml", type=click.Path(dir_okay=False, path_type=Path))
@click.option("--force", is_flag=True, help="Replace FILE if it exists.")
def init(file: Path, force: bool) -> None:
    """Write a commented config to start from.

    FILE is cell.yaml unless given.
    """
    from lcrun.base.atomic import atomic_write
    from lcrun.config.template import template

    if os.path.lexists(file) and not force:
        raise InputError(f"{file} exists. Name another file, or replace it with --force.")
    try:
        with atomic_write(file) as stream:
            stream.write(template().encode())
    except OSError as error:
        raise InputError(f"cannot write {file}: {error.strerror}.") from None
    say(f"Wrote {file}. Edit it, then: lcrun solve {shlex.quote(str(file))}")
