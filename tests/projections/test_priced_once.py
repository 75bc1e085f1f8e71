"""A year stays as it was priced. Every ledger here is made up."""

from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support import (
    checks,
    class_revenue,
    codes,
    ev,
    explained,
    figure,
    knowing,
    payment,
    period,
    regledger,
    revenue,
    write_csv,
    year,
)


def on(day, *events):
    return [each | {"known_at": day} for each in events]


def flat(rulebook="aer-2020", years=range(2020, 2024), **overrides):
    """$1,000 a year, and a WACC whose half year is 10%."""
    return [
        period(2020, 2024, rulebook, **overrides),
        ev("annual_revenue", 2020, "$1000"),
        *(ev(kind, each, "0%") for kind in ("cpi_change", "x_factor") for each in years[1:]),
        *(ev("wacc", each, "21%") for each in years),
    ]


# $100 short, so 2021-22 is priced at 1000 + 100 x 1.1 x 1.1.
PRICED = [
    *flat(),
    *on("2021-03-15", revenue(2020, "$900", status="estimate")),
    *on("2021-03-31", *class_revenue(2021, "$1000", "$1121")),
]
AUDITED = on("2021-10-31", revenue(2020, "$1000"))
STORM = on("2021-12-01", ev("pass_through", 2021, "$50", name="Storm"))


def results(events, start, *stems):
    found = checks(events, start)
    return {name: each["result"] for name, each in found.items() if name.startswith(stems)}


def test_later_actuals_go_to_the_balance_and_leave_the_true_up():
    view = knowing(PRICED + AUDITED)
    names = ("tar", "tar_as_priced", "duos.true_up", "duos.opening", "duos.closing")
    assert [figure(view, name, 2021) for name in names] == [1121, 1121, 121, 0, Decimal("133.1")]
    assert set(results(PRICED + AUDITED, 2021, "revenue_cap", "closing", "side").values()) == {
        "pass",
        "not_applicable",
    }


def test_the_explanation_shows_the_balance_as_it_was_known():
    true_up = explained(PRICED + AUDITED, "duos.true_up", 2021)
    opening = true_up["inputs"][0]
    assert (opening["name"], opening["value"]) == ("duos.opening", "-110")
    assert opening["as_known_at"].startswith("2021-06-30")
    assert "duos.opening(as at 2021-06-30)" in true_up["formula"]


def test_an_approval_prices_the_year_sooner():
    june = on("2021-06-10", revenue(2020, "$950", status="estimate"))
    approved = on("2021-05-20", ev("milestone", 2021, kind="approved", date="2021-05-20"))
    assert figure(PRICED + june, "tar", 2021) == Decimal("1060.5")
    assert figure(PRICED + june + approved, "tar", 2021) == 1121


def test_a_two_year_balance_does_not_depend_on_the_true_up_that_was_priced():
    events = [
        *flat("aer-2015", range(2020, 2025)),
        *on("2022-03-01", revenue(2020, "$900", status="actual")),
        *on("2023-10-31", revenue(2020, "$1000"), revenue(2022, "$1146.41")),
    ]
    names = ("tar", "duos.opening", "duos.under_over", "duos.residue", "duos.closing")
    assert [str(figure(events, name, 2022)) for name in names] == [
        *("1146.41", "0", "0", "146.41"),
        "214.358881",  # 146.41 x 1.21 x 1.21
    ]


def test_a_later_pass_through_moves_tar_and_not_tar_as_priced(ledger):
    ledger.record(PRICED + STORM)
    shown = ledger.view().show("2021-22").json()
    assert [shown["figures"][name]["value"] for name in ("tar", "tar_as_priced")] == [
        "1171",
        "1121",
    ]
    assert shown["priced"]["since"] == [shown["position"]]
    assert shown["checks"]["closing_balance[duos]"]["result"] == "pass"
    printed = regledger("show", "2021-22").out
    assert "TAR as priced, and as now known" in printed
    assert "Pass-through for 2021-22, Storm: $50, approved" in " ".join(printed.split())
    assert "Side constraints as priced on 2021-06-30" in printed


def test_the_next_side_constraint_takes_last_years_terms_as_priced():
    events = [*PRICED, *AUDITED, *STORM, *class_revenue(2022, "$1000", "$1000")]
    # Collected 121 too much, less the storm's 50: B is -71 x 1.21, against last year's 121.
    assert figure(events, "side.increment[B]", 2022) == Decimal("-206.91")
    assert figure(events, "side.increment[C]", 2022) == 0


def test_a_failure_stays_and_names_what_came_later():
    events = [*PRICED, *on("2021-04-01", *class_revenue(2021, "$1000", "$1150")), *STORM]
    cap = checks(events, 2021)["revenue_cap"]
    assert (cap["result"], cap["margin"]) == ("fail", "-29")
    assert "Not judged on" in cap["detail"]
    assert f"2021-06-30: #{len(events)} pass-through 2021-22" in cap["detail"]


def test_a_ledger_loaded_under_one_late_date_is_priced_on_that_date():
    late = on("2024-01-01", *flat(), revenue(2020, "$900"), *class_revenue(2021, "$1000", "$1121"))
    shown = knowing([*late, *on("2024-02-01", revenue(2020, "$1000"))]).show("2021-22").json()
    assert shown["figures"]["tar_as_priced"]["value"] == "1121"
    assert shown["priced"]["first_known_at"].startswith("2024-01-01")
    cap = shown["checks"]["revenue_cap"]
    assert (cap["result"], cap["judged_at"][:10]) == ("pass", "2024-01-01")
    assert "first-known-later" in codes(shown)


def test_a_nil_true_up_is_not_fixed_before_there_is_a_tar_to_price():
    late = on("2024-01-01", *flat()[1:], revenue(2020, "$900"))
    assert figure([flat()[0], *late], "tar_as_priced", 2021) == 1121


@pytest.mark.parametrize(
    "late", [revenue(2020, "$900"), ev("opening_balance", 2021, "-$110", account="duos")]
)
def test_a_year_approved_with_no_true_up_keeps_none_when_a_balance_comes(late):
    view = knowing([*flat(), ev("approved_tar", 2021, "$1000"), *on("2021-10-31", late)])
    names = "tar", "tar_as_priced", "duos.opening"
    assert [figure(view, name, 2021) for name in names] == [1000, 1000, -110]
    assert codes(view.show("2021-22"), "question") == []


def test_a_forecast_true_up_that_was_priced_stays():
    events = [*flat(), ev("true_up", 2021, "$50", account="duos", status="forecast")]
    events += on("2021-10-31", revenue(2020, "$900"))
    assert figure(events, "duos.true_up", 2021) == 50


def test_a_part_behind_an_approved_tar_counts_next_year_as_it_was_priced():
    events = [*flat()[:1], *flat()[2:], ev("approved_tar", 2020, "$1030")]
    events += [ev("annual_revenue", 2021, "$1000"), *class_revenue(2021, "$1000", "$1000")]
    storm = ev("pass_through", 2020, "$30", name="Storm")
    revoked = on("2020-12-01", storm | {"status": "rejected"})
    assert figure([*events, storm, *revoked], "side.increment[C]", 2021) == -30
    told = knowing([*events, *on("2020-12-01", storm)]).show("2021-22")
    assert "last-year-dated-late" in codes(told)


def test_headroom_keeps_to_tar_and_the_limit_as_priced(ledger):
    view = knowing(PRICED + STORM)
    # The limit was 2% + 121 / 1000, and the storm would add 5%.
    assert figure(view, "side.headroom[A]", 2021) == 20
    assert figure(view, "scaling", 2021) == 1
    ledger.record(PRICED + STORM)
    assert "Side limit as priced n/a 14.10%" in " ".join(regledger("years").out.split())


def test_a_forecast_loaded_late_is_held_to_tar_as_priced():
    events = [*PRICED[:-2], *STORM, *on("2024-01-01", revenue(2021, "$1150", status="forecast"))]
    assert checks(events, 2021)["revenue_cap"]["margin"] == "-29"


def test_prices_changed_after_pricing_are_pointed_out():
    events = [*PRICED, *on("2021-09-01", *class_revenue(2021, "$1000", "$2000"))]
    shown = knowing(events).check("2021-22").json()
    assert shown["checks"]["revenue_cap"]["result"] == "pass"
    assert "proposed-too-late" in codes(shown)


def test_undated_what_if_prices_are_tried_as_the_proposal(ledger):
    ledger.record(PRICED)
    undated = [each | {"known_at": ""} for each in class_revenue(2021, "$1000", "$2000")]
    tried = ledger.view(what_if=[write_csv("higher.csv", undated)]).check("2021-22").json()
    assert tried["checks"]["revenue_cap"]["margin"] == "-879"


@pytest.mark.parametrize(
    ("approved", "result"),
    [("$1121.00", "pass"), ("1.1 $000", "pass"), ("$1121.01", "fail"), ("$1171", "fail")],
)
def test_tar_as_priced_is_held_to_the_approved_tar(approved, result):
    events = [*PRICED, *AUDITED, *STORM, ev("approved_tar", 2021, approved)]
    assert checks(events, 2021)["approved_tar"]["result"] == result


def test_an_approved_tar_stands_for_parts_that_cannot_give_it():
    events = [
        period(2020, 2024, "aer-2020"),
        *(ev("approved_tar", 2021, "$1030"), ev("true_up", 2021, "$30", account="duos")),
        *(revenue(2021, "$1130"), ev("wacc", 2021, "21%"), ev("incentive", 2021, "$5", name="I")),
    ]
    shown = knowing(events).show("2021-22").json()
    values = [
        shown["figures"][name]["value"] for name in ("tar", "tar_as_priced", "duos.entitlement")
    ]
    assert values == ["1030", "1030", "1000"]
    assert figure(events, "duos.closing", 2021) == pytest.approx(110)
    assert shown["checks"]["approved_tar"]["result"] == "not_applicable"
    assert [each["events"] for each in shown["notices"] if each["code"] == "not-used"] == [[6]]


def test_parts_loaded_late_are_held_to_the_approved_tar_without_a_later_pass_through():
    parts = on("2024-01-01", *flat()[1:], ev("opening_balance", 2021, "$0", account="duos"))
    events = [*flat()[:1], ev("approved_tar", 2021, "$1000"), *parts, *STORM]
    assert checks(events, 2021)["approved_tar"]["result"] == "pass"


def test_a_true_up_that_was_priced_on_a_since_retracted_event_says_so():
    slip = ev("retraction", retracts=str(len(PRICED) - 2), note="Mistyped", known_at="2021-09-01")
    shown = knowing([*PRICED, *AUDITED, slip]).show("2021-22").json()
    assert shown["figures"]["tar"]["value"] == "1121"
    assert "priced-on-a-retracted-event" in codes(shown)


def test_a_history_shows_a_change_of_basis():
    events = [*flat()[:1], ev("annual_revenue", 2020, "$1000", status="forecast")]
    events += on("2020-04-30", ev("annual_revenue", 2020, "$1000"))
    steps = knowing(events).history("tar", "2020-21").json()["steps"]
    assert [(each["value"], each["basis"]) for each in steps] == [
        ("1000", "forecast"),
        ("1000", "approved"),
    ]


NEWS = [
    lambda y, n: revenue(y, f"${900 + n}"),
    lambda y, n: revenue(y, f"${900 + n}", status="forecast"),
    lambda y, n: revenue(y, f"${n}", "dppc"),
    lambda y, n: payment(y, f"${n}"),
    lambda y, n: payment(y, f"${n}", status="forecast"),
    lambda y, n: ev(["wacc", "cpi_change", "x_factor", "stpis"][n % 4], y, f"{n / 50}%"),
    lambda y, n: ev(["real_wacc", "stpis_outcome"][n % 2], y, f"{n / 50}%"),
    lambda y, n: ev(["annual_revenue", "approved_tar"][n % 2], y, f"${900 + n}"),
    lambda y, n: ev(["true_up", "opening_balance"][n % 2], y, f"${n}", account="duos"),
    lambda y, n: ev(["incentive", "adjustment", "pass_through"][n % 3], y, f"${n}", name="N"),
    lambda y, n: class_revenue(y, f"${900 + n}", f"${1100 - n}")[n % 2],
    lambda y, n: period(y, 2024, "aer-2020", side_margin=f"{n % 9 + 1}%"),
]
news = st.lists(
    st.tuples(st.sampled_from(NEWS), st.integers(2020, 2023), st.integers(1, 200)), max_size=8
)


@pytest.mark.slow
@given(st.sampled_from(["aer-2015", "aer-2020"]), news, news, st.integers(1, 25))
def test_nothing_known_later_changes_a_priced_year(rulebook, earlier, later, retracted):
    def dated(drawn, month):
        return [
            make(y, n) | {"known_at": f"{month}-{day:02}"}
            for day, (make, y, n) in enumerate(drawn, 1)
        ]

    def as_priced(events):
        shown = knowing(events).show(year(2022)).json()
        stems = ("revenue_cap", "revenue_cap[dppc]", "side_constraint[A]")
        verdicts = [
            (shown["checks"][name]["result"], shown["checks"][name]["margin"]) for name in stems
        ]
        return shown["figures"]["tar_as_priced"]["value"], verdicts

    start = [*flat(rulebook), *class_revenue(2022, "$1000", "$1010")]
    for each in (2020, 2021, 2022):
        start += [
            revenue(each, "$990", status="forecast"),
            revenue(each, "$99", "dppc", "forecast"),
        ]
        start.append(payment(each, "$100", status="forecast"))
    priced = start + dated(earlier, "2022-03")
    withdrawn = ev("retraction", retracts=str(retracted), note="Wrong", known_at="2023-01-01")
    before = as_priced(priced)
    assert before[0] is not None
    assert as_priced([*priced, *dated(later, "2022-07"), withdrawn]) == before


def test_a_failure_that_could_not_be_decided_then_names_the_day_on_which_it_was():
    events = [*PRICED[:-2], *on("2021-08-01", revenue(2021, "$1150", status="forecast"))]
    cap = checks(events, 2021)["revenue_cap"]
    assert (cap["result"], cap["judged_at"][:10]) == ("fail", "2021-08-01")


def test_a_class_that_failed_stays_failed_once_it_is_retracted():
    events = [*PRICED, *class_revenue(2021, "$10", "$20", "B")]
    gone = [ev("retraction", retracts=str(len(events) - n), note="Gone") for n in (0, 1)]
    assert (
        checks([*events, *on("2021-08-01", *gone)], 2021)["side_constraint[B]"]["result"] == "fail"
    )
    assert "side_constraint[B]" not in checks([*events, *gone], 2021)


def test_an_approved_true_up_is_set_beside_what_was_due_on_its_own_day():
    approved = on("2021-05-01", ev("true_up", 2021, "$121", account="duos"))
    june = on("2021-06-01", revenue(2020, "$1000"))
    assert figure([*PRICED, *approved, *june], "duos.true_up_then_due", 2021) == 121
    found = checks([*PRICED, *approved, *june], 2021)
    assert (
        found["closing_balance[duos]"]["result"],
        found["recorded[duos.true_up]"]["detail"],
    ) == (
        "pass",
        "They agree.",
    )
    early = on("2021-01-01", *approved)  # before there was a balance, so the day of pricing serves
    assert figure([*PRICED, *early, *AUDITED], "difference[duos.true_up]", 2021) == 0


def test_revenue_forgone_counts_towards_closing_at_nil():
    waived = ev("forgone_revenue", 2021, "$21", account="duos", status="forecast")
    events = [*PRICED, waived, *on("2021-04-01", *class_revenue(2021, "$1000", "$1100"))]
    assert figure(events, "duos.forecast_balance", 2021) == 0


@pytest.mark.parametrize(
    ("parts", "approved", "told"),
    [
        (
            [],
            "$1030",
            "Check each part against the approved proposal. No true-up or earlier balance",
        ),
        ([ev("stpis", 2020, "5%")], "$1030", "Check each part"),
        ([ev("incentive", 2020, "0.03 $000", name="I")], "$1032", "too close to call"),
    ],
)
def test_a_gap_from_the_approved_tar_comes_with_its_likely_cause(parts, approved, told):
    events = [*flat(), *parts, ev("approved_tar", 2020, approved)]
    assert told in checks(events, 2020)["approved_tar"]["detail"]


def test_headroom_keeps_to_last_years_prices_as_they_were_known():
    late = on("2021-10-01", class_revenue(2021, "$900", "$1121")[0])
    assert figure(PRICED + late, "side.headroom[A]", 2021) == 20


def test_headrooms_change_is_the_one_held_to_its_limit(ledger):
    ledger.record(PRICED + on("2021-10-01", class_revenue(2021, "$900", "$1121")[0]))
    lines = regledger("headroom", "2021-22").out.splitlines()
    (row,) = (each.split() for each in lines if each.startswith("A "))
    assert row[1:6:2] == ["12.10%", "14.10%", "20"]


def test_last_years_terms_printed_again_draw_no_note(demo):
    assert "last-year-dated-late" not in codes(demo.view("Ergon").show("2016-17"))
