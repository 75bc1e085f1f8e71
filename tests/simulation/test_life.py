"""A network's life, held to three properties. A failure is repeated by its seed."""

import random
from datetime import date
from decimal import Decimal

import pytest

from tests.simulation.life import END, FIRST, PAYMENTS, YEARS, label, life, records
from tests.simulation.model import Model, known
from tests.support import knowing

SHORT, LONG = range(1), range(1, 40)
seeds = pytest.mark.parametrize(
    "seed", [*SHORT, *(pytest.param(each, marks=pytest.mark.slow) for each in LONG)]
)


def events_of(drawn, documents=None):
    return [each for one in documents or drawn.documents for each in records(one, drawn.method)]


def shown(view, year):
    return view.show(label(year)).json()


def results(answer):
    return {name: each["result"] for name, each in answer["checks"].items()}


def amount(answer, name):
    value = answer["figures"][name]["value"]
    return None if value is None else Decimal(value).quantize(Decimal("0.000001"))


@seeds
def test_what_is_priced_and_known_never_changes(seed):
    drawn = life(seed)
    events, days = events_of(drawn), sorted({each.day for each in drawn.documents})
    first, compared = {}, 0
    for day in [*sorted(random.Random(seed).sample(days, 12)), END]:
        view = knowing(events, day.isoformat())
        for year in (each for each in YEARS if day >= date(each, 5, 1)):
            answer = shown(view, year)
            priced = answer["priced"]["at"]
            if day.isoformat() < priced[:10]:
                continue
            now = {name: each for name, each in results(answer).items() if each in ("pass", "fail")}
            now |= {
                name: amount(answer, name)
                for name in ("tar_as_priced", "side.permissible_as_priced")
            }
            # A milestone that moves the pricing day starts afresh.
            before = first.setdefault((year, priced), {})
            assert {name: now.get(name) for name in before} == before, (year, day)
            compared += len(before)
            before |= {name: each for name, each in now.items() if each is not None}
            for name in ("lodged", "published"):
                before.pop(name, None)
    assert compared > 100


@seeds
def test_any_order_of_entry_gives_the_models_answers(seed, ledger):
    drawn, draw = life(seed), random.Random(seed)
    entered = [*drawn.documents, *draw.sample(drawn.documents, 15)]
    draw.shuffle(entered)
    for document in entered:
        ledger.record(records(document, drawn.method))
    model, verdicts = Model(drawn), set()
    for day in (END, *draw.sample(model.days, 2)):
        view = ledger.view(as_at=day)
        for year in (each for each in YEARS if known(model.tar, day, each - 1) or each == FIRST):
            answer = shown(view, year)
            expected = {
                "tar": known(model.tar, day, year),
                "tar_as_priced": known(model.tar_as_priced, day, year),
                "duos.closing": known(model.closing, day, year, "duos"),
                "dppc.closing": known(model.closing, day, year, "dppc"),
            }
            for name, value in expected.items():
                assert amount(answer, name) == (value and value.quantize(Decimal("0.000001"))), (
                    year,
                    day,
                    name,
                )
            judged = model.verdicts(day, year)
            assert {name: results(answer)[name] for name in judged} == judged, (year, day)
            assert not any(each["kind"] == "question" for each in answer["notices"])
            verdicts.update(judged.values())
    assert verdicts == {"pass", "fail"}


def assert_the_models_or_unknown(drawn, documents, years, code):
    model, view = Model(drawn), knowing(events_of(drawn, documents))
    codes = set()
    for year in years:
        answer = shown(view, year)
        codes.update(each["code"] for each in answer["notices"])
        for name, verdict in model.verdicts(END, year).items():
            assert results(answer)[name] in (verdict, "unknown"), (year, name)
    assert code in codes


@seeds
def test_with_earlier_accounts_withheld_no_verdict_is_wrong(seed):
    drawn, start = life(seed), random.Random(seed).choice(YEARS[2:])
    of_accounts = "revenue", "payment", "class_revenue"
    documents = [
        each._replace(rows=[r for r in each.rows if r.year >= start or r.type not in of_accounts])
        for each in drawn.documents
    ]
    assert_the_models_or_unknown(
        drawn, documents, range(start, YEARS.stop), "nothing-brought-forward"
    )


@seeds
def test_with_an_item_renamed_no_verdict_is_wrong(seed):
    drawn, draw = life(seed), random.Random(seed)
    year, old = draw.choice(YEARS[:-2]), draw.choice(PAYMENTS)
    statuses = draw.choice([["estimate"], ["audited"], ["estimate", "audited"]])

    def renamed(row):
        is_it = (row.year, row.key) == (year, ("dppc", old)) and row.status in statuses
        return row._replace(key=("dppc", "Renamed")) if is_it else row

    documents = [each._replace(rows=list(map(renamed, each.rows))) for each in drawn.documents]
    assert_the_models_or_unknown(drawn, documents, YEARS, "adds-or-replaces")
