"""Gmsh's own files, solved. Each config in `cases` gives its right answer in its first line."""

import json
import math
from pathlib import Path

import meshio
import numpy as np
import pytest

import lcrun

FOLDER = Path(__file__).parent.parent / "fixtures" / "meshes"
TWIST = {"bottom": {"azimuth": 0}, "top": {"azimuth": 1}}


def on(name, boundaries, refinements=1):
    """A dimensionless cell with one elastic constant."""
    cell = {"mesh": str(FOLDER / f"{name}.msh")}
    problem = {"material": {"K1": 1, "K2": 1, "K3": 1}, "cell": cell, "boundaries": boundaries}
    return {"problem": problem, "grid": {"refinements": refinements}, "probes": [{}]}


@pytest.mark.parametrize(
    ("name", "energy", "within"),
    [
        *((name, 1.00e-11, 5e-3) for name in ["overlap", "reversed-curve", "saveall"]),
        *((name, 1.00e-11, 5e-3) for name in ["second-order", "upper-case"]),
        ("periodic", 1e-11 * (math.pi / 3) ** 2, 1e-5),
        ("centre-point", 3e-11 * math.pi, 1e-2),
        ("loose-line", 3e-11 * math.pi, 1e-2),
    ],
)
def test_the_cases_give_their_energies(name, energy, within, solve):
    result = solve(FOLDER / "cases" / f"{name}.yaml")
    assert result["free_energy"] == pytest.approx(energy, rel=within, abs=0)
    assert result["warnings"] == []


def test_regions_are_named_in_a_warning(solve):
    warnings = solve(FOLDER / "cases" / "glass.yaml")["warnings"]
    assert any("the regions lc and glass" in warning for warning in warnings)


def test_unfused_pieces_exit_2(cli):
    done = cli("solve", FOLDER / "cases" / "unfused.yaml")
    assert done.returncode == 2 and "share no nodes" in " ".join(done.stderr.split())


def test_the_energy_of_a_disc_is_that_of_its_curved_wall(solve):
    """The tilt x/2 is harmonic: the energy is an eighth of the disc's or the 11-gon's area."""
    wall = {"boundary": {"tilt": "x/2"}}
    curved, straight = (solve(on(name, wall, 2))["free_energy"] for name in ("disc-2", "disc-1"))
    assert curved == pytest.approx(math.pi / 8, rel=3e-4)
    assert straight == pytest.approx(5.5 * math.sin(2 * math.pi / 11) / 8, rel=1e-5)


def test_a_piece_without_an_electrode_has_no_field(solve):
    """Two separate unit squares: one holds a field, with the energy −½ E², and the other floats."""
    walls = {"bottom": {"tilt": 0}, "top": {"tilt": 0}, "left": {"voltage": "cos(pi*z)"}}
    config = on("apart", walls) | {"probes": [{"x": 1.5}]}
    result = solve(
        config, "problem.material.eps_parallel=1", "problem.material.eps_perpendicular=1"
    )
    assert result["probes"][0]["potential"] == pytest.approx(0, abs=1e-6)
    # With the other sides insulating, φ = cos(πz) cosh(π − πx) / cosh π.
    assert result["free_energy"] == pytest.approx(-math.pi * math.tanh(math.pi) / 4, rel=1e-3)


@pytest.mark.long
def test_periodic_hexahedra_twist_evenly_and_are_written_cut_open(tmp_path):
    """A twist of 1 through a 2 x 1 x 1 box costs ½ K V."""
    result = lcrun.solve(
        on("periodic-hexes", TWIST), ["linear_solver=multigrid"], out=tmp_path
    ).result
    assert result["free_energy"] == pytest.approx(1, rel=1e-5)
    assert result["probes"][0]["director"] == pytest.approx(
        [math.cos(0.5), math.sin(0.5), 0], abs=1e-4
    )
    fields = meshio.read(tmp_path / "fields.vtu")
    assert np.ptp(fields.points[fields.cells[0].data], axis=1).max() < 0.51
    assert np.allclose(fields.point_data["director"][:, 0], np.cos(fields.points[:, 2]), atol=1e-3)


def test_two_ranks_resume_what_one_began_on_a_periodic_mesh(solve, cli, tmp_path):
    config, folder = (
        on("periodic", TWIST | {"top": {"azimuth": "1 + sin(pi*x)/4"}}),
        tmp_path / "run",
    )
    (tmp_path / "cell.yaml").write_text(json.dumps(config))
    lcrun.solve(tmp_path / "cell.yaml", out=folder)
    first = json.loads((folder / "result.json").read_text())
    more = ["--set=grid.refinements=2", "--ranks=2", f"--out={folder}"]
    done = cli("solve", tmp_path / "cell.yaml", *more)
    assert done.returncode == 0, done.stderr
    result = json.loads((folder / "result.json").read_text())
    assert result["levels"][:2] == first["levels"]
    alone = solve(config, "grid.refinements=2")
    assert result["free_energy"] == pytest.approx(alone["free_energy"], rel=1e-9)
