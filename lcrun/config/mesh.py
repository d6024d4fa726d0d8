"""What a Gmsh file holds, found without Firedrake."""

import contextlib
import hashlib
import io
import re
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from lcrun.config.geometry import MeshInfo
from lcrun.reading import limits

# meshio's name for an element, then ours, the dimension, and meshio's name for its facets.
_SHAPES = {
    "triangle": ("triangle", 2, "line"),
    "quad": ("quadrilateral", 2, "line"),
    "tetra": ("tetrahedron", 3, "triangle"),
}


def inspect_mesh(path: Path, unit: float) -> MeshInfo:
    """Read a Gmsh file whose coordinates count in ``unit``. Raises ValueError or OSError."""
    status = path.stat()
    if not path.is_file():
        raise ValueError("This is not a file. Give the path of a Gmsh .msh file.")
    if status.st_size > limits.MESH_BYTES:
        raise ValueError(
            f"The mesh is over the limit of {limits.MESH_BYTES >> 20} MiB. "
            "Give a coarser one, and raise grid.refinements."
        )
    return _inspect(path, unit, (status.st_mtime_ns, status.st_size))


@lru_cache(maxsize=8)
def _inspect(path: Path, unit: float, version: tuple[int, int]) -> MeshInfo:
    """``version`` only keeps a file that has changed from being served out of the cache."""
    content = path.read_bytes()
    mesh = _read(path, content)
    element = _element(mesh)
    shape, dimension, facet = _SHAPES[element]
    cells = mesh.get_cells_type(element)
    if cells.min() < 0 or cells.max() >= len(mesh.points) or not np.isfinite(mesh.points).all():
        raise ValueError("The mesh is damaged: nodes are missing or not finite. Export it again.")
    if len(np.unique(np.sort(cells), axis=0)) < len(cells):
        raise ValueError(
            "The mesh holds some elements twice, as format 2.2 does for a region in two physical "
            "groups. Keep one group, or save it as format 4.1."
        )
    used = mesh.points[np.unique(cells)]
    extent = np.ptp(used, axis=0)
    if extent[:dimension].min() == 0 or (extent[dimension:] > 1e-9 * extent.max()).any():
        raise ValueError(
            "A 2D mesh must lie in Gmsh's x-y plane. "
            "For a 3D one, put the volume in a physical group and mesh it with gmsh -3."
        )
    tags, facets = _boundaries(mesh, facet, dimension)
    return MeshInfo(
        path=path,
        sha256=hashlib.sha256(content).hexdigest(),
        dimension=dimension,
        shape=shape,
        cells=len(cells),
        lower=tuple(float(v) * unit for v in used.min(axis=0)[:dimension]),
        upper=tuple(float(v) * unit for v in used.max(axis=0)[:dimension]),
        boundaries=tags,
        overlaps=_overlaps(facets),
        vertices=mesh.points[:, :dimension] * unit,
        facets=facets,
    )


def _read(path: Path, content: bytes) -> Any:
    header = re.search(rb"\$MeshFormat\s+([0-9.]{1,8})", content[:4096])
    if header is None:
        raise ValueError("This is not a Gmsh mesh. Make one with: gmsh -2 (or -3) FILE.geo")
    if header[1] not in (b"2.2", b"4.1"):
        raise ValueError(
            f"The mesh has Gmsh format {header[1].decode()}. Save it as format 2.2 or 4.1."
        )
    if re.search(rb"\$Periodic\s+[1-9]", content):
        raise ValueError("Periodic Gmsh meshes are not supported. Use a box, or name walls.")
    if b"$EndElements" not in content:
        raise ValueError("The mesh is cut short or has no elements. Export it again.")
    import meshio

    try:
        with contextlib.redirect_stderr(io.StringIO()):  # meshio prints its warnings
            return meshio.gmsh.read(path)
    except Exception as error:  # meshio meets a damaged file with whatever NumPy raises
        raise ValueError(
            f"The mesh cannot be read ({error or type(error).__name__}). "
            "Export it again from Gmsh, with physical groups and without Mesh.SaveAll."
        ) from error


def _element(mesh: Any) -> str:
    """meshio's name for the one kind of element that fills the domain."""
    blocks = [block for block in mesh.cells if len(block)]
    dimension = max((block.dim for block in blocks), default=0)
    if dimension < 2:
        raise ValueError(
            "The mesh has no surface or volume elements. Gmsh saves only what is in a physical "
            "group: add one for the liquid crystal."
        )
    found = sorted({block.type for block in blocks if block.dim == dimension})
    if len(found) > 1 or found[0] not in _SHAPES:
        raise ValueError(
            f"The mesh has elements of type {' and '.join(found)}. "
            "Use first-order triangles, quadrilaterals or tetrahedra, of one kind only."
        )
    return str(found[0])


def _boundaries(
    mesh: Any, facet: str, dimension: int
) -> tuple[dict[str, int], dict[str, np.ndarray]]:
    """The tag and the facets of each physical group of facets; one without a name goes by tag."""
    if "gmsh:physical" not in mesh.cell_data or facet not in mesh.cells_dict:
        return {}, {}
    corners = mesh.get_cells_type(facet)
    owner = mesh.get_cell_data("gmsh:physical", facet)
    names = {int(tag): name for name, (tag, dim) in mesh.field_data.items() if dim == dimension - 1}
    tags, facets = {}, {}
    for tag in sorted({*names, *owner.tolist()} - {0}):
        name = names.get(tag, str(tag))
        # In format 4.1 a facet can be in several groups, which only the cell sets record.
        shared = mesh.cell_sets_dict.get(name, {}).get(facet)
        members = corners[owner == tag] if shared is None else corners[shared]
        if len(members):
            tags[name], facets[name] = tag, members
    return tags, facets


def _overlaps(facets: dict[str, np.ndarray]) -> dict[str, str]:
    owners: dict[frozenset[int], str] = {}
    overlaps = {}
    for name, members in facets.items():
        for corners in members.tolist():
            first = owners.setdefault(frozenset(corners), name)
            if first != name:
                overlaps[name], overlaps[first] = first, name
    return overlaps
