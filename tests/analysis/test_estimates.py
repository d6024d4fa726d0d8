"""The estimated error, against the true one."""

import pytest

from tests.analysis.calibration import KNOWN, ratios, solved
from tests.analysis.known_cells import known_cells


def test_the_estimate_is_honest_on_every_grid_of_the_known_cells(tmp_path):
    cells, close = known_cells(tmp_path), 0
    assert len(cells) >= 20
    for name, (config, energy) in cells.items():
        result = solved(config)
        size, error = sum(map(abs, result["energy_parts"].values())), result["free_energy"] - energy
        assert min(ratios(result, energy), default=1) > 1 / 3, name
        assert result["energy_error"] <= result["config"]["accuracy"] * size, name
        assert abs(error) <= result["config"]["accuracy"] * size + KNOWN / 4 * abs(energy), name
        assert not any("accuracy reached" in warning for warning in result["warnings"]), name
        close += result["energy_error"] < 10 * abs(error)
    assert close > 0.7 * len(cells)


@pytest.mark.parametrize("accuracy", [1e-2, pytest.param(1e-3, marks=pytest.mark.long)])
def test_the_transmittance_is_within_its_error(solve, accuracy):
    config = "in-plane-switching", "problem.cell.thickness=3 um"
    rough, fine = (solve(*config, f"accuracy={a}") for a in (accuracy, 2e-4))
    error = abs(rough["transmittance"] - fine["transmittance"])
    assert error / 3 < rough["transmittance_error"] < 0.05
