"""The grids of a Gmsh mesh."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import firedrake as fd
import numpy as np

from lcrun.fem.grid import OVERLAP, Grid, Lineage
from lcrun.fem.nodes import Nodes
from lcrun.model.domain import Domain


@dataclass(eq=False)
class MeshGrid(Grid):
    parents: np.ndarray | None  # for each owned cell, the coarser one that holds it

    def refined(self, marked: np.ndarray | None = None) -> "MeshGrid":
        hierarchy = fd.MeshHierarchy(self.mesh, 1)
        return _grid(self.domain, hierarchy[1], hierarchy.fine_to_coarse_cells[1][:, 0])

    def lineage(self, coarse: Grid) -> Lineage:
        """Each vertex of a child is one of its parent's quadratic nodes."""
        assert self.parents is not None
        reference = Nodes(fd.FunctionSpace(coarse.mesh, "CG", 2)).element.points
        candidates = coarse.locate(reference, self.parents)
        gaps = self.vertices[: self.owned_cells, :, None] - candidates[:, None]
        nodes = reference[(gaps**2).sum(axis=-1).argmin(axis=-1)]
        return Lineage(self.parents, np.arange(self.owned_cells), nodes)

    @cached_property
    def spacing(self) -> float:
        """The size of the mean cell."""
        volume = self.mesh.comm.allreduce(self.volumes[: self.owned_cells].sum())
        return float(volume / self.cells) ** (1 / self.domain.dimension)


def mesh_grid(domain: Domain) -> MeshGrid:
    """The mesh as it is in its file."""
    info = domain.mesh
    assert info is not None
    plex = fd.PETSc.DMPlex().createFromFile(str(info.path), comm=fd.COMM_WORLD)
    low, high = plex.getBoundingBox()[0]
    plex.getCoordinatesLocal().scale(domain.lengths[0] / (high - low))
    plex.setCoordinatesLocal(plex.getCoordinatesLocal())
    return _grid(domain, fd.Mesh(plex, distribution_parameters=OVERLAP), None)


def _grid(domain: Domain, mesh: Any, parents: np.ndarray | None) -> MeshGrid:
    assert domain.mesh is not None
    cells = mesh.comm.allreduce(int(mesh.cell_set.size))
    return MeshGrid(domain, mesh, f"{cells} cells", cells, dict(domain.mesh.boundaries), parents)
