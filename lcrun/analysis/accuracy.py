"""How far the energy is from its limit, and whether the grid resolves the solution."""

from collections.abc import Sequence

from lcrun.analysis.measures import Extreme
from lcrun.model.problem import Problem

LARGE_DEVIATION = 0.3
LARGE_MEAN_DEVIATION = 5e-3  # the energy is then off by about twice this share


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


def checked_error(estimate: float, coarser_estimate: float, change: float) -> float:
    """A local estimate, raised as far as the energy's last `change` exceeds the one foreseen."""
    foreseen = max(coarser_estimate - estimate, 0.2 * estimate)
    return max(estimate, abs(change) * (estimate / foreseen if foreseen else 1.0))


def place(problem: Problem, position: Sequence[float] | dict[int, float]) -> str:
    """A scaled point, or some of its coordinates, in the cell's own terms."""
    length, unit = problem.scales.length, ""
    if problem.scales.si:
        length, unit = length * 1e6, " um"
    given = position if isinstance(position, dict) else dict(enumerate(position))
    along = sorted((problem.domain.axes[k], x) for k, x in given.items())
    return ", ".join(f"{'xyz'[axis]} = {x * length:.3g}{unit}" for axis, x in along)


def length_warnings(problem: Problem, worst: Extreme, mean: float) -> list[str]:
    """A few stretched cells, as at an electrode's edge, do no harm that the estimate misses."""
    if mean < LARGE_MEAN_DEVIATION and abs(worst.value) < LARGE_DEVIATION:
        return []
    remedy = "Raise penalty_weight, or refine" if problem.constraint == "penalty" else "Refine"
    return [
        f"The director is far from unit length: n·n − 1 reaches {worst.value:.2g} near "
        f"{place(problem, worst.position)}. {remedy} the grid. If that does not help, the "
        "boundaries force a defect there."
    ]


def growth_warnings(problem: Problem, energies: Sequence[float], densest: Extreme) -> list[str]:
    """For grids that halve every cell."""
    warnings = []
    if keeps_growing(energies, problem.energy_scale):
        warnings.append(
            "The energy keeps growing with refinement, and is densest near "
            f"{place(problem, densest.position)}. That marks a defect, which this model cannot "
            "hold, or a feature finer than the grid. Smooth or weaken the anchoring there, or "
            "raise grid.refinements."
        )
    return warnings
