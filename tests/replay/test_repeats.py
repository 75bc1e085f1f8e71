"""Rows that would count twice, count once, or undo a correction."""

import csv
from pathlib import Path

import pytest

from ledger.errors import Refused
from tests.support import codes, ev, figure, price, regledger, revenue, two_years
from tests.workbooks import workbook


def storm(value, name="Storm", **columns):
    return ev("pass_through", 2016, value, name=name, **columns)


def told(ledger, *events):
    return codes(ledger.record(events))


@pytest.mark.parametrize("again", [("12.5 $m", "40 $m"), ("12,500 $'000", "$40000000.000")])
def test_a_file_saved_again_undoes_nothing(ledger, again):
    ledger.record([*two_years(), storm("12.50 $m"), storm("40.00 $m", "Wrong")])
    ledger.record([storm("21.50 $m"), ev("retraction", retracts="6", note="Wrong year")])
    assert ledger.record([storm(again[0]), storm(again[1], "Wrong")]).json()["recorded"] == 0
    assert figure(ledger.view(), "pass_throughs", 2016) == 21_500_000
    assert "brought-back" in told(ledger, storm("12.5 $m", source="Another"))


def mended(ledger):
    then = {"known_at": "2015-05-01T14:30:15"}
    ledger.record([*two_years(), storm("12.4567 $m", **then), storm("40.123 $m", "Wrong", **then)])
    ledger.record([storm("21.5 $m", **then), ev("retraction", retracts="6", note="Wrong", **then)])


@pytest.mark.parametrize("known_at", ["2015-05-01T14:30:15", "2015-05-01T14:30"])
def test_a_file_saved_to_the_digits_and_minutes_shown_undoes_nothing(ledger, known_at):
    mended(ledger)
    again = storm("12.46 $m", known_at=known_at), storm("40.12 $m", "Wrong", known_at=known_at)
    assert "already-lapsed" in told(ledger, *again)
    assert figure(ledger.view(), "pass_throughs", 2016) == 21_500_000


def test_an_old_file_imported_under_a_later_date_says_what_it_brings_back(ledger):
    mended(ledger)
    later = {"known_at": "2015-06-01"}
    said = told(ledger, storm("12.4567 $m", **later), storm("40.123 $m", "Wrong", **later))
    assert said.count("brought-back") == 2


def test_a_total_with_no_name_or_the_types_own_is_warned_of(ledger):
    parts = [revenue(2016, f"${n}", name=f"Part {n}") for n in (150, 70)]
    assert "overlap" in told(ledger, *parts, revenue(2016, "$220"))
    assert "overlap" in told(
        ledger, storm("$2"), storm("$1", "Flood"), storm("$3", "Pass-throughs")
    )


@pytest.mark.parametrize(
    "rows",
    [
        [storm("$25"), storm("$15", "Flood"), storm("$40", "Total")],
        [storm("$402", "Total pass-throughs"), storm("$251"), storm("$150", "Flood")],
        [storm("$9", "Fire"), storm("$25"), storm("$15", "Flood"), storm("$40", "Subtotal")],
    ],
)
def test_a_total_beside_its_parts_is_refused(ledger, rows):
    with pytest.raises(Refused, match="total of other rows"):
        ledger.record(rows)


def test_what_may_be_a_total_is_warned_of(ledger):
    assert "overlap" not in told(ledger, storm("$7", "Total fire ban"))
    assert "overlap" in told(ledger, storm("$25"), storm("$99", "Total"))
    named = {"A": 1, "B": 2, "All pass-throughs": 3}
    assert "overlap" in told(ledger, *(storm(f"${v}", n, year="2018-19") for n, v in named.items()))
    parts = [storm(f"${n}", f"P{n}", year="2017-18") for n in (1, 3, 7, 11)]
    assert "overlap" in told(ledger, *parts)


@pytest.mark.parametrize("source", ["A test", "Invoice 2"])
def test_two_like_amounts_under_one_name_are_warned_of(ledger, source):
    assert "twin-rows" in told(ledger, storm("$5"), storm("$5", source=source))


@pytest.mark.parametrize("name", ["10", "010*", "010 (a)"])
def test_a_name_that_lost_its_zero_or_gained_a_mark_is_warned_of(ledger, name):
    ledger.record([price(2016, "5 c/kWh", tariff="010")])
    assert "near-name" in told(ledger, price(2016, "5 c/kWh", tariff=name))


def test_csv_for_excel_keeps_its_signs_and_standard_output_is_as_it_was(ledger):
    ledger.record([ev("adjustment", 2011, "-5 $000", name="Café − north", note="=1+1")])
    assert regledger("log", "-o", "log.csv").out == ""
    content = Path("log.csv").read_bytes()
    (row,) = csv.DictReader(content.decode("utf-8-sig").splitlines())
    assert content.startswith(b"\xef\xbb\xbf")
    assert [row[each] for each in ("name", "value", "unit", "year", "note")] == [
        *("Café − north", "-5", "$'000", "2011–12", "'=1+1")
    ]
    assert regledger("log", "--format", "csv").out.startswith("position,")
    assert regledger("log", "-o", "log.xlsx").status == 2


def test_customers_in_a_workbook_and_an_nmi_that_became_a_number(demo):
    headings = [
        "nmi",
        "voltage",
        "customer_type",
        "metering",
        "annual_kwh",
        "tariff_class",
        "tariff",
    ]
    rest = ["LV", "residential", "Type 4", 6400, "Residential", "RESD"]
    rows = [headings, [3120000001, *rest], ["3.12E+09", *rest]]
    Path("customers.xlsx").write_bytes(workbook({"Customers": rows}))
    asked = "classify", "customers.xlsx", "2024-25", "--network", "Made-up", "--format", "json"
    found = regledger(*asked).json
    assert found["assigned"] == 1
    assert "made a number of its NMI" in found["customers"][0]["reason"]
