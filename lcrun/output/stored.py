"""A finished run's solution, read back from its ParaView file or from a checkpoint."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from math import prod
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from lcrun.errors import InputError
from lcrun.output.paraview import APPENDED, CELL_TYPES, NUMBER_TYPES, node_places
from lcrun.output.setting import Setting
from lcrun.output.snapshot import Cloud, Lattice, Snapshot

# A graded box has the first two, and only the first is exact.
FIELDS = ("fields.vtr", "fields.vti", "fields.vtu")
REMEDY = "Solve it again with --set output.fields=true, which carries on from any checkpoints."
SAME_PLACE = 1e-9  # of a side

# A checkpoint's nodes, in units of the thickness, and the solver's fields at each.
Nodes = tuple[np.ndarray, np.ndarray]


def stored_snapshot(
    folder: Path, files: Sequence[str], checkpoint: Callable[[], Nodes | None], setting: Setting
) -> Snapshot:
    """`files` are those that the result lists. A checkpoint's energy density is NaN."""
    written = [folder / name for name in FIELDS if name in files]
    if written and written[0].exists():
        try:
            return read_fields(written[0], setting)
        except OSError as error:
            raise InputError(f"{written[0]} cannot be read: {error.strerror}.") from None
        except (ValueError, LookupError, ElementTree.ParseError):
            raise InputError(
                f"{written[0]} is damaged, or is not as lcrun wrote it. Delete it. {REMEDY}"
            ) from None
    if setting.sizes and (nodes := checkpoint()):
        with suppress(ValueError, LookupError):
            return from_nodes(*nodes, setting)
    cause = f"{written[0].name} is missing" if written else "it has output.fields: false"
    rest = "it has no readable checkpoint" if setting.sizes else "a checkpoint holds no mesh"
    raise InputError(f"{folder} has no fields to draw: {cause}, and {rest}. {REMEDY}")


def read_fields(path: Path, setting: Setting) -> Snapshot:
    """A file that lcrun/output/paraview.py wrote."""
    head, data = path.read_bytes().split(APPENDED, 1)
    grid = ElementTree.fromstring(head + b"</VTKFile>")[0]
    arrays = {}
    for array in grid.iter("DataArray"):
        start, dtype = (
            int(array.attrib["offset"]),
            dict(NUMBER_TYPES.values())[array.attrib["type"]],
        )
        count = int.from_bytes(data[start : start + 8], "little") // np.dtype(dtype).itemsize
        if count > len(data):
            raise ValueError("cut short")
        arrays[array.attrib["Name"]] = np.frombuffer(data, dtype, count, start + 8)
    if grid.tag == "UnstructuredGrid":
        return _cloud(arrays, setting.normal)
    return _lattice(arrays, grid.attrib["WholeExtent"], setting.sizes)


def _cloud(arrays: dict[str, np.ndarray], normal: int) -> Cloud:
    shape = {number: name for name, (number, _) in CELL_TYPES.items()}[arrays["types"][0]]
    reference = node_places(shape)
    axes = (0, 1, 2) if reference.shape[1] == 3 else (0, normal)
    points = arrays["points"].reshape(-1, 3)[:, axes]
    cells = arrays["connectivity"].reshape(len(arrays["energy_density"]), len(reference))
    if not 0 <= cells.min() <= cells.max() < len(points):
        raise ValueError("nodes are missing")
    director = arrays["director"].reshape(len(points), 3)
    potential, density = arrays.get("potential"), arrays["energy_density"]
    return Cloud(axes, shape, points, cells, reference, director, potential, density)


def _lattice(arrays: dict[str, np.ndarray], extent: str, sizes: Mapping[int, float]) -> Lattice:
    axes, intervals = tuple(sizes), [int(count) for count in extent.split()[1::2]]
    slowest_first = sorted(axes, reverse=True)
    order = [slowest_first.index(axis) for axis in axes]

    def arranged(name: str, extra: int, *components: int) -> np.ndarray:
        values = arrays[name].reshape(*(intervals[a] + extra for a in slowest_first), *components)
        return values.transpose(order + list(range(len(axes), values.ndim)))

    return Lattice(
        axes,
        tuple(sizes.values()),
        arranged("director", 1, 3),
        arranged("potential", 1) if "potential" in arrays else None,
        arranged("energy_density", 0)[(slice(None, None, 2),) * len(axes)],
        tuple(arrays["xyz"[axis]][::2] for axis in axes) if "x" in arrays else None,
    )


def from_nodes(points: np.ndarray, fields: np.ndarray, setting: Setting) -> Lattice:
    """A box, from its nodes in any order. A periodic direction lacks those of its far end."""
    axes, lengths = tuple(setting.sizes), tuple(setting.sizes.values())
    is_liquid = abs(points[:, -1] - 0.5) < 0.5 + SAME_PLACE  # and not in a layer
    points, fields = points[is_liquid], fields[is_liquid]
    lines, places = [], []
    for column, side in zip(points.T * setting.sizes[setting.normal], lengths, strict=True):
        distinct = np.unique(column)
        nodes = distinct[np.diff(distinct, prepend=-np.inf) > SAME_PLACE * side]
        places.append(np.searchsorted(nodes, column, "right") - 1)
        lines.append(np.array([0, *nodes[2:-1:2], side]))
    shape = [place.max() + 1 for place in places]
    if prod(map(int, shape)) != len(fields):
        raise ValueError("not the nodes of a box")
    nodal = np.zeros((*shape, fields.shape[1]))
    nodal[tuple(places)] = fields
    for axis, count in enumerate(shape):
        if count % 2 == 0:
            far = nodal.take([0], axis)
            if (far * nodal.take([-1], axis))[..., :3].sum() < 0:  # It comes back as −n.
                far[..., :3] *= -1
            nodal = np.concatenate([nodal, far], axis)
    potential = nodal[..., 3] * setting.potential_unit if fields.shape[1] > 3 else None
    density = np.full([len(line) - 1 for line in lines], np.nan)
    return Lattice(axes, lengths, nodal[..., :3], potential, density, tuple(lines))
