"""The fields in VTK's XML formats with raw binary data, in the physical axes.

The `vtk` package takes longer to import than a small cell takes to solve, and meshio writes no
image data, which spares a box its points and connectivity.
"""

import math
from collections.abc import Iterable, Iterator
from typing import IO, NamedTuple

import numpy as np

from lcrun.output.elements import node_numbers
from lcrun.output.sampling import divided
from lcrun.output.snapshot import Cloud, Lattice, Nodal, block

# VTK's number for each quadratic cell, and twice the unit-cell coordinates of its nodes in order.
CELL_TYPES = {
    "triangle": (22, "00 20 02 10 11 01"),
    "quadrilateral": (28, "00 20 22 02 10 21 12 01 11"),
    "tetrahedron": (24, "000 200 020 002 100 110 010 001 101 011"),
    "hexahedron": (
        29,
        "000 200 220 020 002 202 222 022 100 210 120 010 102 212 122 012 001 201 221 021 "
        "011 211 101 121 110 112 111",
    ),
}
NUMBER_TYPES = {"f": ("Float64", "<f8"), "i": ("Int64", "<i8"), "u": ("UInt8", "u1")}
APPENDED = b'<AppendedData encoding="raw">\n_'
SLAB = 2**18  # nodes of a box that are written at a time


class Stream(NamedTuple):
    """An array, some rows at a time."""

    shape: tuple[int, ...]
    blocks: Iterable[np.ndarray]
    kind: str = "f"


Array = np.ndarray | Stream
Sections = dict[str, dict[str, Array | None]]


def node_places(shape: str) -> np.ndarray:
    """Where the nodes of a cell lie in the unit cell, in VTK's order."""
    return np.array([[int(digit) / 2 for digit in node] for node in CELL_TYPES[shape][1].split()])


def write_image(file: IO[bytes], lattice: Lattice) -> None:
    """A .vti file of an even box, with a point for each node: an element is two VTK cells long."""
    counts = lattice.energy_density.shape
    spacing = [min(lattice.lengths) / max(counts)] * 3
    for axis, length, count in zip(lattice.axes, lattice.lengths, counts, strict=True):
        spacing[axis] = length / (2 * count)
    extent, steps = _extent(lattice), " ".join(str(float(step)) for step in spacing)
    attributes = f' WholeExtent="{extent}" Origin="0 0 0" Spacing="{steps}"'
    _write(file, "ImageData", attributes, f'Extent="{extent}"', _box_fields(lattice))


def write_graded(file: IO[bytes], lattice: Lattice) -> None:
    """A .vtr file of any box, with the same points and cells."""
    extent, sections = _extent(lattice), _box_fields(lattice)
    sections["Coordinates"] = {name: np.zeros(1) for name in "xyz"}
    for axis, edges in zip(lattice.axes, lattice.edges, strict=True):
        sections["Coordinates"]["xyz"[axis]] = divided(edges, 1, multiple=2)
    _write(file, "RectilinearGrid", f' WholeExtent="{extent}"', f'Extent="{extent}"', sections)


def _extent(lattice: Lattice) -> str:
    cells = dict(zip(lattice.axes, lattice.energy_density.shape, strict=True))
    return " ".join(f"0 {2 * cells.get(axis, 0)}" for axis in range(3))


def _box_fields(lattice: Lattice) -> Sections:
    dimension = len(lattice.axes)
    slowest_first = np.argsort(lattice.axes)[::-1].tolist()

    def slabs(values: Nodal, indices: list[np.ndarray]) -> Iterator[np.ndarray]:
        count = math.ceil(math.prod(map(len, indices)) / SLAB)
        slowest = slowest_first[0]
        for part in np.array_split(indices[slowest], min(count, len(indices[slowest]))):
            found = block(values, [*indices[:slowest], part, *indices[slowest + 1 :]])
            yield found.transpose(slowest_first + list(range(dimension, found.ndim)))

    def stream(values: Nodal, repeats: int = 1) -> Stream:
        indices = [np.arange(count).repeat(repeats) for count in values.shape[:dimension]]
        shape = math.prod(map(len, indices)), *values.shape[dimension:]
        return Stream(shape, slabs(values, indices))

    potential = None if lattice.potential is None else stream(lattice.potential)
    return _fields(stream(lattice.director), potential, stream(lattice.energy_density, 2))


def write_mesh(file: IO[bytes], cloud: Cloud) -> None:
    """A .vtu file of quadratic cells, all with positive orientation."""
    cell_type, places = CELL_TYPES[cloud.shape][0], node_places(cloud.shape)
    dimension = len(cloud.axes)
    corners = node_numbers(cloud, [np.zeros(dimension), *np.eye(dimension)])
    vertices = cloud.points[cloud.cells[:, corners]]
    inverted = np.linalg.det(vertices[:, 1:] - vertices[:, :1]) < 0
    mirrored = places[:, [1, 0, 2][:dimension]]
    cells = np.where(
        inverted[:, None],
        cloud.cells[:, node_numbers(cloud, mirrored)],
        cloud.cells[:, node_numbers(cloud, places)],
    )
    points = np.zeros((len(cloud.points), 3))
    points[:, cloud.axes] = cloud.points
    sections = _fields(cloud.director, cloud.potential, cloud.energy_density)
    sections["Points"] = {"points": points}
    sections["Cells"] = {
        "connectivity": cells.ravel().astype(np.int64),
        "offsets": len(places) * np.arange(1, len(cells) + 1),
        "types": np.full(len(cells), cell_type, np.uint8),
    }
    piece = f'NumberOfPoints="{len(points)}" NumberOfCells="{len(cells)}"'
    _write(file, "UnstructuredGrid", "", piece, sections)


def _fields(director: Array, potential: Array | None, density: Array) -> Sections:
    return {
        'PointData Vectors="director"': {"director": director, "potential": potential},
        'CellData Scalars="energy_density"': {"energy_density": density},
    }


def _write(file: IO[bytes], kind: str, attributes: str, piece: str, sections: Sections) -> None:
    lines = [
        '<?xml version="1.0"?>',
        f'<VTKFile type="{kind}" version="1.0" byte_order="LittleEndian" header_type="UInt64">',
        f"<{kind}{attributes}>",
        f"<Piece {piece}>",
    ]
    streams, offset = [], 0
    for section, arrays in sections.items():
        lines.append(f"<{section}>")
        for name, values in arrays.items():
            if values is None:
                continue
            if isinstance(values, np.ndarray):
                values = Stream(values.shape, [values], values.dtype.kind)
            number_type, dtype = NUMBER_TYPES[values.kind]
            components = "".join(f' NumberOfComponents="{count}"' for count in values.shape[1:])
            lines.append(
                f'<DataArray type="{number_type}" Name="{name}"{components}'
                f' format="appended" offset="{offset}"/>'
            )
            size = math.prod(values.shape) * np.dtype(dtype).itemsize
            streams.append((size, dtype, values.blocks))
            offset += 8 + size
        lines.append(f"</{section.split()[0]}>")
    lines += ["</Piece>", f"</{kind}>", ""]
    file.write("\n".join(lines).encode() + APPENDED)
    for size, dtype, blocks in streams:
        file.write(size.to_bytes(8, "little"))
        for rows in blocks:
            file.write(np.ascontiguousarray(rows, dtype).data)
    file.write(b"\n</AppendedData>\n</VTKFile>\n")
