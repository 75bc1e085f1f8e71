"""Each customer's records, in the order in which things happened."""

from collections.abc import Sequence
from datetime import date, timedelta
from typing import TypeVar, cast

from ledger.events.assignment import CustomerEvent
from ledger.years import Year
from projections.engine.facts import Facts, remembered

Kind = TypeVar("Kind", bound=CustomerEvent)


@remembered
def _by_nmi(facts: Facts, kind: type[CustomerEvent], year: Year) -> dict[str, list[CustomerEvent]]:
    found: dict[str, list[CustomerEvent]] = {}
    for event in sorted(facts.standing(kind, year).values(), key=lambda event: event.date):
        found.setdefault(event.nmi, []).append(event)
    return found


def in_year(facts: Facts, kind: type[Kind], year: Year) -> list[Kind]:
    return sorted(facts.standing(kind, year).values(), key=lambda event: (event.nmi, event.date))


def of_customer(facts: Facts, kind: type[Kind], nmi: str, up_to: Year) -> Sequence[Kind]:
    years = (year for year in facts.years(kind) if year <= up_to)
    return cast(list[Kind], [e for year in years for e in _by_nmi(facts, kind, year).get(nmi, ())])


def a_year_after(day: date) -> date:
    """The anniversary, which for 29 February is 1 March."""
    return date(day.year + 1, day.month, 1) + timedelta(day.day - 1)
