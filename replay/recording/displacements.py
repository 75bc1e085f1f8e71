"""What a new event does to older ones, where its author may not have looked."""

from collections.abc import Iterator

from ledger.events.audit import EventRetracted
from ledger.events.revenue import IncentiveDecided, StpisDecided, StpisEarned
from ledger.reading.aer.build_up import ALL_INCENTIVES
from ledger.reading.drafts import Draft, Novelty
from projections.core.stpis import APPLIES_AFTER
from replay.present import display
from replay.recording.plan import Plan

# Looking behind each row of a large file would load years of prices.
_MOST_LOOKED_BEHIND = 200


def warnings(plan: Plan) -> Iterator[str]:
    if len(plan.new) <= _MOST_LOOKED_BEHIND:
        yield from _uncovered(plan)
        yield from _withheld(plan)
        yield from _incentives_twice(plan)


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


def earned_beside(plan: Plan, report: Draft) -> Iterator[str]:
    earned_in = report.event.shelf[1] - APPLIES_AFTER
    for earned in plan.after.facts.standing(StpisEarned, earned_in).values():
        if earned.value and report.event.cells["name"] == ALL_INCENTIVES:
            message = f"{display.describe(earned)} adds to the report's own amount."
            yield str(report.fault(None, f"{message} If the report includes it, retract it."))


def _incentives_twice(plan: Plan) -> Iterator[str]:
    for draft in plan.of_type(IncentiveDecided, StpisDecided, StpisEarned):
        event = draft.event
        year = plan.after.calendar.year(
            event.shelf[1] + APPLIES_AFTER * (type(event) is StpisEarned)
        )
        for whole in plan.after.facts.standing(IncentiveDecided, year).values():
            is_another = event.cells.get("name") != whole.name == ALL_INCENTIVES
            if is_another and event.cells["value"] and draft.novelty is Novelty.ALWAYS:
                message = (
                    f"this adds to {display.describe(whole)}, the report's amount for every "
                    "scheme. If that includes it, it would count twice."
                )
                yield str(draft.fault(None, message))
