"""The outer loop of the paper's Algorithm 1: solve, refine, interpolate."""

from collections.abc import Callable, Iterator

from lcrun.fem.grid import Grid
from lcrun.fem.iterate import Iterate
from lcrun.solvers.stage import Stage


def nested_iteration(
    stage: Stage,
    start: Iterate,
    solve: Callable[[Stage, Iterate], Iterate],
    refine: Callable[[Iterate], Grid | None],
) -> Iterator[tuple[Stage, Iterate]]:
    """Yield each grid with its solution, until `refine` gives no other."""
    while True:
        solution = solve(stage, start)
        stage.finish(solution)
        yield stage, solution
        if (grid := refine(solution)) is None:
            return
        stage = stage.finer(grid)
        start = stage.interpolated(solution)
