"""A cell that moves on one grid, in the cell's own units of time."""

from collections.abc import Iterator, Sequence

from petsc4py import PETSc

from lcrun.analysis.estimates import Estimate
from lcrun.base import machine
from lcrun.base.factor_size import direct_solver_bytes
from lcrun.base.failure import RunFailed
from lcrun.config import Config
from lcrun.fem.flow import Flow
from lcrun.fem.iterate import Iterate
from lcrun.fem.system import System
from lcrun.model.dissipation import Viscosities
from lcrun.model.problem import Problem
from lcrun.solvers.bdf import Stepper
from lcrun.solvers.failure import Diverged
from lcrun.solvers.implicit import Implicit
from lcrun.solvers.stage import Stage
from lcrun.studies.evolution.schedule import Piece

# A factorisation serves many steps, so up to this many unknowns it beats multigrid; by dimension.
FACTORISED = {1: 10**9, 2: 200_000, 3: 20_000}
FIRST_STEP = 0.1  # times the tolerance, of the piece or of γ1 d²/K1, whichever is shorter


def tuned(stage: Stage, problem: Problem, iterate: Iterate) -> Iterate:
    """The same director under `problem`, with the potential that belongs to it."""
    system, vector = stage.system, iterate.vector.copy()
    system.retune(problem)
    system.conditions.impose(vector)
    iterate = Iterate(system, vector)
    for _ in range(3 if stage.solver.name == "multigrid" else 1):
        iterate = stage.eliminate_potential(iterate)
    return iterate


def for_steps(stage: Stage) -> Stage:
    """The same grid, with a solver whose coarse operators follow the state and the step."""
    system, options, below = stage.system, stage.options, stage.coarser
    while below:
        below.solver.solution, below = None, below.coarser
    is_small = system.layout.total <= FACTORISED[system.problem.domain.dimension]
    if options.choice == "auto" and is_small and _has_room(system, 1):
        options = options._replace(choice="mumps")
    return Stage(system, options, stage.coarser)


def _has_room(system: System, factorisations: int) -> bool:
    needed = factorisations * direct_solver_bytes(system.layout.total, system.grid.domain.dimension)
    return not system.layout.comm.allreduce(int(needed > machine.free_memory()))


class Motion:
    """`time` and `iterate` are those of the last step."""

    def __init__(self, config: Config, stage: Stage, iterate: Iterate, time: float) -> None:
        assert config.time is not None
        material, scales = config.cell.material, stage.system.problem.scales
        assert material.rotational_viscosity is not None
        self.unit = material.rotational_viscosity * scales.length**2 / scales.stiffness
        leslie = material.leslie if config.time.flow else None
        if leslie and not _has_room(stage.system, 2):  # LU is twice the size of LDLᵀ
            raise RunFailed(
                f"the flow's factorisation on the grid {stage.system.grid.label} would not fit in "
                "memory. Ask for less accuracy, or lower max_unknowns."
            )
        flow = Flow(stage.system, Viscosities.of(leslie)) if leslie else None
        self.stage = for_steps(stage)
        self._implicit = Implicit(self.stage, flow)
        self.iterate, self.time = iterate, time
        self._stepper: Stepper | None = None
        self.steps = self.rejected = 0

    def enter(self, piece: Piece) -> None:
        """Take the numbers that a piece has now."""
        self.iterate = tuned(self.stage, piece.at(self.time), self.iterate)
        self._stepper = None

    def through(
        self, piece: Piece, marks: Sequence[float], tolerance: float, fewest: int
    ) -> Iterator[float]:
        """Step to the end of a piece that was entered, landing on the `marks`. Yields each time."""
        system, unit, span = self.stage.system, self.unit, piece.end - piece.start

        def tune(scaled: float) -> None:
            if piece.swings:
                system.retune(piece.at(origin + scaled * unit))

        origin, first = self.time, FIRST_STEP * tolerance * min(span / unit, 1.0)
        values = self._implicit.values(self.iterate)
        stepper = self._stepper = Stepper(self._implicit, 0.0, values, first, tolerance, tune)
        for mark in [*(m for m in marks if origin < m < piece.end), piece.end]:
            target = (mark - origin) / unit
            while self.time < mark:
                longest = min(span / fewest, piece.longest_step(self.time)) / unit
                before = stepper.rejected
                try:
                    if target - stepper.time > 1e-12 * target:
                        stepper.advance(target, longest)
                except Diverged as failure:
                    raise Diverged(f"at t = {self.time:.6g}, {failure}") from failure
                has_landed = target - stepper.time <= 1e-12 * target
                self.time = mark if has_landed else float(origin + stepper.time * unit)
                self.iterate = self._implicit.iterate(stepper.values)
                self.steps, self.rejected = (
                    self.steps + 1,
                    self.rejected + stepper.rejected - before,
                )
                PETSc.garbage_cleanup(system.layout.comm)
                yield self.time

    def estimate(self) -> Estimate | None:
        """The grid's error. A mesh's rests on the balance of forces, so it needs a step first."""
        implicit, stepper, system = self._implicit, self._stepper, self.stage.system
        if not system.problem.domain.mesh:
            return Estimate.of(self.iterate)
        if stepper is None or stepper.rate is None:
            return None
        size = system.layout.size
        load = implicit.vector(2 * implicit.mass.times(stepper.rate[:size]))
        if implicit.flow:
            implicit.flow.load(self.iterate.vector, implicit.vector(stepper.rate))
            implicit.flow.add_drag(stepper.values[size:], load)
        return Estimate.of(self.iterate, implicit.mass.density(load.array_r))

    def angle_from(self, other: Iterate) -> float:
        """The root mean square of the director's distance from another on this grid."""
        return self._implicit.angle(self.iterate.vector.array_r - other.vector.array_r)

    @property
    def turning(self) -> float | None:
        """The root mean square of ∂n/∂t in scaled time. None until a step has been taken."""
        rate = self._stepper.rate if self._stepper else None
        return None if rate is None else self._implicit.angle(rate)

    def rates(self) -> tuple[float | None, float | None]:
        """The dissipation and the flow's greatest speed, in the cell's own units."""
        if self._stepper is None or self._stepper.rate is None:
            return None, None
        implicit, system, rate = self._implicit, self.stage.system, self._stepper.rate
        size, problem = system.layout.size, system.problem
        own = float(rate[:size] @ implicit.mass.times(rate[:size]))
        loss, speed = system.layout.comm.allreduce(own), None
        if flow := implicit.flow:
            motion = self._stepper.values[size:]
            flow.load(self.iterate.vector, implicit.vector(rate))
            loss += flow.dissipation(motion)
            speed = flow.speed(motion) * problem.scales.length / self.unit
        return 2 * problem.energy_scale * loss / self.unit, speed
