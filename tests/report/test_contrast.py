"""The contrast of a sweep, from made-up transmittances."""

import numpy as np

from lcrun.report.collect import collect
from lcrun.report.outline import outline
from tests.report.conftest import CELL

VOLTAGE, POLAR = "problem.boundaries.top.voltage", "optics.incidence.polar"


def test_the_contrast_is_drawn_against_another_key(folders):
    found = {(0, 0): 0, (0, 5): 0.9, (0.5, 0): 0.01, (0.5, 5): 0.8, (1, 0): 0.1, (1, 5): 0.5}
    for (polar, volts), transmittance in found.items():
        folders.cell(f"s/{polar}-{volts}", transmittance=transmittance)
    folders.sweep("s", {f"{p}-{v}": {POLAR: p, VOLTAGE: v} for p, v in found})
    assert [line[-1] for line in folders.lines("sweep-s-contrast")] == ["over 1000000", "80", "5"]
    (series,) = folders.plots()["sweep-s-contrast"].panels[0].series
    assert np.allclose(series.y, [1e6, 80, 5])


def test_two_cones_give_the_viewing_angle_and_a_picture(folders):
    cone = {"polar": "60 deg", "rings": 2, "spokes": 4}
    config = {"problem": CELL | {"material": "5CB"}, "optics": {"wavelength": "1 um", "cone": cone}}
    states = {0: [0.8] * 12, 2: [0.4] * 12, 5: [0.001] * 4 + [0.05] * 4 + [0.01, 0.2] * 2}
    for volts, values in states.items():
        folder = folders.run(f"s/{volts}", config, 3, transmittance=values[0])
        rows = [f"{30 * (k // 4)},{90 * (k % 4)},{value}" for k, value in enumerate(values)]
        (folder / "cone.csv").write_text("\n".join(["polar_deg,azimuth_deg,transmittance", *rows]))
    folders.sweep("s", {str(volts): {VOLTAGE: volts} for volts in states})
    (line,) = folders.lines("sweep-s-contrast")
    assert line[1:] == ["top.voltage = 5 V", "top.voltage = 0 V", "800", "4", "30"]
    assert [p.slug for p in outline(collect(folders.root)).pictures] == ["sweep-s-contrast-1"]

    (folder / "cone.csv").write_text("polar_deg\n1,2")
    found = collect(folders.root)
    assert not outline(found).pictures and list(found.damaged) == ["s/5/cone.csv"]
