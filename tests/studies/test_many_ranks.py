"""More ranks than the first grid has columns. The truth is the same cell on one rank."""

import json
from pathlib import Path

import numpy as np
import pytest

import lcrun
from lcrun.output.setting import Setting
from lcrun.output.stored import FIELDS, read_fields
from lcrun.store.checkpoints import Checkpoints
from tests.ranks import python_on

CASES = Path(__file__).parent.parent / "fixtures" / "cases"
CYCLES = "linear_solver=multigrid"
GLASS = "problem.boundaries.top.layers=[{thickness: 1 um, eps: 4}]"
NARROW = "grid={coarse: [3, 4], refinements: 3}"
CELLS = {
    "slab": ("twisted-nematic", "grid={coarse: 3, refinements: 3}"),
    "benchmark": ("flexo-nano", NARROW),
    "galerkin": ("flexo-nano", NARROW, CYCLES, "multigrid.variant=paper"),
    "penalty": ("nano", NARROW, CYCLES, "constraint=penalty", "nested_iteration=false"),
    "seam": (str(CASES / "one-period.yaml"), "grid={coarse: [3, 2], refinements: 3}", CYCLES),
    "adapted": (str(CASES / "strips.yaml"), GLASS, "accuracy=3e-3", CYCLES),
    "mesh": ("capillary", "accuracy=1e-4", CYCLES),
    "box": ("patterned", "grid={coarse: [3, 3, 1], refinements: 1}", "optics.wavelength=550 nm"),
}
SCRIPT = """
import json, sys, lcrun
for config, *overrides, folder in json.loads(sys.argv.pop(1)):
    lcrun.solve(config, overrides, out=folder)
"""


def result_of(folder):
    return json.loads((folder / "result.json").read_text())


@pytest.fixture(scope="module")
def alone(tmp_path_factory):
    root = tmp_path_factory.mktemp("alone")
    for name, (config, *overrides) in CELLS.items():
        lcrun.solve(config, [*overrides, "output.pictures=false"], out=root / name)
    return root


@pytest.fixture(scope="module", params=[4, pytest.param(16, marks=pytest.mark.long)])
def shared(request, tmp_path_factory, environment):
    root = tmp_path_factory.mktemp("shared")
    quiet = "output.pictures=false"
    runs = [
        [*words, *[quiet] * (name != "seam"), str(root / name)] for name, words in CELLS.items()
    ]
    fewer = "grid.refinements=2"
    lcrun.solve("flexo-nano", [NARROW, fewer, quiet], out=root / "resumed")
    (root / "begun.json").write_text((root / "resumed" / "result.json").read_text())
    runs.append([*CELLS["benchmark"], quiet, str(root / "resumed")])
    done = python_on(request.param, ["-m", "mpi4py", "-c", SCRIPT, json.dumps(runs)], environment)
    assert done.returncode == 0, done.stderr
    return root


@pytest.mark.parametrize("name", CELLS)
def test_the_figures_are_those_of_one_rank(alone, shared, name):
    one, many = result_of(alone / name), result_of(shared / name)
    assert many["status"] == "converged" and many["warnings"] == one["warnings"]
    assert [level["label"] for level in many["levels"]] == [lv["label"] for lv in one["levels"]]
    assert not any(level["fell_back"] for level in many["levels"])
    assert many["free_energy"] == pytest.approx(one["free_energy"], rel=1e-6, abs=0)
    estimates = [result["energy_error"] or 0 for result in (many, one)]  # One grid gives none.
    assert estimates[0] == pytest.approx(estimates[1], rel=1e-2, abs=0)
    assert many["transmittance"] == pytest.approx(one["transmittance"], abs=1e-6)
    for ours, theirs in zip(many["probes"], one["probes"], strict=True):
        assert ours["director"] == pytest.approx(theirs["director"], abs=1e-6)


@pytest.mark.parametrize("name", [name for name in CELLS if name != "mesh"])
def test_the_fields_are_those_of_one_rank(alone, shared, name):
    result = result_of(alone / name)
    file = next(file for file in FIELDS if file in result["files"])
    one, many = (
        read_fields(r / name / file, Setting.of(result["config"])) for r in (alone, shared)
    )
    assert np.allclose(many.director, one.director, 0, 1e-4)
    assert one.potential is None or np.allclose(many.potential, one.potential, 0, 1e-4)
    assert (
        abs(many.energy_density - one.energy_density).max() < 1e-3 * abs(one.energy_density).max()
    )


def test_checkpoints_pass_between_one_rank_and_many(shared):
    begun, resumed = json.loads((shared / "begun.json").read_text()), result_of(shared / "resumed")
    assert resumed["levels"][:3] == begun["levels"] and len(resumed["levels"]) == 4
    first = result_of(shared / "benchmark")
    config, *overrides = CELLS["benchmark"]
    finer = lcrun.solve(config, [*overrides, "grid.refinements=4"], out=shared / "benchmark").result
    assert finer["levels"][:4] == first["levels"]
    with np.load(shared / "benchmark" / "checkpoints" / "grid-3.npz") as file:
        points, values = Checkpoints(shared / "benchmark").read(3).parts[0]
        assert np.array_equal(file["fields"], values) and len(np.unique(points, axis=0)) == 48 * 65
