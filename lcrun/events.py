"""What a solve tells its caller while it runs."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class GridStarted:
    """Work begins on grid `level` (from 0) of `levels`. If `adaptive`, more may follow."""

    level: int
    levels: int
    label: str
    unknowns: int
    adaptive: bool = False


@dataclass(frozen=True)
class NewtonStep:
    """One Newton step is done. `energy` is the free energy, in the result's unit."""

    level: int
    iteration: int
    residual: float
    energy: float
    linear_iterations: int


@dataclass(frozen=True)
class GridFinished:
    """A grid converged, or was `resumed` from its checkpoint."""

    level: int
    label: str
    newton_iterations: int
    energy: float
    seconds: float
    resumed: bool = False


@dataclass(frozen=True)
class TimeStep:
    """The simulated `time` has been reached. A `rough` run comes first, to choose the grid."""

    time: float
    until: float
    unit: str
    grid: str
    rough: bool = False


@dataclass(frozen=True)
class Message:
    """Something that the user should read."""

    kind: Literal["note", "warning"]
    text: str


Event = GridStarted | NewtonStep | GridFinished | TimeStep | Message
Listener = Callable[[Event], None]
