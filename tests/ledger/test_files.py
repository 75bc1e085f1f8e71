import codecs
import io
import json
from datetime import date

import pytest
import xlsxwriter

from ledger.reading.batch import Batch, Defaults
from ledger.reading.files import File, read_file
from tests.libreoffice import converted

CLEAN = """type,network,year,account,value,unit,status,known_at,source
revenue,Énergie,2016-17,duos,1906174,$000,audited,2016-04-29,Table 2–3
wacc,Énergie,2016-17,,6.10,%,,2016-04-29,Table 2–3
true_up,Énergie,2016-17,dppc,-5238,$,,2016-04-29,Table 2–3
"""
UNTIDY = """Inputs for the pricing model,,,
,,,

 Type ,NETWORK,Year,Account,Value,Unit,Status,Known At,Source,,
Revenue,Énergie,2016–17,DUoS,"1,906,174",$’000,Audited,29/04/2016, Table 2–3 ,,
,,,,,,,,,,
WACC,Énergie,2016/17,,6.10%,,,29 Apr 2016,Table 2–3
True up,Énergie,2016-2017,DPPC,"($5,238)",,,2016-04-29,Table 2–3
"""


def read(data, name="file", network=None, known_at=None):
    batch = Batch(Defaults(known_at, network))
    batch.extend(
        read_file(File(name, data.encode() if isinstance(data, str) else data), batch.defaults)
    )
    return batch


def events(data, **defaults):
    batch = read(data, **defaults)
    assert batch.faults == []
    assert batch.drafts
    return [draft.event.model_copy(update={"read_from": None}).content() for draft in batch.drafts]


def faults(data, **defaults):
    return "\n".join(map(str, read(data, **defaults).faults))


def as_json_lines(text):
    headings, *rows = (line.split(",") for line in text.splitlines())
    lines = (json.dumps(dict(zip(headings, row, strict=True))) for row in rows)
    return "\n".join(lines).replace('"6.10"', "6.10").replace('""', "null")


@pytest.mark.parametrize(
    "data",
    [
        codecs.BOM_UTF8 + CLEAN.encode(),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        CLEAN.encode("cp1252"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        "sep=;\n" + CLEAN.replace(",", ";").replace("-5238", "(5,238)"),
        UNTIDY,
        as_json_lines(CLEAN),
    ],
    ids=range(10),
)
def test_a_file_as_people_save_it_gives_the_clean_events(data):
    assert events(data) == events(CLEAN)


def test_a_column_for_each_year():
    wide = "type,unit,source,year,last_year,rulebook,2015-16,2016–17,2017-18\n"
    wide += "determination,,S,2015-16,2019-20,aer-2015,,,\nwacc,%,S,,,,6.01,,5.90\n"
    long = "type,unit,source,year,last_year,rulebook,value\n"
    long += "determination,,S,2015-16,2019-20,aer-2015,\n"
    long += "wacc,%,S,2015-16,,,6.01\nwacc,%,S,2017-18,,,5.90\n"
    given = {"network": "N", "known_at": "2016-01-01"}
    assert events(wide, **given) == events(long, **given)
    assert "row 3, column 2017-18: 'x' is not" in faults(wide.replace("5.90", "x"), **given)
    assert "'FY2018' could be" in faults(wide.replace("2017-18\n", "FY2018\n"), **given)


@pytest.mark.parametrize(
    ("old", "new", "told"),
    [
        ("wacc", "wac", "row 3, column type: 'wac' is not an event type. Did you mean wacc?"),
        ("status", "staus", "row 1, column 'staus': there is no such column. Did you mean status?"),
        ("$000", "", "row 2, column unit: it is empty"),
        ("$000", "%", "row 2, column unit: revenue is not in %"),
        ("1906174", "NaN", "row 2, column value"),
        ("1906174", "6%", "row 2, column value: '6%' is in %, but the unit is $000"),
        ("1906174", "1,906,174", "row 2, column 10: this cell has no heading"),
        ("6.10", '"6,100"', "decimal comma"),
        ("17,,6", "17,duos,6", "row 3, column account: wacc does not take this column"),
        ("audited", "approved", "row 2, column status: 'approved' is not allowed here"),
        ("source", "unit", "stands twice"),
        ("Table", '"Table', "quotation mark"),
        ("Table", "\x1b[2J", "control character"),
        ("type", "sort", "no row of headings"),
    ],
)
def test_a_fault_names_its_place_and_cause(old, new, told):
    assert told in faults(CLEAN.replace(old, new, 1))


def test_a_lone_comma_in_a_semicolon_file_could_be_decimal():
    assert "decimal comma" in faults(
        CLEAN.replace(",", ";").replace("6.10", "6").replace("5238", "5,238")
    )


@pytest.mark.parametrize(
    "line", ['{"type": "wacc", "type": "x"}', "[1]", '{"value": {}}', '{"type": ', "[" * 10**5]
)
def test_a_bad_json_line_is_named(line):
    assert faults(as_json_lines(CLEAN) + "\n" + line).startswith("file, row 4")


def workbook(fill, sheet_name="Events"):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        fill(
            book.add_worksheet(sheet_name), lambda pattern: book.add_format({"num_format": pattern})
        )
    return file.getvalue()


def with_cells(**changes):
    def fill(sheet, shown):
        sheet.write("A1", "A title")
        for number, line in enumerate(CLEAN.splitlines(), 2):
            sheet.write_row(number, 0, line.split(","))
        for cell, (value, pattern, *cached) in changes.items():
            sheet.write(cell, value, shown(pattern), *cached)

    return workbook(fill)


@pytest.mark.parametrize(
    "changes",
    [
        {"H4": (date(2016, 4, 29), "d-mmm-yy")},
        {"E5": (0.061, "0.00%")},
        {"E5": (0.061, "0.00%"), "F5": ("", "@")},
        {"E5": (6.1000000000000005, '0.00"%"')},
        {"E6": ("=-5000-238", "#,##0;(#,##0)", -5238)},
    ],
)
def test_real_cells_give_the_clean_events(changes):
    assert events(with_cells(**changes)) == events(CLEAN)


def test_displayed_digits_do_not_truncate_a_value():
    assert b'"value":"6.0137"' in events(with_cells(E5=(0.060137, "0%")))[1]


@pytest.mark.parametrize(
    ("changes", "told"),
    [
        (
            {"E4": ("=1/0", "0", "#DIV/0!")},
            "sheet Events, row 4, column value: the cell shows the error #DIV/0!",
        ),
        ({"G5": ("=G4", "0", "")}, "row 5, column status: this formula has no saved value"),
        ({"C4": (date(2011, 12, 1), "mmm-yy")}, "Excel turns a year"),
    ],
)
def test_a_doubtful_cell_is_refused(changes, told):
    assert told in faults(with_cells(**changes))


def test_a_damaged_workbook_is_refused():
    assert "damaged" in faults(with_cells()[:900])


def abs_workbook(indices, frequency="Quarter", series="A2325846C"):
    """In the ABS's layout, with its figures."""

    def fill(sheet, shown):
        sheet.write_row("A5", ["Frequency", frequency, frequency])
        sheet.write_row("A10", ["Series ID", "A2325806K", series])
        for row, (quarter, value) in enumerate(indices.items(), 10):
            sheet.write(row, 0, date.fromisoformat(f"{quarter}-01"), shown("mmm-yyyy"))
            sheet.write_row(row, 1, [1, value], shown("0.0"))

    return workbook(fill, "Data1")


OLD_BASE = {"2011-09": 99.8, "2011-12": 99.8, "2012-03": 99.9, "2012-06": 100.4, "2012-12": 102}
NEW_BASE = {"2025-06": 98.43, "2025-09": 99.73, "2025-12": 100.32, "2026-03": 101.7}
RELEASE = {"network": "N", "known_at": "2026-05-01"}


@pytest.mark.parametrize(
    ("indices", "base", "last"), [(OLD_BASE, "2011-12", "102.0"), (NEW_BASE, "2025-09", "101.7")]
)
def test_the_abs_workbook(indices, base, last):
    read_in = [json.loads(each) for each in events(abs_workbook(indices), **RELEASE)]
    assert [(each["quarter"], each["base"]) for each in read_in] == [(q, base) for q in indices]
    assert read_in[-1]["value"] == last


@pytest.mark.slow
def test_the_abs_workbook_in_the_old_excel_format():
    data = converted(abs_workbook(OLD_BASE), "xls")
    assert events(data, **RELEASE) == events(abs_workbook(OLD_BASE), **RELEASE)


def test_what_the_abs_reader_refuses():
    assert "Table 17" in faults(abs_workbook(NEW_BASE, "Month", "A130393720C"), **RELEASE)
    assert "base cannot be told" in faults(abs_workbook({"2020-12": 117.2}), **RELEASE)
    assert "--known-at" in faults(abs_workbook(OLD_BASE))


@pytest.mark.parametrize(
    "data",
    [
        CLEAN.encode() + b"\xe9",
        CLEAN.replace("Énergie", "电力公司").replace("–", "-").encode("gbk"),
    ],
)
def test_a_mixed_or_foreign_encoding_is_not_guessed_at(data):
    assert "Save it as CSV UTF-8" in faults(data)


def test_a_sheet_whose_type_heading_is_mistyped_is_not_passed_over():
    assert "sheet Events: no row of headings" in faults(with_cells(A3=("tpye", "@")))


def test_a_space_after_a_closing_quote():
    assert events(CLEAN.replace("1906174", ' "1,906,174" ')) == events(CLEAN)


def test_a_formula_that_was_never_calculated_is_not_nil():
    assert "no saved value" in faults(with_cells(E4=("=1000+139.8", "0")))


@pytest.mark.slow
def test_a_merged_cell_counts_in_every_row_that_it_covers():
    def fill(sheet, shown):
        sheet.merge_range("A1:F1", "A title", shown("@"))
        sheet.write_row("A2", ["type", "year", "name", "value", "source", "status"])
        for row in (3, 4):
            sheet.write_row(f"A{row}", ["pass_through", "2016-17", f"Storm {row}", "$5", "S"])
        sheet.merge_range("F3:F4", "rejected", shown("@"))

    for data in (workbook(fill), converted(workbook(fill), "xls")):
        assert [json.loads(each)["status"] for each in events(data, **RELEASE)] == ["rejected"] * 2


def test_a_sheet_that_is_not_read_is_named():
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        for name in ("Events", "Old"):
            sheet = book.add_worksheet(name)
            for number, line in enumerate(CLEAN.splitlines()):
                sheet.write_row(number, 0, line.split(","))
        sheet.hide()
        book.add_worksheet("Notes").write("A1", "Ask about the levy")
    batch = read(file.getvalue())
    assert len(batch.drafts) == 3
    assert [each.partition(":")[0] for each in batch.warnings] == [
        "file, sheet Old",
        "file, sheet Notes",
    ]
