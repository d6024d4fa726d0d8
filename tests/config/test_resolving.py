"""Defaults, overrides, bundled configs, and the resolved form."""

import json
import math
import pickle
import subprocess
import sys

import numpy as np
import pydantic
import pytest

from lcrun.config import BENCHMARKS, bundled_names, describes_sweep, load_config, load_sweep
from lcrun.config.template import template
from lcrun.reading.formula import evaluate


@pytest.mark.parametrize("name", BENCHMARKS)
def test_a_bundled_benchmark_has_the_papers_grid_and_the_defaults(name):
    config = load_config(name)
    assert config == load_config({"problem": name})
    assert (config.benchmark, config.coarse_cells, config.grid.refinements) == (name, (8, 8), 6)
    assert (config.constraint, config.step, config.tolerance) == ("lagrange", "trust-region", 1e-4)
    assert (config.axes, config.lengths, config.periodic) == ((0, 1), (1, 1), (True, False))
    assert config.cell.has_potential == (name == "flexo-nano")
    assert not config.stability.escape


@pytest.mark.parametrize(("name", "turns"), [("nano", 2), ("flexo-nano", 4)])
def test_the_nano_pattern_is_the_papers(name, turns):
    x, r, s = np.linspace(0, 1, 41), 0.25, 0.95
    sine, cosine = np.sin(turns * np.pi * (x + r)), np.cos(turns * np.pi * (x + r))
    x_m, x_p = -s * sine / (-s * cosine - 1), -s * sine / (-s * cosine + 1)
    angle = r * (np.pi + 2 * np.arctan(x_m) - 2 * np.arctan(x_p))
    config = load_config(name)
    for plate in config.cell.boundaries.values():
        n1, n2, n3 = (evaluate(value, config.variables(x=x)) for value in plate.director)
        assert n1 == 0
        np.testing.assert_allclose([n2, n3], [np.cos(angle), np.sin(angle)], atol=1e-14)


@pytest.mark.parametrize("name", bundled_names())
def test_every_bundled_config_survives_its_resolved_form(name):
    config = load_sweep(name)[-1].config if describes_sweep(name) else load_config(name)
    resolved = json.loads(json.dumps(config.to_dict(), allow_nan=False))
    assert load_config(resolved, base=config.base).to_dict() == resolved
    assert pickle.loads(pickle.dumps(config)).lengths == config.lengths


def test_bundled_names(tmp_path, monkeypatch, refusal):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "nano").mkdir()  # as a run's folder might be
    assert load_config("nano").benchmark == "nano"
    assert load_config("Tilt_Twist").benchmark == "tilt-twist"
    assert load_config("hybrid") == load_config("examples/hybrid")
    assert "Did you mean flexo-nano?" in refusal("flexonano2")
    (tmp_path / "twist").write_text("problem: nano")
    assert load_config("twist").benchmark == "nano"


def test_a_cell_comes_out_in_si(twisted):
    config = load_config(twisted)
    cell, top = config.cell, config.cell.boundaries["top"]
    assert cell.si and cell.has_potential
    assert (cell.material.K1, cell.cell.thickness, config.probes[0].z) == (6.2e-12, 5e-6, 2.5e-6)
    assert cell.material.eps0 == pytest.approx(1 / (4e-7 * math.pi * 299792458**2), rel=1e-9)
    assert (top.azimuth, top.voltage, top.anchoring) == (math.pi / 2, 1.5, 1e-4)
    assert (config.step, config.tolerance, config.stability.escape) == ("descent", 1e-8, True)
    with pytest.raises(pydantic.ValidationError, match="frozen"):
        config.tolerance = 1


@pytest.mark.parametrize(
    ("cell", "axes", "lengths"),
    [
        ("{thickness: 1}", (2,), (1,)),
        ("{thickness: 1, normal: y}", (1,), (1,)),
        ("{thickness: 1, width: 2}", (0, 2), (2, 1)),
        ("{thickness: 1, width: 2, depth: 3}", (0, 1, 2), (2, 3, 1)),
        ("{thickness: 1, width: 2, depth: 3, normal: y}", (0, 2, 1), (2, 3, 1)),
    ],
)
def test_axes(square, cell, axes, lengths):
    config = load_config(square, [f"problem.cell={cell}"])
    assert (config.axes, config.lengths) == (axes, lengths)
    assert config.periodic == (True,) * (len(axes) - 1) + (False,)
    assert config.variables()["thickness"] == 1


def test_naming_one_side_makes_two_walls(square):
    config = load_config(square, ["problem.boundaries.left={}"])
    assert config.periodic == (False, False)
    assert config.cell.boundaries["right"].anchoring == "none"
    assert load_config(config, ["problem.boundaries.left=null"]) == config


def test_setting_a_key_inside_a_benchmark_opens_it():
    config = load_config("tilt-twist", ["problem.material.K2=2.5"])
    material = config.cell.material
    assert (config.benchmark, material.K1, material.K2, material.K3) == (None, 1, 2.5, 1.2)
    assert config.cell.boundaries["top"].tilt == math.pi / 4
    assert load_config("tilt-twist").cell.material.K2 == 3
    planar = load_config("tilt-twist", ["problem.initial_guess.director=[1, 0, 0]"])
    assert planar.cell.initial_guess.azimuth is None


def test_named_materials(twisted, refusal):
    e7 = load_config(twisted, ["problem.material=e7", "problem.material.K2=7 pN"]).cell.material
    assert (e7.K1, e7.K2, e7.K3, e7.eps_parallel) == (11.1e-12, 7e-12, 17.1e-12, 19)
    # The Cauchy fits of Li et al. (2005), as docs/materials.md cites them, at 0.55 um.
    assert e7.n_e == pytest.approx(1.6933 + 0.0078 / 0.55**2 + 0.0028 / 0.55**4, abs=5e-5)
    assert e7.n_o == pytest.approx(1.4990 + 0.0072 / 0.55**2 + 0.0003 / 0.55**4, abs=5e-5)
    mbba = load_config(twisted, ["problem.material=MBBA"]).cell.material
    assert mbba.eps_parallel < mbba.eps_perpendicular
    assert "Add n_o and n_e" in refusal(twisted, "problem.material=MBBA", "optics.wavelength=1um")


def test_defaults_follow_the_method(twisted):
    renormalized = load_config(twisted, ["constraint=penalty-renormalized"])
    assert (renormalized.step, renormalized.tolerance) == ("trust-region-2d", 1e-4)
    assert (renormalized.penalty_weight, renormalized.multigrid.tolerance) == (1e5, 1e-6)
    assert (load_config(twisted).max_iterations, renormalized.max_iterations) == (200, 5000)
    assert load_config("nano", ["constraint=penalty", "max_iterations=200"]).max_iterations == 200
    assert load_config("nano", ["multigrid.variant=paper"]).multigrid.tolerance == 1e-6
    assert load_config("nano", ["linear_solver=Braess_Sarazin"]).linear_solver == "multigrid"
    assert not load_config(twisted, ["stability.check=off"]).stability.escape


def test_a_finer_coarse_grid_is_refined_less(twisted):
    default = load_config(twisted)
    doubled = load_config(twisted, [f"grid.coarse={2 * default.coarse_cells[0]}"])
    assert doubled.grid.refinements == default.grid.refinements - 1


def test_unused_keys_do_not_tell_runs_apart():
    unused = ["penalty_weight=10", "damping.initial=0.5", "penalty_trust_region.c1=0.3"]
    assert load_config("twist", unused) == load_config("twist")
    assert load_config("twist", [*unused, "step=damped"]).damping.initial == 0.5


def test_overrides_reach_into_lists_and_keep_text(twisted):
    config = load_config(twisted, ["probes[0].z=1um", "probes.1.z=2um", "name=[a] #1: 010"])
    assert [probe.z for probe in config.probes] == [1e-6, 2e-6]
    assert config.name == "[a] #1: 010"


def test_a_dict_may_hold_numpy_values_and_is_not_changed(square):
    before = json.dumps(square)
    config = load_config(square | {"grid": {"coarse": np.array([6, 3])}}, ["problem.cell.width=3"])
    assert config.coarse_cells == (6, 3)
    assert json.dumps(square) == before


def test_a_first_guess_is_found_but_not_recorded_by_absolute_path(tmp_path, twisted, refusal):
    earlier = tmp_path / "runs" / "earlier"
    option = f"problem.initial_guess.run={earlier}"
    assert "is not a folder" in refusal(twisted, option)
    (earlier / "checkpoints").mkdir(parents=True)
    for source in (twisted, "twist"):
        config = load_config(source, [option])
        assert config.guess_folder == earlier
        assert tmp_path.name not in json.dumps(config.to_dict())


def test_the_template_is_valid_with_and_without_its_comments(save):
    assert load_config(save(template())).dimension == 1
    text = template()
    for key in ("pitch", "width", "depth", "anchoring", "grid", "sweep"):
        assert f"# {key}:" in text
        text = text.replace(f"# {key}:", f"{key}:")
    points = load_sweep(save(text))
    assert (len(points), points[0].config.dimension) == (13, 3)


def test_common_configs_import_nothing_heavy(twisted, environment):
    script = (
        "import sys; from lcrun.config import load_config; "
        "[load_config(source) for source in sys.argv[1:]]; "
        "print(*{'firedrake', 'meshio', 'numpy', 'pint'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", script, "flexo-nano", twisted]
    assert subprocess.check_output(command, env=environment, text=True).strip() == ""
