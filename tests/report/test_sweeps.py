"""The table and plots of a sweep that is not one of the paper's."""

import math

import pytest

from lcrun.report.switching import crossing

VOLTAGE = "problem.boundaries.top.voltage"
THICKNESS = "problem.cell.thickness"


def ramp(voltage):
    """1 up to 1 V and 0 from 2 V, so it is 90% at 1.1 V and 10% at 1.9 V."""
    return min(1.0, max(0.0, 2 - voltage))


@pytest.fixture
def voltages(folders):
    values = [3.0, 0.0, 1.0, 1.5, 2.0]
    for v in values:
        probes = [{"tilt": v * math.pi / 6}]
        folders.cell(f"tv/{v}", free_energy=-v * 1e-6, transmittance=ramp(v), probes=probes)
    folders.cell("tv/4.0", status="diverged")
    folders.sweep("tv", {str(v): {VOLTAGE: v} for v in [*values, 4.0, 5.0]})
    return folders


def test_a_sweep_has_a_row_for_each_point_with_units(voltages):
    table = voltages.tables()["sweep-tv"]
    assert table.grid == "64 cells"
    assert [column.title for column in table.columns] == [
        "top.voltage (V)",
        "Free energy (J/m²)",
        "Probe tilt (°)",
        "Transmittance",
        "Verdict",
    ]
    assert voltages.lines("sweep-tv")[3:] == [
        ["1.5", "-1.50000e-06", "45.000", "0.50000", "minimum"],
        ["2", "-2.00000e-06", "60.000", "0.00000", "minimum"],
        ["4", "–", "–", "–", "diverged"],
        ["5", "n/r", "n/r", "n/r", "n/r"],
    ]


def test_a_voltage_sweep_gives_the_transmittance_curve_and_its_switching_voltages(voltages):
    assert voltages.lines("sweep-tv-switching")[0][3:] == ["1.900", "1.100", "0.5000"]
    (panel,) = voltages.plots()["sweep-tv-transmittance"].panels
    assert (panel.series[0].x, panel.series[0].y) == ([0, 1, 1.5, 2, 3], [1, 1, 0.5, 0, 0])
    assert [label for _, _, label in panel.marks] == ["V10 = 1.90 V", "V90 = 1.10 V"]


@pytest.mark.parametrize(
    ("values", "v10", "v90"),
    [
        ([0, 0, 1, 1], 1.1, 1.9),  # normally black
        ([0.8, 1, 0, 0.3], 1.9, 1.1),  # ripples on both sides
        ([0.6, 0.6, 0.2, 0.2], 1.9, 1.1),  # the range is the curve's own
    ],
)
def test_crossings(values, v10, v90):
    curve = list(enumerate(values))
    assert crossing(curve, 0.1).voltage == pytest.approx(v10)
    assert crossing(curve, 0.9).voltage == pytest.approx(v90)


def test_a_cell_that_does_not_switch_has_no_switching_voltage():
    assert crossing([(0, 0.5), (1, 0.5000001)], 0.1) is None


def test_a_second_key_gives_a_curve_for_each_value_and_saddles_are_marked(folders):
    varied = {f"{d}-{v}": {THICKNESS: d, VOLTAGE: v} for d in (2e-6, 3e-6, 4e-6) for v in (0, 1)}
    for key, point in varied.items():
        folders.cell(f"s/{key}", stable=point[VOLTAGE] == 0)
    folders.sweep("s", varied)
    (panel,) = folders.plots()["sweep-s"].panels
    assert panel.x_label == "top.voltage (V)"
    assert [(s.label, s.saddles) for s in panel.series] == [
        (f"thickness = {d} µm", (1,)) for d in (2, 3, 4)
    ]


def test_a_sweep_of_grids_states_the_grid_of_each_row(folders):
    for n in (0, 1):
        folders.run(f"g/{n}", refinements=n, l2_error=10.0 ** -(3 * n + 1))
    folders.sweep("g", {str(n): {"grid.refinements": n} for n in (0, 1)})
    table = folders.tables()["sweep-g"]
    assert (table.grid, [row[1].text for row in table.rows]) == ("", ["8×8", "16×16"])
    error = folders.plots()["sweep-g"].panels[1]
    assert (error.y_label, error.log_y, error.series[0].y) == ("L2 error", True, [1e-1, 1e-4])


def test_a_sweep_over_words_is_plotted_against_them(folders):
    for name in ("5CB", "E7"):
        folders.cell(f"m/{name}")
    folders.sweep("m", {name: {"problem.material": name} for name in ("5CB", "E7")})
    assert folders.plots()["sweep-m"].panels[0].series[0].x == ["5CB", "E7"]


def test_a_sweep_that_the_papers_tables_show_is_not_shown_twice(folders):
    for weight in (10, 100):
        folders.run(f"w/{weight}", {"constraint": "penalty", "penalty_weight": weight})
    folders.sweep("w", {str(weight): {"penalty_weight": weight} for weight in (10, 100)})
    assert list(folders.tables()) == ["score", "reasons", "twist-formulations-512x512"]
    folders.run("w/2d", {"constraint": "penalty", "step": "trust-region-2d"})
    folders.sweep("w", {"10": {"step": "trust-region"}, "2d": {"step": "trust-region-2d"}})
    assert [row[0].text for row in folders.tables()["sweep-w"].rows] == ["w/2d"]


def test_single_runs_state_their_energy_units_when_these_differ(folders):
    folders.cell("a")
    folders.cell("b", energy_unit="J/m")
    assert [line[:2] for line in folders.lines("single-runs")] == [["a", "J/m²"], ["b", "J/m"]]
