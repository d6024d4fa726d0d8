"""Turn what goes wrong into one message and an exit code."""

import io
import sys
from typing import Any

import click

from lcrun.base.failure import RunFailed, explain
from lcrun.base.signals import interrupt_on_signals
from lcrun.cli.text import say
from lcrun.errors import InputError

FAILED = 1
BAD_INPUT = 2
DIVERGED = 3
INTERRUPTED = 130


class Commands(click.Group):
    """A group whose commands all end in the same way."""

    def invoke(self, ctx: click.Context) -> Any:
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(errors="backslashreplace")
        interrupt_on_signals()
        try:
            return super().invoke(ctx)
        except InputError as error:
            say(f"Error: {error}", err=True)
            ctx.exit(BAD_INPUT)
        except BrokenPipeError:
            raise  # Click ends quietly when the reader has gone.
        except (RunFailed, OSError, ImportError) as error:
            say(f"Error: {explain(error)}", err=True)
            ctx.exit(FAILED)
        except KeyboardInterrupt:
            resumes = ctx.invoked_subcommand in ("solve", "sweep", "states", "follow")
            advice = " The same command, less any --force, carries on from the last finished grid."
            say("Interrupted." + (advice if resumes else ""), err=True)
            ctx.exit(INTERRUPTED)
