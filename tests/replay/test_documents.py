import hashlib
import io
import zipfile
from pathlib import Path

import docx
import openpyxl
import pytest

from ledger import clock, limits
from ledger.errors import Refused
from replay import Ledger
from tests.support import ev, regledger, two_years, write_csv
from tests.workbooks import workbook

LETTER = b"%PDF- A made-up letter \x00\xff"
DIGEST = hashlib.sha256(LETTER).hexdigest()
STORM = ev("pass_through", 2016, "$5", name="Storm")


@pytest.fixture(autouse=True)
def _a_letter(_in_a_folder_of_its_own):
    Path("letter.pdf").write_bytes(LETTER)


def last(ledger):
    return ledger.view().log().json()["events"][-1]


def test_a_document_is_in_the_event_the_pack_and_the_restored_ledger(db):
    events = write_csv("events.csv", [*two_years(), STORM])
    assert regledger("import", events, "--attach", "letter.pdf", "--db", db).status == 0
    told = regledger("log", "--db", db, "--format", "json").json["events"][-1]
    assert (told["documents"], told["document_names"]) == ([DIGEST], ["letter.pdf"])
    assert regledger("pack", "-o", "pack.zip", "--db", db).status == 0
    with zipfile.ZipFile("pack.zip") as pack:
        assert pack.read(f"documents/{DIGEST}-letter.pdf") == LETTER
        assert DIGEST.encode() in pack.read("events.jsonl")
    assert regledger("restore", "pack.zip", "--db", "new.db").status == 0
    for each in (db, "new.db"):
        assert regledger("document", DIGEST, "-o", "out.pdf", "--db", each).status == 0
        assert Path("out.pdf").read_bytes() == LETTER
        assert regledger("verify", "--db", each, "--format", "json").json["documents"] == 1


def test_a_pack_brings_its_documents_to_either_store(ledger, db):
    ledger.record([STORM], attach=["letter.pdf"])
    regledger("pack", "-o", "pack.zip")
    assert regledger("restore", "pack.zip", "--db", db).status == 0
    with Ledger(db) as restored:
        assert restored.document(DIGEST) == LETTER


def test_a_workbook_and_its_map_are_kept_without_asking(ledger):
    Path("model.xlsx").write_bytes(content := workbook({"M": [[5]]}))
    Path("map.csv").write_text("type,year,value,unit\nwacc,2016-17,{M!A1},%\n")
    ledger.import_files(["model.xlsx"], map="map.csv", network="Test", known_at="2016-01-01")
    assert last(ledger)["document_names"] == ["model.xlsx", "map.csv"]
    assert ledger.document(last(ledger)["file_sha256"]) == content
    Path("events.xlsx").write_bytes(workbook({"S": [[*STORM], [*STORM.values()]]}))
    ledger.import_files(["events.xlsx", write_csv("more.csv", [ev("wacc", 2017, "5%")])])
    from_workbook, from_csv = ledger.view().log().json()["events"][-2:]
    assert (from_workbook["document_names"], "documents" in from_csv) == (["events.xlsx"], False)


def test_documents_that_come_later_go_behind_the_event_and_change_nothing_else(ledger):
    ledger.record([*two_years(), STORM])
    ledger.seal("2016-17")
    Path("other.pdf").write_bytes(b"Another")
    attached = ["letter.pdf"], ["letter.pdf"], ["letter.pdf", "other.pdf"]
    assert [ledger.record([STORM], attach=e).json()["recorded"] for e in attached] == [1, 0, 1]
    *others, storm = ledger.view().inputs("2016-17").json()["inputs"]
    assert (len(others), storm["position"]) == (4, 5)
    assert storm["document_names"] == ["letter.pdf", "other.pdf"]
    assert "document attached later" in storm["marks"]
    assert ledger.view().show("2016-17").json()["sealed"]["figures"] == {}


@pytest.mark.parametrize(("position", "attach"), [(9, ["letter.pdf"]), (1, [])])
def test_an_attachment_needs_its_event_and_its_document(ledger, position, attach):
    ledger.record([STORM])
    with pytest.raises(Refused, match="column attaches"):
        ledger.record([ev("attachment", attaches=position)], attach=attach)


@pytest.mark.parametrize(
    ("size", "told"), [(0, "is empty"), (limits.DOCUMENT_BYTES + 1, "50 MB"), (None, "cannot be")]
)
def test_a_document_that_cannot_be_kept_stops_the_write(ledger, size, told):
    if size is not None:
        with Path("odd.pdf").open("wb") as file:
            file.truncate(size)
    with pytest.raises(Refused, match=told):
        ledger.record([STORM], attach=["odd.pdf"])
    assert not Path("regledger.db").exists()


def test_a_refused_write_keeps_no_document(ledger):
    ledger.record(two_years())
    with pytest.raises(Refused):
        ledger.record([STORM | {"value": "five"}], attach=["letter.pdf"])
    assert regledger("document", DIGEST, "-o", "out.pdf").status == 2


def test_the_log_and_the_statement_list_the_inputs_that_have_no_document(ledger):
    ledger.record(two_years()[:3], attach=["letter.pdf"])
    ledger.record([two_years()[3], ev("wacc", 2030, "5%")])
    lacking = regledger("log", "--year", "2016-17", "--undocumented", "--format", "json").json
    assert [each["type"] for each in lacking["events"]] == ["x_factor"]
    table = docx.Document(io.BytesIO(ledger.view().statement("2016-17", undocumented=True))).tables[
        -1
    ]
    assert [row.cells[0].text[:11] for row in table.rows[1:]] == ["#4 X factor"]


def test_the_auditors_list_has_each_input_with_its_names_and_marks(ledger):
    today = {"known_at": clock.now().date().isoformat()}
    ledger.record([*two_years(), ev("review_policy", required="yes")], recorded_by="Ann")
    sealed = ledger.seal("2016-17", recorded_by="Ann").json()["submission"]
    ledger.approve(sealed, recorded_by="Bo")
    late = ledger.record(
        [STORM | today | {"source": "=1+1"}], attach=["letter.pdf"], recorded_by="Ann"
    )
    ledger.approve(late.json()["submission"], recorded_by="Bo")
    listed = ledger.view().inputs("2016-17").json()["inputs"]
    assert [each["position"] for each in listed] == [1, 2, 3, 4, 7]
    assert [mark.split()[0] for mark in listed[1]["marks"]] == ["dated"]
    assert listed[-1]["marks"] == ["entered after lodging"]
    assert regledger("inputs", "2016-17", "-o", "inputs.xlsx").status == 0
    _, _, headings, *_, storm = openpyxl.load_workbook("inputs.xlsx").active.iter_rows()
    told = {heading.value: cell for heading, cell in zip(headings, storm, strict=True)}
    wanted = {"Value": 5, "Document": "letter.pdf", "Entered by": "Ann", "Checked by": "Bo"}
    assert {name: told[name].value for name in wanted} == wanted
    assert told["Source"].data_type == "s"
