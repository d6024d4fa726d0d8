"""Defaults that depend on other keys, and the one form in which equal runs compare equal."""

from typing import Any, TypeVar

from lcrun.config.boundary import Boundary
from lcrun.config.cell import Cell
from lcrun.config.default_grid import default_grid, first_cells, refinements_from
from lcrun.config.geometry import SIDES
from lcrun.config.materials import VACUUM_PERMITTIVITY
from lcrun.config.method import Damping, Grid, LagrangeTrustRegion, Multigrid, PenaltyTrustRegion
from lcrun.config.schema import Config
from lcrun.reading.section import Section

_S = TypeVar("_S", bound=Section)
ACCURACY = {1: 1e-6, 2: 1e-4, 3: 1e-3}  # by dimension, for a cell of your own without a grid


def complete(config: Config) -> Config:
    """A valid config with its remaining defaults, and with the default for each unused key."""
    is_cell = isinstance(config.problem, Cell)
    # The benchmarks' files spell out the paper's grids, which an accuracy takes the place of.
    spells_paper = config.grid.model_fields_set and config.grid.to_dict() == Grid().to_dict()
    is_open = not (is_cell or "refinements" in config.grid.model_fields_set)
    if config.accuracy and (spells_paper or is_open):
        grid = config.grid.model_copy(update={"refinements": 0})
        config = config.model_copy(update={"grid": grid})
    if isinstance(config.problem, Cell):
        config = _for_own_cell(config, _complete_cell(config.problem))
    penalty = config.constraint != "lagrange"
    update: dict[str, Any] = {"augmentation": 0.0} if penalty else {"penalty_weight": None}
    if penalty and config.step != "descent":  # a weight of 1e9 takes over 1000 short steps
        config = _unless_given(config, max_iterations=5000)
    if not config.accuracy:
        update["max_unknowns"] = Config.model_fields["max_unknowns"].default
    if config.step.startswith("trust-region"):
        update["damping"] = Damping()
    if penalty or config.step == "damped":
        update["lagrange_trust_region"] = LagrangeTrustRegion()
    if not penalty or config.step == "damped":
        update["penalty_trust_region"] = PenaltyTrustRegion()
    multigrid = config.multigrid if config.linear_solver in ("auto", "multigrid") else Multigrid()
    if penalty or multigrid.variant == "paper":
        multigrid = _unless_given(multigrid, tolerance=1e-6)
    return config.model_copy(update=update | {"multigrid": multigrid})


def _for_own_cell(config: Config, cell: Cell) -> Config:
    stability = _unless_given(config.stability, escape=config.stability.check)
    grid, dimension = config.grid, cell.cell.dimension
    is_chosen = config.nested_iteration and not (grid.model_fields_set or config.accuracy)
    if config.accuracy or (is_chosen and dimension > 1):  # a slab's even grids cost nothing
        coarse = None if cell.cell.mesh else first_cells(cell)
        grid = _unless_given(grid, coarse=coarse, refinements=0)
    if is_chosen:
        config = _unless_given(config, accuracy=ACCURACY[dimension])
    config = config.model_copy(
        update={"problem": cell, "stability": stability, "grid": _grid(grid, cell)}
    )
    if config.constraint == "penalty-renormalized":
        return _unless_given(config, step="trust-region-2d")
    return _unless_given(config, step="descent", tolerance=1e-8, augmentation=5.0)


def _grid(grid: Grid, cell: Cell) -> Grid:
    coarse, refinements = default_grid(cell)
    if coarse and grid.coarse and "coarse" in grid.model_fields_set:
        refinements = refinements_from(grid.coarse, cell)
    return _unless_given(grid, coarse=coarse, refinements=refinements)


def _complete_cell(cell: Cell) -> Cell:
    eps0 = VACUUM_PERMITTIVITY if cell.si else cell.material.eps0
    names = sorted(cell.boundaries)
    if cell.cell.mesh is None:
        pairs = (SIDES[size] for size in ("thickness", "width", "depth"))
        names = [side for pair in pairs if set(pair) & set(names) for side in pair]
    wall = Boundary.model_validate({})
    return cell.model_copy(
        update={
            "material": cell.material.model_copy(update={"base": None, "eps0": eps0}),
            "boundaries": {name: cell.boundaries.get(name, wall) for name in names},
        }
    )


def _unless_given(section: _S, **defaults: Any) -> _S:
    missing = {key: value for key, value in defaults.items() if key not in section.model_fields_set}
    return section.model_copy(update=missing)
