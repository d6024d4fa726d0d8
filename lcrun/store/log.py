"""A solve's events as lines of plain text."""

from lcrun.base.durations import duration
from lcrun.events import Event, GridFinished, GridStarted, NewtonStep, TimeStep


def numbered(event: GridStarted) -> str:
    """A grid that may not be the last is given no total."""
    total = "" if event.adaptive else f" of {event.levels}"
    return f"{event.label} ({event.level + 1}{total})"


def describe(event: Event) -> str:
    if isinstance(event, GridStarted):
        return f"grid {numbered(event)}: {event.unknowns:,} unknowns"
    if isinstance(event, NewtonStep):
        count = event.linear_iterations
        return (
            f"  Newton step {event.iteration}: residual {event.residual:.3e}, "
            f"energy {event.energy:.9g}" + (f", {count} linear iterations" if count else "")
        )
    if isinstance(event, GridFinished):
        how = "resumed from its checkpoint" if event.resumed else f"done in {event.seconds:.2f} s"
        return f"grid {event.label} {how}: energy {event.energy:.9g}"
    if isinstance(event, TimeStep):
        now, end = (duration(time, bool(event.unit)) for time in (event.time, event.until))
        return f"{'choosing the grid: ' * event.rough}t = {now} of {end}, on the grid {event.grid}"
    return f"{event.kind}: {event.text}"
