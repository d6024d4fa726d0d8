"""The Newton matrix of a system, applied without being stored."""

from functools import cached_property

import numpy as np
from petsc4py import PETSc
from scipy import sparse

from lcrun.fem.kernels import LANES, hessian_kernels
from lcrun.fem.native import Index
from lcrun.fem.operators import ConstraintRows, Stored, indicator
from lcrun.fem.surfaces import Surface
from lcrun.fem.system import System
from lcrun.model.fields import DIRECTOR

CHUNK = 2**20  # matrix entries computed at a time


class Hessian:
    """The second derivative of the functional, plus `shift` times the mass matrix of n.

    It only steers the Newton steps: the system's residual alone decides what has converged.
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
            (*system.terms.values(), system.constraint),
            grid.is_affine,
            layout.signs is not None,
            grid.domain.has_solids,
        )
        self._call = kernels.library.call
        self._count = len(layout.cell_offsets)
        self._batches = np.empty((-(-self._count // LANES), kernels.stored * LANES))
        self._problem = system.problem
        self._cells = (self._count, layout.cell_offsets, layout.size, self._batches)
        self._walls: list[tuple[Stored, bool]] = []  # each with whether it is a stiff penalty
        self._matrix: PETSc.Mat | None = None
        self.state: PETSc.Vec | None = None
        self.shift = 0.0

    @classmethod
    def of(cls, system: System) -> "Hessian":
        """With the unknowns that the boundaries fix."""
        return cls(system, system.conditions.fixed)

    def is_at(self, state: PETSc.Vec) -> bool:
        return state is self.state and self._problem is self.system.problem

    def linearize(self, state: PETSc.Vec, shift: float = 0.0) -> None:
        self.shift = shift
        if self.is_at(state):
            return
        self.state, self._problem = state, self.system.problem
        self._k = np.repeat(self.system.coefficients, LANES)
        with self.system.stopwatch("assembly"):
            values = (state.array_r, self.layout.ghosts(state))
            grid, signs = self.system.grid, self.layout.signs
            geometry = (
                grid.vertices,
                self.system.widths,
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

    def add_product(self, x: PETSc.Vec, y: PETSc.Vec, scale: float = 1.0) -> None:
        for wall, _ in self._walls:
            wall.add_product(x, y, scale)
        values, result = x.array_r, y.array
        self._call(
            "add_product", *self._cells, self._k, values, self.layout.ghosts(x), scale, result
        )
        if self.shift:
            result += scale * self.shift * self.system.masses * values
        result[self.fixed] = 0

    def nodal_blocks(self, weight: float = 1.0) -> np.ndarray:
        layout, block = self.layout, self.layout.block
        with self.system.stopwatch("assembly"):
            blocks = np.zeros((layout.nodes.owned, block, block))
            self._call("nodal_blocks", *self._cells, self._k, blocks)
        if self.shift:
            blocks += self.shift * layout.nodal(self.system.masses)[:, :, None] * np.eye(block)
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
        layout = self.layout
        matrix = self._matrix = self._matrix or self._allocate()
        self._fill(matrix)
        diagonal = indicator(layout, self.fixed)
        if self.shift:
            diagonal.array[:] += self.shift * self.system.masses * (1 - diagonal.array_r)
        matrix.setDiagonal(diagonal, addv=PETSc.InsertMode.ADD_VALUES)
        matrix.assemble()
        for wall, _ in self._walls:
            matrix.axpy(1.0, wall.matrix(), structure=PETSc.Mat.Structure.SUBSET)
        return matrix

    def forget_matrix(self) -> None:
        self._matrix = None

    def _allocate(self) -> PETSc.Mat:
        layout = self.layout
        room = layout.row_lengths()
        room[self.fixed] = 1, 0
        room = np.minimum(room, [layout.size, layout.total - layout.size]).astype(Index)
        nnz = (room[:, 0].copy(), room[:, 1].copy())
        matrix = PETSc.Mat().createAIJ((layout.sizes, layout.sizes), nnz=nnz, comm=layout.comm)
        matrix.setOption(PETSc.Mat.Option.NO_OFF_PROC_ENTRIES, True)
        return matrix

    @cached_property
    def _indices(self) -> np.ndarray:
        return self.layout.global_indices(self.fixed)

    def _fill(self, matrix: PETSc.Mat) -> None:
        """Add up the cells' matrices. PETSc passes over the rows and columns numbered −1."""
        layout, arity = self.layout, self.layout.nodes.cells.shape[1]
        widths = np.where(np.arange(layout.cell_offsets.shape[1]) < arity, layout.block, 1)
        entry = np.repeat(np.arange(len(widths)), widths)
        field = np.concatenate([np.arange(width) for width in widths])
        step = LANES * max(1, CHUNK // (LANES * len(entry) ** 2))
        with self.system.stopwatch("assembly"):
            if matrix.assembled:
                matrix.zeroEntries()
            for start in range(0, self._count, step):
                offsets = layout.cell_offsets[start : start + step][:, entry] + field
                columns = self._indices.take(offsets)
                rows = np.where(offsets < layout.size, columns, Index(-1))
                values = np.empty((len(offsets), len(entry) ** 2))
                batches = self._batches[start // LANES :]
                self._call("cell_matrices", len(offsets), batches, self._k, values)
                matrix.setValuesRCV(rows, columns, values, addv=True)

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
