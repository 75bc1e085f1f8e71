from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support import (
    checks,
    ev,
    explained,
    figure,
    knowing,
    payment,
    period,
    quantity,
    regledger,
)

Y = 2015


def pool(name, value, kind, driver, charge="demand", **columns):
    return ev("cost_pool", Y, value, name=name, kind=kind, driver=driver, charge=charge, **columns)


def asset(value, level, kind="shared", **columns):
    return ev("asset", Y, value, level=level, kind=kind, **columns)


def group(tariff, levels, tariff_class=None, columns=None, **drivers):
    units = {"customers": "count", "energy": "GWh", "demand": "MW"}
    return [
        ev(
            "cost_group",
            Y,
            tariff=tariff,
            tariff_class=tariff_class or tariff,
            levels=levels,
            **columns or {},
        ),
        *(
            ev("cost_driver", Y, f"{v} {units[n]}", tariff=tariff, name=n)
            for n, v in drivers.items()
        ),
    ]


def allowed(amount):
    return [period(Y, 2019), ev("annual_revenue", Y, f"${amount}")]


# Capital, 900 over 900 of assets: HV 400 (100 big, 300 small), LV 400, connection 100 (big).
# Operating, 500 over 1000 with the contributed 100: HV 200 (50, 150), LV 200, connections 100.
# Overhead, 200: big has 75% x 1/10 + 25% x 1/2 = 20%, so 40, and small 160.
ENERGEX_STYLE = [
    *allowed(1600),
    pool("Capital", "$9", "capital", "demand"),
    pool("Operating", "$5", "operating", "demand"),
    pool("Overhead", "$2", "overhead", "customers 75%, energy 25%", "fixed"),
    asset("$400", "HV"),
    asset("$400", "LV"),
    asset("$100", "HV", "connection", tariff="Big"),
    asset("$100", "HV", "contributed", tariff="Big"),
    *group("Big", "HV", customers=1, energy=5, demand=1),
    *group("Small", "HV, LV", customers=9, energy=5, demand=3),
    quantity(Y, "100 days", "Supply", "Big"),
    quantity(Y, "30 kVA-months", "Demand", "Big"),
    quantity(Y, "800 days", "Supply", "Small"),
    quantity(Y, "9000 kWh", "Usage", "Small"),
]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("cost.class[duos/Big]", "390"),
        ("cost.class[duos/Small]", "1210"),
        ("cost.price[duos/Big/Supply]", "2.4"),
        ("cost.price[duos/Big/Demand]", "5"),
        ("cost.price[duos/Small/Supply]", "0.2"),
        ("cost.price[duos/Small/Usage]", "0.116666"),  # it has no demand charge
        ("cost.avoidable[Big]", "200"),
        ("cost.avoidable[Small]", "0"),
        ("cost.stand_alone[Big]", "690"),
        ("cost.stand_alone[Small]", "1310"),
    ],
)
def test_energexs_method(name, expected):
    assert figure(ENERGEX_STYLE, name, Y) == Decimal(expected)


def test_ergons_method_goes_by_zone_with_its_own_blends():
    """Assets put 750 in the East and 250 in the West. Admin goes 80:20 by customers.

    In the East, the ICC's share is 95% x 1/10 + 5% x 1/2 = 12%. At 85/15, CAC's is 31.5% and SAC's
    52.5%. They add to 96%, so the East's 800 splits as 100, 262.50 and 437.50.
    """
    east, west = {"zone": "East"}, {"zone": "West"}
    events = [
        *allowed(2000),
        pool("Return", "$1", "capital", "demand"),
        pool("Admin", "$1", "overhead", "customers 85%, energy 15%", zone_driver="customers"),
        asset("$500", "HV", **east),
        asset("$250", "HV", tariff="ICC", **east),
        asset("$250", "HV", **west),
        *group(
            "ICC", None, columns=east | {"driver": "customers 95, energy 5"}, customers=4, energy=5
        ),
        *group("CAC", "HV", columns=east, customers=12, energy=4, demand=1),
        *group("SAC", "HV", columns=east, customers=24, energy=1, demand=4),
        *group("Remote", "HV", "SAC", west, customers=10, energy=1, demand=1),
    ]
    view = knowing(events)
    costs = {t: figure(view, f"cost.tariff[duos/{t}]", Y) for t in ("ICC", "CAC", "SAC", "Remote")}
    assert costs == {"ICC": 350, "CAC": Decimal("362.5"), "SAC": Decimal("837.5"), "Remote": 450}


def test_transmission_costs_are_spread_too():
    events = [
        *ENERGEX_STYLE,
        payment(Y, "$80"),
        pool("TUoS", "$1", "common", "demand", account="dppc"),
    ]
    assert figure(events, "cost.class[dppc/Small]", Y) == 60


@pytest.mark.parametrize(
    ("more", "lacks"),
    [
        (group("Third", "LV"), "cost_driver for 2015-16 (Third, demand"),
        (group("Third", "EHV", customers=1, energy=1, demand=1), "asset for 2015-16 (EHV, shared)"),
        (group("Third", "HV", columns={"zone": "West"}), "asset for 2015-16 (West)"),
        ([asset("$1", "EHV")], "that uses EHV"),
        ([asset("$1", "HV", "connection", tariff="Lost")], "cost_group for 2015-16 (Lost)"),
    ],
)
def test_a_gap_in_the_model_is_unknown(more, lacks):
    assert lacks in " ".join(explained([*ENERGEX_STYLE, *more], "cost.total[duos]", Y)["missing"])


def test_its_bounds_feed_the_check():
    stated = ev(
        "class_revenue", Y, "$690.01", tariff_class="Big", prices="proposed", covers="class"
    )
    assert checks([*ENERGEX_STYLE, stated], Y)["cost_bounds[Big]"]["margin"] == "-0.01"


weights = st.integers(1, 10**6)


@given(
    st.integers(1, 10**12),
    st.lists(st.tuples(weights, weights, weights), min_size=1, max_size=5),
    weights,
)
def test_allocations_add_to_their_pool_to_the_cent(cents, tariffs, size):
    amount = Decimal(cents).scaleb(-2)
    events = [
        *allowed(amount),
        pool("Capital", f"${size}", "capital", "demand 33.3, energy 66.7", "fixed 10, energy 90"),
        pool("Overhead", "$7", "overhead", "customers 85, energy 15"),
        asset("$13", "HV"),
    ]
    for n, (customers, energy, demand) in enumerate(tariffs):
        events += group(f"T{n}", "HV", customers=customers, energy=energy, demand=demand)
        events.append(asset(f"${demand}", "HV", "connection", tariff=f"T{n}"))
    view = knowing(events)
    costs = [figure(view, f"cost.tariff[duos/T{n}]", Y) for n in range(len(tariffs))]
    assert sum(costs) == amount
    assert all(cost >= 0 and cost == round(cost, 2) for cost in costs)


def test_its_prices_can_be_tried_as_a_proposal(demo):
    asked = ("2024-25", "--network", "Made-up")
    assert regledger("costs", *asked, "--proposal", "prices.csv").status == 0
    tried = regledger("check", *asked, "--with", "prices.csv", "--format", "json").json["checks"]
    for name in ("revenue_cap", "revenue_cap[dppc]", "closing_balance[duos]"):
        assert tried[name]["result"] == "pass"
    assert tried["side_constraint[Residential]"]["result"] == "fail"


def test_a_price_that_cannot_recover_its_cost_is_unknown():
    assert figure(ENERGEX_STYLE[:-2], "cost.price[duos/Small/any]", Y) is None
    site = ev("class_revenue", Y, "$391", tariff_class="Big", prices="proposed", name="Site")
    assert figure([*ENERGEX_STYLE, site], "cost.price[duos/Big/Demand]", Y) is None
