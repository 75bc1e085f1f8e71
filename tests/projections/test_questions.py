"""The two questions, what answers each, and confirmations. Every ledger here is made up."""

from decimal import Decimal

import pytest

from replay import Refused, View
from tests.projections.test_priced_once import flat, on
from tests.support import (
    class_revenue,
    codes,
    confirming,
    ev,
    figure,
    knowing,
    payment,
    price,
    quantity,
    regledger,
    revenue,
)

# 2021-22 is priced with no history. With it, $100 short in 2020-21 makes the true-up $121.
UNFED = [*flat(), *on("2021-03-31", *class_revenue(2021, "$1000", "$1000"))]
LATE = "2023-02-01"


def asked(events, year="2021-22"):
    return [n for n in knowing(events).show(year).json()["notices"] if n["kind"] == "question"]


def test_an_open_question_leaves_the_value_and_withholds_the_verdict():
    answer = knowing(UNFED).check("2021-22")
    shown, (question,) = answer.json(), asked(UNFED)
    tar, cap = shown["figures"]["tar"], shown["checks"]["revenue_cap"]
    assert (tar["value"], tar["basis"], tar["questions"]) == ("1000", "estimate", [question["id"]])
    assert (cap["result"], cap["questions"], answer.status) == ("unknown", [question["id"]], 3)
    assert shown["notices"][0] == question
    assert shown["warnings"] == [each["text"] for each in shown["notices"]]


@pytest.mark.parametrize(
    ("answer", "tar"),
    [
        (on(LATE, ev("opening_balance", 2021, "-$110", account="duos")), 1121),
        (on(LATE, ev("true_up", 2021, "$121", account="duos")), 1121),
        (on(LATE, ev("true_up", 2021, "$121", account="duos", status="forecast")), 1121),
        (on("2021-03-01", revenue(2020, "$900", status="estimate")), 1121),
        (on(LATE, ev("approved_tar", 2021, "$1000")), 1000),
        (on(LATE, ev("published", 2021, "$1000", figure="tar")), 1000),
        (on(LATE, confirming(asked(UNFED)[0])), 1000),
    ],
)
def test_an_answer_counts_whenever_it_is_given_and_brings_no_other_news(answer, tar):
    storm = on("2022-01-01", ev("pass_through", 2021, "$50", name="Storm"))
    shown = knowing([*UNFED, *storm, *answer]).show("2021-22").json()
    assert shown["figures"]["tar_as_priced"]["value"] == str(tar)
    assert (codes(shown, "question"), shown["checks"]["revenue_cap"]["result"]) == ([], "pass")


@pytest.mark.parametrize("no_answer", [revenue(2020, "$900"), ev("approved_tar", 2021, "$1121")])
def test_late_history_or_a_tar_that_differs_leaves_the_question_open(no_answer):
    events = [*UNFED, *on(LATE, no_answer)]
    assert (len(asked(events)), figure(events, "tar_as_priced", 2021)) == (1, 1000)


def test_what_follows_the_first_answer_is_only_news():
    events = [*UNFED, *on(LATE, ev("opening_balance", 2021, "-$110", account="duos"))]
    events += on("2023-03-01", ev("opening_balance", 2021, "-$220", account="duos"))
    assert [figure(events, name, 2021) for name in ("tar_as_priced", "duos.opening")] == [
        1121,
        -220,
    ]


def test_a_later_year_waits_for_the_same_answer():
    events = [*UNFED, *class_revenue(2022, "$1000", "$1000")]
    (question,) = asked(events, "2022-23")
    assert question == asked(events)[0]
    answered = knowing([*events, *on(LATE, confirming(question))]).check("2022-23")
    assert answered.json()["checks"]["revenue_cap"]["result"] == "pass"


# 2020-21's payments were forecast at $100, and are now estimated at $90 under another name.
RENAMED = [
    *flat(),
    *(payment(2020, "$100", status="forecast"), revenue(2020, "$90", "dppc", "estimate")),
    *on("2021-03-01", payment(2020, "$90", status="estimate", name="Charges")),
    *(payment(2021, "$100", status="forecast"), revenue(2021, "$100", "dppc", "forecast")),
    revenue(2020, "$1000", status="estimate"),
]
FORECAST_AT = len(flat()) + 1


@pytest.mark.parametrize(
    ("answer", "allowed"),
    [
        (ev("retraction", retracts=str(FORECAST_AT), note="Renamed"), 100),
        (payment(2020, "$0", status="estimate"), 100),
        # They add, so $100 more was paid than was collected. The later amount is only news.
        (payment(2020, "$70", status="estimate"), 221),
        (confirming(asked(RENAMED)[0]), 221),
    ],
)
def test_whether_an_item_adds_is_answered_for_a_priced_year_too(answer, allowed):
    assert codes(knowing(RENAMED).show("2021-22"), "question") == ["adds-or-replaces"]
    shown = knowing([*RENAMED, *on(LATE, answer)]).show("2021-22").json()
    assert (codes(shown, "question"), shown["figures"]["dppc.allowed"]["value"]) == (
        [],
        str(allowed),
    )
    assert shown["checks"]["revenue_cap[dppc]"]["result"] == "pass"


@pytest.mark.parametrize(
    ("old", "new", "is_asked"),
    [
        (payment(2020, "$9", status="forecast"), payment(2020, "$8", name="B"), True),
        (payment(2020, "$9"), payment(2020, "$8", name="B"), False),
        (payment(2020, "$0", status="forecast"), payment(2020, "$8", name="B"), False),
        (
            payment(2020, "$9", status="forecast"),
            payment(2020, "$8", "jurisdictional", name="B"),
            False,
        ),
        (revenue(2020, "$9", status="estimate"), revenue(2020, "$8", name="Charges"), True),
        (revenue(2020, "$9", status="estimate", name="Subsidy"), revenue(2020, "$8"), False),
        (quantity(2020, "9 kWh"), revenue(2020, "$8", name="Charges"), True),
        (
            ev("incentive", 2020, "$9", name="A", status="forecast"),
            ev("incentive", 2020, "$8", name="B"),
            True,
        ),
    ],
)
def test_it_is_asked_only_of_a_new_name_that_is_firmer(old, new, is_asked):
    events = [*flat(), price(2020, "1 $/kWh"), old]
    assert bool(asked([*events, *on(LATE, new)], "2020-21")) == is_asked
    assert asked([*events, new], "2020-21") == []  # one document that gives both says that they add


def test_a_question_comes_first_on_import_and_none_is_cut_off(ledger):
    ledger.record([payment(2020, "$9", status="forecast")])
    rows = [payment(2020, f"${n + 10}", name=f"Item {n}") for n in range(30)]
    told = ledger.record(on(LATE, ev("wacc", 2020, "50%"), *rows))
    assert codes(told) == ["adds-or-replaces"] * 30 + ["unusual-value"]


def test_a_confirmation_shows_who_and_why_and_lapses_with_a_change(ledger):
    ledger.record(RENAMED)
    (question,) = asked(RENAMED)
    ledger.record(on(LATE, confirming(question, note="Two invoices")), recorded_by="A clerk")
    (kept,) = ledger.view().show("2020-21").json()["confirmed"]
    given = kept["confirmation"]
    assert (kept["id"], given["recorded_by"], given["note"]) == (
        question["id"],
        "A clerk",
        "Two invoices",
    )
    assert "Two invoices" in regledger("check", "2020-21").out
    assert View(ledger.snapshot(), print, "reports").show("2020-21").json()["confirmed"] == []
    ledger.record(on("2023-03-01", payment(2020, "$95", status="estimate", name="Charges")))
    again = ledger.view().show("2020-21").json()
    assert (again["notices"][0]["id"], again["confirmed"]) == (question["id"], [])
    # What 2021-22 was priced on has not changed, so its verdict stands.
    assert ledger.view().check("2021-22").json()["checks"]["revenue_cap[dppc]"]["result"] == "pass"


def test_a_note_can_be_confirmed_and_a_retraction_undoes_that(ledger):
    (note,) = ledger.record([ev("wacc", 2020, "50%")]).json()["notices"]
    ledger.record([confirming(note)])
    assert codes(ledger.view().show("2020-21")) == []
    ledger.record([ev("retraction", retracts="2", note="Too hasty")])
    assert codes(ledger.view().show("2020-21")) == ["unusual-value"]


def test_a_confirmation_needs_a_real_id_and_a_reason(ledger):
    ledger.record(UNFED)
    right = confirming(asked(UNFED)[0])
    for wrong in ({"notice": right["notice"][:-1]}, {"year": "2020-21"}, {"note": ""}):
        with pytest.raises(Refused) as refusal:
            ledger.record([right | wrong])
        assert refusal.value.faults[0].column == ("note" if "note" in wrong else "notice")


def test_a_confidential_items_name_is_in_no_notice(ledger):
    secret = payment(2020, "$7777", name="Windfarm", confidential="yes")
    ledger.record([*flat(), payment(2020, "$9", status="forecast"), *on(LATE, secret)])
    for year in ("2020-21", "2021-22"):
        told = View(ledger.snapshot(), print, "reports").show(year).json()
        assert not any(word in str(told) for word in ("Windfarm", "7777", "7,777"))


def test_solve_does_not_say_that_prices_comply_while_a_question_is_open(ledger):
    prices = [price(each, "1 $/kWh") for each in (2020, 2021)]
    ledger.record([*flat(), *prices, quantity(2021, "1000 kWh")])
    solved = ledger.view().solve("2021-22")
    assert (solved.status, solved.json()["years"]["2021-22"]["complies"]) == (3, False)
    assert codes(solved, "question") == ["nothing-brought-forward"]


def test_a_retraction_and_a_confirmation_of_the_rest_are_one_answer():
    events = [*RENAMED, payment(2020, "$10", status="forecast", name="Avoided")]
    events += on(LATE, ev("retraction", retracts=str(FORECAST_AT), note="Renamed"))
    events += on("2023-02-02", confirming(asked(events)[0]))
    assert figure(events, "dppc.allowed", 2021) == Decimal("112.1")  # $10 short, x 1.21


def test_once_items_are_shown_to_add_a_later_nil_is_only_news():
    events = [*RENAMED, *on(LATE, payment(2020, "$70", status="estimate"))]
    assert figure([*events, *on("2023-10-31", payment(2020, "$0"))], "dppc.allowed", 2021) == 221


def test_a_revenue_with_no_name_is_asked_about_where_a_named_one_was_all_there_was():
    named = revenue(2020, "$1000", status="forecast", name="DUoS revenue")
    events = [*flat(), named, *on("2021-03-01", revenue(2020, "$1005", status="estimate"))]
    assert codes(knowing(events).show("2021-22"), "question") == ["adds-or-replaces"]
