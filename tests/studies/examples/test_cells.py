"""The two- and three-dimensional examples, on coarse grids."""

from math import degrees, pi, radians

import meshio
import numpy as np
import pytest

import lcrun
from tests.studies.examples import references


def solve(name, *overrides, **options):
    result = lcrun.solve(name, overrides, **options).result
    assert (result["status"], result["stable"]) == ("converged", True)
    return result


def read(path):
    return np.genfromtxt(path, delimiter=",", names=True)


def test_in_plane_switching(tmp_path):
    """Over the middle of a gap the field is uniform, which leaves a problem in z alone."""
    probes = "probes=[{x: 12 um}, {x: 11.5 um}, {x: 12.5 um}, {x: 0 um}, {x: 6 um, z: 0 um}]"
    grid = "grid={coarse: [16, 4], refinements: 2}"
    gap, left, right, other_gap, electrode = solve(
        "in-plane-switching", grid, probes, out=tmp_path
    )["probes"]
    assert electrode["potential"] == pytest.approx(-2.5)
    # Half a period along, the voltages are reversed and the director is the same.
    assert other_gap["director"] == pytest.approx(gap["director"], abs=1e-6)
    assert other_gap["potential"] == pytest.approx(-gap["potential"], abs=1e-6)

    field = right["potential"] - left["potential"]  # in V/µm
    assert 5 / 12 < field < 5 / 9  # between the electrodes' centres and between their edges
    azimuth = references.twist_in_a_field(field, 2, radians(80))
    assert degrees(gap["azimuth"]) == pytest.approx(degrees(azimuth(0.5)), abs=0.2)
    rays, column = read(tmp_path / "optics.csv"), azimuth(references.HEIGHTS)
    expected = references.transmittance(0 * column, column, 2, 0.55, radians(80))
    assert np.interp(12e-6, rays["x_m"], rays["transmittance"]) == pytest.approx(expected, abs=5e-3)


def test_inclusion(tmp_path):
    """The mesh's circle is a polygon of 48 sides, whose area is 0.3% less."""
    result = solve("inclusion", "grid.refinements=1", out=tmp_path)
    energy, tilt = references.fibre(constant=7, anchoring=20, half_side=3)
    assert result["free_energy"] * 1e12 == pytest.approx(energy, rel=3e-3)
    tilts = [degrees(probe["tilt"]) for probe in result["probes"]]
    assert tilts == pytest.approx(np.degrees(tilt(np.array([1 + 1j, -1 + 1j]))), abs=0.1)
    fields = meshio.read(tmp_path / "fields.vtu")
    (x, _, z), (n_x, _, n_z) = fields.points.T * 1e6, fields.point_data["director"].T
    assert np.arctan(n_z / n_x) == pytest.approx(tilt(x + 1j * z), abs=radians(0.3))


def test_patterned(tmp_path):
    grid = "grid.refinements=1"
    result = solve("patterned", grid, out=tmp_path)
    energy, angles = references.patterned_cell(pi / 3, side=24, thickness=4)
    assert result["free_energy"] * 1e18 == pytest.approx(energy, rel=2e-3)
    probed = np.array([[probe[key] for probe in result["probes"]] for key in ("tilt", "azimuth")])
    assert probed == pytest.approx(angles([12, 9], [12], [2])[..., 0, 0], abs=radians(0.1))

    line = np.arange(16) * 1.5
    tilt, azimuth = np.moveaxis(angles(line, line, 4 * references.HEIGHTS[2::5]), -1, 1)
    wavelengths, spectrum = np.loadtxt(tmp_path / "spectrum.csv", delimiter=",", skiprows=1)[::4].T
    images = [references.transmittance(tilt, azimuth, 4e-6, w, radians(30)) for w in wavelengths]
    assert spectrum == pytest.approx(np.mean(images, axis=(1, 2)), abs=2e-3)
