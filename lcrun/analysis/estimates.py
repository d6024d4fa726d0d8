"""The estimated error of the energy, and the places to refine."""

from typing import NamedTuple

from lcrun.analysis import box_errors
from lcrun.fem.iterate import Iterate


class Estimate(NamedTuple):
    total: float

    @classmethod
    def of(cls, iterate: Iterate) -> "Estimate":
        if iterate.system.problem.domain.mesh:
            return cls(1e-3 * iterate.size)
        errors = box_errors.cell_errors(iterate)
        return cls(iterate.system.layout.comm.bcast(None if errors is None else errors.sum()))
