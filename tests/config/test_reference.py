"""The documents about configs agree with the code."""

import json
import re
from pathlib import Path

import pytest

from lcrun.config import describes_sweep, load_config, load_sweep
from lcrun.config.materials import NAMED
from lcrun.config.reference import json_schema, reference_page
from lcrun.reading import limits

DOCS = Path(__file__).resolve().parents[2] / "docs"
GUIDE = (DOCS / "config.md").read_text(encoding="utf-8")


def test_the_generated_files_are_current():
    advice = "run scripts/generate-reference"
    assert (DOCS / "config-reference.md").read_text(encoding="utf-8") == reference_page(), advice
    committed = json.loads((DOCS / "config.schema.json").read_text(encoding="utf-8"))
    assert committed == json.loads(json_schema()), advice


def test_the_schema_has_the_keys_of_a_resolved_config(twisted):
    schema, resolved = json.loads(json_schema()), load_config(twisted).to_dict()
    assert set(schema["properties"]) == {*resolved, "sweep", "$schema"}
    boundary = schema["$defs"]["Boundary"]
    assert set(boundary["properties"]) == set(resolved["problem"]["boundaries"]["top"])
    assert boundary["additionalProperties"] is False


@pytest.mark.parametrize("block", re.findall(r"```yaml\n(.*?)```", GUIDE, re.DOTALL))
def test_the_guides_examples_are_valid(block, save):
    path = save(block)
    config = load_sweep(path)[0].config if describes_sweep(path) else load_config(path)
    assert load_config(config.to_dict()) == config


def test_the_guide_states_every_limit():
    table = GUIDE.partition("## Limits")[2].replace(",", "")
    for name, limit in vars(limits).items():
        if name.isupper():
            spellings = (limit, f"{limit >> 10} KiB", f"{limit >> 20} MiB")
            assert any(f"| {text} |" in table for text in spellings), name


def test_the_table_of_materials():
    page = (DOCS / "materials.md").read_text(encoding="utf-8")
    for name, constants in NAMED.items():
        cells = ("–" if value is None else str(value) for value in constants)
        assert re.search(rf"\| `{name}` \|[^|]+\| {re.escape(' | '.join(cells))} \|", page), name
