"""The even grid for a cell whose config gives none.

Format 1's migration tells a default grid by these rules: copy them there before changing them.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from lcrun.config.cell import Cell, faces
from lcrun.config.materials import VACUUM_PERMEABILITY, VACUUM_PERMITTIVITY
from lcrun.reading.formula import Value, evaluate


class _Rule(NamedTuple):
    coarse_across: int  # the fewest cells across the gap, on the coarsest grid
    fine_across: int  # and on the finest
    most_coarse: int  # cells in all: the coarsest grid is factorised many times
    most_fine: int


_RULES = {
    1: _Rule(32, 256, 4096, 32_768),
    2: _Rule(8, 64, 2048, 70_000),
    3: _Rule(2, 16, 600, 40_000),
}
# Before refinement for accuracy, which then finds where more are needed.
_FIRST_CELLS = {1: 4096, 2: 1024, 3: 128}
_ASPECT = 2  # multigrid slows on cells that are longer than this
_FEWEST_ALONG = 4
_MOST_MESH_CELLS = 20_000


def default_grid(cell: Cell) -> tuple[int | tuple[int, ...] | None, int]:
    """The coarse cells along each direction (None for a mesh), and the refinements."""
    geometry = cell.cell
    if info := geometry.mesh_info:
        return None, mesh_refinements(info.cells, info.dimension)
    dimension, rule, sides = geometry.dimension, _RULES[geometry.dimension], geometry.lengths[:-1]
    azimuths = [b.azimuth for b in cell.boundaries.values() if b.azimuth is not None]
    *counts, across = _counts(cell, _span(cell, azimuths))
    along = [
        _fitting_electrodes(cell, "xyz"[axis], side, count)
        for axis, side, count in zip(geometry.axes, sides, counts, strict=False)
    ]
    coarse = (*along, across)
    refinements = max(int(math.log2(rule.fine_across / across)), 2 if sides else 3)
    while refinements > 1 and math.prod(coarse) << dimension * refinements > rule.most_fine:
        refinements -= 1
    return coarse, refinements


def first_cells(cell: Cell) -> tuple[int, ...]:
    """Along each side of a box, before its grid is fitted to the electrodes and patterns."""
    azimuths = [b.azimuth for b in cell.boundaries.values() if b.azimuth is not None]
    return _counts(cell, _span(cell, azimuths, at_one_place=True), _FIRST_CELLS)


def _counts(cell: Cell, twist: float, most: Mapping[int, int] | None = None) -> tuple[int, ...]:
    *sides, thickness = cell.cell.lengths
    rule = _RULES[cell.cell.dimension]
    rule = rule._replace(most_coarse=most[len(sides) + 1]) if most else rule
    across, needed = rule.coarse_across, _sharpness(cell, twist) / 3
    while across < needed and 2 * across * _FEWEST_ALONG ** len(sides) <= rule.most_coarse:
        across *= 2
    wanted = [min(side / thickness * across / _ASPECT, rule.most_coarse) for side in sides]
    room = rule.most_coarse / across / math.prod(max(n, _FEWEST_ALONG) for n in wanted)
    shrink = min(1.0, room ** (1 / max(1, len(sides))))
    return *(max(_FEWEST_ALONG, round(n * shrink)) for n in wanted), across


def mesh_refinements(cells: int, dimension: int) -> int:
    return sum(cells << dimension * n <= _MOST_MESH_CELLS for n in (1, 2))


def refinements_from(given: int | Sequence[int], cell: Cell) -> int:
    """How often to refine a box's coarse grid to about as many cells as the default's finest."""
    (coarse, refinements), dimension = default_grid(cell), cell.cell.dimension
    assert coarse is not None
    ours, theirs = (n**dimension if isinstance(n, int) else math.prod(n) for n in (coarse, given))
    return max(0, refinements + round(math.log2(ours / theirs) / dimension))


def _sharpness(cell: Cell, twist: float) -> float:
    """The thickness over the shortest length on which the field or the twist turns n."""
    material, boundaries = cell.material, faces(cell.boundaries).values()
    voltages = [b.voltage for b in boundaries] + [
        e.voltage for b in boundaries for e in b.electrodes
    ]
    volts = _span(cell, [voltage for voltage in voltages if voltage is not None])
    eps0 = VACUUM_PERMITTIVITY if cell.si else material.eps0
    anisotropy = eps0 * abs((material.eps_parallel or 0) - (material.eps_perpendicular or 0))
    field = volts * math.sqrt(anisotropy / min(material.K1, material.K3))
    natural = 2 * math.pi * cell.cell.lengths[-1] / abs(material.pitch or math.inf)
    pull = abs(material.delta_chi or 0) / (VACUUM_PERMEABILITY if cell.si else 1) / material.K2
    field += math.hypot(*cell.magnetic_field or ()) * math.sqrt(pull) * cell.cell.lengths[-1]
    return max(field, 2 * twist, 2 * natural)


def _span(cell: Cell, values: list[Value], at_one_place: bool = False) -> float:
    """The greatest less the least, with formulas sampled along a line through the cell."""
    found = [value for value in values if isinstance(value, int | float)]
    if len(found) < len(values):
        import numpy as np

        steps = np.arange(1, 200)[:, None] * [0.618034, 0.414214, 0.732051] % 1
        extent = cell.cell.extent.items()
        point = {
            c: low + (high - low) * s for (c, (low, high)), s in zip(extent, steps.T, strict=False)
        }
        with np.errstate(all="ignore"):
            where = cell.cell.variables(**point)
            samples = np.array([np.broadcast_to(evaluate(v, where), len(steps)) for v in values])
            samples = samples - samples[0] if at_one_place else samples
        found = samples[np.isfinite(samples)].tolist()
    return max(found, default=0.0) - min(found, default=0.0)


def _fitting_electrodes(cell: Cell, coordinate: str, length: float, count: int) -> int:
    """From `count` to twice that, the fewest cells that put every electrode's edge on a node.

    Failing that, enough of them for a node on each electrode.
    """
    electrodes = [e for boundary in faces(cell.boundaries).values() for e in boundary.electrodes]
    spans = [span for e in electrodes if (span := getattr(e, coordinate))]
    narrowest = min((high - low for low, high in spans), default=length)
    count = max(count, min(math.ceil(length / narrowest / 2), 8 * count))
    edges = [2 * edge / length for span in spans for edge in span]
    fitting = (
        n
        for n in range(count, 2 * count + 1)
        if all(abs(n * e - round(n * e)) < 1e-6 for e in edges)
    )
    return next(fitting, count)
