"""Cells whose energy is known from a closed form, a quadrature or a series."""

import math
from pathlib import Path

from scipy.integrate import quad
from scipy.special import ellipk

from tests.fixtures.lattices import write_lattice
from tests.studies.examples import references

FIXTURES = Path(__file__).parent.parent / "fixtures"
ONE_CONSTANT = {"K1": 1, "K2": 1, "K3": 1}
SQUARE = {"width": 1, "thickness": 1}
SIDES = ["left", "right", "bottom", "top"]


def _cell(cell, walls, material=ONE_CONSTANT):
    return {"problem": {"material": material, "cell": cell, "boundaries": walls}}


def _wave(amplitude, *lengths):
    """With one constant, the tilt is harmonic; under a flat top it falls as a sinh."""
    cell = {"thickness": 1, "width": lengths[0]}
    walls = {"bottom": {"tilt": f"{amplitude}*sin(2*pi*x/width)"}, "top": {"tilt": 0}}
    k = 2 * math.pi / lengths[0]
    if len(lengths) == 2:
        cell["depth"], k = lengths[1], math.hypot(k, 2 * math.pi / lengths[1])
        walls["bottom"]["tilt"] += "*cos(2*pi*y/depth)"
    share = math.prod(lengths) / 2 ** len(lengths)
    return _cell(cell, walls), amplitude**2 * k / math.tanh(k) * share / 2


def _harmonic(cell, tilt, density):
    """Its values on every wall of the unit square; `density` is |∇ tilt|²."""
    energy = quad(lambda x: quad(lambda z: density(x, z), 0, 1, epsabs=1e-12)[0], 0, 1)[0] / 2
    return _cell(cell, dict.fromkeys(SIDES, {"tilt": tilt})), energy


def _hybrid(K3, **sides):
    root = quad(lambda t: math.sqrt(math.cos(t) ** 2 + K3 * math.sin(t) ** 2), 0, math.pi / 2)[0]
    walls = {"bottom": {"tilt": 0}, "top": {"tilt": math.pi / 2}}
    cell = _cell({"thickness": 1} | sides, walls, ONE_CONSTANT | {"K3": K3})
    return cell, root**2 / 2 * math.prod(sides.values())


def _strips(width, gap):
    """Alternating strips at a volt apart, under a thick isotropic layer: a conformal mapping."""
    period, modulus = 2 * (width + gap), math.sin(math.pi * width / (2 * (width + gap)))
    strips = [
        {"x": [at, at + width], "voltage": v} for at, v in ((0.01, 0), (0.01 + period / 2, 1))
    ]
    walls = {"bottom": {"tilt": 0, "electrodes": strips}, "top": {"tilt": 0}}
    material = ONE_CONSTANT | {"eps_parallel": 1, "eps_perpendicular": 1}
    cell = _cell({"width": period, "thickness": 2 * period}, walls, material)
    return cell, -ellipk(modulus**2) / ellipk(1 - modulus**2) / 2


def _twisted(volts, **sides):
    material = {"K1": 6.2, "K2": 3.9, "K3": 8.2, "eps_parallel": 18.5, "eps_perpendicular": 7}
    plate = {"tilt": math.pi / 90, "azimuth": 0, "voltage": 0}
    walls = {"bottom": plate, "top": plate | {"azimuth": math.pi / 2, "voltage": volts}}
    cell = _cell({"thickness": 5} | sides, walls, material | {"eps0": references.EPS0})
    return cell, references.twisted_cell(volts, terms=24)[0] * math.prod(sides.values())


def known_cells(folder):
    """By name: a config and its energy. A file names its source in its first line."""

    def mesh(shape):
        names = [SIDES[:2], SIDES[2:]]
        return {"mesh": write_lattice(folder, shape, 4, names, crookedness=0.12)}

    saddle = "2*(x*x - z*z)", lambda x, z: 16 * (x * x + z * z)
    near_a_defect = (
        "atan2(z + 0.02, x - 0.3)/2",
        lambda x, z: 0.25 / ((x - 0.3) ** 2 + (z + 0.02) ** 2),
    )
    helix = {"bottom": {"azimuth": 0}, "top": {"azimuth": 9}}
    chiral = ONE_CONSTANT | {"K2": 0.5, "pitch": 2 * math.pi / 8}
    return {
        "hybrid slab": _hybrid(3),
        "hybrid section": _hybrid(0.3, width=2),
        "hybrid box": _hybrid(2, width=1, depth=1),
        "twisted slab, 3 V": _twisted(3),
        "twisted section, 1.5 V": _twisted(1.5, width=5),
        "twisted section, 4 V": _twisted(4, width=5),
        "helix": (_cell({"thickness": 1, "width": 0.3}, helix, chiral), 0.3 * 0.5 / 2),
        "long wave": _wave(0.7, 10),
        "wave": _wave(1.2, 1),
        "short wave": _wave(0.5, 0.1),
        "wave in 3D": _wave(0.05, 2, 3),
        "saddle": _harmonic(SQUARE, *saddle),
        "saddle on triangles": _harmonic(mesh("triangle"), *saddle),
        "near a defect": _harmonic(SQUARE, *near_a_defect),
        "near a defect, on triangles": _harmonic(mesh("triangle"), *near_a_defect),
        "near a defect, on quadrilaterals": _harmonic(mesh("quadrilateral"), *near_a_defect),
        "narrow strips": _strips(0.1, 0.9),
        "narrow gaps": _strips(0.9, 0.1),
        "strips": (FIXTURES / "cases/strips.yaml", -1.461806e-12),
        "grating-20": (FIXTURES / "cases/grating-20.yaml", 1.256231e-9),
        "grating-32": (FIXTURES / "cases/grating-32.yaml", 7.895684e-10),
        "square-well": (FIXTURES / "cases/square-well.yaml", 5.00504e-11),
        "periodic mesh": (FIXTURES / "meshes/cases/periodic.yaml", 1e-11 * (math.pi / 3) ** 2),
        "tilt-twist": ("tilt-twist", 3.5929365878),
    }
