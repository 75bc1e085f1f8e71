from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support import ev, explained, figure, knowing, near, payment, period, revenue, year


def dppc(years, rate="21%"):
    """Payments of $100 a year against these revenues. A WACC of 21% has a root of 1.1."""
    return [
        event
        for start, collected in years.items()
        for event in (
            revenue(start, f"${collected}", "dppc"),
            payment(start, "$100"),
            ev("wacc", start, rate),
        )
    ]


def test_a_restatement_after_approval_is_settled_two_years_on():
    events = [
        period(2015, 2019),
        *dppc({2015: 110, 2016: 100, 2017: 87.9, 2018: 100}, "10%"),
        ev("true_up", 2017, "$-12.10", account="dppc"),
        revenue(2015, "$120", "dppc", known_at="2018-01-01"),
    ]
    assert figure(events, "dppc.closing", 2017, "2017-12-31") == 0
    assert figure(events, "dppc.opening", 2017) == Decimal("24.2")
    assert figure(events, "dppc.true_up", 2019) == Decimal("-14.641")  # 12.10 x 1.1 x 1.1


def test_the_change_to_rolling_brings_two_years_forward():
    events = [period(2015, 2016), period(2017, 2019, "aer-2020"), *dppc({2015: 110, 2016: 130})]
    opening = explained(events, "dppc.opening", 2017)
    assert Decimal(opening["value"]) == Decimal("46.31")  # 10 x 1.1 x 1.21 + 30 x 1.1
    assert "first rolling year" in opening["reading"]


def test_the_change_back_needs_two_recorded_openings():
    events = [
        period(2015, 2016, "aer-2020"),
        period(2017, 2020),
        *dppc(dict.fromkeys(range(2015, 2019), 110)),
    ]
    for start in (2017, 2018):
        assert "opening_balance" in explained(events, "dppc.opening", start)["missing"][0]
    events.append(ev("opening_balance", 2017, "$0", account="dppc"))
    assert figure(events, "dppc.opening", 2019) == Decimal("14.641")


def test_a_gap_makes_later_balances_unknown():
    events = [period(2015, 2019, "aer-2020"), *dppc({2015: 110, 2017: 100})]
    missing = explained(events, "dppc.opening", 2018)["missing"]
    assert {"revenue for 2016-17 (dppc)", "payment for 2016-17 (dppc)", "wacc for 2016-17"} == set(
        missing
    )


def test_a_nil_opening_needs_no_wacc():
    assert (
        figure([period(2015, 2019, "aer-2020"), payment(2015, "$100")], "dppc.allowed", 2015) == 100
    )


@pytest.mark.parametrize(("method", "opening"), [("two-year", -11), ("rolling", -10)])
def test_a_first_true_up_implies_its_opening(method, opening):
    events = [
        period(2015, 2019, account_method=method),
        *dppc({2015: 111, 2016: 100}),
        ev("true_up", 2015, "$11", account="dppc"),
    ]
    assert figure(events, "dppc.opening", 2015) == near(opening)
    assert figure(events, "dppc.closing", 2015) == near(0)


def test_a_subsidy_and_forgone_revenue_count_as_collected():
    events = [
        period(2015, 2019),
        *dppc({2015: 60}),
        revenue(2015, "$30", "dppc", name="Subsidy"),
        ev("forgone_revenue", 2015, "$15", account="dppc", status="audited"),
    ]
    assert figure(events, "dppc.under_over", 2015) == 5


def test_a_tolerance_spreads_a_large_balance():
    events = [period(2015, 2019, "ergon-2015-proposal", tolerance="5%")]
    for start, collected in ((2015, 1080), (2016, 950), (2017, 962), (2018, 1000)):
        events += [
            ev("annual_revenue", start, "$1000"),
            revenue(start, f"${collected}"),
            ev("wacc", start, "0%"),
        ]
    assert [figure(events, "duos.true_up", start) for start in (2016, 2017)] == [-50, -30]


def test_a_century_of_balances():
    events = [period(1990, 2098, "aer-2020"), *dppc(dict.fromkeys(range(1990, 2099), 101), "0%")]
    assert figure(events, "dppc.closing", 2098) == 109


cents = st.integers(0, 10**9).map(lambda n: Decimal(n).scaleb(-2))
rates = st.integers(0, 1500).map(lambda n: Decimal(n).scaleb(-4))
YEARS = 7


@given(
    st.lists(
        st.tuples(cents, cents, st.none() | cents, st.none() | cents, rates),
        min_size=YEARS + 1,
        max_size=YEARS + 1,
    ),
    st.integers(0, YEARS),
    st.booleans(),
)
def test_value_is_conserved(years, two_year_years, steady):
    """What customers have overpaid, in present value, is the balance still open."""
    one_method = two_year_years in (0, YEARS)
    waccs = [years[0][4] if steady or not one_method else each[4] for each in years]
    events = [ev("wacc", 2010 + n, f"{rate * 100} %") for n, rate in enumerate(waccs)]
    if two_year_years:
        events.append(period(2010, 2009 + two_year_years))
    if two_year_years < YEARS:
        events.append(period(2010 + two_year_years, 2020, "aer-2020"))
    overpaid, discount = Decimal(0), [Decimal(1)]
    for n, (collected, paid, restated, approved, _) in enumerate(years[:YEARS]):
        events += [revenue(2010 + n, f"${collected}", "dppc"), payment(2010 + n, f"${paid}")]
        if restated is not None:
            events.append(revenue(2010 + n, f"${restated}", "dppc", known_at="2020-01-01"))
        if approved is not None and n >= 2:
            events.append(ev("true_up", 2010 + n, f"${approved - 5_000_000}", account="dppc"))
        timing = 1 if two_year_years == YEARS else (1 + waccs[n]).sqrt()
        overpaid += ((collected if restated is None else restated) - paid) / discount[n] / timing
        discount.append(discount[n] * (1 + waccs[n]))
    view = knowing(events)
    last, before = (figure(view, "dppc.closing", 2009 + YEARS - back) for back in (0, 1))
    if two_year_years == YEARS:
        still_open = before / discount[-1] + last / discount[-1] / (1 + waccs[YEARS])
    else:
        still_open = last / discount[-1]
    assert still_open == near(overpaid, "1e-12")


@pytest.mark.slow
@given(
    st.lists(
        st.tuples(cents, cents, st.none() | cents, st.none() | cents),
        min_size=YEARS,
        max_size=YEARS,
    ),
    st.sampled_from(["two-year", "rolling"]),
    st.sampled_from(["0", "2"]),
)
def test_money_is_conserved_with_lagged_schemes_and_recorded_openings(years, method, lag):
    """All that was collected and paid is in the balance, a payment still to fall due, or a gap."""
    growth = Decimal("1.21")
    events = [period(2010, 2020, account_method=method, scheme_lag=lag)]
    events += [ev("wacc", 2010 + n, "21%") for n in range(YEARS + 1)]
    overpaid = Decimal(0)
    for n, (collected, paid, restated, stated) in enumerate(years):
        start, ours = 2010 + n, {"account": "jurisdictional", "known_at": f"{2011 + n}-03-01"}
        events += [revenue(start, f"${collected}", **ours), payment(start, f"${paid}", **ours)]
        if restated is not None:
            events.append(revenue(start, f"${restated}", "jurisdictional", known_at="2020-01-01"))
        if stated is not None:
            events.append(ev("opening_balance", start, f"${stated}", **ours))
        is_due = lag == "0" or n + 2 < YEARS
        overpaid += ((collected if restated is None else restated) - paid * is_due) / growth**n
    view = knowing(events)
    shown = [view.show(year(2010 + n)).json()["figures"] for n in range(YEARS)]

    def value(n, name):
        return Decimal(shown[n][f"jurisdictional.{name}"]["value"])

    # A rolling year's flows come at its middle, half a year after its opening.
    to_the_flows = Decimal("1.1") if method == "rolling" else 1
    for n, (*_, stated) in enumerate(years):
        if stated is not None:
            is_compared = "jurisdictional.opening_difference" in shown[n]
            gap = value(n, "opening_difference") if is_compared else stated
            overpaid += gap * to_the_flows / growth**n
    still_open = value(YEARS - 1, "closing") * to_the_flows / growth**YEARS
    if method == "two-year":
        still_open = still_open / growth + value(YEARS - 2, "closing") / growth**YEARS
    assert still_open == near(overpaid, "1e-12")
