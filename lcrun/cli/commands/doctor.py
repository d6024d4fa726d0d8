"""`lcrun doctor`."""

import platform

import click

from lcrun.cli.exits import FAILED
from lcrun.cli.text import say
from lcrun.version import __version__


@click.command()
@click.pass_context
def doctor(context: click.Context) -> None:
    """Check Firedrake, MPI, the solvers and the compiler.

    Says how to mend what does not work, and then exits 1.
    """
    from lcrun.base import machine
    from lcrun.launch.doctor import REMEDIES, examine

    say(
        f"lcrun {__version__}, Python {platform.python_version()}; cores: {machine.cores()}, "
        f"free memory: {machine.free_memory() / 1e9:.1f} GB"
    )
    healthy = True
    for finding in examine():
        say(f"{'ok' if finding.good else 'FAILED':<7}{finding.subject:<11}{finding.detail}")
        if not finding.good:
            healthy = False
            say(f"{'':<18}{REMEDIES[finding.subject]}")
    context.exit(0 if healthy else FAILED)
