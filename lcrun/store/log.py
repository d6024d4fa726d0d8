"""A solve's events as lines of plain text."""

from lcrun.events import Event, GridFinished, GridStarted, NewtonStep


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
    return f"{event.kind}: {event.text}"
