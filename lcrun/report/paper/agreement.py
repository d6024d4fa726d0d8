"""Whether one of our numbers matches the published one, and if not, whether the reason is known."""

import math
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cache
from importlib.resources import files
from string import ascii_lowercase

import yaml

from lcrun.report.run import Run

MATCHED, UNEXPLAINED = "matched", "?"
SCORED = ("energy", "error", "min_dev", "max_dev", "cost")  # the rest are another machine's times
CLOSE = 0.01
RULE = (
    "An energy is matched if it agrees in every digit printed, any other number if it is within "
    f"{CLOSE:.0%}, and a dash if our run does not converge either."
)


@dataclass(frozen=True)
class Case:
    """Some numbers that a reason accounts for, and how far off it can put them."""

    problems: list[str]
    methods: list[str]
    quantities: list[str]
    within: float = math.inf
    ratio: tuple[float, float] = (-math.inf, math.inf)

    def holds(self, run: Run, quantity: str, ours: float, paper: float) -> bool:
        return (
            run.benchmark in self.problems
            and quantity in self.quantities
            and any(fnmatchcase(str(run.method), pattern) for pattern in self.methods)
            and abs(ours - paper) <= self.within
            and self.ratio[0] <= ours / paper <= self.ratio[1]
        )


@dataclass(frozen=True)
class Reason:
    letter: str
    text: str
    cases: list[Case]


@cache
def reasons() -> list[Reason]:
    text = files("lcrun.report.paper").joinpath("reasons.yaml").read_text(encoding="utf-8")
    return [
        Reason(letter, reason["text"], [Case(**case) for case in reason["cases"]])
        for letter, reason in zip(ascii_lowercase, yaml.safe_load(text), strict=False)
    ]


def standing(run: Run, quantity: str, ours: float | None, printed: str) -> str:
    """MATCHED, a reason's letter, or UNEXPLAINED; nothing where there is no comparison."""
    if not printed or quantity not in SCORED or (ours is None and run.status != "diverged"):
        return ""
    if ours is None or printed == "diverged":
        return MATCHED if ours is None and printed == "diverged" else UNEXPLAINED
    paper = float(printed)
    if quantity == "energy":
        is_matched = round(ours, len(printed.partition(".")[2])) == paper
    else:
        is_matched = abs(ours / paper - 1) <= CLOSE
    known = (r.letter for r in reasons() for c in r.cases if c.holds(run, quantity, ours, paper))
    return MATCHED if is_matched else next(known, UNEXPLAINED)
