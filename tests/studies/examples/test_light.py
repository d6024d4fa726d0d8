"""Reflection and oblique light through the solver."""

import numpy as np
import pytest
from pytest import approx

import lcrun
from lcrun.config import load_sweep
from tests.output.formulas import de_vries
from tests.output.test_finish import read

BARE = ["output.pictures=false", "output.fields=false"]


# From a separate spectral solver of the twisted cell at 1.5 V, with its own 4×4 optics.
@pytest.mark.parametrize(
    ("polar", "azimuth", "expected"), [(0, 0, 0.09800), (40, 0, 0.25302), (40, 180, 0.70076)]
)
def test_the_twisted_cell_from_the_side(polar, azimuth, expected):
    slant = f"optics.incidence={{polar: {polar} deg, azimuth: {azimuth} deg}}"
    result = lcrun.solve("twisted-nematic", ["optics.method=berreman", slant]).result
    assert result["transmittance"] == approx(expected, abs=2e-5)
    assert not result["warnings"]


def test_cholesteric_mirror(tmp_path):
    result = lcrun.solve("cholesteric-mirror", BARE, out=tmp_path).result
    table, right = read(tmp_path / "spectrum.csv"), np.array([1, -1j]) / 2**0.5
    waves = [de_vries(3.5e-6, 350e-9, 1.5, 1.7, 1.6, at, right) for at in table["wavelength_m"]]
    expected = [np.linalg.norm(back) ** 2 for _, back in waves]
    assert table["reflectance"] == approx(expected, abs=1e-6)
    assert result["optics"]["reflectance"] == approx(expected[110], abs=1e-6)
    assert not result["warnings"]


def test_compensated_vertical(tmp_path):
    """Against GeneralTmm 1.3.1, which had the dark cell and its films as three uniform layers."""
    dark = next(iter(load_sweep("compensated-vertical"))).config.to_dict()
    lcrun.solve(dark, [*BARE, "optics.cone={polar: 60 deg, rings: 1, spokes: 8}"], out=tmp_path)
    diagonals = read(tmp_path / "cone.csv")["transmittance"][9::2]
    assert diagonals == approx([6.3210e-4, 3.9306e-4, 1.69713e-3, 9.3938e-4], abs=5e-6)
    slant = "optics.incidence={polar: 60 deg, azimuth: 45 deg}"
    bare = lcrun.solve(dark, [slant, "optics.films=[]", "optics.cone=null"]).result
    assert bare["transmittance"] == approx(0.3934252, abs=1e-6)
