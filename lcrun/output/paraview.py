"""The fields in VTK's XML formats with raw binary data, in the physical axes.

The `vtk` package takes longer to import than a small cell takes to solve, and meshio writes no
image data, which spares a box its points and connectivity.
"""

from typing import IO

import numpy as np

from lcrun.output.elements import corners, node_numbers
from lcrun.output.snapshot import Cloud, Lattice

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

Sections = dict[str, dict[str, np.ndarray | None]]


def write_image(file: IO[bytes], lattice: Lattice) -> None:
    """A .vti file with a point for each node, so that an element is two VTK cells long."""
    dimension = len(lattice.axes)
    slowest_first = np.argsort(lattice.axes)[::-1].tolist()

    def flat(values: np.ndarray) -> np.ndarray:
        ordered = values.transpose(slowest_first + list(range(dimension, values.ndim)))
        return ordered.reshape(-1, *values.shape[dimension:])

    density = lattice.energy_density
    intervals, spacing = [0, 0, 0], [min(lattice.lengths) / max(density.shape)] * 3
    for k, axis in enumerate(lattice.axes):
        density = density.repeat(2, axis=k)
        intervals[axis] = density.shape[k]
        spacing[axis] = lattice.lengths[k] / density.shape[k]
    extent = " ".join(f"0 {count}" for count in intervals)
    steps = " ".join(str(float(step)) for step in spacing)
    potential = None if lattice.potential is None else flat(lattice.potential)
    _write(
        file,
        "ImageData",
        f' WholeExtent="{extent}" Origin="0 0 0" Spacing="{steps}"',
        f'Extent="{extent}"',
        _fields(flat(lattice.director), potential, flat(density)),
    )


def write_mesh(file: IO[bytes], cloud: Cloud) -> None:
    """A .vtu file of quadratic cells, all with positive orientation."""
    cell_type, nodes = CELL_TYPES[cloud.shape]
    places = np.array([[int(digit) / 2 for digit in node] for node in nodes.split()])
    dimension = len(cloud.axes)
    vertices = corners(cloud)
    inverted = np.linalg.det(vertices[:, 1 : dimension + 1] - vertices[:, :1]) < 0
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


def _fields(director: np.ndarray, potential: np.ndarray | None, density: np.ndarray) -> Sections:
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
    blocks, offset = [], 0
    for section, arrays in sections.items():
        lines.append(f"<{section}>")
        for name, values in arrays.items():
            if values is None:
                continue
            number_type, dtype = NUMBER_TYPES[values.dtype.kind]
            components = f' NumberOfComponents="{values.shape[1]}"' if values.ndim > 1 else ""
            lines.append(
                f'<DataArray type="{number_type}" Name="{name}"{components}'
                f' format="appended" offset="{offset}"/>'
            )
            blocks.append(np.ascontiguousarray(values, dtype))
            offset += 8 + blocks[-1].nbytes
        lines.append(f"</{section.split()[0]}>")
    lines += ["</Piece>", f"</{kind}>", '<AppendedData encoding="raw">', "_"]
    file.write("\n".join(lines).encode())
    for block in blocks:
        file.write(block.nbytes.to_bytes(8, "little"))
        file.write(block.data)
    file.write(b"\n</AppendedData>\n</VTKFile>\n")
