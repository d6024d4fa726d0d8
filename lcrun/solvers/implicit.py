"""The equations of one implicit step in time: 2M ∂n/∂t + drag + ∇F = 0.

M is the mass of n, time is in units of γ1 d²/K1, and F is twice the free energy. The
potential, the multiplier and the flow have no rate of their own, and follow at once.
"""

import math

import numpy as np
from petsc4py import PETSc

from lcrun.fem.flow import Flow
from lcrun.fem.iterate import Iterate
from lcrun.fem.mass import Mass
from lcrun.model.fields import DIRECTOR, POTENTIAL
from lcrun.solvers.stage import Stage

MOST_ITERATIONS = 30
STALE_SHIFT = 3.0  # a matrix serves until the step has changed by this factor,
STALE_TURN = 0.4  # or some director by this angle
POTENTIAL_SHARE = 0.1  # a relative error of φ counts as this many radians


class Implicit:
    """Newton's method with a matrix that is kept for many steps, and Anderson's acceleration.

    That makes up for the matrix's age, and for the flow, which the matrix leaves out. It works on
    `values`: this rank's part of the state, and then of the flow's motion.
    """

    def __init__(self, stage: Stage, flow: Flow | None) -> None:
        self.stage, self.flow, self.system = stage, flow, stage.system
        self._layout, masses = stage.system.layout, stage.system.masses
        self._weights = 3 * masses / self._layout.comm.allreduce(masses.sum())
        self.mass = Mass(stage.system)
        self._made: tuple[Iterate, float] | None = None
        self._flow_made: Iterate | None = None

    def values(self, iterate: Iterate) -> np.ndarray:
        """A state, at rest."""
        return np.concatenate(
            [iterate.vector.array_r, np.zeros(self.flow.size if self.flow else 0)]
        )

    def vector(self, values: np.ndarray) -> PETSc.Vec:
        vector = self._layout.vector()
        vector.array[:] = values[: self._layout.size]
        return vector

    def iterate(self, values: np.ndarray) -> Iterate:
        return Iterate(self.system, self.vector(values))

    def angle(self, difference: np.ndarray) -> float:
        """The root mean square over the liquid crystal of a difference's n."""
        own = self._weights @ difference[: self._layout.size] ** 2
        return math.sqrt(self._layout.comm.allreduce(own))

    def mixed(self, shares: np.ndarray, several: list[np.ndarray]) -> np.ndarray:
        """A weighted mean. That of n has the mean length, since the constraint is stiff."""
        values = shares @ np.array(several)
        n = self._layout.field(values, DIRECTOR)
        lengths = shares @ np.array([_lengths(self._layout.field(v, DIRECTOR)) for v in several])
        n *= (lengths / _lengths(n))[:, None]
        return values

    def forget(self) -> None:
        """Have the matrices made anew."""
        self._made = self._flow_made = None

    def solve(
        self, guess: np.ndarray, weight: float, past: np.ndarray, tolerance: float
    ) -> np.ndarray | None:
        """The values whose rate is `weight` times themselves plus `past`; None on failure."""
        state = self.vector(guess)
        self.system.conditions.impose(state)
        guess, fixed = guess.copy(), self.system.conditions.fixed
        guess[fixed] = state.array_r[fixed]
        is_fresh = self._prepare(self.iterate(guess), 2 * weight)
        found = self._converge(guess, weight, past, tolerance)
        if found is None and not is_fresh:
            self.forget()
            return self.solve(guess, weight, past, tolerance)
        return found

    def _prepare(self, iterate: Iterate, shift: float) -> bool:
        def is_far(earlier: Iterate) -> bool:
            return earlier.reach(iterate.vector - earlier.vector) > STALE_TURN

        if self.flow and (not self._flow_made or is_far(self._flow_made)):
            self.system.load(iterate.vector)
            self.flow.factorise()
            self._flow_made = iterate
        made = self._made
        if made and abs(math.log(shift / made[1])) < math.log(STALE_SHIFT) and not is_far(made[0]):
            return False
        self.stage.linearize(iterate, shift)
        self._made = iterate, shift
        return True

    def _converge(
        self, values: np.ndarray, weight: float, past: np.ndarray, tolerance: float
    ) -> np.ndarray | None:
        comm, scale = self._layout.comm, self._scale(values)
        images: list[np.ndarray] = []
        misses: list[np.ndarray] = []
        for _ in range(MOST_ITERATIONS):
            image = self._corrected(values, weight * values + past)
            images.append(image)
            misses.append(scale * (image - values)[: len(scale)])
            stacked = np.array(misses)
            products = comm.allreduce(stacked @ stacked.T)
            miss = math.sqrt(products[-1, -1])
            if not miss < 1:
                return None
            if miss == 0:
                return image
            # The mixture of the images, with shares that sum to 1, that misses by the least.
            sizes = np.sqrt(products.diagonal())
            cosines = products / np.outer(sizes, sizes) + 1e-10 * np.eye(len(sizes))
            shares = np.linalg.solve(cosines, 1 / sizes) / sizes
            values = self.mixed(shares / shares.sum(), images)
            if miss < tolerance:
                return values
        return None

    def _scale(self, values: np.ndarray) -> np.ndarray:
        """The weights of the norm in which the iteration must converge."""
        layout, scale = self._layout, np.sqrt(self._weights)
        if POTENTIAL in layout.fields:
            phi = layout.field(values, POTENTIAL)
            size = layout.comm.allreduce(float(np.vdot(phi, phi)) + len(phi))
            layout.field(scale, POTENTIAL)[:] = POTENTIAL_SHARE / math.sqrt(size)
        return scale

    def _corrected(self, values: np.ndarray, rate: np.ndarray) -> np.ndarray:
        system, size, state = self.system, self._layout.size, self.vector(values)
        force, motion = system.gradient(state), values[size:]
        force.array[:] += 2 * self.mass.times(rate[:size])
        if self.flow:
            self.flow.load(state, self.vector(rate))
            motion = self.flow.improved(motion)
            self.flow.add_drag(motion, force)
        fixed, layout = system.conditions.fixed, self._layout
        force.array[fixed] = 0
        # The matrix is stiff along the n that it was made for, so it is turned with each node.
        assert self._made is not None
        n, old = layout.field(values, DIRECTOR), self._made[0].director
        unit = n / _lengths(n)[:, None]
        turns = _rotations(old / _lengths(old)[:, None], unit)
        torque = layout.field(force.array, DIRECTOR)
        torque[:] = np.einsum("iba,ib->ia", turns, torque)
        force.array[fixed] = 0
        step = self.stage.solver.solve(force).array_r.copy()
        layout.field(step, DIRECTOR)[:] = np.einsum(
            "iab,ib->ia", turns, layout.field(step, DIRECTOR)
        )
        step[fixed] = 0
        image = np.concatenate([values[:size] - step, motion])
        new = layout.field(image, DIRECTOR)
        new *= (np.einsum("ia,ia->i", new, unit) / _lengths(new))[:, None]
        return image


def _lengths(vectors: np.ndarray) -> np.ndarray:
    return np.sqrt(np.einsum("ia,ia->i", vectors, vectors))


def _rotations(start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """[node, row, column]: the least rotation that takes one unit vector to the other."""
    both = start + end
    halfway = both * (2 / np.einsum("ia,ia->i", both, both))[:, None]
    return np.eye(3) - both[:, :, None] * halfway[:, None] + 2 * end[:, :, None] * start[:, None]
