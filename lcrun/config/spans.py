"""One real-valued key, between two values: what `lcrun follow` varies."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from lcrun.config.load import load_static
from lcrun.config.schema import Config
from lcrun.errors import InputError
from lcrun.reading.kinds import split_quantity
from lcrun.reading.section import Section

_EXAMPLE = 'Write KEY=START:STOP, such as "problem.boundaries.top.voltage=0:3 V".'


@dataclass(frozen=True)
class Span:
    """`config` is that of the start. The values are resolved: in SI, if the cell has units."""

    config: Config
    key: str
    start: float
    stop: float

    @classmethod
    def of(
        cls, source: str | Path | Mapping[str, Any] | Config, overrides: Sequence[str], text: str
    ) -> Self:
        key, _, values = (part.strip() for part in text.partition("="))
        try:
            first, last = (split_quantity(end.strip()) for end in values.split(":"))
        except ValueError:
            first = last = None
        if not (first and last):
            raise InputError(f"--vary {text}: {_EXAMPLE}")
        if not key.startswith(("problem.", "penalty_weight")):
            raise InputError(f"--vary {key}: this does not change the cell. Vary a key of problem.")
        ends = (f"{key}={first[0]} {first[1] or last[1]}", f"{key}={last[0]} {last[1]}")
        configs = [load_static(source, [*overrides, end.strip()]) for end in ends]
        try:
            start, stop = (_at(config, key.split(".")) for config in configs)
        except (LookupError, AttributeError, ValueError):
            start = stop = None
        if not (isinstance(start, float) and isinstance(stop, float)):
            raise InputError(f"--vary {key}: this run has no real number under that key.")
        if start == stop:
            raise InputError(f"--vary {text}: the range is empty. {_EXAMPLE}")
        if key.endswith(".pitch") and start * stop < 0:
            raise InputError(
                f"--vary {text}: a pitch cannot pass through 0. Follow each hand alone."
            )
        return cls(configs[0], key, start, stop)

    def value(self, share: float) -> float:
        return self.start * (1 - share) + self.stop * share

    def at(self, share: float) -> Config:
        """Both ends are valid, so what lies between is not checked again."""
        return _with(self.config, self.key.split("."), self.value(share))


def _child(group: Any, name: str) -> Any:
    if isinstance(group, Section):
        return getattr(group, name)
    return group[name if isinstance(group, Mapping) else int(name)]


def _at(group: Any, path: Sequence[str]) -> Any:
    return _at(_child(group, path[0]), path[1:]) if path else group


def _with(group: Any, path: Sequence[str], value: float) -> Any:
    if not path:
        return value
    child = _with(_child(group, path[0]), path[1:], value)
    if isinstance(group, Section):
        return group.model_copy(update={path[0]: child})
    if isinstance(group, Mapping):
        return {**group, path[0]: child}
    return tuple(child if k == int(path[0]) else old for k, old in enumerate(group))
