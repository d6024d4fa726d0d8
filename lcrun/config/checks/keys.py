"""Pydantic's errors, told in the config's own terms with the likely fix."""

from collections.abc import Iterator, Mapping
from typing import Any, get_args, get_origin

from pydantic import ValidationError

from lcrun.config.schema import Config
from lcrun.reading import limits
from lcrun.reading.kinds import Kind
from lcrun.reading.mistakes import Key, Mistake, dotted, fold, show, suggest
from lcrun.reading.section import Section

_ENTRIES: dict[Any, Key] = {Mapping: ("NAME",), tuple: ("N",)}
# What other programs and papers call our keys.
_OTHER_NAMES = {
    "K11": "K1", "K22": "K2", "K33": "K3", "splay": "K1", "twist": "K2", "bend": "K3",
    "eps_par": "eps_parallel", "eps_perp": "eps_perpendicular", "p0": "pitch",
    "gap": "thickness", "height": "thickness", "d": "thickness", "geometry": "cell",
    "pretilt": "tilt", "theta": "tilt", "phi": "azimuth", "easy_axis": "director",
    "W": "anchoring", "potential": "voltage", "V": "voltage", "lambda": "wavelength",
    "zeta": "penalty_weight", "weight": "penalty_weight", "tol": "tolerance",
    "solver": "linear_solver", "levels": "refinements",
}  # fmt: skip


def explain(error: ValidationError) -> list[Mistake]:
    """A mistake for each error, without those that merely follow from another."""
    details = error.errors(include_url=False)[: 2 * limits.MISTAKES_SHOWN]
    mistakes = []
    misspelt_in = set()
    for detail in details:
        if detail["type"] == "extra_forbidden":
            mistakes.append(unknown_key(detail["loc"]))
            misspelt_in.add((*detail["loc"][:-1], _meant(detail["loc"])))
    for detail in details:
        if detail["type"] != "extra_forbidden" and detail["loc"] not in misspelt_in:
            mistakes.append(Mistake(detail["loc"], _text(detail)))
    return mistakes


def unknown_key(key: Key) -> Mistake:
    """The mistake for a key that its group does not have."""
    name, valid = str(key[-1]), _keys_of(key[:-1])
    homes = [dotted(k) for k, _ in every_key() if fold(str(k[-1])) == fold(name)]
    meant = _meant(key)
    if ":" in name or "=" in name:
        advice = "Write key: value, with a space after the colon. "
    elif "." in name and name.partition(".")[0] in valid:
        advice = "In a file, indent each part under the one before; dots are for --set. "
    elif meant and (fold(meant) == fold(name) or not homes):
        advice = f"Did you mean {meant}? "
    else:
        advice = f"It belongs at {' or '.join(homes)}. " if homes else ""
    return Mistake(key, f"Unknown key. {advice}The keys here are {', '.join(valid)}.")


def every_key(section: type[Section] = Config, above: Key = ()) -> Iterator[tuple[Key, Any]]:
    """Each key of the schema with its field. NAME and N stand for a boundary and a list index."""
    for name, field in section.model_fields.items():
        yield (*above, name), field
        if inner := next(parts_of(field, Section), None):
            entry = _ENTRIES.get(get_origin(field.annotation), ())
            yield from every_key(inner, (*above, name, *entry))


def parts_of(field: Any, wanted: type) -> Iterator[Any]:
    """The instances and subclasses of ``wanted`` in a field's annotation."""
    pending = [field.annotation, *field.metadata]
    while pending:
        part = pending.pop(0)
        is_class = isinstance(part, type) and get_origin(part) is None
        if isinstance(part, wanted) or (is_class and issubclass(part, wanted)):
            yield part
        pending += get_args(part)


def _fields_of(group: Key) -> dict[str, Any]:
    return {
        str(key[-1]): field
        for key, field in every_key()
        if len(key) == len(group) + 1
        and all(ours in (theirs, "NAME", "N") for ours, theirs in zip(key, group, strict=False))
    }


def _keys_of(group: Key) -> list[str]:
    return [*_fields_of(group), *(() if group else ("sweep",))]


def _meant(key: Key) -> str:
    return suggest(str(key[-1]), _keys_of(key[:-1]), _OTHER_NAMES)


def _text(detail: Any) -> str:
    key, kind, found = detail["loc"], detail["type"], show(detail["input"])
    if kind == "value_error":
        return str(detail["ctx"]["error"])
    if kind == "missing":
        field = _fields_of(key[:-1])[key[-1]]
        takes = next((f" Give {k.describe()}." for k in parts_of(field, Kind)), "")
        return f"This key is required. {field.description}{takes}"
    if kind == "too_long":
        return f"The list is too long; the limit is {detail['ctx']['max_length']} entries."
    if kind == "tuple_type":
        return f"Expected a list, not {found}. Put it in [...], or start each entry with '- '."
    if kind in ("model_type", "dict_type", "mapping_type"):
        keys = ", ".join(_keys_of(key)) or "bottom, top, ..."
        return f"Expected keys ({keys}), not {found}. Write key: value, with a space."
    return f"{detail['msg']}."
