"""The JSON Schema and the reference page, both made from the schema's own fields."""

import json
import math
from collections.abc import Iterator
from typing import Any

from pydantic.json_schema import GenerateJsonSchema

from lcrun.config import materials
from lcrun.config.checks.keys import every_key, parts_of
from lcrun.config.schema import Config
from lcrun.reading.kinds import Kind
from lcrun.reading.mistakes import Key, dotted
from lcrun.reading.section import Section

_SWEEP = "For lcrun sweep: dotted keys, each with a list or a range; or a list of such products."
_INTRODUCTION = """\
# Config reference

Every key, with its default for a benchmark. [Configs](config.md) explains the language, and
[config.schema.json](config.schema.json) gives editors the same keys. `scripts/generate-reference`
writes both files. A quantity takes any unit of its kind, or none in a dimensionless cell.
"""


class _Untitled(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def json_schema() -> str:
    """The JSON Schema of a config, as the text of a file."""
    schema = Config.model_json_schema(schema_generator=_Untitled)
    definitions, keys = schema["$defs"], schema["properties"]
    # What the validators accept beyond the fields' own types.
    material = definitions["Material"]
    material["anyOf"] = [{"required": ["base"]}, {"required": material.pop("required")}]
    cell = definitions["Cell"]["properties"]
    cell["material"]["anyOf"] = [materials.NAMES.json_schema(), {"$ref": "#/$defs/Material"}]
    del cell["material"]["$ref"]
    boundary = cell["boundaries"]["additionalProperties"]
    cell["boundaries"]["additionalProperties"] = {"anyOf": [boundary, {"type": "null"}]}
    product = {"type": "object"}
    keys["sweep"] = {"anyOf": [product, {"type": "array", "items": product}], "description": _SWEEP}
    keys["$schema"] = {"type": "string"}
    schema["anyOf"] = [{"required": schema.pop("required")}, {"required": ["sweep"]}]
    schema["$schema"] = _Untitled.schema_dialect
    return json.dumps(schema, indent=1, sort_keys=True, ensure_ascii=False) + "\n"


def reference_page() -> str:
    """A Markdown table of keys for each group."""
    groups: dict[Key, list[str]] = {}
    titles: dict[Key, str] = {(): "## Top level\n"}
    for key, field in every_key():
        groups.setdefault(key[:-1], []).append(_row(key, field))
        if section := next(parts_of(field, Section), None):
            for group in (key, (*key, "NAME"), (*key, "N")):
                titles[group] = f"## `{dotted(group)}`\n\n{section.__doc__}\n"
    groups[()].append(f"| `sweep` | keys | | {_SWEEP} |")
    header = "| Key | Value | Default | Meaning |\n|---|---|---|---|"
    tables = ("\n".join([titles[group], header, *rows, ""]) for group, rows in groups.items())
    return "\n".join([_INTRODUCTION, *tables])


def _row(key: Key, field: Any) -> str:
    section = next(parts_of(field, Section), None)
    meaning = field.description or (section.__doc__ if section else "")
    return f"| `{key[-1]}` | {' or '.join(_values(key, field))} | {_default(field)} | {meaning} |"


def _values(key: Key, field: Any) -> Iterator[str]:
    kinds = [kind.describe() for kind in parts_of(field, Kind)]
    if len(kinds) > 1:
        yield f"a list of {len(kinds)}, each {kinds[0]}"
    else:
        yield from kinds
    if key[-1] == "material":
        yield materials.NAMES.describe()
    if next(parts_of(field, Section), None):
        yield "a list of keys" if field.default == () else "keys"


def _default(field: Any) -> str:
    if field.is_required():
        return "required"
    if field.default_factory or field.default in (None, ()):
        return ""
    if isinstance(field.default, float):
        return "`90 deg`" if field.default == math.pi / 2 else f"`{field.default:g}`"
    return f"`{str(field.default).lower()}`"
