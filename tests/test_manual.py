"""The manual's examples are run as they stand, and its tables and links are kept true."""

import re

import pytest

from tests import manual, transcripts
from tests.support import ROOT


def blocks(page):
    return transcripts.BLOCK.findall(page.read_text("utf-8"))


@pytest.mark.slow
@pytest.mark.parametrize(
    "page",
    [p for p in manual.PAGES if any(b[0] == "console" for b in blocks(p))],
    ids=lambda p: p.name,
)
def test_the_commands_print_what_the_page_shows(page):
    text = page.read_text("utf-8")
    assert text == transcripts.with_real_output(text), "run python -m tests.manual"


def test_the_python_example():
    (example,) = (
        text for language, _, text in blocks(ROOT / "docs/api.md") if language == "python"
    )
    names = {}
    exec(example, names)
    assert names["year"]["position"] == 2


@pytest.mark.parametrize("page", manual.PAGES, ids=lambda page: page.name)
def test_the_reference_tables_are_current(page):
    assert page.read_text("utf-8") == manual.regenerated(page), "run python -m tests.manual"


def test_every_link_leads_somewhere():
    for page in [ROOT / "README.md", *manual.PAGES]:
        prose = re.sub(r"```.*?```|`[^`]*`", "", page.read_text("utf-8"), flags=re.S)
        for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", prose):
            path = page.parent / target if target else page
            assert path.exists(), (page.name, target)
            if anchor:
                headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.M)
                assert anchor in [
                    re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings
                ]
