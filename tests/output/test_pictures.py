"""What the pictures show, read off their pixels or off the sheets that they are drawn from."""

import io

import matplotlib
import numpy as np
import pytest
from PIL import Image
from scipy.ndimage import gaussian_filter

from lcrun.output.pictures.choices import Choices
from lcrun.output.pictures.director import director_sheet
from lcrun.output.pictures.render import render
from lcrun.output.pictures.scales import Axis
from lcrun.output.setting import Electrode, Setting
from tests.output.snapshots import cloud, from_angles, lattice, quadratic_director


def sheet_of(snapshot, setting=None, **choices):
    return director_sheet(snapshot, setting or Setting(), Choices(**choices))


def picture(snapshot, setting=None, **choices):
    render(sheet_of(snapshot, setting, **choices), file := io.BytesIO())
    return np.asarray(Image.open(file), dtype=int)


def square(tilt, density=lambda x, y, z: 0 * x):
    return lattice(
        (0, 2), (1, 1), (8, 8), lambda x, y, z: from_angles(tilt + 0 * x, 0), None, density
    )


def test_rods_point_along_the_director():
    inside = picture(square(0.6))[100:300, 150:350]
    down, right = np.gradient(gaussian_filter(inside.sum(axis=2).astype(float), 1))
    # The picture changes least along the rods.
    angle = np.angle(-((right - 1j * down) ** 2).sum()) / 2
    assert angle == pytest.approx(0.6, abs=0.05)


def test_rods_are_headless():
    one = lattice((2,), (1,), (4,), quadratic_director)
    other = lattice((2,), (1,), (4,), lambda x, y, z: -quadratic_director(x, y, z))
    assert (picture(one) == picture(other)).all()


def test_the_background_is_darkest_where_the_energy_is():
    brightness = picture(square(0, lambda x, y, z: x + 2 * z)).sum(axis=2)
    top_left, top_right, bottom_left, bottom_right = (
        np.median(brightness[row : row + 60, column : column + 60])
        for row in (60, 480)
        for column in (100, 520)
    )
    assert top_right < top_left < bottom_right < bottom_left


@pytest.mark.parametrize(("shape", "axes"), [("triangle", (0, 2)), ("tetrahedron", (0, 1, 2))])
def test_a_hole_in_a_mesh_is_grey(shape, axes):
    def grey(hole):
        pixels = picture(cloud(shape, axes, quadratic_director, hole=hole))
        return (pixels == [205, 208, 212]).all(axis=2).mean()

    assert grey(hole=False) < 0.002 and grey(hole=True) > 0.02


@pytest.mark.parametrize(
    ("axis", "label", "ticks"),
    [
        (Axis("z", 0, 5e-6, "m"), "z (µm)", "0 1 2 3 4 5"),
        (Axis("z", 0, 3e-7, "m"), "z (nm)", "0 100 200 300"),
        (Axis("azimuth", -10, 280, "°"), "azimuth (°)", "0 90 180 270"),
        (Axis("potential", -0.25, 0.2), "potential", "−0.2 −0.1 0 0.1 0.2"),
    ],
)
def test_axes_have_round_ticks_in_the_unit_of_their_label(axis, label, ticks):
    assert (axis.label, [text for _, text in axis.ticks(5)]) == (label, ticks.split())


def helix(half_turns):
    def director(x, y, z):
        return from_angles(0, np.pi * half_turns * z)

    return lattice((2,), (1,), (8 * half_turns,), director)


def rod_lengths(panel):
    """The centre of each rod as fractions of the frame, and its width there."""
    bodies = panel.rods[0]
    return bodies.mean(axis=1), np.ptp(bodies[..., 0], axis=1)


def waves(values):
    """The number of periods in the strongest harmonic."""
    return np.abs(np.fft.rfft(values - values.mean())).argmax()


@pytest.mark.parametrize("half_turns", [3, 20, 21, 40])
def test_the_ink_shows_every_half_turn_of_a_helix(half_turns):
    frame = sheet_of(helix(half_turns)).panels[0].frame
    inside = picture(helix(half_turns))[frame.top : frame.bottom, frame.left + 2 : frame.right - 2]
    ink = (inside.sum(axis=2) < 200).mean(axis=1)
    # Blurred over a sixth of a half turn, as the eye blurs the rows of rods.
    assert waves(gaussian_filter(ink, max(len(ink) / half_turns / 6, 1))) == half_turns


@pytest.mark.parametrize(
    "azimuth", [lambda x: 32 * np.pi * x, lambda x: 0.8 + 0.2 * np.sin(64 * np.pi * x)]
)
@pytest.mark.parametrize("width", [None, 803])
def test_the_rods_follow_a_grating_whether_it_turns_or_ripples(azimuth, width):
    cell = lattice((0, 2), (64, 1), (256, 2), lambda x, y, z: from_angles(0, azimuth(x / 64)))
    centres, lengths = rod_lengths(sheet_of(cell, width=width).panels[-2])
    panel, row = sheet_of(cell, width=width).panels[-2], centres[:, 1] < centres[0, 1] + 1e-6
    periods = (panel.across.high - panel.across.low) / 2
    assert waves(lengths[row]) == pytest.approx(periods, abs=0.5)
    assert row.sum() > 3.9 * periods


def test_a_helix_too_tight_for_rods_is_shown_in_part_and_says_so():
    sheet = sheet_of(helix(300))
    whole, detail = sheet.panels[:2]
    assert (whole.up.low, whole.up.high, whole.rods) == (0, 1, ())
    assert "period of about 0.0033" in sheet.notes
    centres, lengths = rod_lengths(detail)
    z = detail.up.low + centres[:, 1] * (detail.up.high - detail.up.low)
    assert np.corrcoef(lengths, np.abs(np.cos(300 * np.pi * z)))[0, 1] > 0.99
    assert len(np.unique(z.round(9))) > 3.9 * 300 * np.ptp(z)


def test_a_defect_does_not_crowd_the_rods():
    def radial(x, y, z):
        return from_angles(np.arctan2(z - 0.46, x - 0.51), 0)

    plain, defect = sheet_of(square(0)), sheet_of(lattice((0, 2), (1, 1), (64, 64), radial))
    assert len(defect.panels[0].rods[0]) == len(plain.panels[0].rods[0])


@pytest.mark.parametrize(
    ("field", "value"),
    [("tilt", 30), ("azimuth", -60), ("nx", 3**0.5 / 4), ("ny", 0.75), ("nz", 0.5)],
)
def test_the_colour_bar_reads_the_chosen_field(field, value):
    cell = lattice((2,), (1,), (2,), lambda x, y, z: -from_angles(np.pi / 6 + x, -np.pi / 3))
    view, _, bar = sheet_of(cell, background=field).panels
    level = np.abs(bar.image[0].astype(int) - view.image[0, 0]).sum(axis=1).argmin() / 254
    assert level == pytest.approx(bar.up.fraction(value), abs=0.01)


def drawn(panel, style):
    """The points of the panel's lines of one style."""
    points = np.concatenate([line.points for line in panel.lines if line.style == style])
    return points[np.isfinite(points[:, 0])]


def test_an_electrode_wraps_round_a_periodic_box_and_is_cut_only_where_it_lies():
    strip = Electrode("top", {0: (3e-6, 5e-6), 1: (0, 1e-6)}, -2.5)
    setting = Setting(True, 2, {0: 4e-6, 1: 4e-6, 2: 2e-6}, ("bottom", "top"), (strip,))
    cell = lattice((0, 1, 2), (4e-6, 4e-6, 2e-6), (2, 2, 2), quadratic_director)
    plan, front, _, _ = sheet_of(cell, setting).panels
    assert not front.lines
    assert set(drawn(plan, "outline")[:, 1]) == {0, 1e-6}
    cut = sheet_of(cell, setting, slices={1: 0.5e-6}).panels[0]
    assert 1e6 * drawn(cut, "electrode") == pytest.approx(
        np.array([[3, 2], [4, 2], [0, 2], [1, 2]])
    )
    assert [label.text for label in cut.labels] == ["−2.5 V"] * 2


@pytest.mark.parametrize(
    ("shape", "axes"), [("triangle", (0, 2)), ("quadrilateral", (0, 2)), ("tetrahedron", (0, 1, 2))]
)
def test_a_mesh_has_its_electrodes_where_the_voltages_are_held(shape, axes):
    mesh = cloud(shape, axes, quadratic_director, lambda x, y, z: z * (1 + x))
    setting = Setting(electrodes=(Electrode("below", {}, 0.0), Electrode("above", {}, "1 + x")))
    panel = sheet_of(mesh, setting, slices={1: 0.4} if len(axes) == 3 else {}).panels[0]
    points = drawn(panel, "electrode").round(9)
    assert set(points[:, 1]) == {0, 1} and np.ptp(points[:, 0]) == 1
    assert {label.text: round(label.up) for label in panel.labels} == {"φ = 0": 0, "φ = 1 + x": 1}


def test_the_grid_of_a_graded_box_is_drawn_where_it_is():
    lines = np.array([0, 1e-5, 0.3, 2]), np.array([0, 0.9, 1])
    cell = lattice((0, 2), (2, 1), lines, quadratic_director)
    x, z = drawn(sheet_of(cell, grid=True).panels[0], "grid").T
    assert (set(x), set(z)) == (set(lines[0]), set(lines[1]))


@pytest.mark.parametrize(("shape", "edges"), [("triangle", 33), ("quadrilateral", 24)])
def test_each_edge_of_a_mesh_is_drawn_once(shape, edges):
    panel = sheet_of(cloud(shape, (0, 2), quadratic_director), grid=True).panels[0]
    assert np.isnan(panel.lines[0].points[:, 0]).sum() == edges


def test_a_picture_owes_nothing_to_the_one_before_or_to_the_users_settings():
    first = picture(square(0.3))
    picture(cloud("triangle", (0, 2), quadratic_director, lambda x, y, z: z), grid=True, width=400)
    with matplotlib.rc_context({"font.size": 30, "path.snap": False, "image.origin": "upper"}):
        assert (picture(square(0.3)) == first).all()
        assert matplotlib.rcParams["font.size"] == 30
