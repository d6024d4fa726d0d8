"""How far the energy is from its limit, and whether the grid resolves the solution."""

from collections.abc import Sequence

from lcrun.analysis.measures import Extreme
from lcrun.model.problem import Problem

LARGE_DEVIATION = 1e-2


def energy_error(energies: Sequence[float]) -> float | None:
    """Richardson's estimate of the error of the last energy, from those on successive grids.

    The rate is the observed one, and never better than the elements' fourth order. Where none
    can be observed, or it is worse than first order, the estimate is the whole last change.
    """
    if len(energies) < 2:
        return None
    last = energies[-1] - energies[-2]
    rate = (energies[-2] - energies[-3]) / last if len(energies) > 2 and last else 0.0
    rounding = 1e-14 * abs(energies[-1])
    return max(abs(last) / (min(max(rate, 2.0), 16.0) - 1), rounding)


def keeps_growing(energies: Sequence[float], unit: float) -> bool:
    """At a line defect each refinement adds about as much energy as the one before.

    That is of the order of `unit`, the cell's elastic energy scale, however large the rest is.
    """
    if len(energies) < 3:
        return False
    before, last = energies[-2] - energies[-3], energies[-1] - energies[-2]
    return before > 0 and last > max(0.7 * before, 0.05 * unit)


def _place(problem: Problem, extreme: Extreme) -> str:
    length, unit = problem.scales.length, ""
    if problem.scales.si:
        length, unit = length * 1e6, " um"
    along = sorted(zip(problem.domain.axes, extreme.position, strict=True))
    return ", ".join(f"{'xyz'[axis]} = {x * length:.3g}{unit}" for axis, x in along)


def resolution_warnings(
    problem: Problem, energies: Sequence[float], deviation: Extreme, densest: Extreme
) -> list[str]:
    warnings = []
    if abs(deviation.value) > LARGE_DEVIATION:
        remedy = "Raise penalty_weight, or" if problem.constraint == "penalty" else "Raise"
        warnings.append(
            f"The director is far from unit length: n·n − 1 reaches {deviation.value:.2g} near "
            f"{_place(problem, deviation)}. {remedy} grid.refinements. If that does not help, the "
            "boundaries force a defect there."
        )
    if keeps_growing(energies, problem.energy_scale):
        warnings.append(
            "The energy keeps growing with refinement, and is densest near "
            f"{_place(problem, densest)}. That marks a defect, which this model cannot hold, or a "
            "feature finer than the grid. Smooth or weaken the anchoring there, or raise "
            "grid.refinements."
        )
    return warnings
