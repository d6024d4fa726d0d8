"""A Firedrake mesh of given cells, shared among the ranks in a given way."""

from typing import Any, NamedTuple

import firedrake as fd
import numpy as np

from lcrun.fem.grid import OVERLAP
from lcrun.fem.native import Index
from lcrun.fem.nodes import Nodes
from lcrun.reading.meshes.cells import Cells, find_sets

# PETSc's corners in Gmsh's numbers, where they differ.
_PETSC_ORDER = {"tetrahedron": [1, 0, 2, 3], "hexahedron": [0, 3, 2, 1, 4, 5, 6, 7]}


class Placed(NamedTuple):
    """The mesh, and what each of this rank's cells is among the given ones; the halo's last."""

    mesh: Any
    numbers: np.ndarray  # [cell]
    frames: np.ndarray  # [cell, 1 + k, coordinate]: in the given cell, Firedrake's origin and axes


def shares(points: np.ndarray, count: int) -> np.ndarray:
    """A rank for each point: compact sets of equal size, by cutting across the longest side."""
    ranks = np.zeros(len(points), dtype=Index)
    if count > 1 and len(points):
        order = np.argsort(points[:, np.ptp(points, axis=0).argmax()], kind="stable")
        half = count // 2
        low, high = np.split(order, [len(points) * half // count])
        ranks[low], ranks[high] = (
            shares(points[low], half),
            half + shares(points[high], count - half),
        )
    return ranks


def firedrake_mesh(cells: Cells, ranks: np.ndarray, periodic: bool) -> Placed:
    """Every rank gives all the cells, and the rank of each. A facet's marker is its side."""
    shape, comm = cells.shape, fd.COMM_WORLD
    given = ranks[: 0 if comm.rank else None]
    sizes, order = np.bincount(given, minlength=comm.size), np.argsort(given, kind="stable")
    partition = {"partition": (sizes.astype(Index), order.astype(Index))}
    numbered = fd.Mesh(_plex(cells), distribution_parameters=OVERLAP | partition)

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
