"""From a config and a snapshot to the result's entries and the run's files."""

import subprocess
import sys

import numpy as np
import pytest

from lcrun.config import load_config
from lcrun.output import FILES
from lcrun.output.finish import finish
from tests.output.formulas import wave_plate
from tests.output.snapshots import from_angles, lattice

ALWAYS = {"profile.csv", "profile.png", "director.png"}


def planar(axes, lengths):
    """A uniform director at an azimuth of 0.5, in a field of 1 V/µm."""
    return lattice(
        axes,
        lengths,
        (3,) * len(axes),
        lambda x, y, z: from_angles(0 * x, 0.5),
        lambda x, y, z: 1e6 * z,
    )


def read(path):
    return np.genfromtxt(path, delimiter=",", names=True)


@pytest.mark.parametrize(
    ("name", "axes", "files"),
    [
        ("hybrid", (2,), set()),
        ("twisted-nematic", (2,), set()),
        ("cholesteric", (2,), {"microscope.png", "spectrum.csv"}),
        ("in-plane-switching", (0, 2), {"microscope.png", "optics.csv"}),
        ("patterned", (0, 1, 2), {"microscope.png", "optics.csv", "spectrum.csv"}),
    ],
)
def test_the_files_of_a_box(name, axes, files, tmp_path):
    config = load_config(name)
    record = finish(config, planar(axes, config.lengths), tmp_path)
    written = {path.name for path in tmp_path.iterdir()}
    assert written == set(record["files"]) == ALWAYS | {"fields.vti"} | files
    assert written <= set(FILES)
    profile = read(tmp_path / "profile.csv")
    assert profile["z_m"][-1] == config.lengths[-1]
    assert profile["azimuth_deg"] == pytest.approx(np.degrees(0.5))
    assert profile["potential_V"] == pytest.approx(1e6 * profile["z_m"])


def test_the_record_and_the_table_hold_the_optics(tmp_path):
    config = load_config("in-plane-switching", ["output.fields=false", "output.pictures=false"])
    snapshot = planar((0, 2), config.lengths)
    record = finish(config, snapshot, tmp_path)
    assert record["files"] == ["optics.csv", "profile.csv"]
    assert finish(config, snapshot, None) == record | {"files": []}
    expected = wave_plate(0.5 - np.radians(80), 0.18 * 2, 0.55)
    assert record["transmittance"] == pytest.approx(expected)
    assert read(tmp_path / "optics.csv")["transmittance"] == pytest.approx(expected)
    assert [probe["potential"] for probe in record["probes"]] == pytest.approx([1, 1])


def test_no_slow_package_is_imported(environment):
    code = "import sys, lcrun.output.finish; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], env=environment, text=True)
    assert {"firedrake", "matplotlib", "scipy", "vtk"}.isdisjoint(loaded.split())
