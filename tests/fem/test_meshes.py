"""The grids of Gmsh meshes: their geometry, and their uniform and local refinement."""

from pathlib import Path

import firedrake as fd
import numpy as np
import pytest

from lcrun.config.mesh import inspect_mesh
from lcrun.fem.facets import rule
from lcrun.fem.meshes import mesh_grid
from lcrun.fem.nodes import Nodes
from lcrun.model.domain import Domain
from lcrun.output.elements import basis, locate
from lcrun.output.snapshot import Cloud
from lcrun.reading.meshes.bisection import locally
from lcrun.reading.meshes.subdivision import subdivided

FOLDER = Path(__file__).parent.parent / "fixtures" / "meshes"
CURVED = ["disc-2", "disc-quads", "disc-mixed", "cylinder-prisms", "cylinder-hexes"]
PERIODIC = ["periodic", "periodic-quad", "honeycomb", "periodic-all", "periodic-hexes"]


def grid_of(name, **options):
    info = inspect_mesh(FOLDER / f"{name}.msh", 1.0)
    lengths = tuple(np.subtract(info.upper, info.lower))
    axes = (0, 2) if info.dimension == 2 else (0, 1, 2)
    return mesh_grid(Domain(axes, lengths, (False,) * len(axes), mesh=info), **options)


def some(grid):
    return np.random.default_rng(0).random(grid.owned_cells) < 0.2


@pytest.mark.parametrize("name", ["text-4", "reversed", "tets", "hexes"])
def test_uniform_refinement_gives_the_cells_of_petsc(name):
    """Stored runs were solved on PETSc's refinement of its own reading of the file."""
    grid, plex = grid_of(name), fd.PETSc.DMPlex().createFromFile(str(FOLDER / f"{name}.msh"))
    for _ in range(3 if name == "tets" else 2):
        plex.setRefinementUniform(True)
        grid, plex = grid.refined(), plex.refine()
    coordinates = fd.Mesh(plex).coordinates
    centres = coordinates.dat.data_ro[coordinates.cell_node_map().values].mean(axis=1)
    askew = np.sqrt([2, 3, 5])[: centres.shape[1]]
    assert np.allclose(np.sort(grid.centres() @ askew), np.sort(centres @ askew), 0, 1e-12)


@pytest.mark.parametrize("name", CURVED)
def test_curved_walls_stay_curved(name):
    """The unit disc has the area π, and the polygon of the wall's 11 or 12 vertices 5% less."""
    grid = grid_of(name)
    for grid in (grid, grid.refined(some(grid)).refined()):  # noqa: B020
        assert grid.volumes.sum() == pytest.approx(np.pi, rel=3e-4)
    nodes = Nodes(fd.FunctionSpace(grid.mesh, "CG", 2))
    wall = grid.positions(nodes)[grid.boundary_nodes(nodes, "boundary")]
    wall = wall[abs(wall[:, 2] - 0.5) < 0.49] if wall.shape[1] == 3 else wall
    assert abs(np.hypot(wall[:, 0], wall[:, 1]) - 1).max() < 2e-3


@pytest.mark.parametrize("name", ["text-4", "quads-8", "pyramids", *CURVED[:2], *PERIODIC])
def test_each_cell_lies_where_its_lineage_says(name):
    first = grid_of(name)
    second = first.refined(some(first))
    third = second.refined(some(second) if "all" in name else None)
    for coarse, fine in [(first, second), (second, third), (first, third)]:
        parents, kinds, nodes, _ = fine.lineage(coarse)
        weights = coarse.corners.element.values(nodes[kinds].reshape(-1, nodes.shape[-1]))
        found = weights.reshape(*nodes[kinds].shape[:2], -1) @ coarse.vertices[parents]
        assert np.allclose(found, fine.vertices, 0, 1e-12)
        assert np.allclose(np.bincount(parents, fine.volumes), coarse.volumes, 1e-10, 0)


@pytest.mark.parametrize("name", PERIODIC)
def test_a_periodic_node_has_one_position_up_to_the_periods(name):
    grid = grid_of(name)
    grid = grid.refined(some(grid))
    nodes = Nodes(fd.FunctionSpace(grid.mesh, "CG", 2))
    gaps = grid.locate(nodes.element.points) - grid.positions(nodes)[nodes.cells]
    periods = np.array(grid.domain.mesh.periods)[: grid.domain.dimension]
    steps = np.rint(gaps @ np.linalg.pinv(periods))
    assert steps.any() and np.allclose(steps @ periods, gaps, 0, 1e-9)


def test_boundaries_keep_their_facets_and_a_shared_one_counts_once():
    grid = grid_of("overlapping")
    grid = grid.refined(some(grid)).refined()
    facets = grid.facets(["top", "plates", "bottom", "outer wall"])
    lengths = {name: rule(grid, own).weights.sum() for name, own in facets.items()}
    assert lengths == pytest.approx({"top": 2, "plates": 2, "bottom": 0, "outer wall": 2})
    assert fd.assemble(1 * fd.ds(grid.markers["outer wall"], domain=grid.mesh)) == pytest.approx(6)


def roundness(cells):
    """The least volume, over that of the cube on the cell's longest edge."""
    spans = np.diff(cells.corners[:, cells.shape.edges], axis=2)[:, :, 0]
    longest = np.linalg.norm(spans, axis=-1).max(axis=1)
    volumes = abs(cells.jacobians(cells.shape.corners.mean(axis=0)))
    return (volumes / longest**cells.shape.dimension).min()


def outer_size(cells):
    """A hanging node would leave facets without a neighbour inside."""
    corners = cells.corners[:, cells.shape.facets][cells.outer]
    edges = corners[:, 1:] - corners[:, :1]
    return np.sqrt(np.linalg.det(edges @ edges.transpose(0, 2, 1))).sum()


@pytest.mark.parametrize("name", ["corner", "periodic", "tets", "prisms", "periodic-box"])
def test_twenty_rounds_of_local_refinement_conform_and_keep_their_shapes(name):
    first = cells = inspect_mesh(FOLDER / f"{name}.msh", 1.0).arrays
    for _ in range(20):
        distances = np.linalg.norm(cells.corners, axis=-1).min(axis=1)
        cells = subdivided(cells, locally(cells, np.flatnonzero(distances < 1e-14)))
    at_origin = cells.corners[np.linalg.norm(cells.corners, axis=-1).min(axis=1) < 1e-14]
    assert abs(at_origin).max() < 3 * 2.0**-20
    assert len(cells) < len(first) + 20 * 6**cells.shape.dimension * 4
    assert outer_size(cells) == pytest.approx(outer_size(first), rel=1e-11)
    assert roundness(cells) > roundness(first) / 5


@pytest.mark.parametrize("name", ["periodic-quad", "hexes"])
def test_quadrilaterals_and_hexahedra_are_refined_in_layers(name):
    first = cells = inspect_mesh(FOLDER / f"{name}.msh", 1.0).arrays
    for _ in range(3):
        nearest = np.linalg.norm(cells.corners.mean(axis=1), axis=1).argmin(keepdims=True)
        cells = subdivided(cells, locally(cells, nearest))
    assert len(first) < len(cells) < len(first) * 8**cells.shape.dimension / 2
    middles = cells.corners[:, cells.shape.facets].mean(axis=2)[cells.outer]
    assert (np.isclose(middles, 0) | np.isclose(middles, first.nodes.max(axis=(0, 1)))).any(1).all()


@pytest.mark.parametrize("name", [*CURVED, "hexes"])
def test_points_are_found_in_curved_cells(name):
    """The basis must reproduce a point from its cell's nodes, out to the true circle."""
    grid = grid_of(name)
    nodes = Nodes(fd.FunctionSpace(grid.mesh, "CG", 2))
    points, shape = grid.positions(nodes), grid.arrays.shape
    cloud = Cloud(
        grid.domain.axes, shape.name, points, nodes.cells, nodes.element.points, None, None, None
    )
    lines = [np.linspace(-1, 1, 41), np.linspace(-1, 1, 41), np.array([0, 0.3])][: shape.dimension]
    wanted = np.stack(np.meshgrid(*lines, indexing="ij"), axis=-1).reshape(-1, shape.dimension)
    point, cell, local = locate(cloud, lines, 1e-9)
    found = np.einsum("pn,pnk->pk", basis(cloud, local), points[nodes.cells[cell]])
    assert np.allclose(found, wanted[point], 0, 1e-10)
    margin = wanted[:, :2].min(axis=1) + 0.01 if name == "hexes" else 1 - np.hypot(*wanted.T[:2])
    is_found = np.isin(np.arange(len(wanted)), point)
    assert is_found[margin > 2e-3].all() and not is_found[margin < -2e-3].any()
