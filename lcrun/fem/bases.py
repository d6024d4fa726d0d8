"""The base of a box: intervals or squares of size 1, numbered with the first axis running fastest.

Firedrake's own periodic meshes fail where a rank has no cells.
"""

from collections.abc import Sequence
from typing import Any

import firedrake as fd
import numpy as np
from firedrake.mesh import ExtrudedMeshTopology

from lcrun.fem.native import Index
from lcrun.fem.nodes import Nodes
from lcrun.fem.sharing import dealt, shares

CORNERS = {1: [[0], [1]], 2: [[0, 0], [1, 0], [1, 1], [0, 1]]}


def _numbered(counts: Sequence[int]) -> np.ndarray:
    """[number, axis]"""
    return np.indices(counts[::-1]).reshape(len(counts), -1)[::-1].T


def owners(cells: Sequence[int], ranks: int) -> np.ndarray:
    """The rank of each cell."""
    return shares(_numbered(cells), ranks)


def base_mesh(cells: Sequence[int], periodic: Sequence[bool]) -> Any:
    """The two ends of axis k have the markers 2k + 1 and 2k + 2. A period has at least 3 cells."""
    sharing = dealt(owners(cells, fd.COMM_WORLD.size))
    mesh = fd.Mesh(_plex(cells, periodic), distribution_parameters=sharing, reorder=len(cells) > 1)
    if not any(periodic):
        return mesh
    space = fd.VectorFunctionSpace(mesh, "DQ" if cells[1:] else "DG", 1, variant="equispaced")
    places = at_corners(mesh)
    places += np.multiply(cells, places.max(axis=1, keepdims=True) - places > 1)
    coordinates = fd.Function(space)
    coordinates.dat.data_wo_with_halos.reshape(-1, len(cells))[Nodes(space).cells] = places
    return fd.Mesh(coordinates)


def at_corners(mesh: Any) -> np.ndarray:
    """[cell, corner, coordinate]"""
    coordinates = mesh.coordinates.dat.data_ro_with_halos.reshape(-1, mesh.geometric_dimension)
    return coordinates[Nodes(mesh.coordinates.function_space()).cells]


def extruded(base: Any, layers: int, periodic: bool) -> Any:
    """As `fd.ExtrudedMesh`, but without the kernel that fills in the coordinates: they are zero."""
    family = {"family": "DP", "variant": "equispaced"} if periodic else {"family": "Lagrange"}
    element = fd.TensorProductElement(
        base.ufl_coordinate_element().sub_elements[0],
        fd.FiniteElement(cell=fd.interval, degree=1, **family),
    )
    topology = ExtrudedMeshTopology(base.topology, np.asarray(layers + 1, Index), periodic=periodic)
    space = fd.VectorFunctionSpace(topology, element, dim=base.geometric_dimension + 1)
    mesh = fd.Mesh(fd.CoordinatelessFunction(space))
    mesh._base_mesh = base
    return mesh


def _plex(cells: Sequence[int], periodic: Sequence[bool]) -> Any:
    """All on rank 0. A vertex on a seam lies at 0."""
    dimension, comm = len(cells), fd.COMM_WORLD
    counts = [count + (not wraps) for count, wraps in zip(cells, periodic, strict=True)]
    own = slice(0 if comm.rank else None)
    places, corners = _numbered(counts)[own], _numbered(cells)[own, None] + CORNERS[dimension]
    vertices = np.ravel_multi_index(tuple(corners.T), counts, "wrap", "F").T.astype(Index)
    plex = fd.PETSc.DMPlex().createFromCellList(dimension, vertices, 1.0 * places, comm=comm)
    plex.createLabel("Face Sets")
    label, first = plex.getLabel("Face Sets"), plex.getDepthStratum(0)[0]
    for k in (axis for axis, wraps in enumerate(periodic) if not wraps):
        for end in (0, 1):
            on_side = vertices[corners[..., k] == end * cells[k]].reshape(-1, dimension)
            for facet in (first + on_side).astype(Index):
                label.setValue(
                    plex.getFullJoin(facet)[0] if facet[1:].size else facet[0], 1 + 2 * k + end
                )
    return plex
