"""The numbers that tables show: how each is read from a run, printed and compared."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from decimal import Decimal

from lcrun.base.digits import known_decimals, known_digits
from lcrun.report.document import Entry
from lcrun.report.paper.agreement import MATCHED, standing
from lcrun.report.run import Run
from lcrun.report.text import DIVERGED, NOT_APPLICABLE, NOT_RUN, SADDLE


@dataclass(frozen=True)
class Quantity:
    """`name` is the quantity's key among the published values."""

    name: str
    title: str
    read: Callable[[Run], float | None]
    format: str
    error: Callable[[Run], float | None] = lambda run: None

    def text(self, run: Run, value: float) -> str:
        """With no more digits than are known."""
        flags, _, rest = self.format.partition(".")
        most, kind, error = int(rest[:-1]), rest[-1], self.error(run)
        if kind == "f":
            return f"{value:{flags}.{known_decimals(error, most)}f}"
        before = kind == "e"  # the digit before the point, which this form does not count
        return f"{value:{flags}.{known_digits(value, error, most + before) - before}{kind}}"


def _energy_error(run: Run) -> float | None:
    """The energy of a benchmark's even grid is the figure wanted, whatever its error."""
    return None if run.benchmark and not run.config.accuracy else run.energy_error


ENERGY = Quantity("energy", "Free energy", lambda run: run.free_energy, "z#.6g", _energy_error)
ERROR = Quantity("error", "L2 error", lambda run: run.l2_error, ".3e")
MIN_DEVIATION = Quantity("min_dev", "Min. dev.", lambda run: run.min_deviation, ".2e")
MAX_DEVIATION = Quantity("max_dev", "Max. dev.", lambda run: run.max_deviation, ".2e")
COST = Quantity("cost", "Cost (WU)", lambda run: run.work_units, ".3f")
RUN_TIME = Quantity("seconds", "Run time (s)", lambda run: run.run_time, ".1f")


def entry(run: Run | None, quantity: Quantity, published: Mapping[str, str] | None = None) -> Entry:
    """A run's value, or the mark for its absence, with the published one if there is one."""
    printed = (published or {}).get(quantity.name, "")
    paper = DIVERGED if printed == "diverged" else printed
    if run is None:
        return Entry(NOT_RUN)
    value, difference = quantity.read(run) if run.converged else None, ""
    if value is not None:
        text = quantity.text(run, value) + (SADDLE if run.stable is False else "")
        if paper not in ("", DIVERGED):
            compare = energy_difference if quantity.name == ENERGY.name else relative_difference
            difference = compare(value, paper)
    else:
        text = {"converged": NOT_APPLICABLE, "diverged": DIVERGED}.get(run.status, run.status)
    if (mark := standing(run, quantity.name, value, printed)) not in ("", MATCHED):
        difference = f"{difference} ({mark})".lstrip()
    return Entry(text, value, paper, difference, mark)


def energy_difference(value: float, printed: str) -> str:
    """Ours minus the paper's, to the paper's last digit: 0 means agreement in all of them."""
    decimals = len(printed.partition(".")[2])
    difference = Decimal(f"{value:.{decimals}f}") - Decimal(printed)
    return f"{difference:+f}" if difference else "0"


def relative_difference(value: float, printed: str) -> str:
    """The change from the paper's value in per cent, or as a factor beyond a half or a double."""
    ratio = value / float(printed)
    if not 0.5 < ratio < 2:
        return f"×{ratio:.3g}"
    percent = round(100 * (ratio - 1), 1)
    return f"{percent:+.1f}%" if percent else "0.0%"
