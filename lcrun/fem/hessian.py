"""The Newton matrix of a system, applied without being stored."""

import math
from collections.abc import Iterator
from copy import copy
from functools import cached_property
from typing import NamedTuple

import numpy as np
from petsc4py import PETSc
from scipy import sparse

from lcrun.fem.kernels import LANES, hessian_kernels
from lcrun.fem.native import Index
from lcrun.fem.operators import ConstraintRows, Stored, indicator
from lcrun.fem.surfaces import Surface
from lcrun.fem.system import System
from lcrun.model.energy import augmented
from lcrun.model.fields import DIRECTOR

CHUNK = 2**17  # matrix entries computed at a time


class Points(NamedTuple):
    """Each array is [batch of cells, point, ..., cell of the batch]."""

    director: np.ndarray
    multiplier: np.ndarray
    volume: np.ndarray  # an affine cell has these two at one point only
    share: np.ndarray
    cells: int

    @property
    def deviation(self) -> np.ndarray:
        """n·n − 1"""
        return np.einsum("bqal,bqal->bql", self.director, self.director) - 1

    def by_cell(self, values: np.ndarray) -> np.ndarray:
        """From [batch, ..., cell of the batch] to [cell, ...]."""
        return np.moveaxis(values, -1, 1).reshape(-1, *values.shape[1:-1])[: self.cells]


class Hessian:
    """The second derivative of the functional, plus `shift` times the mass matrix of n.

    It only steers the Newton steps: the system's residual alone decides what has converged.
    `shares` has each cell's factor on the penalty weight.
    """

    def __init__(self, system: System, fixed: np.ndarray) -> None:
        self.system, self.layout, self.fixed = system, system.layout, fixed
        layout, grid = self.layout, system.grid
        kernels = hessian_kernels(
            layout.nodes.element,
            grid.corners.element,
            layout.multipliers.element if layout.multipliers else None,
            layout.fields,
            grid.domain.axes,
            (*system.terms.values(), augmented if system.is_penalised else system.constraint),
            grid.is_affine,
            layout.signs is not None,
            grid.domain.has_solids,
        )
        self._kernels, self._call = kernels, kernels.library.call
        self._offsets, self._count = layout.cell_offsets, len(layout.cell_offsets)
        self._batches = np.empty((-(-self._count // LANES), kernels.stored * LANES))
        self._problem = system.problem
        self._walls: list[tuple[Stored, bool]] = []  # each with whether it is a stiff penalty
        self._matrix: PETSc.Mat | None = None
        self.state: PETSc.Vec | None = None
        self.shift = 0.0
        self.shares = system.widths**-2.0 if system.problem.augmentation else np.ones(self._count)
        self._diagonal: np.ndarray | None = None

    @classmethod
    def of(cls, system: System) -> "Hessian":
        """With the unknowns that the boundaries fix."""
        return cls(system, system.conditions.fixed)

    @property
    def _cells(self) -> tuple[int, np.ndarray, int, np.ndarray]:
        return self._count, self._offsets, self.layout.size, self._batches

    def on_cells(self, marked: np.ndarray) -> "Hessian":
        """A copy at the present state, whose rows are whole where only `marked` cells meet."""
        batches = np.unique(np.flatnonzero(marked) // LANES)
        cells = (LANES * batches[:, None] + np.arange(LANES)).ravel()
        part = copy(self)
        part._offsets = self._offsets[cells[cells < self._count]]
        part._count, part._batches = len(part._offsets), self._batches[batches]
        return part

    def is_at(self, state: PETSc.Vec) -> bool:
        return state is self.state and self._problem is self.system.problem

    def linearize(self, state: PETSc.Vec, shift: float = 0.0) -> None:
        self.shift, self._diagonal = shift, shift * self.system.masses if shift else None
        if self.is_at(state):
            return
        self.state, self._problem = state, self.system.problem
        self._k = np.repeat(self.system.coefficients, LANES)
        with self.system.stopwatch("assembly"):
            values = (state.array_r, self.layout.ghosts(state))
            grid, signs = self.system.grid, self.layout.signs
            geometry = (
                grid.vertices,
                self.shares,
                grid.solids,
                np.empty(0) if signs is None else signs,
            )
            self._call("linearize", *self._cells, *geometry, *values)
            self._walls = [
                (self._assemble_surface(state, terms), is_stiff)
                for terms, is_stiff in (
                    (self.system.anchoring, False),
                    (self.system.penalties, True),
                )
                if terms
            ]

    def at_points(self) -> Points:
        """Views of what is stored at the quadrature points."""
        (rows, width), state = self._kernels.geometry, self._kernels.state
        dimension, end = self.system.grid.domain.dimension, rows * width * LANES
        geometry = self._batches[:, :end].reshape(-1, rows, width, LANES)
        fields = self._batches[:, end : end + math.prod(state) * LANES].reshape(-1, *state, LANES)
        director = fields[:, :, : DIRECTOR.width * (dimension + 1) : dimension + 1]
        volume, share = geometry[:, :, dimension**2], geometry[:, :, dimension**2 + 1]
        return Points(director, fields[:, :, -1], volume, share, self._count)

    def add_diagonal(self, entries: np.ndarray) -> None:
        """Until the next `linearize`."""
        self._diagonal = entries + (0 if self._diagonal is None else self._diagonal)

    def add_product(self, x: PETSc.Vec, y: PETSc.Vec, scale: float = 1.0) -> None:
        for wall, _ in self._walls:
            wall.add_product(x, y, scale)
        values, result = x.array_r, y.array
        self._call(
            "add_product", *self._cells, self._k, values, self.layout.ghosts(x), scale, result
        )
        if self._diagonal is not None:
            result += scale * self._diagonal * values
        result[self.fixed] = 0

    def nodal_blocks(self, weight: float = 1.0) -> np.ndarray:
        layout, block = self.layout, self.layout.block
        with self.system.stopwatch("assembly"):
            blocks = np.zeros((layout.nodes.owned, block, block))
            self._call("nodal_blocks", *self._cells, self._k, blocks)
        if self._diagonal is not None:
            blocks.reshape(-1, block**2)[:, :: block + 1] += layout.nodal(self._diagonal)
        blocks *= weight
        # A penalty ties no two nodes, and so needs no weight. With one, relaxation would leave
        # part of its stiff response to a coarse correction.
        for wall, is_stiff in self._walls:
            blocks += wall.nodal_blocks(1.0 if is_stiff else weight)
        nodes, fields = np.divmod(self.fixed[self.fixed < layout.split_at], block)
        blocks[nodes, fields, :] = blocks[nodes, :, fields] = 0
        blocks[nodes, fields, fields] = 1
        return blocks

    def constraint_rows(self) -> ConstraintRows:
        layout = self.layout
        assert layout.multipliers is not None
        owners, arity = layout.multipliers.cells, layout.nodes.cells.shape[1]
        with self.system.stopwatch("assembly"):
            values = np.empty((owners.size, arity, DIRECTOR.width))
            self._call("constraint_rows", self._count, self._batches, self._k, values)
        is_free = self._indices[layout.offsets[1]] >= 0
        is_free[layout.multipliers.owned :] = False
        patches = np.flatnonzero(is_free[owners.ravel()])
        patches = patches[np.argsort(owners.take(patches), kind="stable")]
        starts = np.searchsorted(owners.take(patches), np.arange(layout.multipliers.owned + 1))
        nodes = layout.nodes.cells.take(patches // owners.shape[1], axis=0).ravel()
        entries = values.take(patches, axis=0).reshape(-1, DIRECTOR.width)
        return ConstraintRows((starts * arity).astype(Index), nodes, entries)

    def matrix(self) -> PETSc.Mat:
        if self._matrix is None:
            room = self.layout.row_lengths()
            room[self.fixed] = 1, 0
            self._matrix = self.layout.allocate(room)
        matrix, diagonal = self._matrix, indicator(self.layout, self.fixed)
        if self._diagonal is not None:
            diagonal.array[:] += self._diagonal * (1 - diagonal.array_r)
        self._fill(matrix, self._indices)
        matrix.setDiagonal(diagonal, addv=PETSc.InsertMode.ADD_VALUES)
        matrix.assemble()
        for wall, _ in self._walls:
            matrix.axpy(1.0, wall.matrix(), structure=PETSc.Mat.Structure.SUBSET)
        return matrix

    def submatrix(self, unknowns: np.ndarray, room: np.ndarray) -> PETSc.Mat:
        """Among some owned `unknowns`, none of them fixed. `room` is their `row_lengths`."""
        layout, matrix = self.layout, self.layout.allocate(room)
        places = layout.vector()
        places.set(-1)
        places.array[unknowns] = np.arange(*matrix.getOwnershipRange())
        self._fill(matrix, np.concatenate([places.array_r, layout.ghosts(places)]).astype(Index))
        matrix.assemble()
        if self._diagonal is not None:
            (diagonal := matrix.createVecLeft()).array[:] = self._diagonal[unknowns]
            matrix.setDiagonal(diagonal, addv=PETSc.InsertMode.ADD_VALUES)
        for wall, _ in self._walls:
            among = PETSc.IS().createGeneral((layout.start + unknowns).astype(Index), layout.comm)
            part = wall.matrix().createSubMatrix(among, among)
            matrix.axpy(1.0, part, structure=PETSc.Mat.Structure.SUBSET)
        return matrix

    def forget_matrix(self) -> None:
        self._matrix = None

    @cached_property
    def _indices(self) -> np.ndarray:
        return self.layout.global_indices(self.fixed)

    @property
    def is_cellwise(self) -> bool:
        """Whether it is the sum of its `cell_matrices`."""
        return not self._walls and self._diagonal is None

    def cell_matrices(self) -> Iterator[np.ndarray]:
        """[cell, unknown, unknown], some cells at a time, as the layout's `cell_unknowns`."""
        size = self.layout.cell_size
        step = LANES * max(1, CHUNK // (LANES * size**2))
        for start in range(0, self._count, step):
            values = np.empty((min(step, self._count - start), size, size))
            self._call(
                "cell_matrices", len(values), self._batches[start // LANES :], self._k, values
            )
            yield values

    def _fill(self, matrix: PETSc.Mat, indices: np.ndarray) -> None:
        """Add up the cells' matrices. PETSc passes over the offsets whose `indices` are −1."""
        layout, start = self.layout, 0
        with self.system.stopwatch("assembly"):
            if matrix.assembled:
                matrix.zeroEntries()
            for values in self.cell_matrices():
                offsets = layout.cell_unknowns(
                    self._offsets[start : (start := start + len(values))]
                )
                columns = indices.take(offsets)
                rows = np.where(offsets < layout.size, columns, Index(-1))
                matrix.setValuesRCV(rows, columns, values.reshape(len(values), -1), addv=True)

    def _assemble_surface(self, state: PETSc.Vec, surfaces: list[Surface]) -> Stored:
        layout, terms = self.layout, [term.hessian(state) for term in surfaces]
        rows, columns, values = (
            np.concatenate([getattr(term, name) for term in terms])
            for name in ("row", "col", "data")
        )
        columns = self._indices[columns]
        kept = (rows < layout.size) & (self._indices[rows] >= 0) & (columns >= 0)
        own = sparse.csr_array((values[kept], (rows[kept], columns[kept])), layout.sizes)
        return Stored(layout.matrix(own, layout.sizes), layout, self.fixed)
