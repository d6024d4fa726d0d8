"""Each page's commands run, in its order, and print the figures that it quotes."""

import subprocess
import sys
import sysconfig

import pytest

from tests.docs.lighter import NOT_HERE, SMALLER, changed
from tests.docs.pages import PAGES, ROOT, blocks, commands
from tests.docs.shell import SAVED_AS, Shell

WITH_COMMANDS = [page for page in PAGES if any(b.language == "sh" for b in blocks(page))]
each_page = pytest.mark.parametrize("page", WITH_COMMANDS, ids=lambda page: page.stem)
QUOTED = {
    "tutorial": ["9.62404e-07", "73.705", "0.09896"],
    "trust": ["-5.3295", "-4.9983"],
    "python": ["0.370110"],
}
AT_FULL_SIZE = {"states": ["6.778113", "6.047961", "2.8138", "3.3138"], "time": ["1.40", "21.7"]}


def follow(page, shell, quoted, *changes):
    printed = ""
    for block in blocks(page):
        if block.language in SAVED_AS:
            shell.save(block)
        elif block.language == "sh":
            printed += "".join(shell.run(changed(line, *changes)) for line in commands(block))
    assert printed
    for figure in quoted.get(page.stem, []):
        assert figure in page.read_text() and figure in printed


@each_page
def test_on_small_grids(page, tmp_path, environment):
    follow(page, Shell(tmp_path, environment), QUOTED, NOT_HERE, SMALLER)


@pytest.mark.long
@each_page
def test_at_full_size(page, tmp_path, environment):
    shell = Shell(tmp_path, environment)
    if page.stem == "install":
        _activate_a_new_environment(shell)
    follow(page, shell, QUOTED | AT_FULL_SIZE, NOT_HERE, {"/path/to/checkout": str(ROOT)})


def _activate_a_new_environment(shell):
    """It borrows this one's packages, and only pip can give it lcrun."""
    place = shell.folder / "venv"
    subprocess.run([sys.executable, "-m", "venv", place], check=True)
    [packages] = place.glob("lib/*/site-packages")
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    (shell.folder / "bin" / "lcrun").unlink()
    shell.environment["PATH"] = f"{place / 'bin'}:{shell.environment['PATH']}"
    del shell.environment["PYTHONPATH"]
