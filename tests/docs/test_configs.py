"""Each config in the pages is solved. One without a cell is added to the tutorial's."""

import pytest
import yaml

import lcrun
from tests.docs.pages import PAGES, ROOT, blocks

EXAMPLES = ROOT / "configs" / "examples"
CONFIGS = {
    f"{page.stem}-{number}": block.text
    for page in PAGES
    for number, block in enumerate([b for b in blocks(page) if b.language == "yaml"], 1)
}


def merged(base, more):
    if not (isinstance(base, dict) and isinstance(more, dict)):
        return more
    return base | {key: merged(base.get(key), value) for key, value in more.items()}


def whole(name):
    config = yaml.safe_load(CONFIGS[name])
    problem = config.get("problem", {})
    if isinstance(problem, str) or "cell" in problem:
        return config
    tutorial = yaml.safe_load(CONFIGS["tutorial-2"])
    tutorial["problem"]["boundaries"]["top"]["voltage"] = "0 V"
    return merged(tutorial, config)


@pytest.mark.parametrize("name", CONFIGS)
def test_the_config_is_solved(name, solve):
    config = lcrun.load_config(whole(name), base=EXAMPLES)
    coarse = ["grid.refinements=0" if "grid" in whole(name) else "accuracy=3e-2"]
    assert solve(config, *coarse * (config.dimension > 1))["stable"]


@pytest.mark.parametrize(
    ("name", "bundled"), [("README-1", "twisted-nematic-sweep"), ("time-1", "optical-bounce")]
)
def test_what_is_said_to_be_bundled_is(name, bundled):
    assert whole(name) == yaml.safe_load((EXAMPLES / f"{bundled}.yaml").read_text())
