"""The years side by side, the outlook, and what was known when. Made-up, and worked by hand."""

from decimal import Decimal
from pathlib import Path

import pytest

from ledger.errors import Forbidden, NotFound, Refused
from replay import View
from tests.libreoffice import converted
from tests.replay.test_workbook import listed, load, saved
from tests.support import codes, ev, knowing, near, period, price, regledger, revenue, write_csv

# 2025-26 over-recovers $100. At 21%, that is $110 by its end and $121 by the next mid-year.
BEGUN = [
    period(2025, 2029, "aer-2020"),
    ev("annual_revenue", 2025, "$1000"),
    ev("wacc", 2025, "21%"),
    revenue(2025, "$1100", status="estimate"),
]
AHEAD = [
    ev(kind, year, value, status="forecast")
    for year in range(2026, 2030)
    for kind, value in (("cpi_change", "10%"), ("x_factor", "0%"), ("wacc", "21%"))
]


def across(answer, name):
    return {year: each["figures"][name]["value"] for year, each in answer["years"].items()}


def test_each_year_is_as_show_gives_it(demo):
    view = demo.view("Made-up", as_at="2022-06-01")
    years = view.years("2019-20", "2022-23").json()["years"]
    assert list(years) == ["2019-20", "2020-21", "2021-22", "2022-23"]
    for year, each in years.items():
        shown = view.show(year).json()
        assert (each["figures"], each["checks"]) == (shown["figures"], shown["checks"])


def test_the_outlook_runs_to_the_end_of_the_determination():
    view = knowing(BEGUN + AHEAD, "2026-03-01")
    assert across(view.years().json(), "tar")["2027-28"] is None
    outlook = view.years(outlook=True).json()
    tars = list(map(Decimal, across(outlook, "tar").values()))
    assert tars == [near(each) for each in ("1000", "979", "1210", "1331", "1464.1")]
    last = outlook["years"]["2029-30"]
    assert (last["figures"]["duos.closing"]["basis"], last["assumed"]) == ("forecast", ["duos"])
    assert "outlook" in codes(outlook)
    assert "outlook" in view.explain("duos.revenue", "2027-28", outlook=True).json()["reading"]


def test_the_outlook_invents_no_other_input():
    last = knowing(BEGUN, "2026-03-01").years(outlook=True).json()["years"]["2029-30"]
    assert "x_factor for 2029-30" in last["figures"]["tar"]["missing"]


def test_the_outlook_reaches_no_check_seal_or_later_answer(ledger):
    ledger.record(BEGUN + AHEAD + [revenue(2028, "$5000", status="forecast")])
    view = ledger.view(as_at="2026-03-01")
    checks = view.years(outlook=True).json()["years"]["2028-29"]["checks"]
    assert checks["revenue_cap"]["result"] == "unknown"
    assert checks == view.show("2028-29").json()["checks"]
    assert view.figure("tar").json()["years"]["2027-28"]["value"] is None
    with pytest.raises(Refused):
        ledger.seal("2027-28", as_at="2026-03-01")


def test_the_outlook_does_not_move_a_year_that_is_priced():
    late = [*BEGUN[:3], *AHEAD, revenue(2025, "$1100", status="estimate", known_at="2026-09-01")]
    tar = knowing(late, "2026-10-01").figure("tar", outlook=True).json()["years"]["2026-27"]
    assert Decimal(tar["value"]) == near("1100")


def test_an_audit_is_not_failed_before_its_year_has_ended():
    def result(day):
        return (
            knowing([*BEGUN, revenue(2027, "$1", status="forecast")], day)
            .check("2027-28")
            .json()["checks"]["audited_revenue[duos]"]["result"]
        )

    assert (result("2026-06-30"), result("2026-07-01")) == ("unknown", "fail")


@pytest.mark.slow
def test_the_command_takes_a_what_if_and_writes_a_live_workbook(ledger):
    ledger.record(BEGUN)
    asked = "years", "--outlook", "--with", write_csv("ahead.csv", AHEAD), "--as-at", "2026-03-01"
    assert "1,331" not in regledger("years").out
    assert across(regledger(*asked, "--format", "json").json, "factor.ar")["2028-29"] == "1331"
    assert regledger(*asked, "-o", "years.xlsx").status == 0
    book = load(Path("years.xlsx").read_bytes())
    (cell,) = (row[1] for row in book["Inputs"].rows if row[0].value == "annual_revenue 2025-26")
    cell.value = 2000
    assert listed(converted(saved(book), "xlsx"))["tar", "2028-29"] == pytest.approx(2662)


def test_a_report_gets_one_figure_only_as_its_role_allows(ledger):
    ledger.record([*BEGUN, price(2025, "9 c/kWh", confidential="yes")])
    view = View(ledger.snapshot(), print, "reports")
    assert view.figure("TAR").json()["years"]["2025-26"]["value"] == "1000"
    assert ledger.view().figure("duos.price[T/Usage]").json()["years"]["2025-26"]["value"] == "0.09"
    with pytest.raises(NotFound):
        view.figure("duos.price[T/Usage]")
    for ask in (lambda: view.figure("duos.forecast_balance"), lambda: view.known("tar")):
        with pytest.raises(Forbidden):
            ask()


def test_what_was_known_when():
    told = [
        revenue(2020, f"${value}", status=status, known_at=day)
        for value, status, day in (
            (100, "forecast", "2020-03-01"),
            (110, "estimate", "2021-03-01"),
            (111, "audited", "2021-10-01"),
            (112, "audited", "2022-02-01"),
        )
    ]
    answer = knowing([period(2020, 2024), *told]).known("duos.revenue")
    assert [(c["known_on"], c["value"], c["stage"]) for c in answer.json()["cells"]] == [
        ("2020-03-01", "100", "forecast"),
        ("2020-06-30", "100", "as priced"),
        ("2021-03-01", "110", "estimate"),
        ("2021-10-01", "111", "audited"),
        ("2022-02-01", "112", "restated"),
    ]
    assert answer.csv().splitlines()[-1].startswith("2022-02-01,2020-21,112,audited,restated")
