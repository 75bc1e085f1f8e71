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
from ledger.reading.aer.build_up import ALL_INCENTIVES
from ledger.reading.drafts import Novelty
from projections.core.stpis import APPLIES_AFTER
from replay.present import display
from replay.recording.plan import Plan

_ADDS_TO: dict[type[Event], tuple[type[Valued], ...]] = {
    IncentiveDecided: (IncentiveDecided, StpisDecided),
    **{kind: (kind,) for kind in (AdjustmentDecided, PassThroughDecided, RevenueReported)},
}


def warnings(plan: Plan) -> Iterator[str]:
    yield from _items_before_the_report(plan)
    yield from _incentives_after_it(plan)


def _items_before_the_report(plan: Plan) -> Iterator[str]:
    facts = plan.after.facts
    stated = [
        draft
        for draft in chain(plan.of_type(*_ADDS_TO, StpisDecided), (d for d, _ in plan.duplicates))
        if draft.novelty is not Novelty.ALWAYS
    ]
    subjects = {(draft.event.shelf, draft.event.subject) for draft in stated}
    by_shelf = {draft.event.shelf: draft for draft in stated if plan.draft_of(draft.event)}
    for (_, year), draft in by_shelf.items():
        shelves = [(kind, year) for kind in _ADDS_TO.get(type(draft.event), ())]
        if draft.event.cells.get("name") == ALL_INCENTIVES:
            shelves.insert(0, (StpisEarned, year - APPLIES_AFTER))
        for other in chain.from_iterable(facts.standing(*shelf).values() for shelf in shelves):
            if other.value and (other.shelf, other.subject) not in subjects:
                message = f"{display.describe(other)} adds to the report's own amount."
                yield str(draft.fault(None, f"{message} If the report includes it, retract it."))


def _incentives_after_it(plan: Plan) -> Iterator[str]:
    for draft in plan.of_type(IncentiveDecided, StpisDecided, StpisEarned):
        event = draft.event
        year = event.shelf[1] + APPLIES_AFTER * (type(event) is StpisEarned)
        whole = plan.after.facts.standing(IncentiveDecided, year).get((ALL_INCENTIVES,))
        is_another = event.cells.get("name") != ALL_INCENTIVES and draft.novelty is Novelty.ALWAYS
        if whole and is_another and event.cells["value"]:
            message = (
                f"this adds to {display.describe(whole)}, the report's amount for every "
                "scheme. If that includes it, it would count twice."
            )
            yield str(draft.fault(None, message))
