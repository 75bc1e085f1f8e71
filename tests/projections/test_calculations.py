from decimal import Decimal

import pytest

from tests.support import ev, explained, figure, knowing, near, payment, period, two_years, year

Y = 2015


def inputs(kind, name="N", **items):
    return [ev(kind, Y, value, name=name, item=item) for item, value in items.items()]


def growth(ahead, **items):
    return [each | {"for_year": year(Y + ahead)} for each in inputs("lrmc_input", **items)]


LRMC = [
    *inputs("lrmc_input", discount_rate="10%", admd="3 kVA", ammd="4 kVA"),
    *growth(0, capex="$1100", opex="$110", demand="1.1 kVA"),
    *growth(1, capex="$2420", opex="$605", demand="2.42 kVA"),
]


def test_marginal_cost_by_average_incremental_cost():
    # Present values: capex 3000, opex 600, demand 3. So $1,200 a year, or $100 a month.
    assert figure(LRMC, "lrmc.undiversified[N]", Y) == 100
    assert figure(LRMC, "lrmc[N]", Y) == 75


def test_a_year_left_out_of_the_forecast_is_not_nil():
    assert explained(LRMC[:-1], "lrmc[N]", Y)["missing"] == [
        "lrmc_input for 2015-16 (N, demand, 2016-17)"
    ]


GENERATOR = inputs(
    "avoided_tuos_input",
    sent_out="10 GWh",
    loss_factor="0.98 factor",
    backflow="800 MWh",
    energy_price="0.5 c/kWh",
)


def test_avoided_tuos_feeds_the_dppc_account():
    events = [period(Y, 2019), *GENERATOR, payment(Y, "$1000")]
    assert figure(events, "avoided_tuos[N]", Y) == 45_000
    assert figure(events, "dppc.entitlement", Y) == 46_000
    assert figure(events[:-2] + events[-1:], "dppc.entitlement", Y) is None


def test_a_recorded_payment_replaces_the_calculation_and_is_not_added_to_it():
    events = [period(Y, 2019), *GENERATOR, payment(Y, "$44000", name="avoided tuos")]
    assert figure(events, "dppc.entitlement", Y) == 44_000


def test_the_solar_forecast_feeds_the_jurisdictional_account():
    solar = inputs(
        "solar_input", systems="1000 count", export_per_system="2500 kWh", rate="44 c/kWh"
    )
    assert figure([period(Y, 2019), *solar], "jurisdictional.allowed", Y) == 1_100_000


@pytest.mark.parametrize(("cost", "expected"), [("$20000", "11397.559"), ("$8000", "0")])
def test_a_capital_contribution(cost, expected):
    # The 20-year annuity factor at 6% is (1 - 1.06 ** -20) / 0.06 = 11.469921.
    events = inputs(
        "connection_input",
        cost=cost,
        annual_revenue="$1000",
        shared_network="25%",
        discount_rate="6%",
    )
    assert figure(events, "contribution[N]", Y) == near(expected, "0.001")


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({"date": "2013-07-01"}, "4000"),
        ({"date": "2015-07-01"}, "2905.06"),  # 4000 x 1.21 x (1 - 730/1826)
        ({"date": "2018-07-01"}, "0"),
        ({"date": "2015-07-01", "developer": "yes"}, "0"),
        ({"date": "2014-07-01", "revised": "$0", "rate": "50%"}, "10000"),
    ],
)
def test_cost_sharing_falls_to_nil_over_five_years(columns, expected):
    terms = {"name": "N", "revised": "$6000.50", "connected": "2013-07-01", "rate": "10%"} | columns
    assert figure(
        [ev("cost_share", Y, "$10000.50", **terms)], f"reimbursement[N/{terms['date']}]", Y
    ) == Decimal(expected)


def test_someone_who_records_none_of_it_sees_none_of_it():
    assert knowing(two_years()).bearings("2016-17").reports == {}


def test_actuals_replace_a_solar_forecast_except_in_judging_the_proposal():
    actuals = inputs(
        "solar_input", systems="100 count", export_per_system="5000 kWh", rate="44 c/kWh"
    )
    events = [period(Y, 2019), *inputs("solar_input", export="1 GWh", rate="44 c/kWh")]
    events += [each | {"status": "audited", "known_at": "2016-10-31"} for each in actuals]
    assert figure(events, "jurisdictional.allowed", Y) == 220_000
    assert figure(events, "jurisdictional.forecast_allowed", Y) == 440_000
