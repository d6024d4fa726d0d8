"""The warning about Jones calculus, against Maxwell's equations solved by 4x4 matrices."""

import numpy as np
import pytest

from lcrun.config import load_config
from lcrun.output.bragg import TOLERATED
from lcrun.output.finish import finish
from lcrun.output.optics import Light, illuminate
from tests.output.formulas import berreman, gooch_tarry
from tests.output.snapshots import from_angles, lattice


def slab(thickness, tilt, azimuth, cells):
    """Tilt and azimuth are functions of the height as a fraction of the thickness."""

    def director(x, y, z):
        return from_angles(tilt(z / thickness) + x, azimuth(z / thickness))

    return lattice((2,), (thickness,), (cells,), director)


def helix(thickness, pitch):
    turn = 2 * np.pi * thickness / pitch
    return slab(thickness, lambda s: 0, lambda s: turn * s, int(3 * turn) + 8)


def warnings(snapshot, wavelength, n_e=1.6):
    sizes = dict(zip(("thickness", "width"), snapshot.lengths[::-1], strict=False))
    material = {"K1": 1e-11, "K2": 1e-11, "K3": 1e-11, "n_o": 1.5, "n_e": n_e}
    problem = {"units": "SI", "material": material, "cell": sizes}
    problem["boundaries"] = {"bottom": {"azimuth": 0}, "top": {"azimuth": 0}}
    config = load_config({"problem": problem, "optics": {"wavelength": wavelength}})
    return finish(config, snapshot, None)["warnings"]


def test_the_reference_reflects_one_hand_in_the_band_and_follows_a_slow_twist():
    s = (np.arange(8000) + 0.5) / 8000
    both = [
        berreman(0, 2 * np.pi * 20 / 0.35 * s, 20, 1.5, 1.6, 0.54, 0, a) for a in (0, np.pi / 2)
    ]
    assert both == pytest.approx([0.25, 0.25], abs=0.02)
    slow = berreman(0, np.pi / 2 * s, 4, 1.5, 1.6, 0.54, 0, 0)
    assert slow == pytest.approx(gooch_tarry(0.4, 0.54), abs=2e-3)


def errors(random):
    """The true and the estimated error of a helix, which may be tilted and change its pitch."""
    thickness, n_e = 10 ** random.uniform(0, 1.1), random.uniform(1.55, 1.8)
    wavelength, polarizer = random.uniform(0.4, 0.7), random.uniform(0, np.pi)
    analyzer = polarizer + random.choice([0, np.pi / 2, 1])
    turn = 10 * thickness / wavelength / 10 ** random.uniform(-0.6, 1.4) * random.choice([-1, 1])
    lean, chirp = random.choice([0, 1], 2) * random.uniform(-0.8, 0.8, 2)

    def tilt(s):
        return lean * np.sin(np.pi * s)

    def azimuth(s):
        return turn * (s + chirp * s * (1 - s))

    cells, light = int(3 * abs(turn)) + 16, Light(wavelength, polarizer, analyzer)
    view = illuminate(slab(thickness, tilt, azimuth, cells), 1.5, n_e, light)
    layers = max(int(100 * thickness / wavelength), 12 * cells)
    s = (np.arange(layers) + 0.5) / layers
    true = berreman(tilt(s), azimuth(s), thickness, 1.5, n_e, wavelength, polarizer, analyzer)
    return abs(true - view.transmittance), view.spectrum.error[0]


def test_no_large_error_goes_unwarned_and_few_warnings_are_idle():
    random = np.random.default_rng(1)
    true, estimated = np.transpose([errors(random) for _ in range(80)])
    warned = estimated > TOLERATED
    assert 20 < warned.sum() < 60
    assert true[~warned].max() < 1.3 * TOLERATED
    assert (true[warned] < 2.5 * estimated[warned]).all()
    assert (true[warned] > TOLERATED / 3).mean() > 0.8


def test_a_cell_in_its_bragg_band_is_warned_of():
    (warning,) = warnings(helix(20e-6, 350e-9), 540e-9)
    assert "Jones calculus" in warning and "Bragg band" in warning
    assert "optics.method=berreman" in warning


def test_in_white_light_the_warning_brackets_the_band():
    (warning,) = warnings(helix(2e-6, 350e-9), "white")
    first, _, last = warning.partition("between ")[2].split()[:3]
    assert int(first) <= 1.5 * 350 and int(last) >= 1.6 * 350


def test_a_helix_in_part_of_the_plates_is_found():
    def director(x, y, z):
        return from_angles(0, 2 * np.pi * z / 350e-9 * (x > 9e-6))

    assert warnings(lattice((0, 2), (10e-6, 3e-6), (10, 160), director), 540e-9)


@pytest.mark.parametrize("wavelength", [450e-9, "white"])
@pytest.mark.parametrize(
    ("degrees", "thickness"), [(0, 50e-6), (90, 2e-6), (90, 50e-6), (270, 5e-6)]
)
def test_twisted_and_supertwisted_cells_are_not_warned_of(degrees, thickness, wavelength):
    turn = np.radians(degrees)
    relaxed = slab(thickness, lambda s: 0.05, lambda s: turn * s, 16)
    # Switched, the director stands up, and all the twist gathers in the middle.
    switched = slab(
        thickness,
        lambda s: 1.56 * np.tanh(12 * s) * np.tanh(12 * (1 - s)),
        lambda s: turn / 2 * np.tanh(60 * (s - 0.5)),
        256,
    )
    assert warnings(relaxed, wavelength, 1.7) == warnings(switched, wavelength, 1.7) == []
