"""The manual's examples are run as they stand, and its tables and links are kept true."""

import csv
import re
import shlex
from pathlib import Path

import pytest

from tests import manual
from tests.support import ROOT, regledger
from tests.workbooks import workbook


def blocks(page):
    return re.findall(r"```(\w+) ?(\S*)\n(.*?)```", page.read_text("utf-8"), re.S)


def squeezed(text):
    return " ".join(text.split())


@pytest.mark.parametrize(
    "page",
    [p for p in manual.PAGES if any(b[0] == "console" for b in blocks(p))],
    ids=lambda p: p.name,
)
def test_the_commands_print_what_the_page_shows(page, monkeypatch):
    for language, name, text in blocks(page):
        if language == "sheet":
            Path(name).write_bytes(workbook({"Model": list(csv.reader(text.splitlines()))}))
        elif name:
            Path(name).write_text(text, "utf-8")
        for example in re.split(r"^\$ ", text, flags=re.M)[1:] if language == "console" else ():
            line, *shown = example.splitlines()
            command, _, status = line.partition("  # exits ")
            program, *arguments = shlex.split(command)
            if program == "export":
                monkeypatch.setenv(*arguments[0].split("="))
                continue
            outcome = regledger(*arguments)
            assert outcome.status == int(status or 0), (command, outcome.err)
            for expected in shown:
                assert squeezed(expected) in squeezed(outcome.out), command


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
