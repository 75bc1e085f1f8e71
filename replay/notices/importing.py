"""Every notice on an import: those that its events raise on their years, then those on its rows."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from difflib import get_close_matches

from ledger import limits
from ledger.events.base import Event
from ledger.events.formulas import FormulaStated
from ledger.events.revenue import CpiIndexPublished, StpisEarned
from ledger.reading.batch import Batch
from ledger.years import Year
from projections.engine.notice import Notice, topic
from projections.formulas.in_force import years_of
from projections.inputs.stpis import APPLIES_AFTER
from projections.notices import overlaps
from projections.notices.register import FINDERS as ON_A_YEAR
from replay.notices import effects, formulas, rows  # noqa: F401 - each enters its notes
from replay.notices.register import FINDERS
from replay.planning.formulas import new_formulas
from replay.planning.plan import Plan

READING = topic("reading", "A part of a file was left out, or was read with a doubt.")
NEW_NETWORK = topic("new-network", "An import starts a network with nearly another's name.")


def on_reading(batch: Batch) -> list[Notice]:
    return [READING(each) for each in batch.warnings]


def _years_reached(plan: Plan, kinds: Sequence[type[Event]]) -> list[Year]:
    years = set(plan.years_of(*(each for each in kinds if each is not CpiIndexPublished)))
    for draft in plan.of_type(CpiIndexPublished) if CpiIndexPublished in kinds else ():
        taken = date.fromisoformat(f"{draft.event.cells['quarter']}-01")
        if limits.FIRST_YEAR <= taken.year < limits.LAST_YEAR - 1:
            years.update(Year.holding(taken, plan.after.calendar) + n for n in (1, 2))
    if StpisEarned in kinds:
        years.update(each + APPLIES_AFTER for each in plan.years_of(StpisEarned))
    if FormulaStated in kinds:
        years.update(y for _, each in new_formulas(plan) for y in years_of(plan.after.facts, each))
    return sorted(years)


def _on_its_years(plan: Plan) -> Iterator[Notice]:
    """Each is told once, at the row that raised it, though a formula raises it in many years."""
    told = set()
    for code, (find, kinds) in sorted(ON_A_YEAR.items()):
        if kinds == overlaps.LISTED and not plan.is_small:
            continue  # that would load a year of prices, and the year's own summary still has it
        for found in (
            each for y in _years_reached(plan, kinds) for each in find(plan.after.facts, y)
        ):
            draft = next(filter(None, map(plan.draft_of, found.events)), None)
            key = code, found.about, *(each.position for each in found.events)
            if draft and key not in told and not found.confirmed_by:
                told.add(key)
                yield replace(found, text=str(draft.fault(None, found.text)))


def on_a_plan(plan: Plan, networks: Sequence[str] = ()) -> Iterator[Notice]:
    name = plan.before.network
    for other in get_close_matches(name, networks, 1, 0.8) if name not in networks else ():
        yield NEW_NETWORK(
            f"This starts a new network, {name}, beside {other}. Check that you meant to."
        )
    yield from _on_its_years(plan)
    for code in sorted(FINDERS):
        yield from FINDERS[code](plan)
