"""From the keys of the light to figures, files, warnings and refusals."""

import numpy as np
import pytest
from pytest import approx

from lcrun.config import load_config
from lcrun.errors import InputError
from lcrun.output import FILES
from lcrun.output.finish import finish
from tests.output.formulas import airy, wave_plate
from tests.output.snapshots import from_angles, lattice
from tests.output.test_finish import read

CELL = {
    "problem": {
        "material": "5CB",
        "cell": {"thickness": "2 um"},
        "boundaries": {"bottom": {"azimuth": "45 deg"}, "top": {"azimuth": "45 deg"}},
    },
    "optics": {"wavelength": "550 nm"},
    "output": {"fields": False},
}
PLATE = lattice((2,), (2e-6,), (1,), lambda x, y, z: from_angles(x, np.pi / 4))
FIXED = ["problem.material.n_o=1.7", "problem.material.n_e=1.7"]
LAYER = "problem.boundaries.top.layers=[{thickness: %s, eps: 4, index: %s}]"


def lit(*overrides, snapshot=PLATE, folder=None):
    config = load_config(CELL, overrides)
    assert load_config(config.to_dict()) == config
    return finish(config, snapshot, folder)


def birefringence_of_5cb(micrometres):
    """The difference of the two fits of Li et al. (2005) that docs/materials.md cites."""
    return 0.1569 + 0.0029 / micrometres**2 + 0.0016 / micrometres**4


def test_a_spectrum_follows_the_dispersion(tmp_path):
    record = lit("optics.spectrum={start: 450 nm, stop: 650 nm, points: 5}", folder=tmp_path)
    table, micrometres = read(tmp_path / "spectrum.csv"), np.linspace(0.45, 0.65, 5)
    expected = wave_plate(np.pi / 4, 2 * birefringence_of_5cb(micrometres), micrometres)
    assert table["wavelength_m"] == approx(1e-6 * micrometres)
    assert table["transmittance"] == approx(expected)
    assert record["transmittance"] == approx(expected[2])
    assert record["optics"]["reflectance"] is None and not record["warnings"]
    assert "spectrum.png" in record["files"]


@pytest.mark.parametrize(
    ("overrides", "difference"),
    [
        ([], birefringence_of_5cb(0.46)),
        (["problem.material.n_o=1.5", "problem.material.n_e=1.6"], 0.1),
        (["problem.material.n_o=1.5"], 0.2238),
        (["problem.material.cauchy_e=[1.6139, 0.0052, 0.0008]"], 0.1),
        (["problem.material.cauchy_o=[1.5, 0.01, 0]", FIXED[1]], 0.2 - 0.01 / 0.46**2),
    ],
)
def test_the_indices_that_are_given_are_used(overrides, difference):
    record = lit("optics.wavelength=460 nm", *overrides)
    assert record["optics"]["retardation"] == approx(2e-6 * difference)
    assert record["transmittance"] == approx(wave_plate(np.pi / 4, 2 * difference, 0.46))


def test_oblique_light_sees_the_layers_that_have_an_index(tmp_path):
    layers = "[{thickness: 70 nm, eps: 3, index: 2}, {thickness: 1 um, eps: 3}]"
    record = lit(
        *FIXED,
        f"problem.boundaries.bottom.layers={layers}",
        "optics={wavelength: 550 nm, polarizer: 30 deg, analyzer: none, outside_index: 1.4}",
        "optics.incidence={polar: 40 deg, azimuth: 30 deg}",
        "optics.cone={polar: 60 deg, rings: 2, spokes: 12}",
        folder=tmp_path,
    )
    stack = [(70e-9, 2), (2e-6, 1.7)]
    assert record["optics"]["reflectance"] == approx(airy(stack, 1.4, 550e-9, np.radians(40), "p"))
    polar, azimuth, passed = read(tmp_path / "cone.csv")[2 * 12 + 4]
    assert (polar, azimuth) == (60, 120)
    assert passed == approx(1 - airy(stack, 1.4, 550e-9, np.radians(60), "s"))
    assert {"cone.csv", "cone.png"} <= set(record["files"]) <= set(FILES)
    assert not record["warnings"]


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        (["optics.wavelength=1550 nm"], "fitted from 450 to 656 nm"),
        (["optics.spectrum={start: 400 nm, stop: 600 nm}"], "fitted from 450 to 656 nm"),
        ([LAYER % ("100 nm", 1.9)], "ignores the layers' indices"),
        ([LAYER % ("700 um", 1.52), "optics.method=berreman"], "added coherently"),
    ],
)
def test_a_limit_is_warned_of(overrides, words):
    (warning,) = lit(*overrides)["warnings"]
    assert words in warning


@pytest.mark.parametrize(
    ("turn", "azimuth", "warned"), [(1, 0, True), (1, 90, False), (0, 0, False)]
)
def test_a_slanted_ray_that_would_cross_a_pattern_is_warned_of(turn, azimuth, warned):
    cell = lattice((0, 2), (4e-6, 2e-6), (8, 1), lambda x, y, z: from_angles(0, turn * x / 4e-6))
    slant = f"optics.incidence={{polar: 50 deg, azimuth: {azimuth} deg}}"
    warnings = lit("problem.cell.width=4 um", slant, snapshot=cell)["warnings"]
    # Inside, the ray runs at 29.8°. It drifts 1.15 µm, over which the director turns by 16°.
    assert ["column by column" in w and "up to 16°" in w for w in warnings] == [True] * warned


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        (["optics.method=jones", "optics.incidence.polar=5 deg"], "optics.method.*incidence"),
        (["optics.method=jones", "optics.cone.polar=5 deg"], "optics.method.*optics.cone"),
        (["optics.incidence.polar=90 deg"], "incidence.polar.*from 0 to 89.9 deg"),
        (["optics.cone.polar=0 deg"], "cone.polar.*above 0"),
        (["optics.polarizer=circular"], "optics.polarizer.*left or right or none"),
        (["optics.outside_index=0.5"], "outside_index.*at least 1"),
        (["optics.spectrum={start: 600 nm, stop: 500 nm}"], "optics.spectrum.*greater than start"),
        (["optics.films=[{thickness: 0 um, n_o: 1.5, n_e: 1.6}]"], "thickness.*positive"),
        (["optics.method=berreman", LAYER % ("1 um", 0.5)], "layers.*index.*from 1 to 10"),
        (["optics.method=berreman", "problem.cell.thickness=10 mm"], "wavelengths thick"),
        (["problem.material.cauchy_o=[1.5, 5200, 0]"], "cauchy_o.*λ is in µm"),
        (["problem.material.cauchy_o=[1.5, 0.005]"], "cauchy_o.*list of 3"),
        (["problem.material.cauchy_o=[1.5, 0, 0]", FIXED[0]], "Remove one of them"),
    ],
)
def test_bad_light_is_refused(overrides, words):
    with pytest.raises(InputError, match="(?s)" + words):
        load_config(CELL, overrides)
