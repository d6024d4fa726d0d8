"""The grids of a Gmsh mesh.

Every rank holds all the cells as arrays and refines them alike, so no grid depends on the number
of ranks. Firedrake gets each grid afresh.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import firedrake as fd
import numpy as np

from lcrun.fem.grid import Facets, Grid, Lineage
from lcrun.fem.loans import Loan
from lcrun.fem.nodes import Nodes
from lcrun.fem.plexes import Placed, firedrake_mesh
from lcrun.fem.sharing import shares
from lcrun.model.domain import Domain
from lcrun.reading.meshes.bisection import locally
from lcrun.reading.meshes.cells import ASKEW, Cells, determinants
from lcrun.reading.meshes.subdivision import Children, subdivided, uniform


@dataclass(eq=False)
class MeshGrid(Grid):
    """A boundary's marker is the numbers of its sides, which overlapping boundaries share."""

    arrays: Cells  # of all ranks
    ranks: np.ndarray  # [cell of `arrays`]
    placed: Placed
    descent: tuple[Children, ...]  # every refinement since the first grid

    def refined(self, marked: np.ndarray | None = None) -> "MeshGrid":
        """Halve the edges of all cells, or of the `marked` [owned cell] and enough around them."""
        if marked is None:
            children = uniform(self.arrays)
        else:
            own = self.placed.numbers[: self.owned_cells][marked]
            children = locally(self.arrays, np.concatenate(self.mesh.comm.allgather(own)))
        return _grid(self.domain, subdivided(self.arrays, children), (*self.descent, children))

    def lineage(self, coarse: Grid) -> Lineage:
        """`coarse` may lie any number of refinements back."""
        assert isinstance(coarse, MeshGrid)
        shape, owned = self.arrays.shape, self.owned_cells
        cells, frames = self.placed.numbers[:owned], self.placed.frames[:owned]
        places = frames[:, :1] + self.corners.element.points @ frames[:, 1:]
        axes = shape.node_at(np.eye(shape.dimension))
        for parents, picks in reversed(self.descent[len(coarse.descent) :]):
            corners = shape.places[picks[cells]]
            places = corners[:, :1] + places @ (corners[:, axes] - corners[:, :1])
            cells = parents[cells]
        loan = Loan(self.mesh.comm, coarse.placed.numbers, cells, coarse.ranks)
        frames, cells = loan.extended(coarse.placed.frames), loan.places
        within = (places - frames[cells, :1]) @ np.linalg.inv(frames[:, 1:]).round()[cells]
        return Lineage(cells, np.arange(owned), within, loan)

    @cached_property
    def solids(self) -> np.ndarray:
        return self.domain.solids(self.arrays.regions[self.placed.numbers])

    @cached_property
    def volumes(self) -> np.ndarray:
        element = self.corners.element
        points, weights = element.quadrature(1 if self.is_affine else 5)
        slopes = element.jets(points)[1:].transpose(1, 0, 2)
        return abs(weights @ np.array([determinants(s @ self.vertices) for s in slopes]))

    def centres(self) -> np.ndarray:
        """[owned cell, coordinate], the same to the last bit on any number of ranks."""
        return self.arrays.corners[self.placed.numbers[: self.owned_cells]].mean(axis=1)

    def positions(self, nodes: Nodes) -> np.ndarray:
        """[owned node, coordinate]. A node on periodic sides lies on the one that comes first."""
        assert self.domain.mesh is not None
        if not self.domain.mesh.periods:
            return super().positions(nodes)
        places = self.locate(nodes.element.points).reshape(-1, self.domain.dimension)
        order = np.argsort(places @ ASKEW[: self.domain.dimension])
        first = np.unique(nodes.cells.ravel()[order], return_index=True)[1]
        return places[order[first[: nodes.owned]]]

    def facets(self, names: list[str]) -> dict[str, Facets]:
        (cells, numbers), sides = self._outside
        found, is_left = {}, np.ones(len(sides), dtype=bool)
        for name in names:
            own = is_left & np.isin(sides, self.markers[name])
            found[name], is_left = Facets(cells[own], numbers[own]), is_left & ~own
        return found

    def outside(self, but: set[str]) -> Facets:
        return self._outside[0]

    @cached_property
    def _outside(self) -> tuple[Facets, np.ndarray]:
        """With the side of each facet."""
        shape, numbers = self.arrays.shape, self.placed.numbers
        cells, theirs = np.nonzero(
            self.arrays.rim(self.domain.liquid(self.arrays.regions))[numbers]
        )
        frames, wanted = (
            self.placed.frames[cells],
            shape.corners[np.array(shape.facets)].mean(axis=1),
        )
        centres = frames[:, :1] + self.corners.element.facet_centres @ frames[:, 1:]
        ours = abs(centres - wanted[theirs, None]).sum(axis=2).argmin(axis=1)
        return Facets(cells, ours), self.arrays.sides[numbers[cells], theirs]


def mesh_grid(domain: Domain) -> MeshGrid:
    """The cells that `check` saw."""
    assert domain.mesh is not None
    arrays = replace(domain.mesh.arrays, nodes=domain.mesh.arrays.nodes / domain.length)
    return _grid(domain, arrays, ())


def _grid(domain: Domain, arrays: Cells, descent: tuple[Children, ...]) -> MeshGrid:
    assert domain.mesh is not None
    ranks = shares(arrays.corners.mean(axis=1), fd.COMM_WORLD.size)
    placed = firedrake_mesh(arrays, ranks, bool(domain.mesh.periods))
    count, markers = len(arrays), dict(domain.mesh.sides)
    label = f"{count} cells"
    return MeshGrid(domain, placed.mesh, label, count, markers, arrays, ranks, placed, descent)
