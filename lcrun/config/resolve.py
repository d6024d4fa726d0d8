"""A document to a resolved config, or to one error with all its mistakes."""

from collections.abc import Mapping

from pydantic import ValidationError

from lcrun.config.cell import Cell
from lcrun.config.changes import with_changes
from lcrun.config.checks.combinations import check_combinations
from lcrun.config.checks.keys import explain
from lcrun.config.defaults import complete
from lcrun.config.leaves import each_leaf
from lcrun.config.materials import INDICES
from lcrun.config.paths import open_mesh, with_relative_paths
from lcrun.config.schema import Config
from lcrun.config.unit_system import unit_system
from lcrun.reading.document import Document
from lcrun.reading.mistakes import Key, dotted

_MATERIAL = ("problem", "material")


def resolve(document: Document) -> Config:
    """Validate a document, apart from its sweep, and fill in the defaults."""
    tree = {key: value for key, value in document.tree.items() if key != "sweep"}
    problem = tree.get("problem")
    units = unit_system(problem)
    if units.shown_by and isinstance(problem, Mapping) and problem.get("units") is None:
        tree["problem"] = {**problem, "units": "SI"}
    mistakes = check_combinations(document, units)
    try:
        config = Config.model_validate(tree, context=units)
    except ValidationError as error:
        raise document.error(explain(error) + mistakes) from None
    if mistakes or document.mistakes:
        raise document.error(mistakes)
    if isinstance(cell := config.problem, Cell):
        cell = cell.model_copy(update={"cell": open_mesh(cell.cell, document)})
        config = config.model_copy(update={"problem": cell})
    config = complete(with_relative_paths(config, document))
    if config.time:
        config = with_changes(config, document, resolve)
    return config.with_given(
        dotted(key) for key, value in each_leaf(config.to_dict()) if _is_given(key, value, document)
    )


def _is_given(key: Key, value: object, document: Document) -> bool:
    """A material's name chooses its constants. Its dispersion is a default, which old runs lack."""
    if key[:2] == _MATERIAL and key[-1] in INDICES.values():
        return any(document.get(*_MATERIAL, name) is not None for name in (key[-1], *INDICES))
    return value is not None and (key[:2] == _MATERIAL or document.get(*key) is not None)
