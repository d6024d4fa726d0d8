"""Format 1, which commit 324119b wrote. It did not record which keys the user gave.

So a key counts as given where its value is not the default of that time.
"""

from contextlib import suppress
from typing import Any

from lcrun.config.cell import Cell
from lcrun.config.default_grid import default_grid, mesh_refinements, refinements_from
from lcrun.config.leaves import leaves
from lcrun.reading.kinds import UnitSystem

_FIXED = {
    "constraint": "lagrange",
    "penalty_weight": 1e5,
    "linear_solver": "auto",
    "nested_iteration": True,
    "damping": {"initial": 0.2, "increment": 0.2},
    "lagrange_trust_region": {"eta1": 0.5, "eta2": 0.25, "w_inc": 0.1, "w_dec": 0.1}
    | {"w_lev": 0.1, "w_min": 0.1, "w_init": 0.2},
    "penalty_trust_region": {"eta1": 0.25, "eta2": 0.75, "eta3": 0.125, "c1": 0.5, "c3": 1.3}
    | {"delta_inc": 0.3, "delta_max": 100.0, "delta_init": 0.3, "tiny_reduction": 1e-10},
    "multigrid": {"variant": "fast", "gamma_b": 1.2, "max_iterations": 100},
    "stability": {"check": True},
    "output": {"fields": True, "pictures": True, "checkpoints": True},
}


def upgraded(result: dict[str, Any]) -> dict[str, Any]:
    values = leaves(result["config"])
    defaults = leaves(_FIXED) | _dependent(values) | _grid(result, values)
    given = [
        key
        for key, value in values.items()
        if value not in (None, [], defaults.get(key))
        and not (value == 0 and key.endswith((".tilt", ".azimuth")))  # one filled in the other
    ]
    levels = [{**level, "energy_error": None} for level in result["levels"]]
    return result | {"given": given, "levels": levels}


def _dependent(values: dict[str, Any]) -> dict[str, Any]:
    own, constraint = "problem" not in values, values.get("constraint")
    renormalized, penalty = constraint == "penalty-renormalized", constraint != "lagrange"
    is_paper = values.get("multigrid.variant") == "paper"
    return {
        "step": ("trust-region-2d" if renormalized else "descent") if own else "trust-region",
        "tolerance": 1e-8 if own and not renormalized else 1e-4,
        "augmentation": 5.0 if own and not penalty else 0.0,
        "max_iterations": 5000 if penalty and values.get("step") != "descent" else 200,
        "multigrid.tolerance": 1e-6 if penalty or is_paper else 1e-3,
        "stability.escape": own and values.get("stability.check"),
    }


def _grid(result: dict[str, Any], values: dict[str, Any]) -> dict[str, Any]:
    if "problem" in values:
        return {"grid.coarse": 8, "grid.refinements": 6}
    with suppress(ValueError, LookupError, TypeError):  # a damaged record has no defaults
        if not values["problem.cell.mesh"]:
            units = UnitSystem(si=values["problem.units"] == "SI")
            cell = Cell.model_validate(result["config"]["problem"], context=units)
            coarse: Any = default_grid(cell)[0]
            refinements = refinements_from(values["grid.coarse"], cell)
            return {"grid.coarse": list(coarse), "grid.refinements": refinements}
        if not result["levels"]:  # the mesh's size is not on record
            return {"grid.refinements": values["grid.refinements"]}
        cells = [level["cells"] for level in result["levels"]]
        is_solid = result["energy_unit"] == "J" or cells[1:2] == [8 * cells[0]]
        dimension = 3 if is_solid else 2
        passed = 0 if values["nested_iteration"] else values["grid.refinements"]
        return {"grid.refinements": mesh_refinements(cells[0] >> dimension * passed, dimension)}
    return {}
