"""No input is set aside in silence. Every ledger here is made up."""

from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from replay import View
from tests.projections.test_priced_once import flat, on
from tests.support import (
    checks,
    class_revenue,
    codes,
    ev,
    explained,
    figure,
    knowing,
    payment,
    period,
    price,
    quantity,
    revenue,
    two_years,
    year,
)

INDICES = [
    ev("cpi_index", value=value, quarter=quarter, base="2011-12")
    for quarter, value in (("2014-12", "106.6"), ("2015-12", "108.4"))
]
METERING = [
    ev("annual_revenue", 2015, "$100", account="metering"),
    ev("x_factor", 2016, "10%", account="metering"),
]
REAL = [*two_years(), ev("real_wacc", 2016, "3%")]


def opening(start, value, account="duos", **columns):
    return ev("opening_balance", start, value, account=account, **columns)


def true_up(start, value, **columns):
    return ev("true_up", start, value, account="duos", **columns)


@pytest.mark.parametrize(
    ("name", "others", "recorded", "close", "far", "both"),
    [
        ("annual_revenue", two_years(), {}, "$1030", "$1031", ("$1,031.00", "$1,030.20")),
        ("cpi_change", INDICES, {}, "1.69%", "1.68%", ("1.68%", "1.688555%")),
        ("wacc", REAL, {}, "5.1%", "5.07%", ("5.07%", "5.06%")),
        (
            "metering.annual_revenue",
            two_years() + METERING,
            {"account": "metering"},
            "$92",
            "$93",
            ("$93.00", "$91.80"),
        ),
    ],
)
def test_a_recorded_value_is_compared_with_its_formula(name, others, recorded, close, far, both):
    kind = name.removeprefix("metering.")
    passed, failed = (
        checks([*others, ev("stpis", 2015, "0%"), ev(kind, 2016, value, **recorded)], 2016)[
            f"recorded[{name}]"
        ]
        for value in (close, far)
    )
    assert (passed["result"], failed["result"]) == ("pass", "fail")
    assert all(each in failed["detail"] for each in both)
    assert "S factor" not in failed["detail"]


def test_forecasts_cannot_fail_an_approved_value():
    events = [*two_years()[:3], ev("x_factor", 2016, "1%", status="forecast")]
    check = checks([*events, ev("annual_revenue", 2016, "$1030")], 2016)["recorded[annual_revenue]"]
    assert (check["result"], "$1,009.80" in check["detail"]) == ("unknown", True)


@pytest.mark.parametrize(
    ("events", "start", "told"),
    [
        ([ev("annual_revenue", 2021, "$1025")], 2023, "base-differs"),
        ([true_up(2020, "$75"), opening(2020, "$0")], 2020, "nil-beside-a-true-up"),
    ],
)
def test_a_year_that_rests_on_a_likely_slip_says_so(events, start, told):
    found = [codes(knowing(flat() + each).show(year(start))) for each in (events, events[:-1])]
    assert [told in each for each in found] == [True, False]


def test_a_finding_gives_away_nothing_confidential(ledger):
    ledger.record([*two_years("aer-2020"), ev("annual_revenue", 2016, "$7777", confidential="yes")])
    told = View(ledger.snapshot(), print, "reports").check("2016-17").json()
    assert told["checks"]["recorded[annual_revenue]"]["result"] == "fail"
    assert not any(digits in str(told) for digits in ("7777", "7,777", "6746"))


@pytest.mark.parametrize(
    ("events", "name", "start", "with_s"),
    [
        # 1030.20 x 1.05
        (
            [ev("stpis", 2016, "5%"), ev("annual_revenue", 2016, "$1081.71")],
            "recorded[annual_revenue]",
            2016,
            "2016-17",
        ),
        (
            [ev("stpis", 2015, "5%"), ev("annual_revenue", 2016, "$1030.20")],
            "recorded[annual_revenue]",
            2016,
            "2015-16",
        ),
        (
            [ev("stpis", 2015, "5%"), ev("approved_tar", 2015, "$1000")],
            "approved_tar",
            2015,
            "2015-16",
        ),
    ],
)
def test_an_annual_revenue_with_s_in_it_is_recognised(events, name, start, with_s):
    check = checks(two_years() + events, start)[name]
    assert check["result"] == "fail"
    assert f"The gap is the S factor of {with_s}" in check["detail"]


@pytest.mark.parametrize("status", ["approved", "forecast"])
def test_a_nil_opening_beside_a_true_up_is_recognised_and_shows_in_later_years(ledger, status):
    told = ledger.record(
        [*flat("aer-2015"), true_up(2020, "$75"), opening(2020, "$0", status=status)]
    ).json()
    assert "contradicts-a-formula" in codes(told)
    for start, name in ((2020, "opening_balance[duos]"), (2023, "earlier_opening[duos]")):
        check = ledger.view().check(year(start)).json()["checks"][name]
        assert (check["result"], "twice" in check["detail"]) == ("fail", True)


def test_an_opening_gap_stops_failing_once_it_is_explained():
    events = [*flat(), revenue(2020, "$1100")]
    unexplained = [*events, opening(2021, "$100", note="From the model")]
    assert (
        "$100.00, and earlier years give $110.00"
        in checks(unexplained, 2023)["earlier_opening[duos]"]["detail"]
    )
    assert "earlier_opening[duos]" not in checks(unexplained, 2021)
    assert "explained set to yes" in checks(unexplained, 2021)["opening_balance[duos]"]["detail"]
    settled = [*events, opening(2021, "$100", explained="yes", note="The regulator wrote off $10")]
    assert checks(settled, 2021)["opening_balance[duos]"]["result"] == "pass"
    assert "earlier_opening[duos]" not in checks(settled, 2023)


def test_an_opening_is_allowed_the_rounding_of_the_earlier_years_inputs():
    events = [*flat(), revenue(2020, "1.10 $000")]  # 110, give or take 5.50
    verdicts = [checks([*events, opening(2021, each)], 2021) for each in ("$115", "$117")]
    assert [each["opening_balance[duos]"]["result"] for each in verdicts] == ["pass", "fail"]


@pytest.mark.parametrize(
    ("events", "name", "gap"),
    [
        ([revenue(2020, "$900"), true_up(2021, "$100")], "duos.true_up", "-21"),
        ([ev("stpis_outcome", 2019, "2%"), ev("stpis", 2021, "3%")], "stpis", "0.01"),
        ([ev("stpis_outcome", 2019, "$20"), ev("stpis", 2021, "3%")], "stpis", "0.01"),
        ([ev("stpis_outcome", 2018, "3%", banked="1"), ev("stpis", 2021, "0%")], "stpis", "-0.01"),
        ([ev("stpis_outcome", 2019, "2%"), ev("stpis", 2021, "$25")], "stpis", "5"),
    ],
)
def test_two_gaps_are_shown_and_do_not_fail(events, name, gap):
    shown = knowing(flat() + events).show("2021-22").json()
    check = shown["checks"][f"recorded[{name}]"]
    assert (check["result"], shown["figures"][f"difference[{name}]"]["value"]) == ("pass", gap)
    assert "The approved value is used" in check["detail"]


@pytest.mark.parametrize(
    ("forecast", "others", "name", "value"),
    [
        (ev("annual_revenue", 2016, "$9"), two_years(), "annual_revenue", "1030.2"),
        (ev("wacc", 2016, "9%"), REAL, "wacc", "0.0506"),
        (ev("stpis", 2016, "$9"), [*two_years(), ev("stpis_outcome", 2014, "$4")], "stpis", "4"),
        (opening(2021, "$0"), [*flat(), revenue(2020, "$1100")], "duos.opening", "110"),
        (true_up(2021, "$9"), [*flat(), revenue(2020, "$1100")], "duos.true_up", "-121"),
    ],
)
@pytest.mark.parametrize("forecast_first", [True, False])
def test_a_formula_that_beats_a_forecast_says_so(
    ledger, forecast, others, name, value, forecast_first
):
    imports = [[forecast | {"status": "forecast"}], others]
    told = [codes(ledger.record(each)) for each in imports[:: 1 if forecast_first else -1]]
    assert "unused-row" in told[1]
    node = ledger.view().explain(name, forecast["year"]).json()
    assert (node["value"], node["not_used"]["type"]) == (value, forecast["type"])
    marked = [each["status"] for each in ledger.view().log().json()["events"] if "not_used" in each]
    assert marked == ["forecast"]


def test_firmer_quantities_behind_a_weaker_revenue_are_reported():
    events = [*flat(), price(2020, "1 $/kWh"), quantity(2020, "900 kWh", status="audited")]
    shown = knowing([*events, revenue(2020, "$1000", status="forecast")]).show("2020-21").json()
    assert "not-used" in codes(shown)


def test_an_assumed_nil_never_beats_a_forecast():
    node = explained([*flat(), true_up(2020, "-$30", status="forecast")], "tar", 2020)
    assert (node["value"], node["basis"]) == ("970", "forecast")


LAGGED = [period(2015, 2019, "ergon-2015-proposal", scheme_lag="2")]
CHANGED = [period(2015, 2019), *flat(), ev("annual_revenue", 2019, "$1000"), ev("wacc", 2019, "5%")]


@pytest.mark.parametrize(
    ("events", "name", "start", "lacks"),
    [
        ([*flat("aer-2015"), revenue(2021, "$990")], "tar", 2022, "revenue for 2020-21"),
        (
            [*CHANGED, revenue(2019, "$990"), revenue(2020, "$990")],
            "tar",
            2021,
            "revenue for 2018-19",
        ),
        (
            [*LAGGED, payment(2017, "$9", "jurisdictional")],
            "jurisdictional.entitlement",
            2018,
            "payment for 2016-17",
        ),
    ],
)
def test_a_missing_year_is_unknown_and_not_nil(events, name, start, lacks):
    node = explained(events, name, start)
    assert node["value"] is None
    assert any(each.startswith(lacks) for each in node["missing"])


def test_a_scheme_may_have_begun_last_year():
    events = [*flat("aer-2015"), *(payment(each, "$9", "jurisdictional") for each in (2021, 2022))]
    assert figure(events, "jurisdictional.allowed", 2022) == 9


INPUTS = [
    *(lambda y, s, k=k: ev(k, y, "3%", status=s) for k in ("cpi_change", "x_factor", "wacc")),
    *(lambda y, s, k=k: ev(k, y, "2%", status=s) for k in ("real_wacc", "stpis", "stpis_outcome")),
    *(lambda y, s, k=k: ev(k, y, "$7", status=s) for k in ("stpis", "stpis_outcome")),
    *(lambda y, s, k=k: ev(k, y, "$7", status=s, name="N") for k in ("incentive", "adjustment")),
    *(
        lambda y, s, k=k, a=a: ev(k, y, "$7", status=s, account=a)
        for k in ("true_up", "opening_balance")
        for a in ("duos", "dppc", "metering")
    ),
    *(
        lambda y, s, a=a: ev("annual_revenue", y, "$990", status=s, account=a)
        for a in ("duos", "metering")
    ),
    lambda y, s: ev("x_factor", y, "3%", status=s, account="metering"),
    lambda y, s: ev("approved_tar", y, "$990"),
    lambda y, s: ev("pass_through", y, "$7", name="P", status=s.replace("forecast", "applied")),
    lambda y, s: ev("pass_through", y, "$7", name="P", status="rejected"),
    *(
        lambda y, s, k=k, a=a: ev(k, y, "$95", account=a, status=s.replace("approved", "audited"))
        for k in ("revenue", "forgone_revenue", "unpaid_charges")
        for a in ("duos", "dppc", "metering")
    ),
    lambda y, s: payment(y, "$95", status=s.replace("approved", "audited")),
    lambda y, s: payment(
        y, "$95", status=s.replace("approved", "audited"), name="All", covers="account"
    ),
    lambda y, s: payment(y, "$95", "jurisdictional", s.replace("approved", "audited")),
    lambda y, s: class_revenue(y, "$990", "$995")[s == "approved"],
]


@pytest.mark.slow
@given(
    st.sampled_from([{"rulebook": "aer-2015"}, {}, {"scheme_lag": "2"}]),
    st.booleans(),
    st.lists(
        st.tuples(
            st.sampled_from(INPUTS),
            st.integers(2020, 2022),
            st.sampled_from(["approved", "forecast"]),
            st.integers(2020, 2023),
        ),
        min_size=3,
        max_size=7,
    ),
)
def test_changing_any_standing_input_moves_a_figure_or_is_reported(rules, is_whole, drawn):
    start = flat(**rules)[: None if is_whole else 1]
    events = list(start)
    for day, (make, its_year, status, known) in enumerate(drawn, 1):
        events += on(f"{known}-03-{day:02}", make(its_year, status))

    def seen(view):
        years = [view.show(year(each)).json() for each in range(2020, 2025)]
        return [(each["figures"], each["checks"]) for each in years]

    view = knowing(events)
    before = seen(view)
    for entry in view.log().json()["events"][len(start) :]:
        if entry["state"] == "standing" and "not_used" not in entry:
            changed = list(events)
            changed[entry["position"] - 1] = events[entry["position"] - 1] | {
                "value": str(Decimal(entry["value"]) + 1),
                "unit": entry["unit"],
            }
            assert seen(knowing(changed)) != before or awaits_another(view, entry), entry


def awaits_another(view, entry):
    """It is used, by a figure that is unknown and names what else it lacks."""

    def cites(node):
        return node.get("event", {}).get("position") == entry["position"] or any(
            map(cites, node["inputs"])
        )

    return any(
        cites(view.explain(name, year(each)).json())
        for each in range(int(entry["year"][:4]), 2025)
        for name, shown in view.show(year(each)).json()["figures"].items()
        if shown["missing"]
    )
