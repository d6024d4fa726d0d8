"""The flow that a turning director drives, and its drag on the director."""

from typing import Any

import firedrake as fd
import numpy as np
from firedrake.assemble import OneFormAssembler, get_assembler
from mpi4py import MPI
from petsc4py import PETSc

from lcrun.fem.kernels import QUADRATURE_DEGREE
from lcrun.fem.native import Index
from lcrun.fem.nodes import Nodes
from lcrun.fem.system import System, cellwise
from lcrun.model.dissipation import Viscosities, of_flow
from lcrun.model.fields import DIRECTOR

GAUGE = 1e-8  # a compressibility that fixes the pressure's constant, and its value in a solid


class Flow:
    """Taylor-Hood elements: a quadratic velocity, and in 2D a linear pressure.

    Nothing slips on a wall. A `motion` is the array of this rank's velocities, then pressures.
    """

    def __init__(self, system: System, viscosities: Viscosities) -> None:
        self._system, mesh, axes = system, system.grid.mesh, system.problem.domain.axes
        velocities = fd.VectorFunctionSpace(mesh, "CG", 2, dim=3)
        has_pressure = len(axes) > 1
        space = velocities * fd.FunctionSpace(mesh, "CG", 1) if has_pressure else velocities
        self._motion, self._rate = fd.Function(space), fd.Function(system.function.function_space())
        u, *pressure = fd.split(self._motion) if has_pressure else [self._motion]

        def slopes(field: Any) -> list[list[Any]]:
            grad = fd.grad(field)
            return [
                [grad[i, axes.index(j)] if j in axes else 0 for j in range(3)] for i in range(3)
            ]

        n, rate = (list(f)[system.layout.fields[DIRECTOR]] for f in (system.function, self._rate))
        constants = Viscosities(*map(fd.Constant, viscosities))
        density = of_flow(n, slopes(system.function), rate, list(u), slopes(u), constants)
        if system.problem.domain.has_solids:
            density *= cellwise(system.grid, system.grid.liquid)
        dx = fd.dx(domain=mesh, degree=QUADRATURE_DEGREE)
        self._loss = get_assembler(density * dx)
        divergence = sum(slopes(u)[i][i] for i in range(3))
        whole = (density - sum(p * (divergence + GAUGE * p) for p in pressure)) * dx
        balance = fd.derivative(whole, self._motion)
        self._stiffness = get_assembler(fd.derivative(balance, self._motion), mat_type="aij")
        self._balance = OneFormAssembler(balance), fd.Cofunction(space.dual())
        self._drag = (
            OneFormAssembler(fd.derivative(density * dx, self._rate)),
            fd.Cofunction(self._rate.function_space().dual()),
        )
        self._fixed = np.flatnonzero(self._held(velocities)).astype(Index)
        self._matrix: Any = None
        self._factors = PETSc.PC().create(system.layout.comm)
        self._factors.setType("lu")
        self._factors.setFactorSolverType("mumps")
        self.size = sum(part.data_ro.size for part in self._motion.dat)

    def _held(self, space: Any) -> np.ndarray:
        """[owned node, component]. In a slab, nothing can flow across."""
        grid, nodes = self._system.grid, Nodes(space)
        held = np.zeros((nodes.total, 3), dtype=bool)
        has_plates = grid.mesh.extruded and not grid.mesh.extruded_periodic
        for marker in ["on_boundary", *["bottom", "top"] * has_plates]:
            held[space.boundary_nodes(marker)] = True
        held[nodes.cells[~grid.liquid]] = True
        if grid.domain.dimension == 1:
            held[:, grid.domain.axes[0]] = True
        return held[: nodes.owned]

    def load(self, state: PETSc.Vec, rate: PETSc.Vec) -> None:
        """The director and its rate, for all that follows."""
        system = self._system
        system.load(state)
        values = system.copies.spread(rate) if system.copies else rate.array_r
        target = self._rate.dat.data_wo.reshape(-1)
        target[:] = values[: target.size]

    def factorise(self) -> None:
        """The viscous matrix. It only steers `improved`, so it serves while n turns a little."""
        with self._system.stopwatch("linear_setup"):
            self._matrix = self._stiffness.assemble(tensor=self._matrix)
            matrix = self._matrix.petscmat
            matrix.setOption(PETSc.Mat.Option.KEEP_NONZERO_PATTERN, True)
            matrix.zeroRows(self._fixed + Index(matrix.getOwnershipRange()[0]))
            self._factors.setOperators(matrix)
            self._factors.setFactorSetUpSolverType()
            self._factors.getFactorMatrix().setMumpsIcntl(14, 200)
            self._factors.setUp()
            self._load, self._response = matrix.createVecs()

    def improved(self, motion: np.ndarray) -> np.ndarray:
        """One step toward the balance of momentum."""
        self._set(motion)
        assembler, result = self._balance
        with self._system.stopwatch("assembly"):
            assembler.assemble(tensor=result)
        self._load.array[:] = np.concatenate([part.data_ro.ravel() for part in result.dat])
        self._load.array[self._fixed] = 0
        with self._system.stopwatch("linear_solve"):
            self._factors.apply(self._load, self._response)
        return motion - self._response.array_r

    def add_drag(self, motion: np.ndarray, force: PETSc.Vec) -> None:
        """Add the derivative of the flow's dissipation by the rate of n."""
        self._set(motion)
        system, (assembler, result) = self._system, self._drag
        with system.stopwatch("assembly"):
            values = assembler.assemble(tensor=result).dat.data_ro
        values = system.copies.collect(values) if system.copies else values.ravel()
        force.array[: system.layout.split_at] += values

    def dissipation(self, motion: np.ndarray) -> float:
        """What the flow adds to that of a director which turns at rest."""
        self._set(motion)
        return float(self._loss.assemble())

    def speed(self, motion: np.ndarray) -> float:
        """The greatest at a node."""
        layout = self._system.layout
        speeds = np.linalg.norm(motion[: 3 * layout.nodes.owned].reshape(-1, 3), axis=1)
        return layout.comm.allreduce(float(speeds.max(initial=0.0)), op=MPI.MAX)

    def _set(self, motion: np.ndarray) -> None:
        start = 0
        for part in self._motion.dat:
            target = part.data_wo.reshape(-1)
            target[:] = motion[start : start + target.size]
            start += target.size
