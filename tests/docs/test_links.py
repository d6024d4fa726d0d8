"""Every link leads somewhere, and every page and picture can be reached."""

import re

import pytest

from tests.docs.pages import PAGES, ROOT, anchors, prose


def links(page):
    for target in re.findall(r"\]\(([^)\s]+)\)", prose(page)):
        if not target.startswith("https://"):
            file, _, anchor = target.partition("#")
            yield (page.parent / file).resolve() if file else page, anchor


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_and_named_files_exist(page):
    for path, anchor in links(page):
        assert path.exists()
        assert not anchor or anchor in anchors(path)
    named = re.findall(r"`((?:lcrun|scripts|tests|configs)/[a-z0-9_./-]+)[` ]", prose(page))
    assert [name for name in named if not (ROOT / name).exists()] == []


def test_the_readme_lists_every_page_and_no_picture_is_spare():
    assert set(PAGES[1:]) <= {path for path, _ in links(PAGES[0])}
    shown = {path for page in PAGES for path, _ in links(page)}
    assert set((ROOT / "docs" / "images").iterdir()) <= shown
