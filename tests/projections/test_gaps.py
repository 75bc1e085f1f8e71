"""What an unknown figure says that it lacks. Every ledger here is made up."""

import pytest

from tests.projections.test_priced_once import flat
from tests.support import ev, explained, figure, payment, period, price, quantity, revenue

USED = [price(2021, "1 $/kWh"), quantity(2021, "10 kWh")]


@pytest.mark.parametrize(
    ("events", "name", "lacks"),
    [
        (USED, "side.prior[A]", "price for 2020-21 (duos, T, Usage), or a predecessor"),
        (
            [*USED, price(2020, "1 $/day", "Supply")],
            "side.prior[A]",
            "prior_charge for 2021-22 (T, Usage)",
        ),
        (USED[:1], "duos.charges[A]", "quantity for 2021-22 (T, Usage)"),
        (USED[:1], "side.proposed[A]", "quantity for 2021-22 (T, Usage, forecast)"),
        (
            [
                *USED,
                price(2021, "1 $/kWh", tariff="U", account="dppc"),
                quantity(2021, "1 kWh", tariff="U"),
            ],
            "duos.revenue",
            "price for 2021-22 (duos, U, Usage)",
        ),
    ],
)
def test_a_gap_in_a_price_list_is_named(events, name, lacks):
    assert explained(flat() + events, name, 2021)["missing"][0].startswith(lacks)


@pytest.mark.parametrize("account", ["dppc", "metering"])
def test_a_component_need_not_have_a_price_in_every_account(account):
    tariff = "Meter" if account == "metering" else "T"
    other = [
        price(2021, "2 $/day", "Supply", tariff, account=account),
        quantity(2021, "5 days", "Supply", tariff),
    ]
    names = "duos.revenue", f"{account}.revenue"
    assert [figure(flat() + USED + other, name, 2021) for name in names] == [10, 10]


def test_prices_and_quantities_begin_an_account_only_under_a_determination():
    wacc = [ev("wacc", 2021, "21%"), ev("annual_revenue", 2021, "$110")]
    under, before = (
        explained([period(first, 2024, "aer-2020"), *wacc, *USED], "duos.opening", 2022)
        for first in (2021, 2022)
    )
    assert (under["value"], before.get("assumed_nil")) == ("-110", True)


def test_from_rolling_back_to_two_year_the_first_two_openings_must_be_recorded():
    events = [period(2015, 2019, "aer-2020"), period(2020, 2024)]
    for start in range(2019, 2023):
        events += [revenue(start, "$9", "dppc"), payment(start, "$9"), ev("wacc", start, "5%")]
    lacking = [explained(events, "dppc.opening", start)["missing"] for start in (2020, 2021)]
    assert lacking == [[f"opening_balance for {year} (dppc)"] for year in ("2020-21", "2021-22")]
    unbegun = [each for each in events if each["year"] != "2019-20"]
    assert figure(unbegun, "dppc.opening", 2021) == 0
