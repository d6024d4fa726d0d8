"""The charge on each electrode, and the capacitance."""

from typing import NamedTuple

import numpy as np

from lcrun.fem.iterate import Iterate
from lcrun.reading.formula import Formula, Value


class Charge(NamedTuple):
    """In the cell's own units, for each area in 1D and each length in 2D."""

    wall: str
    number: int
    voltage: Value
    charge: float


def charges(iterate: Iterate) -> list[Charge]:
    """Each is minus the energy's derivative by that voltage, and so converges as the energy does.

    A node on two electrodes counts for the one whose voltage it has.
    """
    system, problem = iterate.system, iterate.system.problem
    if not system.conditions.contacts:
        return []
    slopes = system.gradient(iterate.vector).array * problem.energy_scale / problem.scales.potential
    found = []
    for wall, number, indices, _ in reversed(system.conditions.contacts):
        charge = -system.layout.comm.allreduce(float(slopes[indices].sum()))
        found.append(Charge(wall, number, problem.walls[wall].electrodes[number].voltage, charge))
        slopes[indices] = 0
    return sorted(found, key=lambda each: each[:2])


def capacitance(found: list[Charge]) -> float | None:
    """Charge over voltage, where there are exactly two potentials."""
    levels = {each.voltage for each in found}
    if len(levels) != 2 or any(isinstance(level, Formula) for level in levels):
        return None
    low, high = np.sort(np.array(list(levels), dtype=float))
    return float(sum(each.charge for each in found if each.voltage == high) / (high - low))
