"""Berreman's method, polarizers and films, on directors that are given by formulas."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from lcrun.output.light import Film, Light
from lcrun.output.optics import Bench, illuminate
from tests.output.formulas import airy, de_vries, wave_plate
from tests.output.snapshots import from_angles, lattice
from tests.output.test_bragg import helix, slab

GREEN, RIGHT_ANGLE = 550e-9, np.pi / 2
# With exp(i k z), the real part of the first is (cos kz, sin kz): a right-handed screw.
HANDS = {"right": np.array([1, -1j]) / 2**0.5, "left": np.array([1, 1j]) / 2**0.5}


def uniform(thickness, tilt, azimuth):
    return slab(thickness, lambda s: tilt, lambda s: azimuth, 1)


@pytest.mark.parametrize("polar", [0, 0.7, 1.5])
@pytest.mark.parametrize(("kind", "turn"), [("p", 0), ("s", RIGHT_ANGLE)])
def test_isotropic_layers_reflect_by_airys_formula(polar, kind, turn):
    below, above = ((80e-9, 1.4), (130e-9, 2.0)), ((50e-9, 1.9), (3e-6, 1.1))
    light = Light(GREEN, 0.4 + turn, "none", "berreman", polar, 0.4, 1.45, below, above)
    view = illuminate(uniform(2e-6, 0.3, 1), 1.7, 1.7, light)
    expected = airy([*below[::-1], (2e-6, 1.7), *above], 1.45, GREEN, polar, kind)
    assert (view.reflectance, view.transmittance) == approx((expected, 1 - expected), abs=1e-8)


@pytest.mark.parametrize("hand", HANDS)
@pytest.mark.parametrize("pitch", [350e-9, -350e-9])
@pytest.mark.parametrize("wavelength", [480e-9, 560e-9, 600e-9])
def test_a_helix_has_de_vriess_waves(hand, pitch, wavelength):
    cell = slab(2e-6, lambda s: 0, lambda s: 2 * np.pi * 2e-6 / pitch * s, 512)
    view = illuminate(cell, 1.5, 1.7, Light(wavelength, hand, 0.3, "berreman"))
    passed, back = de_vries(2e-6, pitch, 1.5, 1.7, 1.5, wavelength, HANDS[hand])
    assert view.transmittance == approx(abs(passed @ [np.cos(0.3), np.sin(0.3)]) ** 2, abs=1e-5)
    assert view.reflectance == approx(np.linalg.norm(back) ** 2, abs=1e-5)
    if wavelength == 560e-9:
        assert (view.reflectance > 0.9) == ((hand == "right") == (pitch > 0))


def test_the_case_that_jones_calculus_gets_wrong():
    # The helix of fixtures/cases/bragg-band.yaml, whose heading gives the value.
    view = illuminate(helix(20e-6, 350e-9), 1.5, 1.6, Light(540e-9, 0, RIGHT_ANGLE, "berreman"))
    assert view.transmittance == approx(0.267, abs=5e-4)


def test_a_thick_mirror_still_passes_the_other_hand():
    # The reflected wave decays by exp(−110), which no plain product of matrices survives.
    view = illuminate(helix(100e-6, 350e-9), 1.5, 1.7, Light(560e-9, "none", "none", "berreman"))
    passed = [de_vries(100e-6, 350e-9, 1.5, 1.7, 1.5, 560e-9, e)[0] for e in np.eye(2)]
    assert view.transmittance == approx(np.linalg.norm(passed) ** 2 / 2, abs=1e-4)
    assert view.transmittance + view.reflectance == approx(1, abs=1e-7)


def test_with_the_normal_along_y_a_right_helix_still_reflects_right_light():
    def director(x, y, z):  # Right-handed about y is from z toward x.
        return np.stack([np.sin(2 * np.pi * y / 350e-9), x, np.cos(2 * np.pi * y / 350e-9)], -1)

    cell = lattice((1,), (3.5e-6,), (200,), director)
    assert illuminate(cell, 1.5, 1.7, Light(560e-9, "right", "none", "berreman")).reflectance > 0.95


def test_a_twisted_cell_with_layers_at_a_slant():
    # From GeneralTmm 1.3.1, with the liquid crystal as 6000 uniform layers: T31, T41, T32, T42.
    expected = [0.76494182, 0.2232192, 0.20465146, 0.7302273]
    cell = slab(4e-6, lambda s: 0.1 + 0.9 * np.sin(np.pi * s), lambda s: 0.3 + 2 * s, 128)
    light = Light(GREEN, 0, 0, "berreman", 1.0, 2.0, 1.5, ((1e-7, 1.9),), ((2e-7, 1.4),))
    filters = [2.0, 2.0 + RIGHT_ANGLE]
    lights = [replace(light, polarizer=p, analyzer=a) for p in filters for a in filters]
    found = [illuminate(cell, 1.5, 1.7, each).transmittance for each in lights]
    assert found == approx(expected, abs=1e-6)


def test_crossed_sheets_leak_between_their_axes():
    light = Light(GREEN, 0, RIGHT_ANGLE, "berreman", cone=(1.2, 3, 8))
    cone = Bench(uniform(1e-6, 0, 0), 2, 1.5, 1.5, light).cone()
    # Seen from θ, the sheets' axes make an angle whose cosine is sin²θ / (2 − sin²θ).
    squared = (np.sin([[0], [0.4], [0.8], [1.2]]) / 1.5) ** 2
    assert cone.transmittance == approx((squared / (2 - squared)) ** 2 * ([0, 1] * 4), abs=1e-9)


@pytest.mark.parametrize("method", ["jones", "berreman"])
@pytest.mark.parametrize(("polarizer", "analyzer"), [("none", 0.4), (0.2, "left"), ("right", 1)])
def test_half_passes_an_empty_cell(method, polarizer, analyzer):
    view = illuminate(uniform(1e-6, 0, 0), 1.5, 1.5, Light(GREEN, polarizer, analyzer, method))
    assert view.transmittance == approx(0.5)


def test_both_methods_give_a_quarter_wave_plate_the_same_hand():
    # The part along x is delayed by a quarter: (1, 1) becomes (i, 1), which is right light.
    for method in ("jones", "berreman"):
        light = Light(GREEN, np.pi / 4, "right", method)
        view = illuminate(uniform(GREEN / 4 / 0.01, 0, 0), 1.5, 1.51, light)
        assert view.transmittance == approx(1, abs=1e-4)


@pytest.mark.parametrize("side", ["bottom", "top"])
def test_a_crossed_film_takes_its_retardation_away(side):
    film = Film(side, 10e-6, 1.5, 1.53, azimuth=0.6 + RIGHT_ANGLE)
    view = illuminate(uniform(2e-6, 0, 0.6), 1.5, 1.7, Light(GREEN, 0, RIGHT_ANGLE, films=(film,)))
    assert view.transmittance == approx(wave_plate(0.6, 100e-9, GREEN))


@pytest.mark.parametrize("side", ["bottom", "top"])
@pytest.mark.parametrize("tilt", [0, 0.6, RIGHT_ANGLE])
def test_at_a_slant_a_film_acts_as_the_same_slab_of_liquid_crystal(side, tilt):
    light = Light(GREEN, 0.3, "left", "berreman", 1.1, 2.5)
    exact = illuminate(uniform(40e-6, tilt, 1), 1.5, 1.505, light)
    light = replace(light, films=(Film(side, 40e-6, 1.5, 1.505, tilt, 1),))
    view = illuminate(uniform(1e-6, 0, 0), 1.5, 1.5, light)
    assert view.transmittance == approx(exact.transmittance, abs=2e-3)


def test_each_column_of_a_box_is_its_own_slab():
    def director(x, y, z):
        return from_angles(0.5 * y / 1e-6, (x + z) / 1e-6)

    light = Light(GREEN, 0, 1, "berreman", 0.8, 0.5)
    view = illuminate(lattice((0, 1, 2), (1e-6,) * 3, (4, 2, 16), director), 1.5, 1.7, light)
    column = illuminate(slab(1e-6, lambda s: 0.25, lambda s: 1 + s, 16), 1.5, 1.7, light)
    assert view.transmittance[-1, 16] == approx(column.transmittance, abs=1e-4)
    assert view.reflectance[-1, 16] == approx(column.reflectance, abs=1e-4)


def test_white_light_sums_the_fringes_of_a_thick_slab():
    view = illuminate(uniform(10e-6, 0, 0), 2, 2, Light(None, 0, "none", "berreman", glass=1))
    assert view.reflectance == approx(0.2, abs=1e-4)  # 2R / (1 + R), with R = 1/9 at each face
