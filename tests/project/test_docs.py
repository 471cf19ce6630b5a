"""The README and the tutorial work word for word, and the docs' links lead somewhere."""
import re

import pytest

from harness import ROOT
from pages import follow

PAGES = [ROOT / "README.md", ROOT / "templates/README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("page", ["README.md",
                                  pytest.param("docs/tutorial.md", marks=pytest.mark.long)])
def test_page_works_word_for_word(tmp_path, page):
    assert follow(page, tmp_path) >= 3


def anchors(page):
    return {re.sub(r"[^\w -]", "", title).lower().replace(" ", "-")
            for title in re.findall(r"^#+ (.*)", page.read_text(), flags=re.M)}


def test_links_lead_somewhere():
    links = [(page, *target.partition("#")[::2]) for page in PAGES
             for target in re.findall(r"\]\((?!http)([^)\s]+)\)", page.read_text())]
    assert links
    for page, path, anchor in links:
        target = page.parent / path if path else page
        assert target.exists(), (page, path)
        assert not anchor or anchor in anchors(target), (page, path, anchor)


def test_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text()
    assert [page.name for page in PAGES[2:] if f"(docs/{page.name})" not in readme] == []
