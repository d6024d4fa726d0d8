"""A Firedrake mesh of given cells, shared among the ranks in a given way."""

from typing import Any, NamedTuple

import firedrake as fd
import numpy as np

from lcrun.fem.native import Index
from lcrun.fem.nodes import Nodes
from lcrun.fem.sharing import dealt
from lcrun.reading.meshes.cells import Cells, find_sets

# PETSc's corners in Gmsh's numbers, where they differ.
_PETSC_ORDER = {"tetrahedron": [1, 0, 2, 3], "hexahedron": [0, 3, 2, 1, 4, 5, 6, 7]}


class Placed(NamedTuple):
    """The mesh, and what each of this rank's cells is among the given ones; the halo's last."""

    mesh: Any
    numbers: np.ndarray  # [cell]
    frames: np.ndarray  # [cell, 1 + k, coordinate]: in the given cell, Firedrake's origin and axes


def firedrake_mesh(cells: Cells, ranks: np.ndarray, periodic: bool) -> Placed:
    """Every rank gives all the cells, and the rank of each. A facet's marker is its side."""
    shape, numbered = cells.shape, fd.Mesh(_plex(cells), distribution_parameters=dealt(ranks))

    corners = Nodes(numbered.coordinates.function_space())
    vertices = numbered.coordinates.dat.data_ro_with_halos[:, 0].astype(np.int64)[corners.cells]
    numbers = find_sets(cells.vertices, vertices)
    places = shape.corners[(vertices[:, :, None] == cells.vertices[numbers, None]).argmax(axis=2)]
    frames = corners.element.values(np.eye(shape.dimension + 1, shape.dimension, k=-1)) @ places
    frames = np.rint(frames)
    frames[:, 1:] -= frames[:, :1]

    family = {"family": "CG"}
    if periodic:
        family = {"family": "DG" if shape.is_simplex else "DQ", "variant": "equispaced"}
    space = fd.VectorFunctionSpace(numbered, degree=1 + cells.curved, **family)
    coordinates, nodes = fd.Function(space), Nodes(space)
    picks = shape.node_at(frames[:, :1] + nodes.element.points @ frames[:, 1:])
    coordinates.dat.data_wo_with_halos[nodes.cells] = cells.nodes[numbers[:, None], picks]
    return Placed(fd.Mesh(coordinates), numbers, frames)


def _plex(cells: Cells) -> Any:
    """The topology, all on rank 0. In place of coordinates, each vertex carries its number."""
    shape, comm = cells.shape, fd.COMM_WORLD
    own = slice(None if comm.rank == 0 else 0)
    vertices = cells.vertices[own, _PETSC_ORDER.get(shape.name, slice(None))].astype(Index)
    numbers = np.zeros((vertices.max(initial=-1) + 1, shape.dimension))
    numbers[:, 0] = np.arange(len(numbers))
    plex = fd.PETSc.DMPlex().createFromCellList(shape.dimension, vertices, numbers, comm=comm)
    plex.createLabel("Face Sets")
    label, first_vertex = plex.getLabel("Face Sets"), plex.getDepthStratum(0)[0]
    cell, facet = np.nonzero(cells.sides[own])
    corners = first_vertex + cells.vertices[cell[:, None], np.array(shape.facets)[facet]]
    for side, among in zip(cells.sides[cell, facet].tolist(), corners.astype(Index), strict=True):
        label.setValue(plex.getFullJoin(among)[0], side)
    return plex
