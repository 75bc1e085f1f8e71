"""Every check: at its very limit, past it by the smallest step, and undecided."""

import pytest

from tests.support import (
    checks,
    class_revenue,
    ev,
    explained,
    payment,
    period,
    price,
    quantity,
    revenue,
    two_years,
)

BASE = two_years(state="QLD")
PRICED = [*BASE, price(2016, "1 $/kWh"), quantity(2016, "1000 kWh")]
LATER = {"known_at": "2011-01-01"}


def forecast(amount, account="duos"):
    return revenue(2016, amount, account, "forecast")


def proposal(amount, account="dppc"):
    return [
        *BASE,
        payment(2016, "$1000", account, "forecast"),
        *([forecast(amount, account)] if amount else []),
    ]


def bounded(floor, ceiling):
    costs = (("avoidable", floor), ("stand-alone", ceiling))
    return [*PRICED, *(ev("cost_bound", 2016, v, tariff_class="A", kind=k) for k, v in costs if v)]


def reached(kind, day, base=PRICED):
    return [*base, ev("milestone", 2016, kind=kind, date=day)]


def opened(amount, rate="10%"):
    earlier = [period(2014, 2014), revenue(2014, "$200", "dppc"), payment(2014, "$100")]
    waccs = [ev("wacc", start, rate) for start in (2014, 2015) if rate]
    return [*BASE, *earlier, *waccs, ev("opening_balance", 2016, amount, account="dppc")]


def capped(charged, cap="$25.49"):
    named = {"name": "Test"}
    return [
        ev("service_cap", 2016, cap, **named),
        *([ev("service_price", 2016, charged, **named)] if charged else []),
    ]


def project(cost, first_year="500 $m"):
    revenues = [ev("annual_revenue", 2015, first_year)] if first_year else []
    return [BASE[0], *revenues, ev("contingent_project", 2016, cost, name="P")]


def site(proposed):
    return [*two_years(customer_margin="5%"), *class_revenue(2016, "$100", proposed, name="S")]


def household(now, before="10 c/kWh"):
    prices = [price(2016, now), *([price(2015, before)] if before else [])]
    usage = ev("usage", 2016, "900 kWh", name="H", tariff="T", component="Usage")
    return [*two_years(customer_margin="5%"), *prices, usage]


CASES = [
    ("revenue_cap", [*BASE, forecast("$1030.20")], [*BASE, forecast("$1030.21")], BASE),
    ("revenue_cap", [*BASE, forecast("$1030.2049")], [*BASE, forecast("$1030.205")], BASE),
    (
        "revenue_cap",
        *([*BASE, *class_revenue(2016, "$1", "$1000"), forecast(v)] for v in ("$1030", "$1031")),
        BASE,
    ),
    ("revenue_cap[dppc]", proposal("$1000"), proposal("$1000.01"), proposal(None)),
    (
        "revenue_cap[jurisdictional]",
        *(proposal(v, "jurisdictional") for v in ("$1000", "$1000.01", None)),
    ),
    (
        "side_constraint[A]",
        [*BASE, *class_revenue(2016, "$1000000", "$1050804.00")],
        [*BASE, *class_revenue(2016, "$1000000.00", "$1050804.01")],
        [*BASE[:-1], *class_revenue(2016, "$1000000", "$1")],
    ),
    ("closing_balance[dppc]", proposal("$990"), proposal("$989.99"), proposal(None)),
    ("closing_balance[dppc]", proposal("$1010"), proposal("$1010.01"), proposal("$1000")[1:]),
    (
        "audited_revenue[dppc]",
        [*BASE, revenue(2014, "$1", "dppc")],
        [*BASE, revenue(2014, "$1", "dppc", "estimate"), forecast("$1")],
        [*BASE, payment(2014, "$1")],
    ),
    ("opening_balance[dppc]", opened("$121.00"), opened("$121.01"), opened("$121", None)),
    (
        "audited_figures",
        [revenue(2014, "$1204.49"), revenue(2014, "1.2 $000", status="actual", **LATER)],
        [revenue(2014, "$1204.49"), revenue(2014, "$1204.50", status="actual", **LATER)],
        [revenue(2014, "$1204.49", status="estimate")],
    ),
    ("cost_bounds[A]", bounded("$1000", "$2000"), bounded("$1000.01", None), bounded("$1", None)),
    ("cost_bounds[A]", bounded("$1", "$1000"), bounded("$1", "$999.99"), PRICED),
    (
        "export_charges",
        [price(2016, "0 c/kWh", "Solar export"), price(2016, "1 c/kWh", "Export", account="dppc")],
        [price(2016, "0.001 c/kWh", "Solar", direction="export")],
        [price(2016, "1 c/kWh", account="dppc")],
    ),
    ("lodged", reached("lodged", "2016-04-30"), reached("lodged", "2016-05-01"), PRICED),
    # Energex's proposal gives 3 June. A holiday of New South Wales's own does not move it.
    ("published", reached("published", "2016-06-03"), reached("published", "2016-06-04"), PRICED),
    (
        "published",
        reached("published", "2016-06-03", two_years(state="NSW")),
        reached("published", "2016-06-04", two_years(state="NSW")),
        reached("approved", "2016-05-01"),
    ),
    ("price_cap[Test]", capped("$25.4899"), capped("$25.493"), capped(None)),
    ("price_cap[Test]", capped("$25.49"), capped("$25.4901"), capped("$1")[1:]),
    # $100 a year is 27.3973 cents a day, which may be rounded to the nearest.
    (
        "price_cap[Test]",
        *(capped(v, "100 $/year") for v in ("27.40 c/day", "27.41 c/day", "1 $/hour")),
    ),
    ("contingent_project[P]", project("30 $m"), project("$29999999.99"), project("90 $m", None)),
    (
        "contingent_project[P]",
        project("50 $m", "1000 $m"),
        project("$49999999.99", "1000 $m"),
        project("1 $m")[1:],
    ),
    ("customer_limit[A/S]", site("$107"), site("$107.01"), site("$1")[:-1]),
    (
        "customer_limit[H]",
        household("10.7 c/kWh"),
        household("10.701 c/kWh"),
        household("1 c/kWh", None),
    ),
]


@pytest.mark.parametrize(
    ("name", "passing", "failing", "undecided"), CASES, ids=[c[0] for c in CASES]
)
def test_a_check_passes_fails_and_cannot_decide(name, passing, failing, undecided):
    passed, failed, unknown = (
        checks(events, 2016)[name] for events in (passing, failing, undecided)
    )
    assert [each["result"] for each in (passed, failed, unknown)] == ["pass", "fail", "unknown"]
    assert passed["clause"]
    assert failed["detail"]
    assert unknown["missing"]


def test_a_proposal_is_still_judged_on_its_forecasts():
    actuals = [payment(2016, "$900", **LATER), revenue(2016, "$5000", "dppc", **LATER)]
    subsidy = revenue(2016, "$50", "dppc", name="Subsidy", known_at="2017-10-31")
    assert (
        checks([*proposal("$1000"), *actuals, subsidy], 2016)["revenue_cap[dppc]"]["margin"] == "0"
    )


def test_a_true_up_is_judged_on_the_balance_known_when_it_was_approved():
    def result(approved, *later):
        events = [
            *opened("$0")[:-1],
            payment(2016, "$1000"),
            forecast(f"${1000 + approved}", "dppc"),
        ]
        events.append(ev("true_up", 2016, f"${approved}", account="dppc"))
        return checks([*events, *later], 2016)["closing_balance[dppc]"]["result"]

    restated = revenue(2014, "$300", "dppc", **LATER)
    assert [result(-121), result(-121, restated)] == ["pass", "pass"]
    assert [result(-100), result(-100, restated)] == ["fail", "fail"]


def test_an_item_with_no_forecast_still_counts_in_the_cap():
    levy = payment(2016, "$10", status="estimate", name="Levy")
    subsidy = revenue(2016, "$4", "dppc", "estimate", name="Subsidy")
    assert checks([*proposal("$1000"), levy, subsidy], 2016)["revenue_cap[dppc]"]["margin"] == "6"


def test_failures_come_first():
    results = [
        each["result"] for each in checks([*PRICED, price(2015, "0.5 $/kWh")], 2016).values()
    ]
    assert results[0] == "fail"
    assert results == sorted(results, key=["fail", "unknown", "pass", "not_applicable"].index)


def test_the_made_up_network_has_one_breach(demo):
    years = demo.networks().json()["networks"][-1]["years"]
    found = {
        (year, name): check["result"]
        for year in years
        for name, check in demo.view("Made-up").check(year).json()["checks"].items()
        if check["result"] in ("fail", "unknown")
    }
    assert (len(years), found) == (10, {("2022-23", "side_constraint[Business]"): "fail"})


@pytest.mark.parametrize(
    ("raised", "result"),
    [
        ([forecast("1.031 $000")], "unknown"),
        ([forecast("1.032 $000")], "fail"),
        ([price(2016, "1 $/kWh"), quantity(2016, "1031 kWh")], "fail"),
    ],
)
def test_a_breach_that_rounding_could_explain_is_too_close_to_call(raised, result):
    # TAR is 1,030.20, give or take 0.52 for its rounded base. A stated revenue adds 0.50 to that.
    events = [BASE[0], ev("annual_revenue", 2015, "1.000 $000"), *BASE[2:], *raised]
    storm = ev("pass_through", 2016, "$50", name="Storm", known_at="2016-12-01")
    assert [checks(each, 2016)["revenue_cap"]["result"] for each in (events, [*events, storm])] == [
        result
    ] * 2


@pytest.mark.parametrize(
    ("day", "lodged", "published"),
    [
        ("2016-04-30", "not_applicable", "not_applicable"),
        ("2016-06-03", "unknown", "not_applicable"),
        ("2016-06-04", "unknown", "unknown"),
    ],
)
def test_a_date_is_not_checked_until_it_is_due(day, lodged, published):
    found = checks(PRICED, 2016, day)
    assert (found["lodged"]["result"], found["published"]["result"]) == (lodged, published)


def test_an_audit_names_each_row_that_is_short():
    rows = [revenue(2014, "$9"), revenue(2014, "$2", status="estimate", name="Subsidy")]
    rows.append(ev("unpaid_charges", 2014, "$1", account="duos", status="actual"))
    found = checks([*BASE, *rows, forecast("$1")], 2016)["audited_revenue[duos]"]
    assert found["result"] == "fail"
    assert [f"#{len(BASE) + n}" in found["detail"] for n in (1, 2, 3)] == [False, True, True]


def test_a_row_of_nil_weakens_no_basis():
    nils = [
        ev(kind, 2016, "$0", account="duos", status="forecast")
        for kind in ("unpaid_charges", "forgone_revenue")
    ]
    assert (
        explained([*BASE, revenue(2016, "$9"), *nils], "duos.under_over", 2016)["basis"]
        == "audited"
    )
