import io
import json
import subprocess
import zipfile
from decimal import Decimal
from pathlib import Path

import docx
import openpyxl
import pytest

from ledger.store.application import Store
from tests import libreoffice
from tests.pricing_year import TAR
from tests.replay.test_worksheet import AS_JSON, filled_in, imported
from tests.support import ev, program, regledger, revenue, write_csv

LODGE = "lodge", "2022-23", "--date", "2022-03-30"


@pytest.fixture(autouse=True)
def _a_draft(_in_a_folder_of_its_own):
    assert imported(filled_in()[0]).status == 0


def record(*events, known_at="2022-03-20"):
    told = [each | {"network": "Riverland", "known_at": known_at} for each in events]
    assert regledger("import", write_csv("more.csv", told)).status == 0


def shown(*options):
    return regledger("show", "2022-23", *options, *AS_JSON).json


def statement(*options):
    Path("statement.docx").unlink(missing_ok=True)
    assert regledger("statement", "2022-23", "-o", "statement.docx", *options).status == 0
    return docx.Document("statement.docx")


def rows(document):
    return [[cell.text for cell in row.cells] for table in document.tables for row in table.rows]


def test_a_year_goes_from_draft_to_lodged_to_approved():
    before = shown()["position"]
    assert regledger(*LODGE).status == 0
    assert regledger(*LODGE).status == 0
    lodged = shown()
    assert (lodged["position"], lodged["proposal"]["state"]) == (before + 2, "lodged")
    assert lodged["checks"]["lodged"]["result"] == "pass"
    assert lodged["sealed"]["figures"] == {}
    assert regledger("verify", *AS_JSON).json["seals"] == 1
    assert regledger("verify").status == 0
    record(ev("milestone", 2022, kind="approved", date="2022-05-10"), known_at="2022-05-10")
    states = [
        shown("--as-at", day)["proposal"] for day in ("2022-03-29", "2022-04-01", "2022-05-11")
    ]
    assert [each["state"] for each in states] == ["draft", "lodged", "approved"]
    assert states[2]["next_step"] == "Publish the prices"


def test_a_milestone_moves_the_state_only_from_its_date():
    record(ev("milestone", 2022, kind="approved", date="2022-05-10"), known_at="2022-03-20")
    states = [shown("--as-at", day)["proposal"]["state"] for day in ("2022-05-09", "2022-05-10")]
    assert states == ["draft", "approved"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("trouble", "named"),
    [
        (revenue(2022, "120 $m", status="forecast"), "the check revenue_cap fails"),
        (ev("incentive", 2022, "1 $m", name="Efficiency"), "is open"),
    ],
)
def test_a_failure_or_a_question_needs_a_reason_which_is_kept(trouble, named):
    record(ev("incentive", 2022, "1 $m", name="EBSS", status="forecast"), known_at="2022-03-18")
    record(trouble)
    before = shown()["position"]
    assert named in regledger(*LODGE).err
    assert shown()["position"] == before
    assert regledger(*LODGE, "--note", "The board accepts it.").status == 0
    assert any("The board accepts it." in each.text for each in statement().paragraphs)
    assert not any("The board" in each.text for each in statement("--public").paragraphs)


@pytest.mark.parametrize(
    ("year", "day", "told"),
    [
        ("2022-23", "2099-01-01", "in the future"),
        ("2022-23", "2022-03-01", "its figures are dated later"),
        ("2023-24", "2023-03-01", "Fill in its worksheet"),
    ],
)
def test_what_cannot_have_been_lodged_is_refused(year, day, told):
    assert told in regledger("lodge", year, "--date", day).err


def test_the_milestone_is_not_kept_without_its_seal(monkeypatch):
    before, append = shown()["position"], Store.append

    def failing(store, connection, head, events, *rest):
        if events[0].type == "seal":
            raise KeyboardInterrupt
        return append(store, connection, head, events, *rest)

    monkeypatch.setattr(Store, "append", failing)
    assert regledger(*LODGE).status != 0
    assert shown()["position"] == before


@pytest.mark.slow
def test_later_news_leaves_the_statement_and_the_pack_as_lodged():
    record(ev("pass_through", 2022, "5 $m", name="Storms"), known_at="2022-04-02")
    assert regledger(*LODGE).status == 0
    assert ["Total allowable revenue (TAR)", "104,000", "107,191 e", "3,191 e"] in rows(statement())
    regledger("workbook", "2022-23", "-o", "year.xlsx")
    since = openpyxl.load_workbook("year.xlsx")["Since lodging"].values
    assert ("$107,191,200.00", "$112,191,200.00") in [row[1:3] for row in since]
    regledger("pack", "-o", "pack.zip")
    assert regledger("verify", "pack.zip").status == 0
    with zipfile.ZipFile("pack.zip") as pack:
        read = {
            n: pack.read(f"reports/1-Riverland/2022-23{n}")
            for n in (".json", "-as-lodged.json", "-as-lodged.xlsx")
        }
    assert json.loads(read[".json"])["figures"]["tar"]["value"] == "112191200"
    assert json.loads(read["-as-lodged.json"])["figures"]["tar"]["value"] == "107191200"
    assert "Since lodging" not in openpyxl.load_workbook(io.BytesIO(read["-as-lodged.xlsx"]))


def test_the_public_statement_withholds_what_is_confidential():
    record(ev("pass_through", 2022, "7.654 $m", name="Storms", confidential="yes"))
    assert "7,654" in str(rows(statement()))
    public = str(rows(statement("--public")))
    assert "withheld" in public
    assert "7,654" not in public
    assert "114,845" not in public


@pytest.mark.slow
def test_the_boards_page_is_one_page_and_the_rest_has_headings(tmp_path):
    document = statement()
    assert [each.text for each in document.paragraphs if each.style.name == "Heading 1"] == [
        "Allowed revenue and side constraints",
        "Unders and overs accounts",
        "Compliance",
        "What the Rules require",
    ]
    assert ["6.18.2(b)(2)", "The tariffs in each class", "", "To write: all of it"] in rows(
        document
    )
    subprocess.run(libreoffice.command(tmp_path, "pdf", ["statement.docx"]), check=True)
    command = [program("pdftotext"), "-l", "1", "-layout", "out/statement.pdf", "-"]
    first = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    for wanted in ("DRAFT", "107,191", "Balances", "Complies", "Approved for the board"):
        assert wanted in first


def test_lodging_answers_with_the_year_as_it_was_sealed():
    record(ev("pass_through", 2022, "5 $m", name="Storm"), known_at="2022-09-01")
    assert abs(Decimal(regledger(*LODGE, *AS_JSON).json["figures"]["tar"]["value"]) - TAR) < 1
