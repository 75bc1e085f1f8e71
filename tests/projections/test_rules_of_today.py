"""Metering, unpaid charges, and the Rules as they changed with the years."""

from datetime import date, timedelta
from decimal import Decimal

import pytest

from projections.rules import business_days
from tests.support import (
    checks,
    class_revenue,
    codes,
    ev,
    figure,
    knowing,
    near,
    payment,
    period,
    price,
    revenue,
    two_years,
    year,
)

METERED = [
    *two_years("aer-2020"),
    *(ev("wacc", start, "21%") for start in (2015, 2016)),
    ev("annual_revenue", 2015, "$200", account="metering"),
    ev("x_factor", 2016, "5%", account="metering"),
    ev("pass_through", 2016, "$7", account="metering", name="Meters"),
    revenue(2015, "$213", "metering"),
    ev("unpaid_charges", 2015, "$3", account="metering", status="audited"),
    *(payment(2016, "$10", account) for account in ("dppc", "jurisdictional")),
]


def test_metering_has_a_cap_of_its_own_outside_tar_and_total_revenue():
    view = knowing(METERED)
    # 200 x 1.02 x 0.95 + 7, less $10 over-recovered with a year's interest.
    assert figure(view, "metering.allowed", 2016) == near("188.7")
    assert figure(view, "tar", 2016) == Decimal("1030.2")
    assert figure(view, "total_revenue", 2016) == Decimal("1050.2")
    for amount, expected in (("$188.70", "pass"), ("$188.71", "fail")):
        found = checks([*METERED, revenue(2016, amount, "metering", "forecast")], 2016)
        assert found["revenue_cap[metering]"]["result"] == expected


def test_a_network_without_metering_never_hears_of_it():
    shown = knowing(two_years()).show("2016-17")
    assert "metering" not in (str(shown.json()) + str(shown.tables())).lower()


def total(value, status, **columns):
    return payment(2016, value, status=status, name="All", covers="account", **columns)


@pytest.mark.parametrize(
    ("more", "best", "proposed", "is_told"),
    [
        ([total("$40", "estimate")], 40, 30, False),
        ([total("$40", "forecast")], 40, 40, True),
        ([total("$40", "estimate"), payment(2016, "$11", name="A")], 40, 30, True),
        ([total("$40", "estimate"), *(payment(2016, "$11", name=n) for n in "AB")], 22, 30, True),
    ],
)
def test_a_total_of_payments_never_adds_to_its_items(more, best, proposed, is_told):
    forecasts = [
        payment(2016, value, status="forecast", name=name)
        for name, value in (("A", "$10"), ("B", "$20"))
    ]
    view = knowing([*two_years(), *forecasts, *more])
    assert figure(view, "dppc.entitlement", 2016) == best
    assert figure(view, "dppc.forecast_entitlement", 2016) == proposed
    assert ("total-or-items" in codes(view.show("2016-17"))) == is_told


def result(name, start, **days):
    reached = [ev("milestone", start, kind=kind, date=day) for kind, day in days.items()]
    export = price(start, "1 c/kWh", "Export")
    return checks([period(2014, 2030), export, *reached], start)[name]["result"]


@pytest.mark.parametrize(
    ("start", "last_day"), [(2016, date(2016, 4, 30)), (2017, date(2017, 3, 31))]
)
def test_lodging_moved_from_two_months_to_three(start, last_day):
    found = [result("lodged", start, lodged=last_day + timedelta(late)) for late in (0, 1)]
    assert found == ["pass", "fail"]


@pytest.mark.parametrize(
    ("start", "approved", "last_day"),
    [
        (2015, "2015-05-01", date(2015, 6, 2)),  # 8 June was a holiday in every state
        (2015, "2015-06-12", date(2015, 6, 19)),
        (2016, "2016-05-01", date(2016, 6, 3)),
        (2017, "2017-05-01", date(2017, 5, 8)),
        (2024, "2024-04-22", date(2024, 4, 30)),  # over Anzac Day
        (2024, "2024-06-05", date(2024, 6, 12)),  # Queensland works on the King's Birthday
    ],
)
def test_publishing(start, approved, last_day):
    found = [
        result("published", start, approved=approved, published=last_day + timedelta(late))
        for late in (0, 1)
    ]
    assert found == ["pass", "fail"]


def test_since_2017_publishing_cannot_be_judged_without_the_approval():
    assert result("published", 2017, published="2017-01-01") == "unknown"


def test_the_ban_on_export_charges_ends_with_the_years_begun_before_its_repeal():
    assert [result("export_charges", start) for start in (2021, 2022)] == ["fail", "not_applicable"]


# The weekdays that the holidays package, version 0.111, lists for all six jurisdictions.
COMMON_HOLIDAYS = {
    2015: "01-01 01-26 04-03 04-06 06-08 12-25 12-28",
    2016: "01-01 01-26 03-25 03-28 04-25 12-26 12-27",
    2019: "01-01 01-28 04-19 04-22 04-25 12-25 12-26",
    2021: "01-01 01-26 04-02 04-05 12-27 12-28",
    2022: "01-03 01-26 04-15 04-18 04-25 09-22 12-26 12-27",
    2026: "01-01 01-26 04-03 04-06 12-25 12-28",
}


@pytest.mark.parametrize("calendar_year", COMMON_HOLIDAYS)
def test_only_a_holiday_in_every_jurisdiction_is_no_business_day(calendar_year):
    days = (date(calendar_year, 1, 1) + timedelta(n) for n in range(365))
    closed = [d for d in days if d.weekday() < 5 and business_days.shift(d - timedelta(1), 1) != d]
    assert " ".join(f"{day:%m-%d}" for day in closed) == COMMON_HOLIDAYS[calendar_year]


def test_a_rule_cites_the_users_determination_and_where_our_formula_comes_from(demo):
    view = demo.view("Jemena")
    (made,) = view.log(type="determination").json()["events"]
    found = view.check("2024-25").json()["checks"]
    cap, side = found["revenue_cap"]["clause"], found["side_constraint[Residential]"]["clause"]
    assert [each.startswith(made["source"]) for each in (cap, side)] == [True, True]
    assert ("read in AER draft decision" in cap, "is inferred from" in side) == (True, True)
    origins = {each["figure"]: each["origin"] for each in view.rules("2024-25").json()["rules"]}
    assert (origins["tar"], origins["side.permissible"]) == ("read", "inferred")
    later = knowing([period(2025, 2029, "aer-2020")]).rules("2026-27").json()["rules"]
    assert {each["origin"] for each in later if each["figure"] != "wacc"} == {"unconfirmed"}

    assert found["cost_bounds[Residential]"]["clause"] == "NER 6.18.5(e)"
    earlier = demo.view("Energex").check("2016-17").json()["checks"]
    assert earlier["cost_bounds[SAC]"]["clause"] == "NER 6.18.5(a)"


def later(rulebook, first=2024):
    return [
        period(first, first + 4, rulebook),
        ev("annual_revenue", first, "$1000.000"),
        *(ev(kind, first + 1, "0.00000%") for kind in ("cpi_change", "x_factor")),
        *class_revenue(first + 1, "$1000.000", "$1000"),
    ]


def limit(value):
    return ev("published", 2025, value, figure="side.permissible")


@pytest.mark.parametrize(
    ("events", "start", "is_warned"),
    [
        (later("aer-2024"), 2024, True),
        (later("aer-2024", 2020), 2021, True),
        (later("aer-2020"), 2025, True),
        (later("aer-2020", 2023), 2024, False),
        ([*later("aer-2024"), limit("2.00%")], 2024, False),
        ([*later("aer-2024"), limit("3.00%")], 2025, True),
    ],
)
def test_every_answer_under_an_unconfirmed_rulebook_says_so(events, start, is_warned):
    view, asked = knowing(events), year(start)
    answers = (
        view.show(asked),
        view.report("headroom", asked),
        view.explain("tar", asked),
        view.history("tar", asked),
        view.diff(asked),
    )
    assert ["unconfirmed-rulebook" in codes(each) for each in answers] == [is_warned] * 5
