"""Estimated errors against true ones. As a script, it prints them for scripts/check-estimates."""

import statistics
import tempfile

import lcrun
from tests.analysis.known_cells import known_cells

KNOWN = 2e-6  # the references are good to a fraction of this share of the energy


def solved(config):
    overrides = ["accuracy=1e-6"] if isinstance(config, str) else []
    result = lcrun.solve(config, overrides).result
    assert result["status"] == "converged", result["cause"]
    return result


def ratios(result, energy):
    """The estimate over the true error, on each grid where that is known."""
    errors = [(v["energy_error"], abs(v["free_energy"] - energy)) for v in result["levels"]]
    return [estimate / true for estimate, true in errors if true > KNOWN * abs(energy)]


def main():
    found = []
    with tempfile.TemporaryDirectory() as folder:
        for name, (config, energy) in known_cells(folder).items():
            result = solved(config)
            size = sum(map(abs, result["energy_parts"].values()))
            errors = abs(result["free_energy"] - energy) / size, result["energy_error"] / size
            found += (own := ratios(result, energy))
            print(
                f"{name}: error {errors[0]:.1e}, estimate {errors[1]:.1e}, on "
                f"{result['levels'][-1]['label']}; estimate over error, grid by grid:",
                *(f"{ratio:.2g}" for ratio in own),
                *result["warnings"],
                flush=True,
            )
    near = sum(ratio <= 10 for ratio in found)
    print(f"{len(found)} grids: from {min(found):.2f} to {max(found):.3g}, ", end="")
    print(f"median {statistics.median(found):.2f}; {near} within 10 times the error")


if __name__ == "__main__":
    main()
