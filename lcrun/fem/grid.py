"""One grid, in scaled lengths: what boxes and Gmsh meshes have in common."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from lcrun.fem.loans import Loan
from lcrun.fem.nodes import Nodes
from lcrun.model.domain import Domain


class Lineage(NamedTuple):
    """How a grid's owned cells lie in those of a coarser grid."""

    parents: np.ndarray  # [owned cell]: among this rank's coarse cells, and then the `loan`'s
    kinds: np.ndarray  # [owned cell]: cells of one kind lie alike in their parents
    nodes: np.ndarray  # [kind, node of `corners`, coordinate], in the parent's reference cell
    loan: Loan


class Facets(NamedTuple):
    """Some facets of this rank's cells, the halo's too."""

    cells: np.ndarray
    numbers: np.ndarray  # among the element's `facet_frames`


@dataclass(eq=False)
class Grid(ABC):
    domain: Domain
    mesh: Any
    label: str
    cells: int
    markers: dict[str, Any]  # what Firedrake calls each boundary

    @abstractmethod
    def refined(self, marked: Any = None) -> "Grid":
        """The next grid: finer where it is `marked`, or else everywhere."""

    @abstractmethod
    def lineage(self, coarse: "Grid") -> Lineage:
        """How this grid lies in the one that it was refined from. It is collective."""

    @abstractmethod
    def facets(self, names: list[str]) -> dict[str, Facets]:
        """The liquid crystal's on each boundary. One that two share goes to the first."""

    @abstractmethod
    def outside(self, but: set[str]) -> Facets:
        """All those that bound the liquid crystal. A box leaves out the sides `but`."""

    @property
    @abstractmethod
    def solids(self) -> np.ndarray:
        """[cell]: its permittivity if it is a dielectric, and 0 in the liquid crystal."""

    @cached_property
    def liquid(self) -> np.ndarray:
        """[cell]"""
        return self.solids == 0

    def dry_nodes(self, nodes: Nodes) -> np.ndarray:
        """[owned node]: whether no liquid crystal touches it."""
        is_dry = np.full(nodes.total, self.domain.has_solids)
        if self.domain.has_solids:
            is_dry[nodes.cells[self.liquid]] = False
        return is_dry[: nodes.owned]

    @cached_property
    def widths(self) -> np.ndarray:
        """[cell]: its size; on a box, its shortest side."""
        return self.volumes ** (1 / self.domain.dimension)

    @property
    def is_affine(self) -> bool:
        """Whether each cell's Jacobian is constant."""
        return len(self.corners.element.points) == self.domain.dimension + 1

    @property
    def layers(self) -> int:
        return self.mesh.layers - 1 if self.mesh.extruded else 1

    @property
    def owned_cells(self) -> int:
        return self.mesh.cell_set.size * self.layers

    @cached_property
    def corners(self) -> Nodes:
        return Nodes(self.mesh.coordinates.function_space())

    @cached_property
    def vertices(self) -> np.ndarray:
        """[cell, node of `corners`, coordinate]"""
        coordinates = self.mesh.coordinates.dat.data_ro_with_halos
        return coordinates.reshape(-1, self.domain.dimension).take(self.corners.cells, axis=0)

    @cached_property
    def volumes(self) -> np.ndarray:
        """[cell]"""
        centre, weight = self.corners.element.quadrature(1)
        slopes = self.corners.element.jets(centre)[1:, 0]
        return abs(np.linalg.det(slopes @ self.vertices)) * weight[0]

    def locate(self, reference: np.ndarray, cells: Any = slice(None)) -> np.ndarray:
        """Where reference points lie in the cells, as [cell, point, coordinate]."""
        return self.corners.element.values(reference) @ self.vertices[cells]

    def centres(self) -> np.ndarray:
        """[owned cell, coordinate]"""
        return np.einsum("cvk->ck", self.vertices[: self.owned_cells]) / self.vertices.shape[1]

    def positions(self, nodes: Nodes) -> np.ndarray:
        """[owned node, coordinate]. A node on a box's periodic seam lies at 0."""
        domain = self.domain
        positions = np.empty((nodes.total, domain.dimension))
        basis = self.corners.element.values(nodes.element.points)
        for k, length in enumerate(domain.lengths):
            values = self.vertices[:, :, k] @ basis.T
            if domain.periodic[k]:
                values[values > length * (1 - 1e-13)] = 0
            positions[:, k][nodes.cells] = values
        return positions[: nodes.owned]

    def seam_signs(self, nodes: Nodes, flipped: tuple[int, ...]) -> np.ndarray | None:
        """[cell, node of the cell]: −1 across an odd number of the `flipped` seams, else 1."""
        if not flipped:
            return None
        lengths = np.take(self.domain.lengths, flipped)
        is_far = self.locate(nodes.element.points)[..., flipped] > lengths * (1 - 1e-13)
        return np.where(is_far, -1.0, 1.0).prod(axis=-1)

    def boundary_nodes(self, nodes: Nodes, name: str) -> np.ndarray:
        """The owned nodes on a boundary."""
        found = np.asarray(nodes.space.boundary_nodes(self.markers[name]), dtype=np.int64)
        return found[found < nodes.owned]
