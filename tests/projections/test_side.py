from decimal import Decimal

import pytest

from tests.support import (
    checks,
    class_revenue,
    codes,
    ev,
    explained,
    figure,
    knowing,
    near,
    period,
    price,
    quantity,
    revenue,
    two_years,
)

GROWTH = Decimal("1.050804")  # 1.02 x 1.01 x 1.02
CHANGES = [
    *class_revenue(2016, "$600", "$610"),
    *class_revenue(2016, "$400", "$410", "B"),
    ev("incentive", 2015, "$5", name="I"),
    ev("incentive", 2016, "$6", name="I"),
    ev("adjustment", 2015, "$30", name="B"),
    ev("adjustment", 2016, "$10", name="B"),
    ev("pass_through", 2016, "$300", name="C"),
    ev("stpis", 2016, "10%"),
]
STPIS = Decimal("0.10302")


@pytest.mark.parametrize(
    ("rulebook", "overrides", "expected"),
    [
        ("aer-2015", {}, GROWTH * Decimal("1.1") + Decimal("0.281")),
        ("aer-2020", {}, GROWTH + STPIS + Decimal("0.281")),
        ("aer-2020", {"side_terms": "B"}, GROWTH - Decimal("0.02")),
        ("ergon-2015-proposal", {}, GROWTH + STPIS + Decimal("0.281")),
        ("aer-2020", {"side_terms": "I′, B′, C′"}, GROWTH + STPIS + Decimal("0.281")),
        ("aer-2020", {"side_terms": "S I"}, GROWTH * Decimal("1.1") + STPIS + Decimal("0.001")),
        ("aer-2020", {"side_terms": "none", "side_margin": "5%"}, Decimal("1.08171")),
        # (g x 1000 + 104.02 - 20 + 300 + 1035) / 1000
        ("aer-2020", {"side_form": "quantity-adjusted"}, Decimal("1.469824")),
        ("aer-2024", {}, Decimal("1.469824")),
    ],
)
def test_the_permissible_change(rulebook, overrides, expected):
    assert (
        figure([*two_years(rulebook, **overrides), *CHANGES], "side.permissible", 2016)
        == expected - 1
    )


def test_a_positive_x_counts_as_nil():
    events = [*two_years(side_terms="none")[:-1], ev("x_factor", 2016, "3%")]
    assert figure(events, "side.permissible", 2016) == Decimal("0.0404")


def test_it_does_not_apply_in_a_first_year():
    events = [*two_years(), *class_revenue(2015, "$1", "$900")]
    assert checks(events, 2015)["side_constraint[A]"]["result"] == "not_applicable"


def test_a_nil_assumed_for_last_year_is_warned_of():
    assert "nil-for-last-year" in codes(knowing([*two_years(), *CHANGES]).show("2016-17"))


PRICED = [
    *two_years(),
    price(2015, "10 c/kWh"),
    price(2016, "0.105 $/kWh"),
    quantity(2016, "0.005 GWh"),
    price(2015, "100 c/day", "Supply"),
    price(2016, "1 $/day", "Supply"),
    quantity(2016, "400 days", "Supply"),
]


def test_prices_are_weighed_by_this_years_forecast_quantities():
    events = [
        *PRICED,
        *class_revenue(2016, "$100", "$105", name="Site"),
        quantity(2016, "6 MWh", status="actual", known_at="2018-01-01"),
    ]
    assert figure(events, "side.change[A]", 2016) == Decimal("0.03")  # 1030 / 1000
    assert figure(events, "duos.forecast_revenue", 2016) == 1030
    assert figure(events, "duos.revenue", 2016) == 1135
    assert figure([*events, revenue(2016, "$1")], "duos.revenue", 2016) == 1


@pytest.mark.parametrize(
    ("more", "lacks"),
    [
        (
            [price(2015, "1 c/kWh", "Peak"), price(2016, "1 c/kWh", "Peak")],
            "quantity for 2016-17 (T, Peak, forecast)",
        ),
        (
            [price(2016, "1 c/kWh", tariff="New"), quantity(2016, "1 kWh", tariff="New")],
            "or a predecessor",
        ),
        ([quantity(2016, "1 kWh", "Peak")], "price for 2016-17 (duos, T, Peak)"),
        (
            [quantity(2016, "1 kWh", tariff="Forgotten")],
            "price for 2016-17 (duos, Forgotten, Usage)",
        ),
        (
            class_revenue(2016, "$1", "$2", name="Site")[1:],
            "class_revenue for 2016-17 (A, prior, Site)",
        ),
        (
            [
                price(2015, "1 $/day", "Peak"),
                price(2016, "1 c/kWh", "Peak"),
                quantity(2016, "1 kWh", "Peak"),
            ],
            "per kWh",
        ),
    ],
)
def test_a_gap_in_prices_or_quantities_says_what_to_record(more, lacks):
    change = explained([*PRICED, *more], "side.change[A]", 2016)
    assert change["value"] is None
    assert lacks in " ".join(change["missing"])


def test_a_new_tariff_takes_its_predecessors_price():
    new = [
        price(2016, "11 c/kWh", tariff="New", predecessor="T"),
        quantity(2016, "1 MWh", tariff="New"),
    ]
    assert figure([*PRICED, *new], "side.change[A]", 2016) == Decimal("0.035")  # 1035 / 1000


def test_headroom_and_the_scaling_that_recovers_tar():
    view = knowing([*two_years(), *class_revenue(2016, "$1000", "$900")])
    assert figure(view, "side.headroom[A]", 2016) == Decimal("150.804")
    assert figure(view, "side.headroom_share[A]", 2016) == Decimal("0.16756")
    assert figure(view, "scaling", 2016) == Decimal("1.144666")  # 1.1446666…, never rounded up
    assert figure(view, "scaling.shortfall", 2016) == 0


def test_no_scaling_recovers_tar_past_a_side_constraint():
    view = knowing(PRICED)
    assert figure(view, "scaling.shortfall", 2016) == near("84.4764")  # 1030.20 - 900 x GROWTH
    assert "No uniform scaling" in view.report("headroom", "2016-17").tables()[1].note


def test_the_scaled_prices_comply():
    scaled = [
        price(
            2016,
            f"{figure(PRICED, f'scaling.price[T/{part}]', 2016)} {unit}",
            part,
            known_at="2011-01-01",
        )
        for part, unit in (("Usage", "$/kWh"), ("Supply", "$/day"))
    ]
    side = checks([*PRICED, *scaled], 2016)["side_constraint[A]"]
    assert side["result"] == "pass"
    assert Decimal(side["margin"]) < Decimal("0.005")


WACCS = [ev("wacc", start, "5%") for start in (2014, 2015)]


def test_named_sites_alone_are_never_the_networks_revenue():
    events = [*two_years("aer-2020"), *class_revenue(2015, "$4", "$4", name="Site")]
    assert figure(events, "duos.revenue", 2015) is None
    assert figure(events, "tar", 2016) == Decimal("1030.2")


@pytest.mark.parametrize(
    ("more", "told"),
    [
        ([revenue(2016, "$1200", status="forecast")], "its prices do not give"),
        ([price(2015, "1 c/kWh", tariff="U", tariff_class="B")], "B was priced in 2015-16"),
        (class_revenue(2016, "$1", "$1", covers="class"), "quantities are not used"),
        (
            [
                revenue(2014, "$1"),
                period(2014, 2014),
                ev("annual_revenue", 2014, "$9"),
                *WACCS,
                ev("opening_balance", 2016, "0 $m", account="duos"),
            ],
            "differs",
        ),
    ],
)
def test_what_could_mislead_is_warned_of(more, told):
    assert told not in str(knowing(PRICED).show("2016-17").json()["warnings"])
    assert told in str(knowing([*PRICED, *more]).show("2016-17").json()["warnings"])
