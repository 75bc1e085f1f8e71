"""Properties of asking across time, over ledgers drawn at random."""

import tempfile
from contextlib import contextmanager
from datetime import date, datetime, timedelta
from decimal import Decimal, localcontext
from operator import itemgetter
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ledger import clock
from ledger.years import MARKET_TIME, Year
from projections import contents
from replay import Ledger
from replay.present import reference
from tests.benchmarks.data import write_real_size
from tests.support import (
    class_revenue,
    codes,
    ev,
    figure,
    knowing,
    payment,
    period,
    price,
    quantity,
    revenue,
    two_years,
    write_csv,
)

YEARS = range(2015, 2020)
START = [
    period(2015, 2017),
    period(2018, 2019, "aer-2020"),
    ev("annual_revenue", 2015, "$1000"),
    ev("annual_revenue", 2018, "$1100"),
    *(ev(kind, start, "3%") for kind in ("cpi_change", "x_factor", "wacc") for start in YEARS),
    *(revenue(start, "$990", status="forecast") for start in YEARS[:-1]),
    *class_revenue(2019, "$1000", "$1010"),
]
KINDS = [
    lambda y, n, s: revenue(y, f"${900 + n}", status=s),
    lambda y, n, s: revenue(y, f"${n}", "dppc", s),
    lambda y, n, s: payment(y, f"${n}", status=s),
    lambda y, n, s: ev("wacc", y, f"{n / 20}%"),
    lambda y, n, s: ev("x_factor", y, f"{n / 50 - 2:.2f}%"),
    lambda y, n, s: ev("stpis", y, f"{n / 50}%"),
    lambda y, n, s: ev("true_up", y, f"${n}", account="duos"),
    lambda y, n, s: ev(
        "pass_through", y, f"${n}", name="P", status="approved" if n % 2 else "rejected"
    ),
]


def day(number):
    """Spread over the years, so that news comes both before and after each is priced."""
    return (date(2015, 1, 1) + timedelta(31 * number)).isoformat()


@st.composite
def news(draw):
    """Events in no order, each known on a day of its own."""
    statuses = st.sampled_from(["forecast", "estimate", "actual", "audited"])
    return [
        draw(st.sampled_from(KINDS))(
            draw(st.sampled_from(YEARS)), draw(st.integers(1, 200)), draw(statuses)
        )
        | {"known_at": day(number)}
        for number in draw(st.lists(st.integers(0, 60), min_size=3, max_size=14, unique=True))
    ]


days = st.integers(0, 60).map(day)
retracted = st.lists(st.tuples(st.integers(1, len(START) + 3), days), max_size=2).map(
    lambda pairs: [
        ev("retraction", retracts=str(at), note="Wrong", known_at=when) for at, when in pairs
    ]
)


def judged(view):
    answer = view.show("2019-20").json()
    return answer["figures"], {
        name: (c["result"], c["margin"]) for name, c in answer["checks"].items()
    }


@contextmanager
def stored(events):
    with tempfile.TemporaryDirectory() as folder, Ledger(Path(folder, "ledger.db")) as ledger:
        ledger.record(events)
        yield ledger


@pytest.mark.slow
@given(news(), days)
def test_what_is_known_later_never_changes_an_earlier_answer(events, as_at):
    earlier = [each for each in events if each["known_at"] <= as_at]
    assert judged(knowing(START + events, as_at)) == judged(knowing(START + earlier, as_at))


@pytest.mark.slow
@given(news(), st.randoms(), days)
def test_the_order_of_import_does_not_matter(events, random, as_at):
    shuffled = random.sample(START + events, len(START + events))
    assert judged(knowing(shuffled, as_at)) == judged(knowing(START + events, as_at))


@pytest.mark.slow
@given(news(), news(), retracted, days)
def test_an_answer_pinned_to_a_position_never_changes(events, backdated, retractions, as_at):
    with stored(START + events) as ledger:
        first = ledger.view(as_at=as_at).show("2019-20").json()
        ledger.record(backdated + retractions)
        assert (
            ledger.view(as_at=first["as_at"], position=first["position"]).show("2019-20").json()
            == first
        )


@pytest.mark.slow
@given(
    news(),
    retracted,
    days | st.integers(0, len(START)),
    days | st.integers(len(START), len(START) + 3),
)
def test_causes_add_up_to_the_change(events, retractions, start, end):
    with stored(START + events + retractions) as ledger, localcontext(prec=200):
        moved = ledger.view().diff("2019-20", start, end).json()["figures"]
        before, after = (
            judged(ledger.view(**{"position" if isinstance(when, int) else "as_at": when}))[0]
            for when in (start, end)
        )
        for name in before.keys() | after.keys():
            old, new = (each.get(name, {}).get("value") for each in (before, after))
            assert (name in moved) == (old != new)
            if old and new and old != new:
                causes = (Decimal(cause["change"]) for cause in moved[name]["causes"])
                assert sum(causes) == Decimal(moved[name]["change"]) == Decimal(new) - Decimal(old)
            elif old != new:
                assert (moved[name]["change"], moved[name]["became"]) == (
                    None,
                    "known" if new else "unknown",
                )


@pytest.mark.slow
@given(
    news(), retracted, st.sampled_from(["tar", "duos.opening", "dppc.allowed", "side.permissible"])
)
def test_a_history_is_the_as_at_answers_that_differ(events, retractions, name):
    with stored(START + events + retractions) as ledger:
        steps = ledger.view().history(name, "2019-20").json()["steps"]
        told = itemgetter("value", "basis")
        expected, last = [], told(judged(ledger.view(position=0))[0][name])
        for when in sorted({each["known_at"] for each in START + events + retractions}):
            value = told(judged(ledger.view(as_at=when))[0][name])
            expected += [(when, value)] * (value != last)
            last = value
    assert [(step["known_at"][:10], told(step)) for step in steps] == expected


@pytest.mark.slow
@given(news(), news())
def test_a_what_if_is_the_import_and_leaves_no_trace(events, supposed):
    with stored(START + events) as ledger, tempfile.TemporaryDirectory() as folder:
        file = write_csv(
            Path(folder, "what-if.csv"), [each | {"note": "Supposed"} for each in supposed]
        )
        plain = ledger.view().show("2019-20").json()
        tried = ledger.view(what_if=[file])
        assert tried.show("2019-20").json()["what_if"]
        assert ledger.view().show("2019-20").json() == plain
        ledger.import_files([file])
        assert judged(ledger.view()) == judged(tried)


@pytest.mark.slow
@given(news(), days)
def test_an_explanation_is_as_complete_warm_as_cold(events, as_at):
    with stored(START + events) as ledger:
        cold = ledger.view(as_at=as_at).explain("tar", "2019-20").json()
        warm = ledger.view(as_at=as_at)
        for year in ("2017-18", "2019-20"):
            warm.check(year)
        ledger.view().history("tar", "2019-20")
        assert warm.explain("tar", "2019-20").json() == cold
        assert cold["inputs"]


@pytest.mark.slow
@given(news(), retracted, st.lists(days | st.integers(0, len(START) + 3), min_size=2, max_size=5))
def test_what_one_question_worked_never_misleads_another(events, retractions, cuts):
    with stored(START + events + retractions) as ledger:
        for cut in cuts:
            asked = {"position" if isinstance(cut, int) else "as_at": cut}
            with Ledger(ledger.store.database.name) as cold:
                assert judged(ledger.view(**asked)) == judged(cold.view(**asked))


def test_a_year_that_nothing_has_touched_is_not_worked_again(ledger):
    ledger.record(
        [
            *two_years(),
            *(e for y in (2015, 2016) for e in (price(y, "1 $/kWh"), quantity(y, "5 kWh"))),
            quantity(2016, "6 kWh", status="actual", known_at=day(5)),
            ev("retraction", retracts="4", note="Wrong", known_at=day(5)),
        ]
    )
    early, late = (ledger.snapshot(as_at=day(number)).facts for number in (0, 9))
    untouched, touched = (
        [contents.find(facts, Year(start), "duos.revenue") for facts in (early, late)]
        for start in (2015, 2016)
    )
    assert untouched[0] is untouched[1]
    assert [each.value for each in touched] == [5, 6]


def test_the_split_between_causes_follows_the_order_they_became_known(ledger):
    later = [
        ev("x_factor", 2016, "-2%", known_at=day(2)),
        ev("cpi_change", 2016, "3%", known_at=day(1)),
    ]
    ledger.record(two_years() + later)
    causes = ledger.view().diff("2016-17", day(0)).json()["figures"]["tar"]["causes"]
    assert [(each["position"], each["change"]) for each in causes] == [(6, "10.1"), (5, "10.3")]


def test_a_whole_price_list_is_one_cause(ledger):
    ledger.record(
        [
            *two_years(),
            *(
                e(2016, v, f"C{n}")
                for n in range(300)
                for e, v in ((price, "1 $/kWh"), (quantity, "1 kWh"))
            ),
        ]
    )
    ledger.record([price(2016, "2 $/kWh", f"C{n}", known_at=day(1)) for n in range(300)])
    causes = ledger.view().diff("2016-17", day(0)).json()["figures"]["duos.revenue"]["causes"]
    assert [(each["count"], each["change"]) for each in causes] == [(300, "300")]


def test_what_the_ledger_held_differs_from_what_was_known(ledger, monkeypatch):
    for recorded, value in ((2012, "5%"), (2014, "6%")):
        monkeypatch.setattr(
            clock, "now", lambda at=recorded: datetime(at, 6, 1, tzinfo=MARKET_TIME)
        )
        ledger.record([ev("wacc", 2016, value)])
    known, held = (
        ledger.view(as_at="2013-01-01"),
        ledger.view(as_at="2013-01-01", recorded_by_date="2013-01-01"),
    )
    assert [figure(view, "wacc", 2016) for view in (known, held)] == [
        Decimal("0.06"),
        Decimal("0.05"),
    ]
    assert codes(known.explain("wacc", "2016-17")) == ["recorded-later"]
    assert held.explain("wacc", "2016-17").json()["warnings"] == []


def test_a_what_if_may_put_back_a_superseded_value(ledger):
    for value in ("5%", "6%"):
        ledger.record([ev("wacc", 2016, value)])
    tried = ledger.view(what_if=[write_csv("back.csv", [ev("wacc", 2016, "5%")])])
    assert figure(tried, "wacc", 2016) == Decimal("0.05")


def test_every_type_of_event_can_be_tried_with_no_date(demo):
    for example in (each for each in reference.examples() if each["type"] != "confirmation"):
        undated = {name: cell for name, cell in example.items() if name != "known_at"}
        tried = [write_csv("tried.csv", [undated | {"network": "Energex"}])]
        assert demo.view("Energex", what_if=tried).explain("tar", "2016-17").json()["what_if"]


@pytest.mark.slow
def test_what_is_kept_across_writes_gives_the_answers_of_a_fresh_start(demo):
    told = {"network": "Made-up", "known_at": "2022-01-10"}
    meter = {"account": "metering", "tariff": "Meter", **told}
    for events in (
        [ev("wacc", 2021, "9%", **told)],
        [price(2023, "5 $/day", **meter), quantity(2023, "7 days", tariff="Meter", **told)],
        [ev("retraction", retracts=170, note="Wrong", **told)],
    ):
        demo.view("Made-up").years()
        demo.record(events)
        with Ledger("regledger.db") as fresh:
            assert demo.view("Made-up").years().json() == fresh.view("Made-up").years().json()


def test_a_question_does_not_load_years_of_prices_that_audited_revenue_stands_for(ledger):
    ledger.import_files([write_real_size(Path("real.csv"), 2)])
    with Ledger("regledger.db") as fresh:
        (view := fresh.view()).show("2024-25")
        assert (
            min(year for kind, year in view.snapshot.facts.shelves_read if kind == "price") == 2022
        )
