"""What is recorded is what a person sees in the sheet, or the import says why it cannot tell."""

import io
import zipfile
from datetime import date

import pytest

from tests.ledger.test_files import read
from tests.libreoffice import all_converted
from tests.workbooks import binary, rezipped, strict, workbook

HEADINGS = ["type", "year", "name", "value", "unit", "source"]
STRUCK, RAISED = {"font_strikeout": True}, {"font_script": 1}


def row(name="Storm", value=2.5, unit="$m"):
    return ["pass_through", "2020-21", name, value, unit, "Decision"]


def sheet(*rows, then=None, **others):
    return workbook({"Events": [HEADINGS, *rows], **others}, then)


def outcome(content):
    batch = read(content, network="N", known_at="2020-05-01")
    values = {d.event.cells.get("name"): d.event.flat().get("value") for d in batch.drafts}
    return values, " ".join(batch.warnings), " ".join(map(str, batch.faults))


def everything(book, events):
    events.set_row(2, options={"hidden": True})
    events.write_rich_string("C5", "Flood", book.add_format(RAISED), "1")
    events.write_rich_string("C14", book.add_format(STRUCK), "Old ", book.add_format(), "New")
    events.write_comment("C2", "Checked")
    events.merge_range("D10:D11", 5)
    book.add_worksheet("Old").hide()


UNTIDY = sheet(
    row(value=(2.5, "0.00")),
    row("Hidden"),
    row("Struck", (9, STRUCK)),
    row(),
    row((10, "000"), (2_500_000, '#,##0,;(#,##0,);"-"'), "$'000"),
    row("Residue", ("=0.1+0.2-0.3", "0", 5.551115123125783e-17)),
    ["wacc", "2020-21", "", (0.061, "0.00%"), "", (date(2020, 5, 1), "d-mmm-yy")],
    row("Error", ("=1/0", "0", "#DIV/0!")),
    row("North"),
    row("South"),
    row("Unseen", (5, ";;;")),
    row("Turned", (5, "(0.0);0.0")),
    row(),
    then=everything,
)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["xlsx", "strict", "empty fill", "ods", "xls"])
def test_every_kind_of_workbook_is_read_by_the_same_rules(kind):
    made = {
        "xlsx": UNTIDY,
        "strict": strict(UNTIDY),
        "empty fill": rezipped(
            UNTIDY,
            lambda x: x.replace(b'<fill><patternFill patternType="none"/></fill>', b"<fill/>"),
        ),
    }
    values, warned, refused = outcome(made.get(kind) or all_converted([UNTIDY], kind)[0])
    assert values == {
        "Storm": "2.50",
        "Flood": "2.5",
        "010": "2500.000",
        "Residue": "0",
        None: "6.10",
        "North": "5",
    }
    for told in ("hidden or filtered: D3", "struck through: D4", "mark was left off for: D5"):
        assert told in warned
    assert "taken as shown" in warned
    assert "sheet Old: it is hidden" in warned
    assert "row 9, column value: the cell shows the error #" in refused
    for told in ("11, column value: one merged", "hides its number", "other sign", "a part of it"):
        assert told in refused


def test_a_binary_workbook_keeps_its_errors_formats_and_hidden_rows():
    rows = [
        HEADINGS,
        row(),
        row("Hidden"),
        row("Bad", "#DIV/0!"),
        ["wacc", "2020-21", "", (0.061,), "", "S"],
    ]
    values, warned, refused = outcome(binary(rows, hidden=[3]))
    assert values == {"Storm": "2.5", None: "6.10"}
    assert "hidden or filtered: D3" in warned
    assert "row 4, column value: the cell shows the error #DIV/0!" in refused


@pytest.mark.parametrize(
    ("cell", "unit", "value"),
    [
        ((2_500_000, "0.0,,"), "$m", "2.500000"),
        ((2_500, "0.0,"), "$m", "2.500"),
        ((2_500_000, '$0.0,,"m"'), "$", "2500000"),
        ((2.5, '0.0"m"'), "$m", "2.5"),
        ((2_500_000, '0.0,,"m"'), "$m", "2.500000"),
        ("\u200e2.\u00ad5\ufeff", "$m", "2.5"),
        (4.76837158203125e-07, "$", "0"),
        (0.000004, "$m", "0.000004"),
    ],
)
def test_a_value_as_it_is_meant(cell, unit, value):
    assert outcome(sheet(row(value=cell, unit=unit)))[0] == {"Storm": value}


@pytest.mark.parametrize(
    ("cells", "told"),
    [
        (row(value=(2_500_000, "#,##0,"), unit="$"), "holds 2,500,000, and its format shows 2,500"),
        (row(value=(5, ";;;")), "hides its number"),
        (row(value=(5, "(0);0")), "the other sign"),
        (row(value=(5, "-0.0")), "the other sign"),
        (row(value=(2.5, '0.0"m"'), unit="$"), "shows 2.5 m"),
        (row(value=(0.12, "$0.00"), unit="c/kWh"), "shows it in $"),
        (row(value="2.5¹"), "footnote mark"),
        (row(value="2.5 (a)"), "footnote mark"),
        (row(("Storm", STRUCK)), "column name: it is struck through"),
        (row(unit=(0, "$0.00")), "Write $'000"),
    ],
)
def test_a_cell_in_doubt_is_refused(cells, told):
    assert told in outcome(sheet(cells))[2]


def test_a_name_is_one_name_whatever_breaks_it():
    names = "Storm\r\ncosts", "Storm\u00a0 costs\u200d", "Sto\u00adrm costs"
    assert list(outcome(sheet(*map(row, names)))[0]) == ["Storm costs"]


def test_every_sheet_is_read_or_named():
    others = {
        "Guide": [["How we fill this in"]],
        "Examples": [HEADINGS, row("Flood")],
        "Yields": [["Series ID", "YIELD10"]],
        "Wide": [[1] * 900],
    }
    values, warned, refused = outcome(sheet(row(), **others))
    assert (list(values), refused) == (["Storm", "Flood"], "")
    assert all(f"sheet {name}: it" in warned for name in ("Guide", "Yields", "Wide"))


def test_a_hidden_year_is_left_out_and_a_hidden_status_is_not():
    def hide(_, events):
        events.set_column("E:F", options={"hidden": True})

    rows = [
        ["type", "name", "unit", "source", "status", "2020-21", "2021-22"],
        ["pass_through", "Storm", "$m", "S", "rejected", 1, 2],
    ]
    batch = read(workbook({"Events": rows}, hide), network="N", known_at="2020-05-01")
    assert [(d.event.year, d.event.status) for d in batch.drafts] == [("2021-22", "rejected")]
    assert len(batch.warnings) == 2


def test_a_column_for_each_account_and_an_extra_one():
    text = (
        "type,year,tariff_class,tariff,component,unit,DUoS,TUoS,Jurisdictional,NUoS,Remarks,source\n"
        "price,2020-21,A,T,Energy,c/kWh,5.5,1.25,,6.75,New,S\n"
    )
    batch = read(text, network="N", known_at="2020-05-01")
    prices = [(d.event.account, str(d.event.value)) for d in batch.drafts]
    assert prices == [("duos", "5.5"), ("dppc", "1.25")]
    assert [each.split("'")[1] for each in batch.warnings] == ["NUoS", "Remarks"]


@pytest.mark.parametrize(
    ("heading", "meant"), [("Stauts", "status"), ("Approval status", "status"), ("Notes", "note")]
)
def test_an_extra_column_near_one_of_ours_is_refused(heading, meant):
    assert f"Did you mean {meant}?" in outcome(f"{','.join(HEADINGS)},{heading}\n")[2]


LINES = "type,year,name,value,unit,source,status\npass_through,2020-21,{}\n"


@pytest.mark.parametrize(
    ("content", "told"),
    [
        (LINES.format("Storm,2.5,$m,Letter rejected"), "fewer cells than headings in row 2"),
        (
            "type,name,unit,source,2020-21,2021-22\npass_through,S,$,S,2,500\n",
            "2,500 was read as two",
        ),
        (LINES.format("Storm – north,2.5,$m,S,").encode("mac-roman"), "Storm – north"),
        (LINES.format("Café,2.5,$m,S,").encode("cp850"), "names no encoding"),
    ],
)
def test_a_text_file_in_doubt_says_so(content, told):
    assert told in outcome(content)[1]


def zipped(name):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr(name, "")
    return file.getvalue()


@pytest.mark.parametrize(
    ("content", "told"),
    [
        (LINES.format("Storm,2.500,$000,S,").replace(",", ";"), "could part thousands"),
        (LINES.format("Storm,2500,$0.00,S,"), "makes of the unit $000"),
        (LINES.format("Storm,{Sheet!A1},$m,S,"), "--map"),
        ("<html><table><tr><td>type</td>", "web page"),
        ("DATAFLOW,MEASURE,TIME_PERIOD,OBS_VALUE\n", "Data API"),
        ("%PDF-1.7", "PDF"),
        (zipped("word/document.xml"), "no workbook"),
        (b"\xd0\xcf\x11\xe0" + "EncryptedPackage\0".encode("utf-16-le"), "has a password"),
    ],
    ids=range(8),
)
def test_a_refusal_names_the_true_cause(content, told):
    assert told in outcome(content)[2]


@pytest.mark.parametrize(
    ("value", "form", "unit", "told"),
    [
        (2.5, '0.0" $m"', "$'000", "format shows 2.5 $m"),
        (2500, '#,##0" $\'000"', "$m", "format shows 2,500 $'000"),
        (2.5, '0.0"%"', "$m", "shows it in %"),
        (-2.5, "0.0;0.0", "$m", "other sign"),
        (-2.5, "0.0;;", "$m", "hides its number"),
        (2.5, '"confidential"', "$m", "hides its number"),
        (500, "[>=1000]#,##0,;0", "$'000", "scales some numbers"),
        (2.5, '0.0" $m"', "$m", ""),
        (2.5, '"$"0.0;"$"0.0', "$m", ""),
        (-2.5, "0.0;[Red]0.0", "$m", ""),
        (-2.5, '_("$"* #,##0.0_);_("$"* \\(#,##0.0\\);_("$"* "-"??_);_(@_)', "$m", ""),
    ],
)
def test_a_format_that_shows_something_else_is_refused(value, form, unit, told):
    values, _, refused = outcome(sheet(row(value=(value, form), unit=unit)))
    assert told in refused
    assert values == ({} if told else {"Storm": str(value)})


def test_a_format_that_prints_another_unit_of_quantity_is_refused():
    headings = ["type", "year", "tariff", "component", "value", "unit", "source"]
    cells = ["quantity", "2020-21", "T", "Usage", (2500, '#,##0" MWh"'), "kWh", "Model"]
    assert "shows it in MWh" in outcome(workbook({"Events": [headings, cells]}))[2]


@pytest.mark.parametrize(
    ("text", "told"),
    [
        ("type,year,name,unit,source,value,note\n{},$'000,D,2,500", "2,500 was read as two cells"),
        ("type,year,name,unit,value,source,note\n{},$'000,2,500,D", "2,500 was read as two cells"),
        ("{0},7,$m,D\ntype,year,name,value,unit,source\n{0},2,$m,D", "row 1: this event stands"),
        ("type,year,name,Value ($),unit,source\n{},2500,$m,D", "each row's own unit counts"),
    ],
)
def test_text_that_may_be_misread_is_pointed_out(text, told):
    assert told in outcome(text.format("pass_through,2020-21,Storm").encode())[1]


def test_a_ditto_mark_is_no_name():
    assert "ditto mark" in outcome(sheet(row(), row('"')))[2]
