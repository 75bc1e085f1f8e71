"""The notes on a year: for each, a made-up ledger that draws it, and a like one that does not."""

import pytest

from tests.projections.test_priced_once import AUDITED, PRICED, STORM, flat, on
from tests.support import class_revenue, ev, knowing, payment, price, quantity, revenue

USED = [price(2022, "1 $/kWh"), quantity(2022, "10000 kWh")]
LAST_YEAR = [price(2021, "1 $/kWh", tariff="Old", tariff_class="B")]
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


NOTES = [
    ("the revenue cap uses the prices", [*USED, forecast("$10011")], [*USED, forecast("$10010")]),
    ("the revenue cap uses the prices", [*USED, forecast("$9989")], [*USED, forecast("$9990")]),
    ("the revenue cap uses the larger", [*SITE, forecast("$9")], [*USED, forecast("$9")]),
    ("opens on a recorded balance", opening("$0.01"), opening("$0.00")),
    *(
        (
            "stands for its items",
            [total(y, "audited"), payment(y, "$1")],
            [total(2019, "audited"), payment(2019, "$1")],
        )
        for y in (2020, 2021, 2022)
    ),
    (
        "gives way to firmer items",
        [total(2022, "estimate"), payment(2022, "$1")],
        [total(2022, "audited"), payment(2022, "$1")],
    ),
    ("no class has that DUoS price", [*USED, prior(tariff="U")], [*USED, prior()]),
    (
        "no class has that DUoS price",
        [*USED, prior(component="Peak")],
        [*USED, prior(component="Usage")],
    ),
    (
        "one for the whole tariff stands",
        [*USED, prior(), prior(component="Usage")],
        [*USED, prior()],
    ),
    ("because the trial_revenue", [*USED, trial("T")], [*USED, trial("U")]),
    (
        "covers the whole class",
        [*USED, *SITE],
        [*USED, *class_revenue(2022, "$1", "$1", "B", covers="class")],
    ),
    (
        "B was priced in 2021-22",
        [*USED, *LAST_YEAR],
        [*LAST_YEAR, price(2022, "1 $/kWh", predecessor="Old")],
    ),
    (
        "B was priced in 2021-22",
        [*USED, *class_revenue(2021, "$1", "$1", "B")],
        [*USED, LAST_YEAR[0] | {"trial": "yes"}],
    ),
    (
        "B was priced in 2020-21",
        [*class_revenue(2020, "$1", "$1", "B"), *class_revenue(2021, "$1", "$1")],
        [
            *class_revenue(2020, "$1", "$1", "B"),
            *class_revenue(2021, "$1", "$1"),
            revenue(2021, "$1"),
        ],
    ),
    ("is not material", [storm("$4", total="10")], [storm("$4")]),
    (
        "is not material",
        [storm("$11", total="10", status="applied")],
        [storm("$4", total="11", status="applied")],
    ),
    ("does not judge them", on("2022-07-01", USED[0]), on("2022-06-30T23:59:59.999999", USED[0])),
    (
        "does not judge them",
        on("2022-07-01", forecast("$9")),
        on("2022-07-01", revenue(2022, "$9")),
    ),
    ("TAR has moved", on("2022-07-01", storm("$50")), on("2022-06-30", storm("$50"))),
    (
        "is the approved_tar",
        [revenue(2020, "$9"), ev("approved_tar", 2022, "$1000")],
        [ev("approved_tar", 2022, "$1000")],
    ),
    (
        "DPPC balance was not known",
        on("2022-07-01", revenue(2021, "$9", "dppc"), payment(2021, "$8")),
        on("2022-06-30", revenue(2021, "$9", "dppc"), payment(2021, "$8")),
    ),
]


def notes(events):
    _what_if, *about_the_year = knowing(events).show("2022-23").json()["warnings"]
    return " ".join(about_the_year)


@pytest.mark.parametrize(("note", "draws_it", "does_not"), NOTES)
def test_a_note_comes_only_with_its_cause(note, draws_it, does_not):
    assert [note in notes(flat() + each) for each in (draws_it, does_not)] == [True, False]


def test_a_missing_stpis_outcome_is_noted_only_where_it_moves_the_factor():
    first = [*flat("aer-2015"), ev("stpis_outcome", 2019, "2%")]
    others = [], [ev("stpis_outcome", 2020, "2%")], [ev("stpis", 2022, "1%")]
    told = ["No stpis_outcome is recorded for 2020-21" in notes(first + each) for each in others]
    assert told == [True, False, False]


def test_a_plain_year_has_no_notes():
    assert notes([*PRICED, *AUDITED, *STORM, *class_revenue(2022, "$1000", "$900")]) == ""
