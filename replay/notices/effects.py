"""What the rules will make of new events, where that is not what their author may expect."""

from collections.abc import Iterator

from ledger.events.audit import EventRetracted
from ledger.events.base import Event
from ledger.events.formulas import FormulaStated, InputSet
from ledger.events.revenue import (
    CpiIndexPublished,
    DeterminationMade,
    PassThroughDecided,
    RealWaccSet,
    RevenueReported,
    StpisDecided,
    StpisEarned,
    XFactorSet,
)
from ledger.events.services import ServiceXFactorSet
from projections.checks.pass_throughs import every_pass_through
from projections.contents import CHECKS, FIGURES
from projections.determination import varied_by
from projections.engine.check import Check
from projections.engine.wording import mentioned
from projections.notices.unused import beaten_by_a_formula, why_unused
from replay.notices.register import Remark, import_note
from replay.planning.plan import Plan
from replay.present import display

# What a formula beats or reads, short of prices and quantities.
_BEARING: tuple[type[Event], ...] = (
    *(kind for entry in FIGURES.entries for kind in entry.weighs),
    *(kind for entry in CHECKS.entries for kind in entry.weighs),
    *(CpiIndexPublished, XFactorSet, RealWaccSet, StpisDecided, StpisEarned, RevenueReported),
    *(ServiceXFactorSet, FormulaStated, InputSet),
)
# Looking behind each row of a large file would load years of prices.
_MOST_LOOKED_BEHIND = 200
_NOT_OVERRIDES = {*Event.model_fields, "year", "last_year", "unit", "state"}


@import_note("unused-row", "A new event counts in no figure, or leaves an older one unused.")
def unused(plan: Plan) -> Iterator[Remark]:
    if not plan.of_type(*_BEARING):
        return
    before, after = plan.before.facts, plan.after.facts
    for draft in plan.of_type(*_BEARING):
        # That an application is not in TAR is no news. That an approval outlasts it may be.
        is_undecided = draft.event.cells.get("status") in ("applied", "rejected")
        if (why := why_unused(after, draft.event)) and (
            not is_undecided or _varies(plan, draft.event)
        ):
            yield Remark(f"this is not used, because {why}", draft)
    for year in plan.before.all_years():
        for event, why, _ in beaten_by_a_formula(after, year):
            if not plan.draft_of(event) and why_unused(before, event) is None:
                yield Remark(f"{mentioned([event])} is no longer used, because {why}")


def _varies(plan: Plan, event: Event) -> bool:
    in_force = plan.after.facts.standing(type(event), event.shelf[1]).get(event.subject)
    return in_force is not None and in_force.position != event.position


def _failure(check: Check | None) -> Check | None:
    """On all that is known, whatever its verdict was when its year was priced."""
    latest = check and (check.overtaken_by or check)
    return latest if latest and "fail" in (latest.result, latest.on_its_face) else None


@import_note("contradicts-a-formula", "A recorded value is now not what its formula gives.")
def contradicted(plan: Plan) -> Iterator[Remark]:
    before, after = plan.before.facts, plan.after.facts
    for entry in CHECKS.entries if plan.of_type(*_BEARING) else ():
        told = set()
        for year in sorted({year for kind in entry.weighs for year in after.years(kind)}):
            for check in entry.every(after, year, only_listed=True):
                if (failure := _failure(check)) and failure.detail not in told:
                    told.add(failure.detail)
                    if not _failure(CHECKS.find(before, year, check.name)):
                        yield Remark(f"{year} now has a gap under {check.name}. {failure.detail}")


@import_note("variation", "A determination varies another, and starts no new period.")
def variations(plan: Plan) -> Iterator[Remark]:
    for draft in plan.of_type(DeterminationMade):
        event = draft.event
        if isinstance(event, DeterminationMade) and (period := varied_by(plan.after.facts, event)):
            message = (
                f"this varies #{period.position} from {event.year}, and starts no new period. If "
                f"it is a new period, retract #{period.position} and record that one's years again."
            )
            dropped = [
                column
                for column, cell in period.cells.items()
                if column not in _NOT_OVERRIDES and cell is not None and event.cells[column] is None
            ]
            if dropped:
                message += f" It drops {', '.join(dropped)}: restate any that still hold."
            yield Remark(message, draft, "year")


@import_note("revocation", "A rejection revokes an approved pass-through.")
def revocations(plan: Plan) -> Iterator[Remark]:
    drafts = plan.of_type(PassThroughDecided)
    for its in every_pass_through(plan.after.facts).values() if drafts else ():
        for rejection in its.revoked:
            if draft := plan.draft_of(rejection):
                message = (
                    f"no application is open for {rejection.year}, so this revokes that year's "
                    "approval. To reject an application, give the application's year."
                )
                yield Remark(message, draft, "status")


@import_note("uncovered", "A retraction makes an older event count again.")
def uncovered(plan: Plan) -> Iterator[Remark]:
    for draft in plan.of_type(EventRetracted) if len(plan.new) <= _MOST_LOOKED_BEHIND else ():
        position = draft.event.cells["retracts"]
        if position <= plan.before.head.position:
            gone = plan.before.event(position)
            heir = plan.after.facts.standing(type(gone), gone.shelf[1]).get(gone.subject)
            if heir and not plan.draft_of(heir) and plan.before.facts.displaced_by(heir):
                message = f"{display.describe(heir)} counts again. If it is wrong, retract it too."
                yield Remark(message, draft)


@import_note("still-readable", "A confidential event follows one that is not confidential.")
def still_readable(plan: Plan) -> Iterator[Remark]:
    is_brief = len(plan.new) <= _MOST_LOOKED_BEHIND
    for draft in plan.new.of(*plan.before.stream.shelves) if is_brief else ():
        event = draft.event
        if event.confidential:
            before = plan.before.facts.standing(type(event), event.shelf[1]).get(event.subject)
            if before and not before.confidential:
                message = (
                    f"#{before.position}, which this follows, is not confidential. Every role can "
                    "still read it, by asking as at an earlier date or position."
                )
                yield Remark(message, draft, "confidential")
