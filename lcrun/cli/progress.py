"""Show a solve's progress on standard error: live on a terminal, else as plain lines."""

from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.live import Live
from rich.spinner import Spinner
from rich.text import Text

from lcrun.cli.text import console, literal, say
from lcrun.events import Event, GridFinished, GridStarted, Listener, Message, NewtonStep, TimeStep
from lcrun.store.log import describe, numbered

STARTING = "starting Firedrake"
REFRESHES_PER_SECOND = 5


def activity(event: Event, grid: str) -> str:
    """What a run is doing just after `event`, on the grid with the label `grid`."""
    if isinstance(event, TimeStep):
        return f"[{'#' * round(20 * event.time / event.until):-<20}] {describe(event)}"
    if isinstance(event, NewtonStep):
        return (
            f"grid {grid}, Newton step {event.iteration}: "
            f"residual {event.residual:.2e}, energy {event.energy:.7g}"
        )
    return f"grid {grid} done" if isinstance(event, GridFinished) else f"grid {grid}"


class _Display:
    def __init__(self, terminal: Console) -> None:
        self.terminal = terminal
        self.spinner = Spinner("line", Text(STARTING))
        self.grid = ""

    def __call__(self, event: Event) -> None:
        if isinstance(event, GridStarted):
            self.grid = numbered(event)
        if isinstance(event, GridFinished | Message):
            warning = isinstance(event, Message) and event.kind == "warning"
            self.terminal.print(literal(describe(event)), style="yellow" if warning else None)
        if not isinstance(event, Message):
            self.spinner.update(text=Text(activity(event, self.grid)))


@contextmanager
def solve_progress() -> Iterator[Listener]:
    terminal = console(stderr=True)
    if not terminal.is_interactive:
        yield lambda event: say(describe(event), err=True)
        return
    display = _Display(terminal)
    with Live(
        display.spinner, console=terminal, transient=True, refresh_per_second=REFRESHES_PER_SECOND
    ):
        yield display
