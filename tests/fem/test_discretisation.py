"""The residual, the Hessian and the transfers, on every kind of cell."""

from dataclasses import replace

import firedrake as fd
import numpy as np
import pytest

from lcrun import load_config
from lcrun.base.timing import Stopwatch
from lcrun.fem.iterate import Iterate
from lcrun.fem.operators import Stored, product
from lcrun.fem.start import first_iterate
from lcrun.fem.system import System
from lcrun.model.fields import DIRECTOR
from lcrun.model.scaling import scaled_problem
from lcrun.solvers.options import DIRECT
from lcrun.solvers.stage import Stage
from lcrun.studies.settings import first_grid

EVERY_TERM = {"e_splay": 0.7, "e_bend": -1.1, "pitch": 3}
WEAK = {"tilt": 1.2, "anchoring": 3}
GRATING = {"azimuth": "pi*x"}
SHAPES = ["triangle", "quadrilateral", "tetrahedron"]
KINDS = [
    "interval",
    "weak",
    "flexo-nano",
    "penalty",
    "hexahedron",
    "torus",
    "seam",
    "graded",
    *SHAPES,
]


def stages(config, *overrides, flipped=()):
    config = load_config(config, overrides)
    problem = scaled_problem(config)
    problem = replace(problem, domain=replace(problem.domain, flipped=flipped))
    made = [Stage(System(problem, first_grid(config, problem), Stopwatch()), DIRECT)]
    for _ in range(config.grid.refinements):
        made.append(made[-1].finer(made[-1].system.grid.refined()))
    return made


@pytest.fixture(scope="module", params=KINDS)
def pair(request, slab, mesh):
    """Two successive grids."""
    config, coarse = {
        "interval": (slab(volts=1, material=EVERY_TERM), ["grid.coarse=3"]),
        "weak": (slab(top=WEAK), ["grid.coarse=3"]),
        "torus": (slab(material={"pitch": 1}, width=1), ["grid.coarse=3", "problem.boundaries={}"]),
        "seam": (slab(GRATING, GRATING | {"anchoring": 3}, width=1), ["grid.coarse=3"]),
        "graded": (slab(top=WEAK, width=1), ["grid.coarse=3", "problem.boundaries.left={}"]),
        "flexo-nano": ("flexo-nano", ["grid.coarse=3"]),
        "penalty": ("nano", ["grid.coarse=3", "constraint=penalty", "penalty_weight=10"]),
        "hexahedron": (slab(material={"pitch": 3}, width=1, depth=2), ["grid.coarse=[3, 3, 1]"]),
    }.get(request.param) or (slab(mesh=mesh(request.param, 2)), [])
    made = stages(config, "grid.refinements=1", *coarse, flipped=(0,) * (request.param == "seam"))
    if request.param == "graded":
        made[1] = made[0].finer(made[0].system.grid.refined([np.arange(3) == k for k in (0, 2)]))
    return made


def noise(stage, seed):
    vector = stage.system.layout.vector()
    vector.array[:] = np.random.default_rng(seed).uniform(-1, 1, vector.size)
    vector.array[stage.hessian.fixed] = 0
    return vector


def rough_state(stage):
    return first_iterate(stage.system).moved(noise(stage, 1), 0.2)


def dense(matrix):
    return matrix.convert("dense", fd.PETSc.Mat()).getDenseArray().copy()


def test_the_gradient_and_the_hessian_are_the_energys(pair):
    stage, h = pair[1], 1e-5
    state, v = rough_state(stage), noise(stage, 2)
    ahead, behind = state.moved(v, h), state.moved(v, -h)
    slope = (ahead.objective - behind.objective) / (2 * h)
    assert state.residual.dot(v) == pytest.approx(slope, rel=1e-6)
    stage.hessian.linearize(state.vector)
    change = (ahead.residual - behind.residual) / (2 * h)
    assert (product(stage.hessian, v) - change).norm() < 1e-7 * change.norm()


def test_every_form_of_the_hessian_is_one_symmetric_matrix(pair):
    stage = pair[0]
    hessian, layout, v = stage.hessian, stage.system.layout, noise(stage, 2)
    hessian.linearize(rough_state(stage).vector, shift=0.3)
    matrix = dense(hessian.matrix())
    assert matrix == pytest.approx(matrix.T, abs=1e-11)
    assert product(hessian, v).array == pytest.approx(matrix @ v.array, abs=1e-10)
    rows = layout.nodal(np.arange(layout.size))
    blocks = matrix[rows[:, :, None], rows[:, None, :]]
    assert hessian.nodal_blocks() == pytest.approx(blocks, abs=1e-10)
    if layout.multipliers:
        stored = Stored(hessian.matrix(), layout, hessian.fixed)
        assert stored.nodal_blocks() == pytest.approx(blocks, abs=1e-10)
        director = layout.field(v.array, DIRECTOR)
        for starts, nodes, values in (hessian.constraint_rows(), stored.constraint_rows()):
            sums = np.append(0, np.cumsum((values * director[nodes]).sum(axis=1)))[starts]
            assert np.diff(sums) == pytest.approx((matrix @ v.array)[layout.split_at :], abs=1e-12)


def test_transfer_keeps_the_field_and_restriction_is_its_transpose(pair):
    coarse, fine = pair
    state, prolonged = rough_state(coarse), fine.system.layout.vector()
    fine.transfer.add_prolonged(state.vector, prolonged)
    # Interpolation is exact if integrals that both quadratures get right do not change.
    integrals = []
    for stage, vector in [(coarse, state.vector), (fine, prolonged)]:
        system = stage.system
        system.load(vector)
        weight = 1 if system.multiplier is None else 1 + system.multiplier
        height = fd.SpatialCoordinate(system.grid.mesh)[system.problem.domain.dimension - 1]
        integrals.append(fd.assemble(weight * height * system.function[1] * fd.dx(degree=5)))
    assert integrals[1] == pytest.approx(integrals[0], rel=1e-11)

    v, restricted = noise(fine, 3), coarse.system.layout.vector()
    fine.transfer.restrict(v, restricted)
    assert restricted.dot(state.vector) == pytest.approx(v.dot(prolonged))
    assert (fine.transfer.matrix() @ state.vector - prolonged).norm() < 1e-12


def test_the_hessian_is_the_one_that_firedrake_assembles():
    (stage,) = stages("nano", "constraint=penalty", "grid.coarse=3", "grid.refinements=0")
    system, state, v = stage.system, rough_state(stage), noise(stage, 2)
    stage.hessian.linearize(state.vector)
    system.load(state.vector)
    along = fd.Function(system.function.function_space(), val=v.array.copy())
    slope = fd.derivative(system.functional, system.function, along)
    expected = fd.assemble(fd.derivative(slope, system.function)).dat.data.ravel()
    expected[stage.hessian.fixed] = 0
    assert product(stage.hessian, v).array == pytest.approx(expected, rel=1e-11)


@pytest.mark.parametrize("shape", [None, *SHAPES])
def test_a_walls_energy_is_the_one_that_firedrake_assembles(shape, slab, mesh):
    cell = {"mesh": mesh(shape, 2)} if shape else {"width": 1, "depth": 1}
    config = slab(
        {"degenerate_planar": True, "anchoring": 2},
        {"tilt": "sin(2*pi*x)"} | {"anchoring": 3},
        **cell,
    )
    (stage,) = stages(config, "grid.refinements=0", *["grid.coarse=3"] * (not shape))
    system, state = stage.system, rough_state(stage)
    system.load(state.vector)
    n, tilt = system.function, fd.sin(2 * np.pi * fd.SpatialCoordinate(system.grid.mesh)[0])
    bottom, top = (
        fd.ds(system.grid.markers[name], degree=5) if shape else ds(degree=5)
        for name, ds in (("bottom", fd.ds_b), ("top", fd.ds_t))
    )
    along = n[0] * fd.cos(tilt) + n[2] * fd.sin(tilt)
    form = 2 * n[2] ** 2 / fd.dot(n, n) * bottom + 3 * (1 - along**2 / fd.dot(n, n)) * top
    assert state.parts["surface"] == pytest.approx(fd.assemble(form), rel=1e-12)


def inf_sup_constant(stage):
    """In L2, by the least singular value of the constraint rows between lumped masses."""
    system, layout = stage.system, stage.system.layout
    stage.hessian.linearize(first_iterate(system).vector)
    free = np.ones(layout.size, bool)
    free[stage.hessian.fixed] = False
    rows = dense(stage.hessian.matrix())[layout.split_at :][free[layout.split_at :]]
    columns = free & (system.masses > 0)
    shares = np.repeat(system.grid.volumes, layout.multipliers.cells.shape[1])
    masses = (
        np.bincount(layout.multipliers.cells.ravel(), shares) / layout.multipliers.cells.shape[1]
    )
    scaled = rows[:, columns] / np.sqrt(
        np.outer(masses[free[layout.split_at :]], system.masses[columns])
    )
    return np.linalg.svd(scaled, compute_uv=False).min()


@pytest.mark.parametrize("kind", ["interval", "hexahedron", *SHAPES])
def test_the_multiplier_space_is_stable(kind, slab, mesh):
    boxes = {"interval": slab(), "hexahedron": slab(width=1, depth=1)}
    if kind in boxes:
        grids = stages(boxes[kind], "grid.coarse=3", "grid.refinements=1")
    else:
        grids = stages(slab(mesh=mesh(kind, 2)), f"grid.refinements={2 - (kind == SHAPES[2])}")
    constants = [inf_sup_constant(stage) for stage in grids]
    assert constants[-1] > 0.8 * constants[-2] > 0.1


def test_nonzeros_are_those_of_the_pattern():
    (stage,) = stages("flexo-nano", "grid.refinements=0")
    # Along a periodic line of N quadratic cells 8N pairs of nodes share a cell; else 8N + 1.
    assert stage.system.layout.nonzeros() == 16 * 64 * 65 + 2 * 27 * 64


def test_renormalizing_touches_only_the_length_of_n():
    (stage,) = stages("flexo-nano", "grid.refinements=0")
    state = rough_state(stage)
    unit: Iterate = state.rescaled()
    assert np.linalg.norm(unit.director, axis=1) == pytest.approx(1, abs=1e-14)
    assert np.cross(unit.director, state.director) == pytest.approx(0, abs=1e-14)
    assert (unit.vector.array[3::4] == state.vector.array[3::4]).all()
