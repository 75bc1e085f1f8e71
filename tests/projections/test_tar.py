import decimal
from decimal import Decimal

import pytest

from tests.support import ev, explained, figure, near, period, revenue, two_years


def index(quarter, value, base="2011-12", **columns):
    return ev("cpi_index", value=value, quarter=quarter, base=base, **columns)


def test_the_six_parts_add_up():
    events = [
        *two_years(),
        ev("stpis", 2016, "5%"),
        ev("incentive", 2016, "$7", name="One"),
        ev("incentive", 2016, "$-3", name="Two"),
        ev("adjustment", 2016, "$20", name="One"),
        ev("true_up", 2016, "$100", account="duos"),
        ev("pass_through", 2016, "$0.50", name="One"),
    ]
    assert figure(events, "tar", 2016) == Decimal("1206.21")  # 1030.20 + 51.51 + 4 + 20 + 100.50


@pytest.mark.parametrize(
    ("rulebook", "outcome", "expected"),
    [
        ("aer-2015", "10%", "1133.22"),
        ("aer-2015", "$100", "1030.20"),
        ("aer-2020", "10%", "1030.20"),
        ("ergon-2015-proposal", "10%", "1030.20"),
    ],
)
def test_only_an_aer_2015_factor_carries_into_the_base(rulebook, outcome, expected):
    events = [*two_years(rulebook), ev("stpis", 2015, outcome)]
    assert figure(events, "annual_revenue", 2016) == Decimal(expected)


def test_approved_beats_the_formula_which_beats_a_forecast():
    forecast = ev("annual_revenue", 2016, "$5", status="forecast")
    assert figure([*two_years(), forecast], "annual_revenue", 2016) == Decimal("1030.20")
    assert figure([*two_years()[:-1], forecast], "annual_revenue", 2016) == 5
    assert figure([*two_years(), ev("annual_revenue", 2016, "$9")], "annual_revenue", 2016) == 9


def test_an_unknown_names_every_input_it_lacks():
    tar = explained([period(2015, 2019)], "tar", 2016)
    assert tar["value"] is None
    assert tar["missing"] == [
        "annual_revenue for 2015-16",
        "cpi_index for 2014-12",
        "cpi_index for 2015-12",
        "x_factor for 2016-17",
    ]


def test_without_a_determination_tar_is_unknown():
    assert explained([ev("annual_revenue", 2015, "$1")], "tar", 2015)["missing"] == [
        "determination for 2015-16"
    ]


def test_a_nil_is_said_to_be_assumed():
    assert explained(two_years(), "incentives", 2016)["assumed_nil"] is True


def test_the_basis_is_the_weakest_status():
    assert explained(two_years(), "tar", 2016)["basis"] == "approved"
    weaker = [*two_years(), ev("stpis", 2016, "1%", status="forecast")]
    assert explained(weaker, "tar", 2016)["basis"] == "forecast"


def test_a_later_forecast_never_displaces_an_audited_amount():
    events = [revenue(2015, "$5"), revenue(2015, "$6", status="forecast", known_at="2011-01-01")]
    assert figure(events, "duos.revenue", 2015) == 5


def test_a_pass_through_follows_its_latest_decision():
    decisions = {"2011-01-01": "applied", "2012-01-01": "approved", "2013-01-01": "rejected"}
    events = [
        ev("pass_through", 2016, "$8", name="P", status=s, known_at=d) for d, s in decisions.items()
    ]
    assert [figure(events, "pass_throughs", 2016, day) for day in decisions] == [0, 8, 0]


def test_a_retraction_counts_from_its_own_date():
    events = [
        ev("wacc", 2016, "5%"),
        ev("wacc", 2016, "6%", known_at="2011-01-01"),
        ev("retraction", retracts="2", note="Wrong network", known_at="2012-01-01"),
    ]
    assert figure(events, "wacc", 2016, "2011-12-31") == Decimal("0.06")
    assert figure(events, "wacc", 2016, "2012-01-01") == Decimal("0.05")


def test_indices_on_different_bases_are_never_divided():
    change = explained(
        [index("2023-12", "136.1"), index("2024-12", "96.81", "2025-09")], "cpi_change", 2025
    )
    assert change["missing"] == ["cpi_index for 2023-12 and 2024-12 on one base"]


def test_re_referencing_never_moves_a_past_year():
    new = {"base": "2025-09", "known_at": "2026-01-28"}
    events = [
        *(
            index(q, v, **new)
            for q, v in (("2023-12", "94.53"), ("2024-12", "96.81"), ("2025-12", "100.32"))
        ),
        index("2023-12", "136.1"),
        index("2024-12", "139.4"),
        index("2024-12", "139.4", known_at="2026-06-01", note="Sent again"),
    ]
    assert figure(events, "cpi_change", 2025) == near(Decimal("139.4") / Decimal("136.1") - 1)
    assert figure(events, "cpi_change", 2026) == near(Decimal("100.32") / Decimal("96.81") - 1)
    assert "complete first" in explained(events, "cpi_change", 2025)["reading"]


@pytest.mark.parametrize(
    ("month", "quarters"), [("March", ("2015-03", "2016-03")), ("09", ("2014-09", "2015-09"))]
)
def test_a_determination_may_choose_the_cpi_quarter(month, quarters):
    events = [
        period(2015, 2019, cpi_quarter=month),
        index(quarters[0], "100"),
        index(quarters[1], "103"),
    ]
    assert figure(events, "cpi_change", 2016) == Decimal("0.03")


def test_the_callers_decimal_settings_change_nothing():
    with decimal.localcontext(prec=3):
        value = explained(two_years(), "tar", 2016)["value"]
    assert value == "1030.2"
