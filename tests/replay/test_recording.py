from decimal import Decimal
from pathlib import Path

import pytest

from replay import Refused
from tests.support import codes, ev, figure, period, price, quantity, revenue, two_years

WACC = ev("wacc", 2016, "5%")
LATER = {"known_at": "2011-01-01"}


def retraction(position, **columns):
    return ev("retraction", retracts=str(position), note="Wrong", **columns)


def warnings(ledger, *events):
    return " ".join(ledger.record(events).json()["warnings"])


def test_recording_again_changes_nothing(ledger):
    assert ledger.record([WACC, WACC]).json()["recorded"] == 1
    again = ledger.record([WACC | {"known_at": "2009-12-31T14:00:00Z"}]).json()
    assert (again["recorded"], again["duplicates"], again["positions"]) == (0, 1, {"Test": 1})


def test_a_mistyped_value_is_mended_at_the_same_known_at(ledger):
    ledger.record([WACC])
    ledger.record([WACC | {"value": "6%"}])
    assert figure(ledger.view(as_at="2010-01-01"), "wacc", 2016) == Decimal("0.06")


@pytest.mark.parametrize(
    ("then", "fate"), [(WACC | {"value": "6%"}, "superseded"), (retraction(1), "retracted")]
)
def test_a_lapsed_duplicate_says_how_to_reinstate_it(ledger, then, fate):
    ledger.record([WACC])
    ledger.record([then])
    assert f"{fate} by #2. Only if it should count again" in warnings(ledger, WACC)
    ledger.record([WACC | {"note": "It was right after all"}])
    assert figure(ledger.view(), "wacc", 2016) == Decimal("0.05")


@pytest.mark.parametrize(
    ("events", "told"),
    [
        ([WACC, WACC | {"value": "6%"}], "row 2, column value: it contradicts row 1"),
        ([WACC | {"known_at": "2098-01-01"}], "column known_at: 2098-01-01 is in the future"),
        ([period(2015, 2019), period(2019, 2022)], "row 2, column year: .* would overlap"),
        ([period(2015, 2019), period(2018, 2022), retraction(1, **LATER)], "as at 2010-01-01"),
        ([period(2019, 2015)], "column last_year"),
        ([retraction(1)], "no position 1"),
        ([WACC, retraction(1), retraction(2)], "#2 is a retraction"),
        ([WACC | {"value": 0.05, "unit": "%"}], "a float is not exact"),
        ([ev("seal", 2016)], "Use the seal command"),
        ([], "no events"),
    ],
)
def test_a_refusal_makes_no_ledger(ledger, events, told):
    with pytest.raises(Refused, match=told):
        ledger.record(events)
    assert not Path("regledger.db").exists()


def test_a_period_may_be_cut_short_for_the_next(ledger):
    ledger.record([period(2015, 2019)])
    assert (
        ledger.record([period(2015, 2017, **LATER), period(2018, 2022, **LATER)]).json()["recorded"]
        == 2
    )


def test_names_that_differ_in_case_are_one_name(ledger):
    ledger.record([ev("incentive", 2016, "$1", name="DMIS carry-over")])
    ledger.record([ev("incentive", 2016, "$2", name="dmis  Carry–over", network="TEST")])
    assert figure(ledger.view("test"), "incentives", 2016) == 2


@pytest.mark.parametrize(
    ("event", "told"),
    [
        (ev("wacc", 2016, "5%", network="Tests"), "new-network"),
        (ev("wacc", 2016, "601%"), "unusual-value"),
        (ev("wacc", 2016, "0.0601%"), "unusual-value"),
        (ev("x_factor", 2016, "-0.0209%"), "unusual-value"),
        (ev("cpi_index", value="100", quarter="2030-12", base="2011-12"), "index-too-early"),
        (revenue(2015, "$1900", name="Renamed"), "overlap"),
        (price(2016, "6 $/kWh"), "unlike-last-year"),
        (price(2016, "6 c/kWh", tariff_class="B"), "unlike-last-year"),
        (revenue(2016, "1900 $000"), "unusual-value"),
        (revenue(2015, "$1800", status="estimate", **LATER), "outranked"),
    ],
)
def test_a_likely_slip_draws_a_warning(ledger, event, told):
    assert warnings(ledger, revenue(2015, "$1900"), price(2015, "6 c/kWh")) == ""
    assert told in codes(ledger.record([event]))


def test_a_dry_run_shows_what_would_be_superseded_and_move(ledger):
    ledger.record([*two_years(), revenue(2016, "$1030", status="forecast")])
    ledger.seal("2016-17")
    tried = ledger.record([ev("x_factor", 2016, "0%", **LATER)], dry_run=True)
    (moves,) = (each for each in tried.json()["moves"] if each["sealed"])
    assert tried.json()["events"][0]["supersedes"] == 4
    assert moves["figures"]["tar"] == {"from": "1030.2", "to": "1020", "unit": "$"}
    assert moves["checks"]["revenue_cap"] == {"from": "pass", "to": "fail"}
    assert "A SEALED YEAR" in tried.tables()[0].title
    assert ledger.snapshot().head.position == 6


def test_the_log_marks_and_filters(ledger):
    ledger.record(
        [WACC, ev("wacc", 2016, "6%", **LATER), revenue(2015, "$1"), retraction(3, **LATER)]
    )
    ledger.record([period(2014, 2016, note="Found in a drawer")])
    view = ledger.view()
    marks = [(each["state"], each["backdated"]) for each in view.log().json()["events"]]
    assert marks == [
        ("superseded", False),
        ("standing", False),
        ("retracted", False),
        ("standing", False),
        ("standing", True),
    ]
    for wanted, positions in [
        ({"type": "WACC"}, [1, 2]),
        ({"year": "2015-16"}, [3, 5]),
        ({"since": "2011-01-01"}, [2, 4]),
        ({"until": "2010-01-01", "last": 2}, [3, 5]),
        ({"text": "DRAWER"}, [5]),
    ]:
        assert [each["position"] for each in view.log(**wanted).json()["events"]] == positions


@pytest.mark.parametrize(
    ("other", "told"),
    [
        (quantity(2016, "1 kWh"), "$/day cannot be charged on kWh; it needs days"),
        (price(2016, "1 c/kWh", account="dppc"), "priced in both"),
    ],
)
def test_units_that_do_not_fit_are_recorded_with_a_warning(ledger, other, told):
    (warning,) = ledger.record([price(2016, "1 $/day"), other]).json()["warnings"]
    assert warning.startswith("The events, row 2, column unit")
    assert told in warning
