"""`lcrun report`."""

from pathlib import Path

import click

from lcrun.cli.commands import options
from lcrun.cli.text import console, say


@click.command()
@click.argument("folder", metavar="[DIR]", default="results", type=options.FOLDER)
def report(folder: Path) -> None:
    """Make tables and figures from run folders.

    Reads every run under DIR (default: results), prints the tables, and writes DIR/report/.
    """
    from lcrun.report import build_report

    made = build_report(folder)
    terminal = console()
    for renderable in made.renderables:
        terminal.print(renderable)
    for damaged in made.damaged:
        say(f"Left out: {damaged}", err=True)
    say(f"Wrote {made.index}")
