"""Boxes whose cells differ in size by five orders, and boxes read back from a run's files."""

from dataclasses import replace
from itertools import product

import meshio
import numpy as np
import pytest

from lcrun.config import load_config
from lcrun.output import FILES
from lcrun.output.finish import finish
from lcrun.output.optics import Light, illuminate
from lcrun.output.paraview import write_graded, write_image, write_mesh
from lcrun.output.pictures.microscope import microscope_sheet
from lcrun.output.profile import profile
from lcrun.output.resampling import MOST_NODES, evenly
from lcrun.output.sampling import sample
from lcrun.output.setting import Setting
from lcrun.output.snapshot import Cloud
from lcrun.output.stored import from_nodes, read_fields
from tests.output.formulas import gooch_tarry, wave_plate
from tests.output.snapshots import (
    cloud,
    from_angles,
    lattice,
    physical,
    quadratic_director,
    quadratic_potential,
)

BOXES = [(2,), (1,), (0, 2), (0, 1), (0, 1, 2), (0, 2, 1)]
UNEVEN = [[0, 1e-5, 3e-5, 0.4, 1], [0, 0.7, 0.99999, 1], [0, 1e-5, 0.01, 0.2, 0.9, 1]]
FINE = np.array([0, *np.geomspace(1e-5, 0.01, 30)[:-1], *np.linspace(0.01, 1, 100)])


def box(axes, graded=True):
    lengths = (2.0, 0.7, 1.3)[: len(axes)]
    cells = [side * np.array(line) for side, line in zip(lengths, UNEVEN, strict=False)]
    fields = quadratic_director, quadratic_potential, quadratic_potential
    return lattice(axes, lengths, cells if graded else [len(line) for line in cells], *fields)


def setting_of(cell):
    return Setting(normal=cell.axes[-1], sizes=dict(zip(cell.axes, cell.lengths, strict=True)))


def assert_same(found, cell, density=True):
    assert (found.axes, found.lengths) == (cell.axes, cell.lengths)
    assert np.concatenate(found.edges) == pytest.approx(np.concatenate(cell.edges), abs=1e-15)
    assert np.array_equal(found.director, cell.director)
    assert np.array_equal(found.potential, cell.potential)
    assert not density or np.array_equal(found.energy_density, cell.energy_density)


@pytest.mark.parametrize("axes", BOXES)
def test_sampling_gives_back_a_quadratic(axes):
    cell = box(axes)
    lines = [side * np.array([0, 4e-6, 2e-5, 0.3, 0.999995, 1]) for side in cell.lengths]
    points = physical(axes, np.meshgrid(*lines, indexing="ij"))
    assert sample(cell, lines).director == pytest.approx(quadratic_director(*points), abs=1e-12)


def test_a_profile_resolves_a_thin_layer_and_the_bulk():
    cell = lattice((2,), (1,), [FINE], lambda x, y, z: from_angles(np.exp(-z / 1e-4), 0))
    line = profile(cell, 2)
    assert line.tilt == pytest.approx(np.exp(-line.position / 1e-4), abs=1e-6)
    assert np.abs(np.diff(line.tilt)).max() < 0.06
    assert np.diff(profile(box((2,)), 2).position).max() <= 2 / 100 + 1e-12


def test_light_crosses_sublayers_of_any_thickness():
    cell = lattice((2,), (4,), [4 * FINE], lambda x, y, z: from_angles(0, np.pi / 8 * z))
    view = illuminate(cell, 1.5, 1.7, Light(0.55, 0, 0))
    assert view.transmittance == pytest.approx(gooch_tarry(0.8, 0.55), abs=1e-8)
    assert view.retardation == pytest.approx(0.8)


def test_rays_count_by_their_area_and_are_drawn_at_their_places():
    lines = [FINE, np.array([0, 1e-5, 1]), np.array([0, 0.3, 1])]
    cell = lattice((0, 1, 2), (1, 1, 1), lines, lambda x, y, z: from_angles(0, np.pi / 4 * x))
    view = illuminate(cell, 1.5, 1.7, Light(0.4, 0, np.pi / 2))
    assert view.mean(view.transmittance) == pytest.approx(0.5, abs=1e-8)
    greys = microscope_sheet(view, False, None).panels[0].image[:, 0, 0] / 255
    x = (np.arange(len(greys)) + 0.5) / len(greys)
    assert greys**2.2 == pytest.approx(wave_plate(np.pi / 4 * x, 0.2, 0.4), abs=0.02)


@pytest.mark.parametrize("axes", BOXES)
def test_the_even_copy_has_the_same_fields_and_energy(axes):
    cell, even = box(axes), evenly(box(axes))
    counts = even.energy_density.shape
    exact = lattice(axes, cell.lengths, counts, quadratic_director)
    assert even.director == pytest.approx(exact.director, abs=1e-12)
    energy = cell.energy_density
    for edges in cell.lines:
        energy = np.tensordot(np.diff(edges), energy, 1)
    assert even.energy_density.mean() * np.prod(cell.lengths) == pytest.approx(energy)


def test_the_even_copy_is_of_bounded_size():
    cell = lattice((0, 2), (1, 1), [FINE, FINE], quadratic_director)
    assert MOST_NODES / 2 < evenly(cell).director[..., 0].size <= MOST_NODES


def test_a_graded_box_writes_both_files(tmp_path):
    config = load_config("in-plane-switching")
    lines = [side * np.array(line) for side, line in zip(config.lengths, UNEVEN, strict=False)]
    cell = lattice((0, 2), config.lengths, lines, quadratic_director, lambda x, y, z: 1e6 * z)
    files = set(finish(config, cell, tmp_path)["files"])
    assert {"fields.vti", "fields.vtr", "director.png", "microscope.png"} <= files <= set(FILES)
    assert files == {path.name for path in tmp_path.iterdir()}


@pytest.mark.parametrize("axes", BOXES)
@pytest.mark.parametrize("graded", [False, True])
def test_a_box_is_read_back_as_it_was(axes, graded, tmp_path):
    cell = box(axes, graded)
    with (tmp_path / "fields").open("wb") as file:
        (write_graded if graded else write_image)(file, cell)
    assert_same(read_fields(tmp_path / "fields", setting_of(cell)), cell)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_checkpoint_gets_back_the_far_end_of_its_period(sign):
    lines = [4 * FINE, 2 * np.array(UNEVEN[1])]
    turn = np.pi * (1 if sign < 0 else 2) / 4
    cell = lattice(
        (0, 2), (4, 2), lines, lambda x, y, z: from_angles(0, turn * x), lambda x, y, z: z
    )
    cell.director[-1] = sign * cell.director[0]
    places = lattice((0, 2), (4, 2), lines, lambda x, y, z: np.stack([x, z], axis=-1)).director
    rows = np.dstack([places / 2, cell.director, cell.potential / 4])[:-1].reshape(-1, 6)
    rows = np.random.default_rng(0).permutation(rows)
    found = from_nodes(rows[:, :2], rows[:, 2:], replace(setting_of(cell), potential_unit=4))
    assert_same(found, cell, density=False)


@pytest.mark.parametrize(
    ("shape", "axes"), [("triangle", (0, 2)), ("quadrilateral", (0, 1)), ("tetrahedron", (0, 1, 2))]
)
def test_a_mesh_is_read_back_with_its_fields(shape, axes, tmp_path):
    with (tmp_path / "fields").open("wb") as file:
        write_mesh(file, cloud(shape, axes, quadratic_director))
    lines = [[0.1, 0.45, 0.8]] * len(axes)
    found = sample(read_fields(tmp_path / "fields", Setting(normal=axes[-1])), lines)
    points = physical(axes, np.meshgrid(*lines, indexing="ij"))
    assert found.director == pytest.approx(quadratic_director(*points))


def test_a_mirrored_hexahedron_is_written_in_vtks_order(tmp_path):
    reference = np.array(list(product((0, 0.5, 1), repeat=3)))
    points, cells = reference * [-1, 2, 3], np.arange(27)[None]
    with (tmp_path / "fields.vtu").open("wb") as file:
        write_mesh(
            file, Cloud((0, 1, 2), "hexahedron", points, cells, reference, points, None, np.ones(1))
        )
    mesh = meshio.read(tmp_path / "fields.vtu")
    nodes = mesh.points[mesh.cells_dict["hexahedron27"][0]]
    edges = "01 12 23 30 45 56 67 74 04 15 26 37"
    for k, corners in enumerate(f"{edges} 0374 1265 0154 3267 0123 4567 06".split(), start=8):
        assert nodes[k] == pytest.approx(nodes[list(map(int, corners))].mean(axis=0))
    assert np.linalg.det(nodes[[1, 3, 4]] - nodes[0]) == pytest.approx(6)
