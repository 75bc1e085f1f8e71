"""WACC, STPIS, pass-throughs, payments and determinations, as they really arrive."""

from decimal import Decimal

import pytest

from ledger.errors import Refused
from tests.projections.test_priced_once import flat, on
from tests.support import (
    checks,
    class_revenue,
    codes,
    ev,
    explained,
    figure,
    knowing,
    near,
    payment,
    period,
    regledger,
    revenue,
    two_years,
)


def outcome(start, value, **columns):
    return ev("stpis_outcome", start, value, **columns)


def test_a_real_wacc_takes_actual_inflation_unless_a_nominal_one_is_approved():
    events = [*two_years(), ev("real_wacc", 2016, "3%")]
    assert figure(events, "wacc", 2016) == Decimal("0.0506")
    assert figure([*events, ev("wacc", 2016, "6%")], "wacc", 2016) == Decimal("0.06")
    assert figure([ev("real_wacc", 2016, "3%")], "wacc", 2016) is None


def test_under_aer_2015_only_the_step_from_last_years_factor_is_applied():
    """Energex's pricing proposal for 2016-17, notes to Table 2-2."""
    events = [*two_years(), outcome(2013, "2.237%"), outcome(2014, "3.616%")]
    assert figure(events, "s_factor", 2015) == Decimal("0.02237")
    assert figure(events, "s_factor", 2016) == near("0.01349", "0.000005")
    assert figure(events, "factor.ar", 2016) == near(Decimal("1030.2") * Decimal("1.03616"))


@pytest.mark.parametrize(
    ("rulebook", "earned", "expected"),
    [
        ("aer-2020", [outcome(2019, "3%", banked="1%"), outcome(2020, "2%")], [0, 20, 30, 0]),
        ("aer-2015", [outcome(2019, "3%", banked="1%"), outcome(2020, "2%")], [0, 20, 30, 0]),
        ("aer-2020", [outcome(2019, "-$30", banked="-10"), outcome(2020, "2%")], [0, -20, 10, 0]),
        ("aer-2015", [ev("stpis", 2020, "5%"), outcome(2020, "2%")], [50, 50, 20, 0]),
        (
            "aer-2015",
            [outcome(2019, "2%"), outcome(2020, "2%"), ev("stpis", 2021, "$20")],
            [0, 20, 20, 0],
        ),
        ("aer-2020", [outcome(2019, "3%"), ev("stpis", 2021, "$7")], [0, 7, 0, 0]),
        (
            "aer-2015",
            [outcome(2019, "3%"), ev("stpis", 2022, "1%", status="forecast")],
            [0, 30, "40.3", "40.3"],
        ),
    ],
)
def test_an_outcome_applies_two_years_on_and_its_banked_part_three(rulebook, earned, expected):
    view = knowing(flat(rulebook) + earned)
    assert [figure(view, "tar", each) - 1000 for each in range(2020, 2024)] == list(
        map(near, expected)
    )


@pytest.mark.parametrize("banked", ["4", "-1"])
def test_a_banked_part_must_be_a_part(banked):
    with pytest.raises(Refused, match="column banked"):
        knowing([outcome(2019, "3%", banked=banked)])


@pytest.mark.parametrize(("rulebook", "terms"), [("aer-2015", "S I B C"), ("aer-2020", "S I B C")])
def test_a_stpis_amount_counts_once_in_the_side_constraint(rulebook, terms):
    events = [
        *flat(rulebook, side_terms=terms),
        ev("stpis", 2021, "$50"),
        *class_revenue(2021, "$1000", "$1050"),
    ]
    assert figure(events, "side.permissible", 2021) == Decimal(
        "0.071" if rulebook == "aer-2015" else "0.07"
    )


def storm(start, value, status="approved", **columns):
    return ev("pass_through", start, value, name="Storm", status=status, **columns)


@pytest.mark.parametrize(
    ("decisions", "counts", "states"),
    [
        ("approved applied", 1, "standing standing"),
        ("approved applied rejected", 1, "standing superseded standing"),
        ("approved applied approved", 3, "superseded superseded standing"),
        ("approved rejected", 0, "superseded standing"),
        ("approved applied rejected rejected", 0, "superseded superseded superseded standing"),
        ("applied approved rejected", 0, "superseded superseded standing"),
        ("approved rejected applied", 0, "superseded superseded standing"),
        ("applied rejected", 0, "superseded standing"),
    ],
)
def test_an_approval_outlasts_an_application_to_vary_it(decisions, counts, states):
    listed = enumerate(decisions.split(), 1)
    view = knowing([storm(2020, f"${n}", each, known_at=f"2020-0{n}-01") for n, each in listed])
    assert figure(view, "pass_throughs", 2020) == counts
    assert [each["state"] for each in view.log().json()["events"]] == states.split()


# AusNet's storms of June 2021, as the regulator approved them.
AUSNET = [
    storm(start, f"${amount}", total="$39,098,155")
    for start, amount in enumerate((9_739_601, 9_762_856, 9_786_166, 9_809_532), 2022)
]


@pytest.mark.parametrize(
    ("events", "result", "told"),
    [
        (AUSNET, "pass", "material"),
        (
            [
                storm(2022, "$30", total="30"),
                *on("2022-01-01", storm(2022, "$15"), storm(2023, "$25")),
            ],
            "fail",
            "$40.00",
        ),
        ([*AUSNET, *on("2022-01-01", storm(2022, "$1", "rejected"))], "fail", "revokes it"),
        (AUSNET[:2], "pass", "not yet in any year"),
        ([*AUSNET, storm(2021, "$39098155")], "fail", "add to $78,196,310.00"),
        ([storm(2022, "-30 $m", total="-30"), storm(2023, "-1 $m")], "fail", "−$31m"),
        ([storm(start, "6.7 $m", total="20") for start in (2022, 2023, 2024)], "pass", "material"),
        (
            [storm(2022, "$30", total="30"), *on("2023-01-01", storm(2023, "$15", total="45"))],
            "pass",
            "material",
        ),
    ],
)
def test_its_years_are_held_to_its_total(events, result, told):
    check = checks(events, 2023)["pass_through[Storm]"]
    assert (check["result"], told in check["detail"]) == (result, True)


def test_a_rescheduling_with_no_total_draws_a_warning(ledger):
    ledger.record([storm(2020, "30 $m")])
    spread = on("2021-03-01", *(storm(start, "10 $m") for start in (2021, 2022, 2023)))
    assert codes(ledger.record(spread)) == ["overlap"]


@pytest.mark.parametrize(("amount", "warned"), [("$10", True), ("$10.01", False)])
def test_a_pass_through_is_material_above_one_per_cent(amount, warned):
    shown = knowing([*flat(), storm(2021, amount, "applied")]).show("2021-22").json()
    assert ("not-material" in codes(shown)) == warned


def test_the_recovery_report_follows_each_from_decision_to_recovery(ledger):
    ledger.record([*flat(), *AUSNET, outcome(2019, "3%", banked="1")])
    figures = ledger.view().report("recovery", "2023-24").json()["figures"]
    stems = ("total", "scheduled", "recovered", "remaining")
    assert [figures[f"pass_through.{each}[Storm]"]["value"] for each in stems] == [
        *("39098155", "39098155", "19502457", "19595698")
    ]
    assert figures["stpis.earned[2019-20]"]["value"] == "0.03"
    printed = " ".join(regledger("recovery", "2023-24").out.split())
    assert "2019-20 2.00% 2021-22 2.00% 20 outcomes 2019-20, banked 1.00% 2022-23" in printed


@pytest.mark.parametrize(
    ("paid", "result"),
    [
        ([payment(2020, "$9")], "pass"),
        ([payment(2020, "$9"), payment(2020, "$1", name="More", status="actual")], "unknown"),
        ([payment(2020, "$9"), payment(2020, "$1", name="More", status="estimate")], "fail"),
        ([payment(2020, "$9"), payment(2020, "$0", name="More", status="estimate")], "pass"),
        ([], "unknown"),
    ],
)
def test_the_payments_of_two_years_before_must_be_audited(paid, result):
    events = [*flat(), revenue(2020, "$9", "dppc"), revenue(2022, "$9", status="forecast"), *paid]
    assert checks(events, 2022)["audited_payments[dppc]"]["result"] == result


VARIED = period(2021, 2024, "aer-2020", side_margin="5%")


@pytest.mark.parametrize(
    ("later", "limit"),
    [
        ([VARIED], Decimal("0.05")),
        ([period(2020, 2020, "aer-2020"), VARIED], Decimal("0.05")),
        ([period(2020, 2020, "aer-2020"), VARIED | {"last_year": "2025-26"}], None),
    ],
)
def test_a_variation_keeps_its_period(later, limit):
    events = [*flat(), *on("2021-02-01", *later), *class_revenue(2021, "$1000", "$1200")]
    assert figure(events, "side.permissible", 2021) == limit
    assert figure(events, "side.permissible", 2021, as_at="2021-01-31") == Decimal("0.02")


def test_a_variation_made_in_two_pieces_keeps_a_period_that_was_cut_short_for_it():
    pieces = VARIED | {"last_year": "2022-23"}, period(2023, 2024, "aer-2020")
    events = [*flat(), *on("2021-01-15", period(2020, 2020, "aer-2020"))]
    events += [*on("2021-02-01", *pieces), *class_revenue(2021, "$1000", "$1200")]
    assert checks(events, 2021)["side_constraint[A]"]["margin"] == "-0.15"


def test_of_two_variations_the_later_decision_holds():
    older = on("2020-09-01", period(2023, 2024, "aer-2020", side_margin="3%"))
    events = [*flat(), *older, *on("2021-02-01", VARIED), *class_revenue(2023, "$1", "$1")]
    assert figure(events, "side.permissible", 2023) == Decimal("0.05")
    assert figure(events, "side.permissible", 2023, "2021-01-01") == Decimal("0.03")


def test_a_variation_outlasts_its_period_being_recorded_again_and_says_so():
    again = on("2021-03-01", period(2020, 2024, "aer-2020", side_margin="9%"))
    events = [*flat(), *on("2021-02-01", VARIED), *again, *class_revenue(2021, "$1", "$1")]
    shown = knowing(events).show("2021-22").json()
    assert shown["figures"]["side.permissible"]["value"] == "0.05"
    assert "determination-set-aside" in codes(shown)


def test_a_forecast_factor_leaves_the_base_when_the_next_outcome_comes():
    events = [*flat("aer-2015"), outcome(2019, "3%", banked="1"), outcome(2021, "0%")]
    events.append(ev("stpis", 2022, "0.5%", status="forecast"))
    assert figure(events, "tar", 2022) == near("1025.1")  # 1000 x 1.02 x 1.005
    assert figure(events, "tar", 2023) == near("1000")
    assert "stpis-incomplete" in codes(knowing(events).show("2022-23"))


@pytest.mark.parametrize(
    ("item", "paid", "result"), [("$10", None, "unknown"), ("$390", 390, "pass")]
)
def test_a_firmer_item_is_not_taken_for_a_total_that_is_far_larger(item, paid, result):
    whole = payment(2020, "$400", status="forecast", name="All", covers="account")
    events = [*flat(), whole, payment(2020, item), revenue(2020, "$400", "dppc")]
    assert figure(events, "dppc.entitlement", 2020) == paid
    assert checks(events, 2022)["audited_payments[dppc]"]["result"] == result


def test_a_period_that_was_once_mistyped_does_not_swallow_the_next():
    events = [period(2015, 2029), *on("2015-01-01", period(2015, 2019)), *on("2020-01-01", *flat())]
    assert checks(events, 2020)["side_constraint"]["result"] == "not_applicable"


def test_a_variation_is_announced_with_what_it_drops(ledger):
    ledger.record(flat(tolerance="5%")[:1])
    (told,) = ledger.record(on("2021-02-01", VARIED)).json()["notices"]
    assert (told["code"], "tolerance" in told["text"]) == ("variation", True)


def test_a_missing_outcome_makes_the_year_only_a_forecast():
    events = [*flat("aer-2015"), outcome(2019, "2%")]
    assert [explained(events, "tar", each)["basis"] for each in (2021, 2022)] == [
        "approved",
        "forecast",
    ]


def test_a_metering_pass_through_is_material_beside_metering_revenue():
    ours = [
        ev("annual_revenue", 2020, "$100", account="metering"),
        storm(2020, "$5", account="metering"),
    ]
    assert figure(flat() + ours, "pass_through.share[metering/Storm]", 2020) == Decimal("0.05")


@pytest.mark.parametrize(
    ("event", "told"),
    [
        (storm(2021, "$30", "rejected"), "revokes that year's approval"),
        (ev("milestone", 2021, kind="approved", date="2022-05-10"), "not in the year before it"),
        (ev("milestone", 2021, kind="lodged", date="2020-03-31"), "over a year before 2021-22"),
        (ev("milestone", 2021, kind="published", date="2020-06-30"), "over a year before"),
    ],
)
def test_an_import_points_out_what_may_surprise(ledger, event, told):
    ledger.record([storm(2021, "$30")])
    (warning,) = ledger.record(on("2022-06-01", event)).json()["warnings"]
    assert told in warning


@pytest.mark.parametrize(
    ("kind", "day", "told"),
    [
        ("published", "2021-05-09", "published on 2021-05-09, before it was approved on"),
        ("lodged", "2021-05-11", "approved on 2021-05-10, before it was lodged on 2021-05-11"),
        ("published", "2021-05-10", None),
        ("lodged", "2020-07-01", None),
    ],
)
def test_milestones_out_of_order_are_pointed_out(ledger, kind, day, told):
    ledger.record(on("2022-06-01", ev("milestone", 2021, kind="approved", date="2021-05-10")))
    answer = ledger.record(on("2022-06-01", ev("milestone", 2021, kind=kind, date=day)))
    assert set(codes(answer)) == ({"unusual-date"} if told else set())


@pytest.mark.parametrize(
    ("events", "remaining", "margin"),
    [
        ([storm(2021, "$10", total="40"), storm(2022, "$20")], 30, "10"),
        ([storm(2021, "-$10", total="-40"), storm(2022, "-$20")], -30, "10"),
        ([storm(2021, "$10"), storm(2022, "$20")], 20, None),
    ],
)
def test_what_is_still_to_come(events, remaining, margin):
    assert figure(flat() + events, "pass_through.remaining[Storm]", 2021) == remaining
    assert figure(flat() + events, "pass_through.share[Storm]", 2021) == Decimal(
        "0.04" if margin else "0.03"
    )
    assert checks(events, 2021).get("pass_through[Storm]", {}).get("margin") == margin
