"""The bundled devices, each against a value found another way."""

import math

from pytest import approx

from tests.studies.examples.references import EPS0, strip_over_ground


def test_the_fringe_field_pixel_has_the_capacitance_of_its_layers(solve):
    """At a low voltage the director stays put, and the liquid crystal is one more layer."""
    tilt, azimuth = math.radians(2), math.radians(83)
    x, z = math.cos(tilt) * math.cos(azimuth), math.sin(tilt)
    xx, zz, xz = 7 + 11.5 * x * x, 7 + 11.5 * z * z, 11.5 * x * z
    eps = math.sqrt(xx * zz - xz * xz)
    expected = strip_over_ground(3, 8, (0.3, 6.7), [(0.08, 3.5), (2 * eps / zz, eps), (20, 5)])
    result = solve("fringe-field", "problem.boundaries.bottom.layers.0.electrodes.0.voltage=1 mV")
    assert result["capacitance"] == approx(expected * EPS0 * 1e-12, rel=1.2e-4, abs=0)
    assert (result["stable"], result["warnings"]) == (True, [])


def test_the_capillary_escapes(solve):
    """πK (3 − K24/K − 1/σ), with σ = RW/K + K24/K − 1 = 20."""
    result = solve("capillary")
    assert result["free_energy"] == approx(math.pi * 1e-11 * 1.95, rel=2e-4, abs=0)
    assert (result["stable"], result["warnings"]) == (True, [])


def test_a_weakly_anchored_droplet_follows_perturbation_theory(solve):
    """In w = RW/K, with all four constants equal: KR (4π/3 w − 2π/15 w²), and the field's term."""
    weak = "problem.boundaries.surface.anchoring=2e-6 J/m^2"
    result = solve("droplet", weak, "grid.refinements=0", "stability.check=false", "optics=null")
    elastic = result["free_energy"] - result["energy_parts"]["magnetic"]
    first, second = (1e-17 * math.pi * term for term in (4 / 3 * 0.2, -2 / 15 * 0.2**2))
    assert elastic - first == approx(second, rel=0.1, abs=0)
    field = -0.5 * 1.43e-6 * 0.3**2 / (4e-7 * math.pi) * 4 / 3 * math.pi * 1e-18
    assert result["energy_parts"]["magnetic"] == approx(field, rel=5e-3, abs=0)
