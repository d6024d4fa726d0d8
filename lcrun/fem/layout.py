"""How the unknowns lie in one PETSc vector."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property

import numpy as np
from petsc4py import PETSc
from scipy import sparse

from lcrun.fem.native import Index
from lcrun.fem.nodes import Nodes
from lcrun.model.fields import DIRECTOR, Field, Fields


class Layout:
    """On each rank: the fields' `block` columns at every owned node, then the owned multipliers.

    Ghosts are kept apart, in an array laid out the same way. Where n comes back as −n across a
    period, `signs` has the sign with which each cell sees n at each of its nodes.
    """

    def __init__(
        self,
        fields: Fields,
        nodes: Nodes,
        multipliers: Nodes | None = None,
        signs: np.ndarray | None = None,
    ) -> None:
        self.signs = signs
        self.fields, self.nodes, self.multipliers = fields, nodes, multipliers
        self.comm = nodes.space.mesh().comm
        self.block = fields.width
        self.parts = [(nodes, self.block)] + ([(multipliers, 1)] if multipliers else [])
        self.cell_size = sum(len(part.element.points) * width for part, width in self.parts)
        self.split_at = nodes.owned * self.block
        self._owned = np.array(self.comm.allgather([part.owned for part, _ in self.parts]))
        sizes = self._owned @ [width for _, width in self.parts]
        self._starts = np.cumsum(sizes) - sizes
        self.size, self.total = int(sizes[self.comm.rank]), int(sizes.sum())
        self.start = int(self._starts[self.comm.rank])
        self.sizes = (self.size, self.total)

        ghosts = [
            self.renumber(number, part.numbers[part.owned :])[:, None] + np.arange(width)
            for number, (part, width) in enumerate(self.parts)
        ]
        self._ghost_indices = np.concatenate([g.ravel() for g in ghosts]).astype(Index)
        self.size_with_ghosts = self.size + len(self._ghost_indices)
        self._ghosts = PETSc.Vec().createSeq(len(self._ghost_indices), comm=PETSc.COMM_SELF)
        wanted = PETSc.IS().createGeneral(self._ghost_indices, comm=PETSc.COMM_SELF)
        self._scatter = PETSc.Scatter().create(self.vector(), wanted, self._ghosts, None)

    def renumber(self, part: int, numbers: np.ndarray) -> np.ndarray:
        """From Firedrake's global node numbers to the global index of each node's first unknown."""
        ends = np.cumsum(self._owned[:, part])
        rank = np.searchsorted(ends, numbers, side="right")
        within = (numbers - (ends - self._owned[:, part])[rank]) * self.parts[part][1]
        return self._starts[rank] + (self._owned[rank, 0] * self.block if part else 0) + within

    def vector(self) -> PETSc.Vec:
        return PETSc.Vec().createMPI(self.sizes, comm=self.comm)

    def matrix(self, rows: sparse.csr_array, columns: tuple[int, int]) -> PETSc.Mat:
        """A matrix with this layout's rows, from the owned ones with global column indices."""
        rows.sort_indices()
        csr = (rows.indptr.astype(Index), rows.indices.astype(Index), rows.data)
        return PETSc.Mat().createAIJ((self.sizes, columns), csr=csr, comm=self.comm)

    def allocate(self, room: np.ndarray) -> PETSc.Mat:
        """A square matrix with `room` as `row_lengths` has it, for any of the owned rows."""
        comm = self.comm
        sizes = own, total = len(room), comm.allreduce(len(room))
        room = np.minimum(room, [own, total - own]).astype(Index)
        nnz = (room[:, 0].copy(), room[:, 1].copy()) if own else (0, 0)
        matrix = PETSc.Mat().createAIJ((sizes, sizes), nnz=nnz, comm=comm)
        matrix.setOption(PETSc.Mat.Option.NO_OFF_PROC_ENTRIES, True)
        return matrix

    def nodal(self, array: np.ndarray) -> np.ndarray:
        """The view [node, column] of a vector's array."""
        return array[: self.split_at].reshape(-1, self.block)

    def field(self, array: np.ndarray, field: Field) -> np.ndarray:
        """The view [node, component] of one field in a vector's array."""
        return self.nodal(array)[:, self.fields[field]]

    def indices(self, field: Field, nodes: np.ndarray) -> np.ndarray:
        """[node, component]: where a field at some owned nodes lies in a vector's array."""
        return self.block * nodes[:, None] + np.arange(self.block)[self.fields[field]]

    def split(self, array: np.ndarray) -> list[np.ndarray]:
        """Flat views of a vector's array, one for each of `parts`."""
        return [array[: self.split_at], array[self.split_at :]][: len(self.parts)]

    def ghosts(self, vector: PETSc.Vec) -> np.ndarray:
        """The ghost values of a vector; good until the next call."""
        self._scatter.scatter(vector, self._ghosts)
        return self._ghosts.array_r

    def with_ghosts(self, vector: PETSc.Vec) -> list[np.ndarray]:
        """Each part's values at all its local nodes."""
        ghosts = np.split(self.ghosts(vector), [(self.nodes.total - self.nodes.owned) * self.block])
        return [np.concatenate(p) for p in zip(self.split(vector.array_r), ghosts, strict=False)]

    def sum_into(self, vector: PETSc.Vec, parts: Sequence[np.ndarray]) -> None:
        """The transpose of `with_ghosts`: each node's owner gets the sum over all ranks."""
        ghosts = []
        for owned, values in zip(self.split(vector.array), parts, strict=True):
            owned[:] = values[: len(owned)]
            ghosts.append(values[len(owned) :])
        with self.ghost_sums(vector) as sums:
            sums[:] = np.concatenate(ghosts)

    @contextmanager
    def ghost_sums(self, vector: PETSc.Vec) -> Iterator[np.ndarray]:
        """Zeros for the ghosts. What is put there is then added to their owners' values."""
        self._ghosts.array[:] = 0
        yield self._ghosts.array
        self._scatter.scatter(self._ghosts, vector, addv=True, mode="reverse")

    @cached_property
    def offsets(self) -> list[np.ndarray]:
        """For each part, where each local node starts; ghosts start at `size`."""
        result, owned_from, ghosts_from = [], 0, self.size
        for part, width in self.parts:
            offsets = np.arange(part.total, dtype=Index) * width
            offsets[: part.owned] += owned_from
            offsets[part.owned :] += ghosts_from - part.owned * width
            result.append(offsets)
            owned_from += part.owned * width
            ghosts_from += (part.total - part.owned) * width
        return result

    @cached_property
    def cell_offsets(self) -> np.ndarray:
        """`offsets` for each cell: its nodes, then its multipliers."""
        pairs = zip(self.offsets, self.parts, strict=True)
        return np.hstack([offsets[part.cells] for offsets, (part, _) in pairs])

    def cell_unknowns(self, offsets: np.ndarray) -> np.ndarray:
        """From some cells' `cell_offsets` to the offset of each of their unknowns."""
        widths = [width for part, width in self.parts for _ in part.element.points]
        fields = np.concatenate([np.arange(width, dtype=Index) for width in widths])
        return offsets.repeat(widths, axis=1) + fields

    def global_indices(self, fixed: np.ndarray | None = None) -> np.ndarray:
        """The global index at each offset, and −1 for the unknowns `fixed` on any rank."""
        indices = self.vector()
        indices.array[:] = np.arange(self.start, self.start + self.size)
        if fixed is not None:
            indices.array[fixed] = -1
        return np.concatenate([indices.array_r, self.ghosts(indices)]).astype(Index)

    def row_lengths(self) -> np.ndarray:
        """[row, owned or ghost columns]: room for the Newton matrix."""
        widths = [width for _, width in self.parts]
        lengths = (
            np.sum([width * row.neighbours(column) for column, width in self.parts], axis=0)
            for row, _ in self.parts
        )
        return np.concatenate(
            [np.repeat(n, w, axis=0) for n, w in zip(lengths, widths, strict=True)]
        )

    def nonzeros(self) -> int:
        """The size of the Newton matrix's pattern, which work units count. λ meets only n."""
        count = self.block**2 * self.nodes.neighbours(self.nodes).sum(dtype=np.int64)
        if self.multipliers:
            count += (
                2 * DIRECTOR.width * self.multipliers.neighbours(self.nodes).sum(dtype=np.int64)
            )
        return self.comm.allreduce(int(count))
