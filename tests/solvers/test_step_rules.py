"""Each branch of the paper's trust-region rules, and the subproblem against brute force."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from petsc4py import PETSc

from lcrun import load_config
from lcrun.solvers.steps import STEPS, lagrange, penalty
from lcrun.solvers.steps.subproblem import minimize_in_ball
from lcrun.studies.settings import Settings

LAGRANGE = load_config("twist").lagrange_trust_region
PENALTY = load_config("twist", ["constraint=penalty"]).penalty_trust_region


@pytest.mark.parametrize(
    ("w", "ratio", "expected"),
    [
        (0.5, 0.9, (True, 0.6)),
        (1.0, 0.9, (True, 1.0)),
        (0.5, 0.4, (True, 0.5)),
        (0.5, 0.1, (False, 0.4)),
        (0.2, -3.0, (False, 0.1)),
        (0.1, -3.0, (True, 0.1)),
        (0.5, math.nan, (False, 0.4)),
    ],
)
def test_the_multipliers_rules(w, ratio, expected):
    assert lagrange.judge(LAGRANGE, w, ratio) == expected


@pytest.mark.parametrize(
    ("radius", "on_boundary", "actual", "predicted", "expected"),
    [
        (1, True, 0.9, 1, (True, 1.3)),
        (90, True, 0.9, 1, (True, 100)),
        (1, False, 0.9, 1, (True, 1)),
        (1, True, 0.5, 1, (True, 1)),
        (1, True, 0.2, 1, (True, 0.5)),
        (1, True, 0.1, 1, (False, 0.5)),
        (1, True, math.nan, 1, (False, 0.5)),
        (1, False, -1e-13, 1e-13, (True, 1)),
        (1, True, -1e-13, 1e-13, (False, 0.5)),
        (1, False, -1.0, 1e-13, (False, 0.5)),
        (1, True, -1.0, -1.0, (False, 0.5)),
    ],
)
def test_the_penaltys_rules(radius, on_boundary, actual, predicted, expected):
    assert penalty.judge(PENALTY, radius, on_boundary, actual, predicted, 1.0) == expected


@pytest.mark.parametrize(
    ("overrides", "expected"),
    [
        (["step=damped"], [0.2, 0.4, 0.6, 0.8, 1, 1]),
        ([], [0.2, 0.3, 0.4, 0.5, 0.6, 0.7]),
        (["constraint=penalty"], [0.3, 0.6, 0.9, 1.2, 1.5, 1.8]),
    ],
)
def test_what_each_grid_starts_with(overrides, expected):
    config = load_config("twist", overrides)
    step, found = STEPS[config.step](Settings.of(config).steps), []
    for level in range(6):
        step.enter(level)
        found.append(step.control)
    assert found == pytest.approx(expected)


# Loading a PyOP2 kernel turns subnormal numbers off for the whole process.
NUMBER = st.one_of(
    st.floats(-10, 10, allow_subnormal=False), st.sampled_from([0.0, 1.0, -1.0, 1e-12, 1e9])
)


@settings(derandomize=True, max_examples=400, deadline=None)
@given(NUMBER, NUMBER, NUMBER, NUMBER, NUMBER, st.floats(1e-3, 100), st.sampled_from([1, 2]))
def test_no_point_of_the_ball_is_lower(g0, g1, a, b, c, radius, size):
    gradient, hessian = np.array([g0, g1])[:size], np.array([[a, b], [b, c]])[:size, :size]
    s, on_boundary = minimize_in_ball(gradient, hessian, radius)
    angles = np.linspace(0, 2 * np.pi, 721)
    circle = np.stack([np.cos(angles), np.sin(angles)], axis=1)[:, :size]
    points = (np.linspace(0, radius, 60)[:, None, None] * circle).reshape(-1, size)
    lowest = (points @ gradient + (points @ hessian * points).sum(axis=1) / 2).min()
    scale = abs(gradient).max() * radius + abs(hessian).max() * radius**2
    assert s @ gradient + s @ hessian @ s / 2 <= lowest + 1e-12 * scale + 1e-290
    length = np.linalg.norm(s)
    assert length == pytest.approx(radius, rel=1e-9) if on_boundary else length < radius


@pytest.mark.parametrize(("second", "count"), [([-2, -4], 1), ([0, 0], 1), ([1, 2.00001], 2)])
def test_parallel_directions_span_a_line(second, count):
    vectors = [PETSc.Vec().createWithArray(np.array(v, float)) for v in ([1, 2], second)]
    basis = np.array([vector.array for vector in penalty.orthonormal(vectors)])
    assert basis @ basis.T == pytest.approx(np.eye(count), abs=1e-14)
