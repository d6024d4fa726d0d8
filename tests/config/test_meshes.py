"""Gmsh files are inspected without Firedrake."""

import math
import struct
from pathlib import Path

import meshio
import numpy as np
import pytest

from lcrun.config import load_config
from lcrun.config.mesh import inspect_mesh

FOLDER = Path(__file__).parent.parent / "fixtures" / "meshes"

MESHED = """\
problem:
  material: 5CB
  cell: {mesh: cell.msh, unit: um}
  boundaries: {floor: {tilt: 0 deg}, lid 1.5: {tilt: 1e5*x, anchoring: 1e-5 J/m^2}}
"""


@pytest.fixture
def meshed(save, mesh_texts):
    save(mesh_texts["2.2"], "cell.msh")
    return save(MESHED)


@pytest.mark.parametrize("version", ["2.2", "4.1"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_both_formats(version, line_end, save, mesh_texts):
    path = save(mesh_texts[version].replace("\n", line_end), "cell.msh")
    config = load_config(save(MESHED))
    info = config.mesh_info
    assert (info.path, info.shape, info.cells) == (path, "triangle", 2)
    assert info.boundaries == {"floor": 7, "lid 1.5": 8}
    assert (info.lower, info.upper) == ((0, 1e-6), (2e-6, 2e-6))
    assert (config.axes, config.periodic, config.grid.coarse) == ((0, 2), (False, False), None)
    assert (config.variables()["width"], config.variables()["thickness"]) == (2e-6, 1e-6)


def test_a_binary_tetrahedron_with_a_boundary_known_by_its_tag(tmp_path, save, refusal):
    cells = [("triangle", [[1, 2, 3]]), ("tetra", [[0, 1, 2, 3]])]
    tags = {"gmsh:physical": [[4], [1]], "gmsh:geometrical": [[1], [1]]}
    mesh = meshio.Mesh(np.vstack([np.zeros(3), np.eye(3)]), cells, cell_data=tags)
    mesh.write(tmp_path / "cell.msh", file_format="gmsh22", binary=True)
    path, slope = save(MESHED), "problem.boundaries={4: {tilt: sqrt(%s - x - y - z)}}"
    info = load_config(path, [slope % "1.01e-6"]).mesh_info
    assert (info.shape, info.dimension, info.boundaries) == ("tetrahedron", 3, {"4": 4})
    assert "not finite" in refusal(path, slope % "0.99e-6")


def test_the_resolved_config_pins_the_mesh_by_content(meshed, save, mesh_texts, refusal):
    config = load_config(meshed, [f"problem.cell.mesh={meshed.with_name('cell.msh')}"])
    assert config.to_dict()["problem"]["cell"]["mesh"] == "cell.msh"
    assert load_config(config.to_dict(), base=config.base) == config
    save(mesh_texts["4.1"], "cell.msh")
    assert load_config(meshed) != config
    assert "has changed" in refusal(config, "name=again")


def test_a_boundary_whose_name_has_a_dot_can_be_set(meshed):
    config = load_config(meshed, ["problem.boundaries.lid 1.5.voltage=2 V"])
    assert config.cell.boundaries["lid 1.5"].voltage == 2


@pytest.mark.parametrize(
    ("override", "text"),
    [
        ("problem.boundaries.top={}", "The boundaries are floor, lid 1.5."),
        ("problem.boundaries.floor.tilt=1/(x - 0.7e-6)", "not finite at x = 7e-07, z = 1e-06"),
        ("problem.cell.mesh=other.msh", "problem.cell.mesh: Cannot read"),
        ("problem.cell.unit=null", "problem.cell.unit: This key is required"),
        ("problem.cell.thickness=1 um", "A mesh has its own size"),
        ("grid.coarse=8", "The mesh is the coarsest grid"),
        ("probes=[{z: 0.5 um}]", "Outside the cell"),
    ],
)
def test_keys_that_do_not_fit_the_mesh(override, text, meshed, refusal):
    assert text in refusal(meshed, override)


@pytest.mark.parametrize(
    ("old", "new", "text"),
    [
        ("$MeshFormat", "Point(1)", "not a Gmsh mesh"),
        ("2.2 0 8", "4.0 0 8", "format 4.0"),
        ("$EndElements", "", "cut short"),
        ("4 2 2 7 1 1 3 4", "4 2 2 7 1 1 3 9", "cannot be read"),
        ("4 2 2 7 1 1 3 4", "4 3 2 7 1 1 2 3 4", "on top of each other"),
        ("4 2 2 7 1 1 3 4", "4 2 2 7 1 1 3 3", "flat or turned inside out"),
        ("4 0 2 0\n", "4 3 1.2 0\n", "the mesh is tangled"),
        ("4 0 2 0\n", "4 0 nan 0\n", "not finite"),
        ("4 0 2 0\n", "4 0 two 0\n", "$Nodes holds something other than numbers"),
        ("$Elements\n4", "$Elements\n3", "$Elements does not hold what its counts announce"),
        ("3 2 2 0\n", "3 2 2 1\n", "x-y plane"),
    ],
)
def test_meshes_that_cannot_be_used(old, new, text, save, mesh_texts, refusal):
    save(mesh_texts["2.2"].replace(old, new), "cell.msh")
    assert text in refusal(save(MESHED))


def on(name, **boundaries):
    """A dimensionless config on one of Gmsh's own files."""
    material = {"K1": 1, "K2": 1, "K3": 1, "eps_parallel": 2, "eps_perpendicular": 1}
    cell = {"mesh": str(FOLDER / f"{name}.msh")}
    return {"problem": {"material": material, "cell": cell, "boundaries": boundaries}}


def info_of(name):
    return inspect_mesh(FOLDER / f"{name}.msh", 1.0)


def size_of(info, name):
    """The length or the area of a boundary."""
    corners = info.vertices[info.facets[name]]
    edges = corners[:, 1:] - corners[:, :1]
    return np.sqrt(np.linalg.det(edges @ edges.transpose(0, 2, 1))).sum() / (info.dimension - 1)


@pytest.mark.parametrize(
    ("name", "shape"),
    [
        *((name, "triangle") for name in ["text-2", "text-4", "binary-2", "binary-4", "parts-2"]),
        *((name, "triangle") for name in ["parts-4", "reversed", "mixed", "overlapping"]),
        *((name, "tetrahedron") for name in ["tets", "prisms", "pyramids"]),
        ("quads-8", "quadrilateral"),
        ("hexes", "hexahedron"),
    ],
)
def test_every_way_to_save_a_slab_gives_the_slab(name, shape):
    """The scripts draw 2 x 1, or 2 x 1 x 1. A split that did not conform would add outer facets."""
    info = info_of(name)
    cells = info.arrays
    assert (info.shape, cells.curved, info.warnings) == (shape, False, ())
    assert (size_of(info, "bottom"), size_of(info, "top")) == pytest.approx((2, 2))
    unit_cell = 1 / math.factorial(info.dimension) if cells.shape.is_simplex else 1
    assert abs(
        cells.jacobians(cells.shape.corners.mean(axis=0))
    ).sum() * unit_cell == pytest.approx(2)
    middles = cells.corners[:, cells.shape.facets].mean(axis=2)[cells.outer]
    assert (np.isclose(middles, info.lower) | np.isclose(middles, info.upper)).any(axis=1).all()


def test_sparse_and_big_endian_nodes_under_one_heading(save):
    """Written from the manual's description of format 2.2, as other programs write it."""
    corners = {70: (0, 0, 0), 5: (1, 0, 0), 900: (1, 3, 0), 12: (0, 3, 0)}
    content = [
        b"$MeshFormat\n2.2 1 8\n" + struct.pack(">i", 1) + b"\n$EndMeshFormat\n$Nodes\n4\n",
        *(struct.pack(">i3d", tag, *point) for tag, point in corners.items()),
        b"\n$EndNodes\n$Elements\n2\n"
        + struct.pack(">11i", 2, 2, 0, 1, 70, 5, 900, 2, 70, 900, 12),
        b"\n$EndElements\n",
    ]
    info = inspect_mesh(save(b"".join(content), "cell.msh"), 1.0)
    assert (info.cells, info.upper, size_of(info, "boundary")) == (2, (1, 3), 8)


@pytest.mark.parametrize(
    "name", ["text-2", "text-4", "binary-2", "binary-4", "parts-4", "periodic"]
)
def test_damage_is_never_anything_but_a_message(name, save):
    content, random = (FOLDER / f"{name}.msh").read_bytes(), np.random.default_rng(0)
    messages = []
    for number, at in enumerate(random.integers(len(content), size=120)):
        new = [b"", b"7", b"-", b"\xff", b"\n"][number % 5]
        try:
            inspect_mesh(save(content[:at] + new + content[at + 1 :], f"{number}.msh"), 1.0)
        except ValueError as error:
            messages.append(str(error))
    assert len(messages) > 20
    assert all(text[0].isupper() and text.endswith((".", ".geo")) for text in messages)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("third-order", "elements of order 3, which lcrun does not take"),
        ("sector", "curves 3 and 1 are linked by a rotation"),
        ("cases/unfused", "touch near (0, 0.5) but share no nodes"),
        ("stacked", "Join them in Gmsh, with BooleanFragments{ Volume{:}; Delete; }{}"),
        ("covered", "Pieces of the mesh overlap"),
    ],
)
def test_files_of_gmsh_that_cannot_be_solved(name, text, refusal):
    assert text in " ".join(refusal(on(name)).split())


@pytest.mark.parametrize(
    ("name", "group", "text"),
    [
        ("cases/loose-line", "axis", "its elements are not sides of the cells"),
        ("cases/centre-point", "centre", "It is a Physical Point"),
        ("text-4", "lc", "It is a Physical Surface"),
        ("saveall-2", "top", "Format 2.2 loses them under Mesh.SaveAll"),
        ("disc-1", "wall", "the whole is called boundary"),
    ],
)
def test_a_group_that_is_no_boundary_matters_only_if_it_is_used(name, group, text, refusal):
    assert group not in load_config(on(name)).mesh_info.boundaries
    message = " ".join(refusal(on(name, **{group: {"tilt": 0}})).split())
    assert f"problem.boundaries.{group}: " in message and text in message


def test_weak_anchoring_cannot_act_inside(refusal):
    message = refusal(on("cases/glass", interface={"tilt": 0, "anchoring": 1}))
    assert "interface.anchoring: This boundary runs through the inside" in message


def strip(start, end, voltage):
    return {"electrodes": [{"x": [start, end], "voltage": voltage}]}


@pytest.mark.parametrize(
    ("plates", "top", "clash"),
    [
        ({"tilt": 0}, {"voltage": 1}, None),
        ({"tilt": 0, "voltage": "z"}, {"director": [-2, 0, 0], "voltage": 1}, None),
        ({"tilt": 0, "anchoring": 3}, {"tilt": 0, "anchoring": 3}, None),
        (strip(0, 0.8, 1), strip(0.9, 2, 2), None),
        (strip(0, 1, "x"), strip(0.5, 2, "min(x, 1)"), None),
        ({"voltage": 0}, {"voltage": 1}, "voltage"),
        ({"voltage": 0}, strip(1, 1.01, 1), "voltage"),
        ({"tilt": 0}, {"tilt": "x/100"}, "anchoring"),
        ({"tilt": 0}, {"tilt": 0, "anchoring": 3}, "anchoring"),
        ({"tilt": 0, "anchoring": 3}, {"degenerate_planar": True, "anchoring": 3}, "anchoring"),
    ],
)
def test_groups_may_overlap_unless_they_clash(plates, top, clash, refusal):
    config = on("overlapping", plates=plates, top=top)
    if clash:
        assert f"top: It overlaps plates, which has another {clash}" in refusal(config)
    else:
        assert set(load_config(config).cell.boundaries) == {"plates", "top"}


@pytest.mark.parametrize(
    ("name", "periods", "euler"),
    [
        ("periodic", [(2, 0)], 0),
        ("periodic-quad", [(2, 0)], 0),
        ("honeycomb", [(0, 3**0.5), (1.5, -(0.75**0.5)), (1.5, 0.75**0.5)], 0),
        ("periodic-hexes", [(0, 1, 0), (2, 0, 0)], 0),
        ("periodic-all", [(0, 0, 1), (0, 1, 0), (2, 0, 0)], 0),
        ("tets", [], 1),
    ],
)
def test_periodic_sides_are_joined_however_coarse_the_mesh(name, periods, euler):
    """Euler's characteristic is 0 for a ring or a torus, and 1 for a ball."""
    info = info_of(name)
    assert np.allclose(sorted(np.round(info.periods, 9).tolist()), periods)
    cells = info.arrays
    parts = [cells.vertices, cells.edges, cells.facets][: info.dimension]
    counts = [len(np.unique(numbers)) for numbers in parts] + [len(cells)]
    assert sum(counts[::2]) - sum(counts[1::2]) == euler
    assert cells.outer.any() == (len(periods) < info.dimension)


def test_naming_a_periodic_side_makes_it_a_wall_as_in_a_box():
    info = load_config(on("periodic", left={})).mesh_info
    assert info.periods == () and "links left periodically" in info.warnings[0]


@pytest.mark.parametrize(
    ("name", "good", "bad", "text"),
    [
        ("periodic", {"azimuth": "pi*x"}, {"azimuth": "x"}, "period, 2 along x"),
        ("periodic", {"azimuth": "pi*x"}, {"azimuth": "pi*x/2"}, "as -n"),
        ("periodic", {"azimuth": "pi*x"}, {"azimuth": "pi*x/2", "anchoring": 1}, "as -n"),
        ("periodic", {"voltage": "sin(pi*x)"}, {"voltage": "x"}, "top.voltage: The pattern"),
        ("periodic", strip(0, 1, "x"), strip(0, 2, "x"), "top.electrodes: The pattern"),
        ("periodic-box", {"tilt": "sin(pi*y)"}, {"tilt": "x*sin(pi*y)"}, "period, 2 along x"),
    ],
)
def test_patterns_must_repeat_with_the_mesh(name, good, bad, text, refusal):
    assert load_config(on(name, top=good)).mesh_info.periods
    assert text in " ".join(refusal(on(name, top=bad)).split())


def test_elements_that_their_curves_fold_are_straightened_with_a_warning():
    info = info_of("tight-hole")
    assert "Mesh.HighOrderOptimize" in info.warnings[0]
    signs = np.sign([info.arrays.jacobians(place) for place in info.arrays.shape.places])
    assert (signs == signs[0]).all()
