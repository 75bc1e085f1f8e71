"""The regulator's report gives whole amounts, so an item under any other name adds to them."""

from collections.abc import Iterator
from itertools import chain

from ledger.events.base import Event, Valued
from ledger.events.revenue import (
    AdjustmentDecided,
    IncentiveDecided,
    PassThroughDecided,
    RevenueReported,
    StpisDecided,
    StpisEarned,
)
from ledger.reading.aer.build_up import WHOLE_AMOUNTS
from ledger.reading.aer.rows import report_cited
from projections.core.stpis import APPLIES_AFTER
from replay.present import display
from replay.recording.plan import Plan

# Each type of item, and the type of the report's amount that would hold it.
_WITHIN: dict[type[Event], type[Valued]] = {
    **dict.fromkeys((StpisEarned, IncentiveDecided, StpisDecided), IncentiveDecided),
    **{kind: kind for kind in (AdjustmentDecided, PassThroughDecided, RevenueReported)},
}


def _years_until_it_applies(kind: type[Event]) -> int:
    return APPLIES_AFTER * (kind is StpisEarned)


def warnings(plan: Plan) -> Iterator[str]:
    yield from _items_before_the_report(plan)
    yield from _items_after_it(plan)


def _items_before_the_report(plan: Plan) -> Iterator[str]:
    facts = plan.after.facts
    stated = [
        draft
        for draft in chain(plan.of_type(*_WITHIN), (d for d, _ in plan.duplicates))
        if report_cited(draft.event)
    ]
    subjects = {(draft.event.shelf, draft.event.subject) for draft in stated}
    new = (draft for draft in stated if plan.draft_of(draft.event))
    by_place = {(each.event.shelf, each.event.cells.get("account")): each for each in new}
    for ((_, year), account), draft in by_place.items():
        kinds = (kind for kind, whole in _WITHIN.items() if whole is type(draft.event))
        shelves = [(kind, year - _years_until_it_applies(kind)) for kind in kinds]
        for other in chain.from_iterable(facts.standing(*shelf).values() for shelf in shelves):
            is_its_own = (other.shelf, other.subject) in subjects
            if other.cells["value"] and other.cells.get("account") == account and not is_its_own:
                message = f"{display.describe(other)} adds to the report's own amount."
                yield str(draft.fault(None, f"{message} If the report includes it, retract it."))


def _items_after_it(plan: Plan) -> Iterator[str]:
    named = (item for item, whole in _WITHIN.items() if whole.type in WHOLE_AMOUNTS)
    for draft in plan.of_type(*named):
        event, kind = draft.event, _WITHIN[type(draft.event)]
        year = event.shelf[1] + _years_until_it_applies(type(event))
        counts = event.cells["value"] and event.cells.get("status") not in ("applied", "rejected")
        for whole in plan.after.facts.standing(kind, year).values() if counts else ():
            is_another = event.cells.get("name") != whole.cells["name"] == WHOLE_AMOUNTS[kind.type]
            is_beside = whole.cells.get("account") == event.cells.get("account")
            if is_another and is_beside and whole.value and not report_cited(event):
                message = (
                    f"this adds to {display.describe(whole)}, the report's whole amount. If that "
                    "includes it, it would count twice."
                )
                yield str(draft.fault(None, message))
