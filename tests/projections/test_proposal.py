from decimal import Decimal

import pytest

from tests.support import ev, explained, figure, knowing, near, payment, period, price


def service(kind, start, value, name="S"):
    return ev(f"service_{kind}", start, value, name=name)


def test_the_rounded_cap_carries_on_and_halves_round_up():
    events = [
        period(2015, 2019),
        service("cap", 2015, "$35.00"),
        service("adjustment", 2016, "$0.785"),
    ]
    for start, change in ((2016, "0%"), (2017, "100%")):
        events += [ev("cpi_change", start, change), service("x_factor", start, "0%")]
    assert figure(events, "price_cap[S]", 2016) == Decimal("35.79")
    assert figure(events, "price_cap[S]", 2017) == Decimal("71.58")


def test_a_cap_without_its_x_factor_is_unknown():
    events = [period(2015, 2019), service("cap", 2015, "$35"), ev("cpi_change", 2016, "1%")]
    assert explained(events, "price_cap[S]", 2016)["missing"] == [
        "service_x_factor for 2016-17 (S)"
    ]


@pytest.mark.parametrize(("start", "days"), [(2022, 365), (2023, 366), (2024, 365)])
def test_a_daily_rate_counts_the_leap_day(start, days):
    events = [service("cap", start, "120 $/year")]
    assert figure(events, "price_cap.daily[S]", start) == near(Decimal(120) / days)


@pytest.mark.parametrize(
    ("rulebook", "overrides", "expected"),
    [
        ("aer-2015", {}, "426.86"),
        ("aer-2020", {}, "378.05"),
        ("aer-2020", {"gst": "10%"}, "415.86"),
    ],
)
def test_a_quote_is_escalated_labour_and_the_rest(rulebook, overrides, expected):
    lines = [
        ("Crew", "labour", "2.5 hours"),
        ("Crane", "contractor", "$100"),
        ("Wire", "materials", "$20.50"),
    ]
    lines.append(("Trucks", "capital-allowance", "$10"))
    events = [
        period(2015, 2019, rulebook, **overrides),
        service("cap", 2015, "100 $/hour", "Crew"),
        service("x_factor", 2016, "-1%", "Crew"),
        ev("cpi_change", 2016, "2%"),
        *(ev("quote_item", 2016, v, name="Q", component=c, kind=k) for c, k, v in lines),
    ]
    assert figure(events, "quote.item[Q/Crew]", 2016) == Decimal("257.55")  # 2.5 x 103.02
    assert figure(events, "quote[Q]", 2016) == Decimal(expected)


def test_the_schedule_leaves_out_confidential_prices():
    events = [price(2016, "1 c/kWh"), price(2016, "987.654 $/day", "Site", confidential="yes")]
    answer = knowing(events).report("schedule", "2016-17")
    assert "nuos[T/Usage]" in answer.json()["figures"]
    assert "987" not in answer.csv()
    assert "left out" in answer.tables()[0].note


def test_nuos_is_unknown_while_an_account_in_use_has_no_prices():
    events = [price(2016, "1 c/kWh"), payment(2016, "$1")]
    assert explained(events, "nuos[T/Usage]", 2016)["missing"] == ["price for 2016-17 (dppc)"]


def test_a_bill_and_its_change():
    events = [
        *(
            price(start, f"{supply} $/day", "Supply")
            for start, supply in ((2015, "0.40"), (2016, "0.50"))
        ),
        *(price(start, "10 c/kWh") for start in (2015, 2016)),
        *(price(start, "2 c/kWh", account="dppc") for start in (2015, 2016)),
        ev("usage", 2016, "2 MWh", name="H", tariff="T", component="Usage"),
    ]
    assert figure(events, "bill[H]", 2016) == Decimal("422.5")
    assert figure(events, "bill.impact[H]", 2016) == Decimal("36.5")
    assert figure([*events, price(2016, "9 $/kW/month", "Demand")], "bill[H]", 2016) is None


@pytest.mark.parametrize(
    "events",
    [
        [price(2016, "2 c/kWh", account="dppc"), price(2016, "1 c/kWh", tariff="U")],
        [
            price(2016, "1 c/kWh"),
            *(price(y, "1 c/kWh", tariff=t, account="dppc") for y, t in ((2015, "T"), (2016, "U"))),
        ],
    ],
)
def test_a_price_that_looks_left_out_is_not_nil(events):
    assert figure(events, "nuos[T/Usage]", 2016) is None


def test_an_adjustment_in_another_unit_is_not_added():
    events = [
        service("cap", 2015, "100 $/hour"),
        service("x_factor", 2016, "0%"),
        ev("cpi_change", 2016, "0%"),
    ]
    assert (
        figure([*events, service("adjustment", 2016, "500 $/year")], "price_cap[S]", 2016) is None
    )


def test_a_periods_first_cap_is_escalated_only_if_it_has_an_x_factor():
    events = [
        period(2015, 2019),
        period(2020, 2024, "aer-2020"),
        service("cap", 2019, "$100.00"),
        service("price", 2020, "$100.00"),
        ev("cpi_change", 2020, "2%"),
    ]
    assert figure(events, "price_cap[S]", 2020) is None
    assert figure([*events, service("x_factor", 2020, "-1%")], "price_cap[S]", 2020) == Decimal(
        "103.02"
    )
