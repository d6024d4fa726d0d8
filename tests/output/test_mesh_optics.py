"""Rays through meshes, against the chords of a disc and a ball."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from pytest import approx

from lcrun.output.doubts import doubts
from lcrun.output.light import Light
from lcrun.output.optics import Bench
from lcrun.output.pictures.microscope import microscope_sheet
from lcrun.output.snapshot import Cloud
from tests.output.formulas import airy, gooch_tarry, wave_plate
from tests.output.snapshots import cloud, from_angles

CROSSED = Light(0.5, 0, np.pi / 2)


def round_body(shape, axes, cells):
    """Of radius 1 about the origin, in curved cells, with the director at 45° in the plates."""
    cube = cloud(shape, axes, lambda x, y, z: from_angles(0 * x, np.pi / 4), cells=cells)
    points = 2 * cube.points - 1
    squares = np.pad(points**2, [(0, 0), (0, 3 - len(axes))])
    a, b = (np.roll(squares, shift, axis=1)[:, : len(axes)] for shift in (1, 2))
    return replace(cube, points=points * np.sqrt(1 - a / 2 - b / 2 + a * b / 3))


@pytest.mark.parametrize(
    ("shape", "axes", "cells", "worst"),
    [("quadrilateral", (0, 2), 12, 0.002), ("tetrahedron", (0, 1, 2), 4, 0.02)],
)
def test_a_round_body_retards_by_its_chords(shape, axes, cells, worst):
    bench = Bench(round_body(shape, axes, cells), 2, 1.5, 1.7, CROSSED)
    view = bench.view()
    squared = sum(side**2 for side in np.meshgrid(*view.positions, indexing="ij"))
    expected = wave_plate(np.pi / 4, 0.4 * np.sqrt((1 - squared).clip(0)), 0.5)
    assert view.transmittance[squared < 0.9] == approx(expected[squared < 0.9], abs=worst)
    assert not view.transmittance[squared > 1.02].round(12).any()
    assert view.mean(view.transmittance) == approx(view.mean(expected), abs=2e-3)
    (warning,) = doubts(bench, view, None)
    assert "clear glass" in warning
    across = microscope_sheet(view, False, None).panels[-1 if len(axes) == 2 else 0].across
    assert (across.low, across.high) == approx((-1, 1))


@pytest.mark.parametrize("normal", [1, 2])
def test_a_meshed_twisted_cell_is_lit_along_its_normal(normal):
    def director(*place):
        return from_angles(0, np.pi / 2 * place[normal])[..., [0, 3 - normal, normal]]

    bench = Bench(cloud("tetrahedron", (0, 1, 2), director), normal, 1.5, 1.7, Light(0.5, 0, 0))
    view = bench.view()
    assert view.transmittance == approx(gooch_tarry(0.2, 0.5), abs=2e-3)
    assert view.axes == (0, 3 - normal, normal)
    assert not list(doubts(bench, view, None))


def test_for_berremans_method_the_outside_is_glass():
    light = Light(2.0, 0, "none", "berreman", glass=1.2)
    view = Bench(round_body("triangle", (0, 2), 8), 2, 1.7, 1.7, light).view()
    chords = 2 * np.sqrt((1 - view.positions[0] ** 2).clip(0))
    expected = [airy([(chord, 1.7)], 1.2, 2.0, 0, "s") for chord in chords]
    assert view.reflectance[8:-8] == approx(expected[8:-8], abs=4e-3)


def test_warped_hexahedra_leave_no_gaps():
    random, blocks = np.random.default_rng(0), []
    reference = np.array(list(product((0, 0.5, 1), repeat=3)))
    grid = np.stack(np.meshgrid(*[np.linspace(0, 1, 3)] * 3, indexing="ij"), axis=-1)
    grid[:, :, 1, 2] += random.uniform(-0.1, 0.1, (3, 3))
    for i, j, k in product(range(2), repeat=3):
        s, t, u = reference.T
        s = 1 - s if k else s  # so that the middle faces are cut along different diagonals
        patch = grid[i : i + 2, j : j + 2, k : k + 2]
        blocks.append(np.einsum("an,bn,cn,abcx->nx", [1 - s, s], [1 - t, t], [1 - u, u], patch))
    points, cells = np.concatenate(blocks), np.arange(8 * 27).reshape(8, 27)
    director = from_angles(0 * points[:, 0], np.pi / 4)
    mesh = Cloud((0, 1, 2), "hexahedron", points, cells, reference, director, None, np.zeros(8))
    view = Bench(mesh, 2, 1.5, 1.7, CROSSED).view()
    assert np.abs(view.transmittance - wave_plate(np.pi / 4, 0.2, 0.5)).max() < 1e-6
    assert not view.has_gaps
