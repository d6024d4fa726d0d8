"""The one-dimensional examples, solved with default settings.

Numbers written out are from an independent one-dimensional spectral solution.
"""

from math import degrees, pi, radians

import numpy as np
import pytest

import lcrun
from tests.output.formulas import gooch_tarry, wave_plate
from tests.studies.examples import references


def solve(name, *overrides, **options):
    result = lcrun.solve(name, overrides, **options).result
    assert (result["status"], result["stable"], result["warnings"]) == ("converged", True, [])
    return result


def tilt(result):
    return abs(degrees(result["probes"][0]["tilt"]))


def test_freedericksz():
    result = solve("freedericksz")
    assert result["free_energy"] == pytest.approx(-5.329525, rel=5e-6)
    assert tilt(result) == pytest.approx(degrees(0.662226), abs=0.02)
    assert result["probes"][0]["potential"] == pytest.approx(0.5)  # by symmetry


@pytest.mark.parametrize(
    ("voltage", "mid_tilt", "transmittance"),
    [(0, 1.9619, 0.94625), (1, 45.103, 0.98988), (1.5, 73.705, 0.09896), (2, 83.647, 0.00304)],
)
def test_twisted_nematic(voltage, mid_tilt, transmittance):
    result = solve("twisted-nematic", f"problem.boundaries.top.voltage={voltage} V")
    assert tilt(result) == pytest.approx(mid_tilt, abs=0.02)
    assert result["transmittance"] == pytest.approx(transmittance, abs=1e-3)
    energy = references.twisted_cell(voltage)[0]
    assert result["free_energy"] * 1e6 == pytest.approx(energy, rel=5e-6)


def test_hybrid():
    result = solve("hybrid")
    assert result["free_energy"] * 1e6 == pytest.approx(3.092712, rel=5e-6)
    assert tilt(result) == pytest.approx(63.2106, abs=0.02)


def test_cholesteric(tmp_path):
    """The twist is uniform, and falls 30° short of the natural one."""
    result = solve("cholesteric", out=tmp_path)
    assert result["free_energy"] * 1e6 == pytest.approx(3.9 / 2 * radians(30) ** 2 / 5, rel=5e-6)
    assert degrees(result["probes"][0]["azimuth"]) == pytest.approx(67.5, abs=0.02)
    profile = np.genfromtxt(tmp_path / "profile.csv", delimiter=",", names=True)
    assert profile["azimuth_deg"] == pytest.approx(270 * profile["z_m"] / 5e-6, abs=0.02)
    wavelengths, spectrum = np.loadtxt(tmp_path / "spectrum.csv", delimiter=",", skiprows=1).T
    azimuth = radians(270) * references.HEIGHTS[:, None]
    expected = references.transmittance(0 * azimuth, azimuth, 5e-6, wavelengths, pi / 4)
    assert spectrum == pytest.approx(expected, abs=1e-4)


def flat_cell(thickness, bottom, top, analyzer):
    return {
        "problem": {
            "material": {"K1": "6.2 pN", "K2": "3.9 pN", "K3": "8.2 pN", "n_o": 1.53, "n_e": 1.71},
            "cell": {"thickness": f"{thickness} um"},
            "boundaries": {
                "bottom": {"azimuth": f"{bottom} deg"},
                "top": {"azimuth": f"{top} deg"},
            },
        },
        "optics": {"wavelength": "550 nm", "polarizer": "0 deg", "analyzer": f"{analyzer} deg"},
    }


@pytest.mark.parametrize("thickness", [1, 2.646, 4, 8])
def test_gooch_tarry(thickness):
    result = solve(flat_cell(thickness, 0, 90, analyzer=0))
    assert result["transmittance"] == pytest.approx(gooch_tarry(0.18 * thickness, 0.55), abs=1e-5)


@pytest.mark.parametrize(("thickness", "angle"), [(1.5, 45), (4, 20)])
def test_a_planar_cell_is_a_wave_plate(thickness, angle):
    result = solve(flat_cell(thickness, angle, angle, analyzer=90))
    expected = wave_plate(radians(angle), 0.18 * thickness, 0.55)
    assert result["transmittance"] == pytest.approx(expected, abs=1e-8)
    assert result["optics"]["retardation"] * 1e6 == pytest.approx(0.18 * thickness)
