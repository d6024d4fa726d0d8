"""Show what is done, running and failed in a sweep, on standard error."""

from collections import Counter
from collections.abc import Sequence
from typing import Self

from rich.console import Group
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.text import Text

from lcrun.base.failure import explain
from lcrun.cli.progress import REFRESHES_PER_SECOND, activity
from lcrun.cli.summary import energy
from lcrun.cli.text import console, literal
from lcrun.errors import InputError
from lcrun.events import Event, GridStarted, Message
from lcrun.launch.job import Job
from lcrun.launch.plan import Planned
from lcrun.store.contents import Record

_STYLES = {"converged": "", "diverged": "yellow", "failed": "red"}


class SweepProgress:
    """A `Watcher` that prints a line for each point, and on a terminal a live view below them."""

    def __init__(self, planned: Sequence[Planned]) -> None:
        self.errors: list[Exception] = []
        self._total = len(planned)
        self._counts: Counter[str] = Counter(
            entry.result["status"] for entry in planned if entry.result
        )
        self._skipped = self._counts.total()
        self._doing: dict[Job, str] = {}
        self._grids: dict[Job, str] = {}
        self._terminal = console(stderr=True)
        self._live = Live(
            console=self._terminal, transient=True, refresh_per_second=REFRESHES_PER_SECOND
        )

    def __enter__(self) -> Self:
        if self._terminal.is_interactive:
            self._draw()
            self._live.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._live.stop()

    def tally(self) -> str:
        counts = ", ".join(f"{self._counts[status]} {status}" for status in _STYLES)
        skipped = f" ({self._skipped} skipped, as finished before)" if self._skipped else ""
        return f"{self._total} points: {counts}{skipped}"

    def _draw(self) -> None:
        lines = [f"{self.tally()}; {len(self._doing)} running"]
        lines += [f"  {job.label}: {doing}" for job, doing in self._doing.items()]
        texts = (Text(literal(line), no_wrap=True, overflow="ellipsis") for line in lines)
        bar = ProgressBar(self._total, self._counts.total(), width=40)
        self._live.update(Group(*texts, bar))

    def _print(self, line: str, style: str = "") -> None:
        self._terminal.print(literal(line), style=style, soft_wrap=True)

    def started(self, job: Job) -> None:
        self._doing[job] = "started"
        if not self._terminal.is_interactive:
            self._print(f"{job.label}: running")
        self._draw()

    def progressed(self, job: Job, event: Event) -> None:
        if isinstance(event, GridStarted):
            self._grids[job] = event.label
        if not isinstance(event, Message):
            self._doing[job] = activity(event, self._grids.get(job, ""))
            self._draw()

    def ended(self, job: Job, outcome: Record | Exception) -> None:
        self._doing.pop(job, None)
        warnings: list[str] = []
        if isinstance(outcome, Exception):
            self.errors.append(outcome)
            status = "failed"
            detail = str(outcome) if isinstance(outcome, InputError) else explain(outcome)
            detail += f" (in {job.folder})"
        else:
            status, warnings = outcome["status"], outcome.get("warnings") or []
            detail = outcome["cause"] or f"energy {energy(outcome)}"
            detail += ", a saddle" if outcome.get("stable") is False else ""
            detail += f" ({outcome['seconds']['total']:.1f} s)"
        self._counts[status] += 1
        count = f"[{self._counts.total()}/{self._total}]"
        self._print(f"{count} {job.label}: {status}, {detail}", _STYLES[status])
        for warning in warnings:
            self._print(f"  warning: {warning}", "yellow")
        self._draw()
