"""The `lcrun` command. Each sub-command imports what it needs when it runs, not before."""

import os

import click

from lcrun.cli.commands.check import check
from lcrun.cli.commands.doctor import doctor
from lcrun.cli.commands.evolve import evolve
from lcrun.cli.commands.explore import follow, states
from lcrun.cli.commands.init import init
from lcrun.cli.commands.plot import plot
from lcrun.cli.commands.report import report
from lcrun.cli.commands.solve import solve
from lcrun.cli.commands.sweep import sweep
from lcrun.cli.exits import Commands
from lcrun.version import __version__


@click.group(
    cls=Commands,
    commands=[solve, evolve, sweep, states, follow, plot, report, check, init, doctor],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog="Exit codes: 0 done, 2 bad input, 3 not converged, 130 interrupted, 1 anything else.",
)
@click.version_option(__version__, prog_name="lcrun")
def main() -> None:
    """Equilibria of nematic liquid crystals.

    \b
    To begin:  lcrun solve twist --set grid.refinements=2
    Your own:  lcrun init cell.yaml && lcrun solve cell.yaml
    """
    # Pydantic would search every installed package for plugins, which lcrun has no use for.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")
