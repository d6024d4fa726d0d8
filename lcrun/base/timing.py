"""Wall time by phase."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

PHASES = (
    "mesh",
    "assembly",
    "linear_setup",
    "linear_solve",
    "transfer",
    "stability",
    "rivals",
    "analysis",
    "output",
)


class Stopwatch:
    """Each second counts once: for the innermost phase, or for a `whole` one around it."""

    def __init__(self) -> None:
        self.seconds = dict.fromkeys(PHASES, 0.0)
        self._running: list[tuple[str, bool]] = []
        self._since = 0.0

    def _charge(self) -> None:
        now = time.perf_counter()
        if self._running:
            self.seconds[self._running[-1][0]] += now - self._since
        self._since = now

    @contextmanager
    def __call__(self, phase: str, whole: bool = False) -> Iterator[None]:
        self._charge()
        inside_whole = self._running and self._running[-1][1]
        self._running.append(self._running[-1] if inside_whole else (phase, whole))
        try:
            yield
        finally:
            self._charge()
            self._running.pop()
