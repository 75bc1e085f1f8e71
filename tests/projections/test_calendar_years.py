"""Made-up figures, worked by hand. WACC is 46.41%, so that a quarter's growth is 1.1."""

from decimal import Decimal

import pytest
from fastapi.testclient import TestClient

from api.server import create
from ledger.errors import Refused
from tests.support import codes, ev, knowing, near, period, two_years


def of(year, kind, /, value=None, **columns):
    return ev(kind, None, value, year=year, **columns)


def victoria(method="rolling"):
    def decided(first, last):
        return of(
            first, "determination", last_year=last, rulebook="aer-2020", account_method=method
        )

    years = {"2019": (1000, 1000), "2020": (1000, 1100), "2021-H1": (500, 500), "2021-22": (1000,)}
    events = [decided("2019", "2020"), decided("2021-H1", "2021-H1"), decided("2021-22", "2025-26")]
    for year, (allowed, *collected) in years.items():
        events += [of(year, "annual_revenue", f"${allowed}"), of(year, "wacc", "46.41%")]
        events += [
            of(year, "revenue", f"${n}", account="duos", status="audited") for n in collected
        ]
    return events


def value(events, name, year):
    found = knowing(events).explain(name, year).json()["value"]
    return found and Decimal(found)


def test_a_balance_crosses_the_half_year_at_half_a_years_interest():
    events = victoria()
    assert value(events, "duos.opening", "2021-H1") == near("121")
    assert value(events, "duos.true_up", "H1 2021") == near("-133.1")
    assert value(events, "duos.opening", "2021-22") == near("146.41")


def test_collecting_what_the_half_year_allows_clears_the_account():
    exact = of("2021-H1", "revenue", "$366.90", account="duos", status="audited")
    assert value([*victoria(), {**exact, "known_at": "2011-01-01"}], "duos.closing", "2021-H1") == 0


def test_under_the_two_year_method_2020_is_settled_eighteen_months_on():
    assert value(victoria("two-year"), "duos.opening", "2021-22") == near("177.1561")


def test_no_rulebook_steps_revenue_from_twelve_months_to_six():
    events = [
        of("2020", "determination", last_year="2021-H1", rulebook="aer-2020"),
        of("2020", "annual_revenue", "$1000"),
        *(of("2021-H1", kind, "0%") for kind in ("cpi_change", "x_factor")),
    ]
    assert value(events, "annual_revenue", "2021-H1") is None


def test_a_calendar_years_proposal_is_due_by_the_end_of_september():
    def result(day):
        lodged = of("2020", "milestone", kind="lodged", date=day, known_at="2019-12-01")
        return knowing([*victoria(), lodged]).check("2020").json()["checks"]["lodged"]["result"]

    assert (result("2019-09-30"), result("2019-10-01")) == ("pass", "fail")


@pytest.mark.parametrize(
    ("events", "told"),
    [
        ([*two_years(), of("2017", "wacc", "5%")], "2016-17 or 2017-18"),
        ([of("2017", "wacc", "5%")], "2016-17 or 2017-18"),
        ([*victoria(), of("2019-20", "wacc", "5%")], "column year"),
        ([*victoria(), of("2022", "wacc", "5%")], "column year"),
        ([*victoria(), period(2010, 2014)], "column year"),
    ],
)
def test_a_year_that_the_network_does_not_have_is_refused(events, told):
    with pytest.raises(Refused, match=told):
        knowing(events)


def test_a_question_about_a_bare_year_is_refused_for_a_july_network():
    with pytest.raises(Refused, match="2016-17 or 2017-18"):
        knowing(two_years()).show("2017")


@pytest.mark.parametrize("year", ["2020", "2021-H1"])
def test_routes_seals_and_workbooks_take_such_years(ledger, year):
    ledger.record(victoria())
    assert ledger.seal(year).json()["year"] == year
    with TestClient(create("regledger.db"), "http://localhost") as client:
        for rest in ("", "/rules", "/workbook", "/explain/tar"):
            assert client.get(f"/v1/networks/Test/years/{year}{rest}").status_code == 200
        assert client.get(f"/networks/Test/years/{year}").status_code == 200


def test_a_named_calendar_year_reads_its_own_quarter_from_a_july_year():
    indices = {"2018-12": "100", "2019-12": "110", "2020-12": "112.2"}
    events = victoria() + [
        ev("cpi_index", None, n, quarter=q, base="2011-12") for q, n in indices.items()
    ]
    ratio = "cpi_index[december](2020) / cpi_index[december](2019) - 1"
    events.append(of("2021-22", "formula", figure="cpi_change", formula=ratio))
    assert value(events, "cpi_change", "2021-22") == Decimal("0.02")


def test_a_formula_that_gives_the_half_year_a_whole_years_revenue_is_pointed_out():
    carried = of(
        "2021-H1", "formula", figure="annual_revenue", formula="annual_revenue(t-1) * 1.01"
    )
    assert "unusual-formula" in codes(knowing([*victoria(), carried]).show("2021-H1"))
