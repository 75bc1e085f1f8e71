"""What a new event does to older ones, where its author may not have looked."""

from collections.abc import Iterator

from ledger.events.audit import EventRetracted
from replay.present import display
from replay.recording.plan import Plan

# Looking behind each row of a large file would load years of prices.
_MOST_LOOKED_BEHIND = 200


def warnings(plan: Plan) -> Iterator[str]:
    if len(plan.new) <= _MOST_LOOKED_BEHIND:
        yield from _uncovered(plan)
        yield from _withheld(plan)


def _uncovered(plan: Plan) -> Iterator[str]:
    for draft in plan.of_type(EventRetracted):
        position = draft.event.cells["retracts"]
        if position <= plan.before.head.position:
            gone = plan.before.event(position)
            heir = plan.after.facts.standing(type(gone), gone.shelf[1]).get(gone.subject)
            if heir and not plan.draft_of(heir) and plan.before.facts.displaced_by(heir):
                message = f"{display.describe(heir)} counts again. If it is wrong, retract it too."
                yield str(draft.fault(None, message))


def _withheld(plan: Plan) -> Iterator[str]:
    for draft in plan.new.of(*plan.before.stream.shelves):
        event = draft.event
        if event.confidential:
            before = plan.before.facts.standing(type(event), event.shelf[1]).get(event.subject)
            if before and not before.confidential:
                message = (
                    f"#{before.position}, which this follows, is not confidential. Every role can "
                    "still read it, by asking as at an earlier date or position."
                )
                yield str(draft.fault("confidential", message))
