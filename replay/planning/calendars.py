"""Every year that a network's events name must be one that its determinations give it."""

from collections.abc import Iterator

from ledger.cells.dates import not_a_year_in
from ledger.errors import Fault
from ledger.events.assignment import CustomerEvent
from ledger.events.audit import EventRetracted
from ledger.events.base import YEAR_COLUMNS, Event
from ledger.events.revenue import DeterminationMade
from ledger.years import JULY_YEARS, Calendar, Year
from projections.engine.wording import mentioned
from replay.planning.plan import Plan


def _misfits(event: Event, calendar: Calendar) -> Iterator[tuple[str, str]]:
    for column in YEAR_COLUMNS:
        if (text := event.cells.get(column)) and not calendar.has(text):
            yield column, not_a_year_in(calendar, text)
    if isinstance(event, CustomerEvent) and Year.holding(event.date, calendar).kind == "calendar":
        yield "date", "customers' records are not kept for calendar years. Leave this row out."


def faults(plan: Plan) -> Iterator[Fault]:
    calendar = plan.after.calendar
    if calendar == JULY_YEARS == plan.before.calendar and all(map(calendar.has, plan.years_named)):
        return
    for draft in plan.new:
        yield from (draft.fault(*misfit) for misfit in _misfits(draft.event, calendar))
    if calendar != plan.before.calendar and (stranded := _stranded(plan)):
        cause = plan.of_type(DeterminationMade, EventRetracted)[0]
        yield cause.fault(
            None,
            f"this changes how the network's years run, and then {mentioned(stranded)} would be "
            "for no year of its. Retract those in the same import, or check the years given here.",
        )


def _stranded(plan: Plan) -> list[Event]:
    held = (event for shelf in plan.before.stream.shelves for event in plan.before.shelf(shelf))
    misfits = (event for event in held if any(_misfits(event, plan.after.calendar)))
    return [event for event in misfits if not plan.after.facts.displaced_by(event)]
