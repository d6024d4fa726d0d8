"""Whether a cell can be followed in time, and which of its keys can change on the way."""

import re
from collections.abc import Iterator
from typing import Any

from lcrun.config.cell import Cell, faces
from lcrun.config.geometry import SIDES
from lcrun.config.schema import Config
from lcrun.reading.mistakes import Mistake

_CONSTANTS = "K1|K2|K3|K24|eps_parallel|eps_perpendicular|e_splay|e_bend|delta_chi|pitch"
_CHANGING = re.compile(
    rf"problem\.(material\.({_CONSTANTS})|magnetic_field(\.\d)?"
    r"|boundaries\..+\.(voltage|tilt|azimuth|director(\.\d)?|anchoring(\.polar|\.azimuthal)?))"
)


def check_time(config: Config) -> Iterator[Mistake]:
    """For a config that has `time`, and is valid without it."""
    time, cell = config.time, config.cell
    assert time is not None
    if config.benchmark:
        text = "A benchmark has no viscosity. Give it one: --set problem.material.gamma1=1."
        yield Mistake(("time",), text)
    elif time.flow and not cell.material.leslie:
        text = "Backflow needs the six Leslie coefficients. Add problem.material.leslie."
        yield Mistake(("time", "flow"), text)
    elif not cell.material.rotational_viscosity:
        yield Mistake(("problem", "material"), "time needs a viscosity. Add gamma1, or leslie.")
    if config.constraint != "lagrange":
        text = "time needs constraint: lagrange, which keeps n at unit length as it turns."
        yield Mistake(("constraint",), text)
    if time.flow and config.dimension == 3:
        yield Mistake(("time", "flow"), "flow is for 1D and 2D cells, and this one is 3D.")
    elif time.flow and all(config.periodic):
        text = f"flow needs a wall to hold the liquid. Name {' and '.join(SIDES['thickness'])}."
        yield Mistake(("time", "flow"), text)
    for index, change in enumerate(time.changes):
        key = ("time", "changes", index, "at")
        if change.at >= time.until:
            yield Mistake(key, f"This must come before until, {time.until:g}.")
        elif index and change.at <= time.changes[index - 1].at:
            yield Mistake(key, "This must come after the change before it. Sort or join them.")


def unchangeable(name: str, value: Any) -> str | None:
    """Why a dotted key cannot take this value during a run, whatever the cell."""
    if not _CHANGING.fullmatch(name):
        return (
            "This key cannot change during a run. Those that can are a voltage under "
            "problem.boundaries, a weak wall's anchoring and easy axis, problem.magnetic_field, "
            f"and problem.material's {_CONSTANTS.replace('|', ', ')}."
        )
    return "A change cannot remove a key. Give it a value, such as 0." if value is None else None


def discontinuity(before: Cell, after: Cell) -> str | None:
    """Why one cell cannot become the other: they must have the same unknowns, and the same n."""
    if before.boundaries.keys() != after.boundaries.keys():
        return "The cell has no such boundary at the start. Name it there."
    if _electrodes(before) != _electrodes(after) or before.has_potential != after.has_potential:
        return "A change cannot add an electrode or a potential. Give a voltage of 0 at the start."
    if _terms(before) != _terms(after):
        return (
            "A change cannot add or remove a term of the energy. Give a magnetic_field of zeros "
            "at the start, and keep K24 and delta_chi from being 0 on one side only."
        )
    for name, old in before.boundaries.items():
        new = after.boundaries[name]
        kinds = [[w if w in (0, float("inf")) else 1 for w in b.strengths] for b in (old, new)]
        if kinds[0] != kinds[1]:
            return "Anchoring cannot change between strong, weak and none. Use two finite values."
        axes = [(b.tilt, b.azimuth, b.director) for b in (old, new)]
        if float("inf") in old.strengths and axes[0] != axes[1]:
            return "A strong wall's axis cannot change, since n cannot jump. Make it weak."
    return None


def _electrodes(cell: Cell) -> list[tuple[str, bool, int]]:
    return [(n, f.is_driven, len(f.electrodes)) for n, f in faces(cell.boundaries).items()]


def _terms(cell: Cell) -> tuple[bool, bool]:
    return bool(cell.material.K24), bool(cell.magnetic_field and cell.material.delta_chi)
