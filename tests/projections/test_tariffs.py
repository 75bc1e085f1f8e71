"""Tariffs as networks have them: any unit, named schemes, GST, trials and changed tariffs."""

from decimal import Decimal

import pytest

from replay import Refused
from tests.support import (
    checks,
    codes,
    ev,
    explained,
    figure,
    knowing,
    near,
    price,
    quantity,
    two_years,
)

# Each class pays $500 at last year's prices. The limit is 5.0804%, and TAR is $1,030.20.
BASE = [
    *two_years("aer-2020"),
    *(price(2015, "10 c/kWh"), price(2016, "10.3 c/kWh"), quantity(2016, "5 MWh")),
    *(price(y, v, tariff="U", tariff_class="B") for y, v in ((2015, "5 c/kWh"), (2016, "5 c/kWh"))),
    quantity(2016, "10 MWh", tariff="U"),
    ev("opening_balance", 2016, "$0", account="duos"),
]


@pytest.mark.parametrize(
    ("priced", "measured", "dollars"),
    [
        ("3 cents/kWh", "2 GWh", 60_000),
        ("3 $/MWh", "2000 kWh", 6),
        ("3 ¢/kVA/day", "200 MVA-days", 6000),
        ("3 $ per kW per mth", "2 kW months", 6),
        ("3 $/kW-month", "2 MW-months", 6000),
        ("3 $/year", "2 customers", 6),
        ("3 $ p.a.", "2 customer-years", 6),
        ("3 $/customer/day", "2 days", 6),
        ("3 $/kVA/year", "2 kVA", 6),
        ("3 $/kW", "2 MW", 6000),
        ("300 cents/kVA/Summer", "2 kVA-summers", 6),
        ("3 $/day/$M-CAV", "2 $M-CAV-days", 6),
        ("300 c/lamp/day", "2 lamp-days", 6),
        ("300 c/lamp watt/day", "2 lamp watt days", 6),
        ("300 c/kVAh", "0.002 MVAh", 6),
        ("3.3 $/day (inc. GST)", "2 days", 6),
        ("3 $/day ex GST", "2 days", 6),
        *(
            (f"3 $/day {words}", "2 days", 6)
            for words in ("not including GST", "(pre-GST)", "before GST", "net of GST", "+ GST")
        ),
        ("300 cents per kilowatt hour", "0.002 megawatt-hours", 6),
    ],
)
def test_a_price_times_its_quantity(priced, measured, dollars):
    assert (
        figure([price(2016, priced), quantity(2016, measured)], "side.proposed[A]", 2016) == dollars
    )


@pytest.mark.parametrize(
    ("unit", "measured", "needed"),
    [
        ("$/kVA/month", "kW-months", "kVA-months"),
        ("$/kW/day", "kW-months", "kW-days"),
        ("$/day", "customers", "days"),
        ("$/kW/month", "kW", "kW-months"),
        ("c/kVA/summer", "kVA", "kVA-summers"),
        ("c/lamp/day", "days", "lamp-days"),
    ],
)
def test_kind_and_period_are_never_converted(unit, measured, needed):
    found = explained(
        [price(2016, f"1 {unit}"), quantity(2016, f"1 {measured}")], "side.proposed[A]", 2016
    )
    assert found["value"] is None
    assert (
        f"its quantity in {needed}: {unit} cannot be charged on {measured}" in found["missing"][0]
    )


@pytest.mark.parametrize(
    ("event", "told"),
    [
        (price(2016, "1 $/kVA/M"), "'M' is unclear"),
        (price(2016, "1 c/kWhh"), "Did you mean kWh"),
        (price(2016, "1 kWh"), "not a unit of price"),
        (price(2016, "1 $/day/month"), "two periods"),
        (price(2016, "1,420 c/kVA/day"), "decimal comma"),
        (quantity(2016, "1 $m"), "not a unit of quantity"),
    ],
)
def test_an_unclear_unit_is_refused(event, told):
    with pytest.raises(Refused, match=told):
        knowing([event])


def scheme(start, value, name):
    return price(start, value, account="jurisdictional", name=name)


def test_named_schemes_add_up_and_each_is_shown():
    view = knowing([*BASE, scheme(2016, "0.50 c/kWh", "Fund"), scheme(2016, "9 $/MWh", "Roadmap")])
    listed = {
        name: each["value"]
        for name, each in view.report("schedule", "2016-17").json()["figures"].items()
    }
    assert listed["jurisdictional.price[T/Usage]"] == "0.014"
    assert listed["jurisdictional.named_price[T/Usage/Roadmap]"] == "0.009"
    assert listed["nuos[T/Usage]"] == "0.117"
    assert figure(view, "jurisdictional.revenue", 2016) == 70


def test_a_scheme_of_last_years_is_not_dropped_in_silence():
    events = [*BASE, scheme(2015, "1 c/kWh", "Fund"), scheme(2016, "1 c/kWh", "Roadmap")]
    assert explained(events, "jurisdictional.revenue", 2016)["missing"] == [
        "price for 2016-17 (jurisdictional, T, Usage, Fund)"
    ]


def test_prices_in_unlike_units_are_not_added():
    found = explained([*BASE, price(2016, "1 $/day", account="dppc")], "nuos[T/Usage]", 2016)
    assert "cannot be added" in found["missing"][0]


def test_a_bill_runs_a_fixed_charge_for_the_year_and_keeps_metering_apart():
    fixed = [price(2016, "120 $/year", "Fixed"), price(2016, "2 $/month", "Service")]
    meter = price(2016, "10 c/day", "Fixed", account="metering")
    usage = ev("usage", 2016, "1000 kWh", name="H", tariff="T", component="Usage")
    view = knowing([*BASE, *fixed, meter, usage])
    assert figure(view, "bill[H]", 2016) == 120 + 24 + 103
    assert figure(view, "bill.metering[H]", 2016) == Decimal("36.5")


def trial(energy, tariff="X"):
    return [
        price(2016, "1 $/kWh", tariff=tariff, trial="yes"),
        quantity(2016, f"{energy} kWh", tariff=tariff),
    ]


def results(events):
    return {name: each["result"] for name, each in checks(events, 2016).items()}


def test_a_trial_counts_in_revenue_and_stands_outside_its_class():
    view = knowing([*BASE, *trial(10)])
    assert figure(view, "duos.forecast_revenue", 2016) == 1025
    assert figure(view, "side.change[A]", 2016) == Decimal("0.03")
    assert figure(view, "scaling.to_tar", 2016) == near(Decimal("1020.2") / 1015)


def test_each_trial_may_raise_one_per_cent_and_all_five():
    assert results([*BASE, *trial("10.302")])["trial[X]"] == "pass"
    assert results([*BASE, *trial("10.303")])["trial[X]"] == "fail"
    five = [event for tariff in "VWXYZ" for event in trial("10.302", tariff)]
    assert results([*BASE, *five])["trials"] == "pass"
    assert (
        results([*BASE, *five, ev("trial_revenue", 2016, "$0.01", tariff="Q")])["trials"] == "fail"
    )
    assert results([*BASE, trial(1)[0]])["trial[X]"] == "unknown"


def new(component="Usage", value="20 c/kWh", **columns):
    return [price(2016, value, component, "N", **columns), quantity(2016, "1 MWh", component, "N")]


def test_a_new_tariff_leaves_the_other_class_judged_and_says_what_would_do():
    found = checks([*BASE, *new()], 2016)
    assert found["side_constraint[B]"]["result"] == "pass"
    (lacks,) = found["side_constraint[A]"]["missing"]
    assert all(
        way in lacks for way in ("predecessor", "trial", "prior_charge for 2016-17 (N, Usage)")
    )


@pytest.mark.parametrize(
    ("incentive", "now", "expected"),
    [
        # With $50 more allowed, the limit is from 5.08% to 10.08%.
        ("$50", "5.25", "pass"),
        ("$50", "5.26", "unknown"),
        ("$50", "5.50", "unknown"),
        ("$50", "5.51", "fail"),
        # With $50 less, it is from 0.08% to 5.08%.
        ("-$50", "5.004", "pass"),
        ("-$50", "5.005", "unknown"),
        ("-$50", "5.26", "fail"),
    ],
)
def test_a_verdict_is_given_only_if_no_prior_charge_could_overturn_it(incentive, now, expected):
    raised = price(2016, f"{now} c/kWh", tariff="U", tariff_class="B", known_at="2011-01-01")
    events = [*BASE, *new(), raised, ev("incentive", 2016, incentive, name="I")]
    assert results(events)["side_constraint[B]"] == expected


@pytest.mark.parametrize(
    ("changed", "stated"),
    [
        (
            new(predecessor="OLD1, OLD2"),
            [ev("prior_charge", 2016, "15 c/kWh", tariff="N", component="Usage")],
        ),
        (
            new("Peak", predecessor="T"),
            [ev("prior_charge", 2016, "$150", tariff="N", component="Peak")],
        ),
        (
            [*new("Peak", "15 c/kWh", predecessor="T"), *new("Night", "5 c/kWh")],
            [ev("prior_charge", 2016, "0.15 $000", tariff="N")],
        ),
    ],
)
def test_a_merged_or_restructured_tariff_states_what_it_would_have_paid(changed, stated):
    lacks = " ".join(checks([*BASE, *changed], 2016)["side_constraint[A]"]["missing"])
    assert "prior_charge for 2016-17 (N, " in lacks
    assert "predecessor" not in lacks
    assert figure([*BASE, *changed, *stated], "side.change[A]", 2016) == Decimal("0.1")  # 715 / 650


def test_a_prior_charge_that_nothing_uses_is_reported():
    view = knowing([*BASE, ev("prior_charge", 2016, "$1", tariff="Mistyped")])
    assert "prior-charge-not-used" in codes(view.show("2016-17"))


@pytest.mark.parametrize("order", [1, -1])
def test_each_component_of_a_merged_tariff_takes_its_own_predecessor(order):
    old = [
        price(2015, value, part, tariff)
        for tariff, usage, fixed in (("X", "10 c/kWh", "1 $/day"), ("Y", "20 c/kWh", "2 $/day"))
        for part, value in (("Usage", usage), ("Fixed", fixed))
    ]
    new = [
        price(2016, "9 c/kWh", predecessor="X"),
        price(2016, "1 $/day", "Fixed", predecessor="Y"),
    ]
    events = [
        *two_years(),
        *old,
        *new[::order],
        quantity(2016, "1 MWh"),
        quantity(2016, "10 days", "Fixed"),
    ]
    assert figure(events, "side.prior[A]", 2016) == 120
    home = ev("usage", 2016, "1 MWh", name="Home", tariff="T", component="Usage")
    assert figure([*events, home], "bill.prior[Home]", 2016) == 100 + 2 * 365
    unsaid = [
        price(2016, "1 c/kWh", "Peak"),
        quantity(2016, "1 MWh", "Peak"),
        price(2015, "1 c/kWh", "Peak", "Y"),
    ]
    assert figure(events + unsaid, "side.prior[A]", 2016) is None


@pytest.mark.parametrize(
    ("more", "told"),
    [
        ([price(2015, "100 $/kW/year", "Demand")], "leaves out T Demand"),
        ([price(2016, "1 c/kWh", account="dppc", predecessor="U")], "predecessor of T is not used"),
    ],
)
def test_what_last_years_prices_leave_out_is_said_until_it_is_stated(more, told):
    def is_told(events):
        return any(told in each for each in knowing(events).show("2016-17").json()["warnings"])

    assert is_told(BASE + more)
    assert not is_told([*BASE, *more, ev("prior_charge", 2016, "$500", tariff="T")])


def test_a_scheme_beside_an_unnamed_price_is_pointed_out(ledger):
    ledger.record([price(2016, "1.4 c/kWh", account="jurisdictional")])
    scheme = price(2016, "0.5 c/kWh", account="jurisdictional", name="Fund")
    assert codes(ledger.record([scheme])) == ["overlap-in-prices"]
