"""How large a problem is, worked out from its config alone."""

import math

from lcrun.config import Config

# Quadratic nodes for each cell of a mesh, once refinement has made its boundary a small part.
NODES_PER_CELL = {"triangle": 2.0, "quadrilateral": 4.0, "tetrahedron": 1.5, "hexahedron": 8.0}
GROWTH = 3  # from each cell of a dielectric layer to the next one out
# What refinement for accuracy is planned to reach, by dimension. Most cells need less.
PLANNED = {1: 0, 2: 200_000, 3: 400_000}


def planned_unknowns(config: Config) -> int:
    """Those to keep memory and cores for."""
    adapted = min(PLANNED[config.dimension], config.max_unknowns) if config.accuracy else 0
    return max(unknowns(config), adapted)


def unknowns(config: Config, refinements: int | None = None) -> int:
    """The unknowns of the finest even grid: exact for a box, an estimate for a Gmsh mesh."""
    factor = 2 ** (config.grid.refinements if refinements is None else refinements)
    if mesh := config.mesh_info:
        cells = mesh.cells * factor**mesh.dimension
        nodes = round(cells * NODES_PER_CELL[mesh.shape])
    else:
        counts = [count * factor for count in config.coarse_cells]
        counts[-1] += factor * _cells_in_layers(config)
        cells = math.prod(counts)
        nodes = math.prod(
            2 * count + (0 if periodic else 1)
            for count, periodic in zip(counts, config.periodic, strict=True)
        )
    multipliers = cells if config.constraint == "lagrange" else 0
    return nodes * (4 if config.cell.has_potential else 3) + multipliers


def layer_cells(thickness: float, dimension: int) -> int:
    """In a layer this many of the liquid crystal's cells thick. A slab's potential is linear."""
    return 1 if dimension == 1 else math.ceil(math.log(1 + (GROWTH - 1) * thickness, GROWTH))


def _cells_in_layers(config: Config) -> int:
    layers = [layer for plate in config.cell.boundaries.values() for layer in plate.layers]
    size = config.lengths[-1] / config.coarse_cells[-1]
    counts = (layer_cells(layer.thickness / size, config.dimension) for layer in layers)
    return sum(counts) * config.cell.has_potential
