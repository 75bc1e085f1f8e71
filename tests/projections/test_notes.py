"""The notes on a year: for each, a made-up ledger that draws it, and a like one that does not."""

import pytest

from tests.projections.test_priced_once import AUDITED, PRICED, STORM, flat, on
from tests.support import class_revenue, codes, ev, knowing, payment, price, quantity, revenue

USED = [price(2022, "1 $/kWh"), quantity(2022, "10000 kWh")]
LAST_YEAR = [price(2021, "1 $/kWh", tariff="Old", tariff_class="B")]
PLAIN = [each | {"value": "10%"} if each["type"] == "wacc" else each for each in flat()]
LATER = {"known_at": "2011-01-01"}
SITE = class_revenue(2022, "$1", "$1", covers="class")


def forecast(value):
    return revenue(2022, value, status="forecast")


def total(start, status):
    return payment(start, "$9", name="All", covers="account", status=status)


def prior(value="$5", tariff="T", **columns):
    return ev("prior_charge", 2022, value, tariff=tariff, **columns)


def trial(tariff):
    return ev("trial_revenue", 2022, "$5", tariff=tariff)


def opening(value):
    return [revenue(2021, "$1000"), ev("opening_balance", 2022, value, account="duos")]


def storm(value, **columns):
    return ev("pass_through", 2022, value, name="Storm", **columns)


def incentive(start, name="DMIS"):
    return ev("incentive", start, "$5", name=name)


NOTES = [
    ("forecasts-disagree", [*USED, forecast("$10011")], [*USED, forecast("$10010")]),
    ("forecasts-disagree", [*USED, forecast("$9989")], [*USED, forecast("$9990")]),
    ("forecasts-disagree", [*SITE, forecast("$9")], [*SITE, forecast("$1")]),
    ("opening-differs", opening("$0.01"), opening("$0.00")),
    *(
        (
            "total-or-items",
            [total(y, "audited"), payment(y, "$1")],
            [total(2019, "audited"), payment(2019, "$1")],
        )
        for y in (2020, 2021, 2022)
    ),
    (
        "total-or-items",
        [total(2022, "estimate"), payment(2022, "$1")],
        [payment(2022, "$1")],
    ),
    ("prior-charge-not-used", [*USED, prior(tariff="U")], [*USED, prior()]),
    (
        "prior-charge-not-used",
        [*USED, prior(component="Peak")],
        [*USED, prior(component="Usage")],
    ),
    (
        "prior-charge-not-used",
        [*USED, prior(), prior(component="Usage")],
        [*USED, prior()],
    ),
    ("quantities-not-used", [*USED, trial("T")], [*USED, trial("U")]),
    (
        "quantities-not-used",
        [*USED, *SITE],
        [*USED, *class_revenue(2022, "$1", "$1", "B", covers="class")],
    ),
    (
        "class-gone",
        [*USED, *LAST_YEAR],
        [*LAST_YEAR, price(2022, "1 $/kWh", predecessor="Old")],
    ),
    (
        "class-gone",
        [*USED, *class_revenue(2021, "$1", "$1", "B")],
        [*USED, LAST_YEAR[0] | {"trial": "yes"}],
    ),
    (
        "class-gone",
        [*class_revenue(2020, "$1", "$1", "B"), *class_revenue(2021, "$1", "$1")],
        [
            *class_revenue(2020, "$1", "$1", "B"),
            *class_revenue(2021, "$1", "$1"),
            revenue(2021, "$1"),
        ],
    ),
    ("not-material", [storm("$4", total="10")], [storm("$4")]),
    (
        "not-material",
        [storm("$11", total="10", status="applied")],
        [storm("$4", total="11", status="applied")],
    ),
    (
        "proposed-too-late",
        [*SITE, *on("2022-07-01", USED[0])],
        [*SITE, *on("2022-06-30T23:59:59.999999", USED[0])],
    ),
    (
        "proposed-too-late",
        [*SITE, *on("2022-07-01", forecast("$9"))],
        [*SITE, *on("2022-07-01", revenue(2022, "$9"))],
    ),
    ("tar-moved", on("2022-07-01", storm("$50")), on("2022-06-30", storm("$50"))),
    (
        "approved-tar-stands",
        [revenue(2020, "$9"), ev("approved_tar", 2022, "$1000")],
        [ev("approved_tar", 2022, "$1000")],
    ),
    (
        "nothing-brought-forward",
        on("2022-07-01", revenue(2021, "$9"), ev("opening_balance", 2021, "$0", account="duos")),
        on("2022-06-30", revenue(2021, "$9"), ev("opening_balance", 2021, "$0", account="duos")),
    ),
    ("item-gone", [*SITE, incentive(2021)], [*SITE, incentive(2021), incentive(2022)]),
    (
        "item-gone",
        [*SITE, incentive(2021)],
        [*SITE, incentive(2021), incentive(2022, "All incentive schemes")],
    ),
    (
        "item-gone",
        [payment(2021, "$1"), payment(2022, "$1", name="B")],
        [payment(2021, "$1"), total(2022, "audited")],
    ),
    (
        "unusual-value",
        [ev("x_factor", 2022, "0.02%", **LATER)],
        [ev("x_factor", 2022, "2%", **LATER)],
    ),
    (
        "nil-for-last-year",
        [ev("stpis", 2022, "1%")],
        [ev("stpis", 2022, "1%"), incentive(2021, "All incentive schemes")],
    ),
    (
        "overlap",
        [storm("$5"), storm("$5.2", **LATER) | {"name": "Gale"}],
        [storm("$5"), storm("$6", **LATER) | {"name": "Gale"}],
    ),
]


def notes(events):
    return codes(knowing(events).show("2022-23"))


@pytest.mark.parametrize(("note", "draws_it", "does_not"), NOTES)
def test_a_note_comes_only_with_its_cause(note, draws_it, does_not):
    assert [note in notes(PLAIN + each) for each in (draws_it, does_not)] == [True, False]


def test_a_missing_stpis_outcome_is_noted_only_where_it_moves_the_factor():
    first = [*flat("aer-2015"), ev("stpis_outcome", 2019, "2%")]
    others = [], [ev("stpis_outcome", 2020, "2%")], [ev("stpis", 2022, "1%")]
    told = ["stpis-incomplete" in notes(first + each) for each in others]
    assert told == [True, False, False]


def test_a_plain_year_has_no_notes():
    events = [
        *PLAIN,
        *PRICED[len(PLAIN) :],
        *AUDITED,
        *STORM,
        *class_revenue(2022, "$1000", "$900"),
    ]
    assert notes(events) == []


def test_a_nil_opening_in_a_ledgers_first_year_is_only_a_note():
    assert codes(knowing(PLAIN).show("2020-21")) == ["nil-first-opening"]
