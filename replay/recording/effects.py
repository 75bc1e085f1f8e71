"""What the rules will make of new events, where that is not what their author may expect."""

from collections.abc import Iterator
from itertools import groupby, pairwise

from ledger.events.base import Event
from ledger.events.formulas import FormulaStated, InputSet
from ledger.events.revenue import (
    AdjustmentDecided,
    AnnualRevenueSet,
    CpiChangeSet,
    CpiIndexPublished,
    DeterminationMade,
    IncentiveDecided,
    OpeningBalanceSet,
    PassThroughDecided,
    RealWaccSet,
    RevenueReported,
    StpisDecided,
    StpisEarned,
    TarApproved,
    TrueUpApproved,
    WaccSet,
    XFactorSet,
)
from ledger.events.services import ServiceCapSet, ServiceXFactorSet
from projections.catalogue import CHECKS
from projections.core.determination import varied_by
from projections.core.pass_throughs import every_pass_through
from projections.figure import recorded, total
from projections.unused import beaten_by_a_formula, why_unused
from projections.wording import mentioned
from replay.recording.plan import Plan

# What a formula beats or reads, short of prices and quantities.
_BEARING: tuple[type[Event], ...] = (
    *(AnnualRevenueSet, CpiChangeSet, CpiIndexPublished, XFactorSet, WaccSet, RealWaccSet),
    *(StpisDecided, StpisEarned, TrueUpApproved, OpeningBalanceSet, RevenueReported),
    *(TarApproved, PassThroughDecided, ServiceCapSet, ServiceXFactorSet),
    *(FormulaStated, InputSet, IncentiveDecided, AdjustmentDecided),
)
# The checks that set a recorded value beside its formula, and the events that can bring each in.
_COMPARED: dict[str, tuple[type[Event], ...]] = {
    "recorded[": (
        AnnualRevenueSet,
        CpiChangeSet,
        WaccSet,
        IncentiveDecided,
        AdjustmentDecided,
        ServiceCapSet,
    ),
    "opening_balance[": (OpeningBalanceSet,),
    "approved_tar": (TarApproved,),
    "pass_through[": (PassThroughDecided,),
}
_NOT_OVERRIDES = {*Event.model_fields, "year", "last_year", "unit", "state"}


def effects(plan: Plan) -> Iterator[str]:
    yield from _variations(plan)
    yield from _revocations(plan)
    if plan.of_type(*_BEARING):
        yield from _unused(plan)
        yield from _contradicted(plan)
        yield from _rescheduled(plan)


def _unused(plan: Plan) -> Iterator[str]:
    before, after = plan.before.facts, plan.after.facts
    for draft in plan.of_type(*_BEARING):
        # That an application is not in TAR is no news. That an approval outlasts it may be.
        is_undecided = draft.event.cells.get("status") in ("applied", "rejected")
        if (why := why_unused(after, draft.event)) and (
            not is_undecided or _varies(plan, draft.event)
        ):
            yield str(draft.fault(None, f"this is not used, because {why}"))
    for year in plan.before.all_years():
        for event, why, _ in beaten_by_a_formula(after, year):
            if not plan.draft_of(event) and why_unused(before, event) is None:
                yield f"{mentioned([event])} is no longer used, because {why}"


def _varies(plan: Plan, event: Event) -> bool:
    in_force = plan.after.facts.standing(type(event), event.shelf[1]).get(event.subject)
    return in_force is not None and in_force.position != event.position


def _contradicted(plan: Plan) -> Iterator[str]:
    """The comparisons that this import makes fail."""
    before, after = plan.before.facts, plan.after.facts
    for entry in CHECKS.entries:
        kinds = _COMPARED.get(entry.name.partition("{")[0], ())
        told = set()
        for year in sorted({year for kind in kinds for year in after.years(kind)}):
            for check in entry.listed(after, year):
                if check.result == "fail" and check.detail not in told:
                    told.add(check.detail)
                    earlier = CHECKS.find(before, year, check.name)
                    if earlier is None or earlier.result != "fail":
                        yield f"{year} now fails the check {check.name}. {check.detail}"


def _rescheduled(plan: Plan) -> Iterator[str]:
    """With no total to hold them to, later years that add to an earlier one are suspect."""
    for name, its in every_pass_through(plan.after.facts).items():
        by_date = sorted(its.approved, key=lambda each: each.order)
        rounds = [list(group) for _, group in groupby(by_date, key=lambda each: each.known_at)]
        for earlier, later in pairwise(rounds if its.stating_the_total is None else []):
            amounts = {total(map(recorded, each)).value for each in (earlier, later)}
            draft = plan.draft_of(later[0])
            if draft and len(amounts) == 1 and len(later) > len(earlier) and any(amounts):
                message = (
                    f"these years of {name} add to {mentioned(earlier)}, and all of them count. If "
                    "it was rescheduled, record that year again as nil, and give the total."
                )
                yield str(draft.fault("value", message))


def _variations(plan: Plan) -> Iterator[str]:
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
            yield str(draft.fault("year", message))


def _revocations(plan: Plan) -> Iterator[str]:
    drafts = plan.of_type(PassThroughDecided)
    for its in every_pass_through(plan.after.facts).values() if drafts else ():
        for rejection in its.revoked:
            if draft := plan.draft_of(rejection):
                message = (
                    f"no application is open for {rejection.year}, so this revokes that year's "
                    "approval. To reject an application, give the application's year."
                )
                yield str(draft.fault("status", message))
