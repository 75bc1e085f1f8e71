import io
from decimal import Decimal
from pathlib import Path

import openpyxl
import pytest

from tests import aer_report, libreoffice, pricing_year
from tests.support import codes, ev, period, price, quantity, regledger, revenue, write_csv

AS_JSON = "--format", "json"


def label(row):
    return ", ".join(cell.value for cell in row[:2] if cell.value)


def opened(*arguments):
    assert regledger("worksheet", *arguments, "-o", "sheet.xlsx").status == 0
    book = openpyxl.load_workbook("sheet.xlsx")
    Path("sheet.xlsx").unlink()
    return book, {label(row): row for row in book.active.iter_rows()}


def filled_in():
    book, rows = opened("2022-23", "--network", "Riverland")
    rows["Known on"][1].value, rows["Source"][1].value = "2022-03-15", "A made-up proposal"
    first, last, rulebook = pricing_year.PERIOD
    asked = rows["The determination for 2022-23"]
    asked[1].value, asked[3].value, asked[4].value = rulebook, first, last
    for name, values in pricing_year.FIGURES.items():
        for cell, value in zip(rows[name][3:6], values, strict=True):
            cell.value = value or None
    for line in pricing_year.ADDED:
        book.active.append(line)
    return book, rows


def imported(book):
    book.save("filled.xlsx")
    return regledger("import", "filled.xlsx", *AS_JSON)


def lines(year, *events):
    if events:
        assert regledger("import", write_csv("events.csv", events)).status == 0
    return regledger("worksheet", year, *AS_JSON).json["lines"]


def of_type(listed, kind):
    return [each for each in listed if each["record"]["type"] == kind]


def test_a_new_network_reaches_a_verdict_and_its_blanks_are_listed():
    told = " ".join(imported(filled_in()[0]).json["warnings"])
    assert "STPIS applied (2022-23)" in told
    assert "X factor" not in told
    answer = regledger("check", "2022-23", *AS_JSON)
    assert Decimal(answer.json["figures"]["tar"]["value"]) == pricing_year.TAR
    assert (answer.status, answer.json["proposal"]["state"]) == (0, "draft")
    assert regledger("import", "filled.xlsx", *AS_JSON).json["recorded"] == 0


@pytest.mark.slow
def test_a_cell_may_be_a_formula():
    book, rows = filled_in()
    book.create_sheet("Model")["A1"] = 1.5
    rows["CPI change"][5].value = "=2*Model!A1"
    book.save(saved := io.BytesIO())
    Path("filled.xlsx").write_bytes(libreoffice.converted(saved.getvalue(), "xlsx"))
    assert regledger("import", "filled.xlsx").status == 0
    shown = regledger("show", "2022-23", *AS_JSON).json
    assert Decimal(shown["figures"]["tar"]["value"]) == pricing_year.TAR


def test_untouched_it_records_nothing():
    book, _ = opened("2022-23", "--network", "Riverland")
    assert "no events to record" in imported(book).err
    assert not Path("regledger.db").exists()


@pytest.mark.parametrize(
    ("line", "column", "typed", "told"),
    [
        ("X factor", 3, "1", "this line has no such year"),
        ("DPPC payment, All payments", 1, "Avoided TUoS", "this line is for DPPC payment"),
        ("Source", 1, None, "fill in Source"),
        ("WACC", 5, "about 6", "column 2022-23"),
        ("WACC", 5, "=Model!A1", "no saved value"),
        ("WACC", 9, "[1", "hidden column has been changed"),
    ],
)
def test_a_slip_is_refused_with_its_place(line, column, typed, told):
    book, rows = filled_in()
    rows[line][column].value = typed
    outcome = imported(book)
    assert outcome.status == 2
    assert told in outcome.err


@pytest.mark.parametrize(
    ("line", "told"),
    [
        (("Pass through", "Storms", "$m"), "has no value"),
        (("Passthru", "Storms", "$m", None, None, 1), "is not a kind of line"),
        (("DUoS price", "T / Usage", "c/kWh", None, None, 1), "class / tariff / component"),
    ],
)
def test_an_added_line_must_be_whole(line, told):
    book, _ = filled_in()
    book.active.append(line)
    assert told in imported(book).err


def test_last_years_figures_told_again_replace_the_right_ones():
    aer_report.report().save("report.xlsx")
    regledger("import", "report.xlsx", "--known-at", "2024-05-17")
    before = regledger("check", "2024-25", *AS_JSON).json
    assert before["proposal"]["state"] == "approved"
    assert regledger("show", "2025-26", *AS_JSON).json["proposal"] == {
        "state": "not_started",
        "next_step": "Fill in the worksheet",
        "due": "2025-03-31",
    }
    cited = {"known_at": "2025-03-01", "source": "Made up"}
    told = [{**e["record"], **cited, "value": e["last"]} for e in lines("2025-26") if e["last"]]
    assert codes(regledger("import", write_csv("next.csv", told), *AS_JSON).json, "question") == []
    after = regledger("show", "2025-26", *AS_JSON).json
    assert codes(after, "question") == []
    paid = sum(
        Decimal(e["value"])
        for e in told
        if (e["type"], e["year"], e.get("account")) == ("payment", "2025-26", "dppc")
    )
    allowed, true_up = (
        Decimal(after["figures"][f"dppc.{n}"]["value"]) for n in ("allowed", "true_up")
    )
    assert round(allowed - true_up) == round(paid * 1_000_000)


def test_a_line_has_one_unit_and_its_last_value_is_in_it():
    listed = lines(
        "2022-23",
        period(2020, 2024, "aer-2020"),
        revenue(2020, "101500 $000", status="estimate"),
        revenue(2021, "103 $m", status="forecast"),
    )
    duos = [e for e in of_type(listed, "revenue") if e["record"]["account"] == "duos"]
    assert [(e["record"]["status"], e["record"]["unit"], Decimal(e["last"])) for e in duos] == [
        ("audited", "$m", Decimal("101.5")),
        ("estimate", "$m", 103),
        ("forecast", "$m", 103),
    ]


def test_a_quantity_fits_its_price():
    listed = lines(
        "2022-23",
        price(2021, "9 c/kWh"),
        quantity(2021, "5 GWh"),
        price(2021, "90 $/year", "Fixed"),
        price(2021, "30 c/kVA/day", "Demand", confidential="yes"),
    )
    asked = [
        (e["record"]["unit"], e["last"], "confidential" in e["record"])
        for e in of_type(listed, "quantity")
    ]
    assert asked == [("GWh", "5", False), ("customers", None, False), ("kVA-days", None, True)]


def test_a_periods_first_year_asks_for_its_determination_and_revenue():
    events = period(2020, 2021, "aer-2020"), ev("annual_revenue", 2020, "9 $m")
    listed = lines("2022-23", *events)
    assert regledger("worksheet", "2022-23", *AS_JSON).json["needs_determination"]
    assert "2022-23" in [each["record"]["year"] for each in of_type(listed, "annual_revenue")]
    assert of_type(listed, "x_factor") == []
    assert not regledger("worksheet", "2021-22", *AS_JSON).json["needs_determination"]


def test_a_renamed_sheet_is_read_and_an_added_column_is_refused():
    book, _ = filled_in()
    book.active.title = "Our 2022-23"
    assert imported(book).status == 0
    book.active.insert_cols(3)
    assert "a column has been added" in imported(book).err


def test_a_last_value_that_the_ledger_works_out_beats_an_older_one():
    events = [period(2020, 2024, "aer-2020"), revenue(2020, "90 $m")]
    events += [price(2021, "10 c/kWh"), quantity(2021, "950 GWh")]
    listed = of_type(lines("2022-23", *events), "revenue")
    last = {e["record"]["year"]: e["last"] for e in listed if e["record"]["account"] == "duos"}
    assert [Decimal(last[each]) for each in ("2020-21", "2021-22", "2022-23")] == [90, 95, 95]


def test_an_amount_typed_in_dollars_on_a_line_in_millions_draws_a_note():
    book, rows = filled_in()
    rows["Incentive, All incentive schemes"][5].value = 1_690_000
    assert "unusual-value" in codes(imported(book).json)
