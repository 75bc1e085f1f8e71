"""What must hold between a plan's events and the rest of the ledger."""

from collections.abc import Iterator
from itertools import combinations

from ledger.errors import Fault, nearest
from ledger.events.audit import DocumentAttached, EventRetracted, NoticeConfirmed
from ledger.events.base import NO_YEAR, Valued
from ledger.events.revenue import DeterminationMade
from ledger.years import brief
from projections.determination import lies_within
from projections.notices import overlaps
from replay.planning import calendars, formulas
from replay.planning.plan import Plan
from replay.timeline.noticing import notices_on_year


def faults(plan: Plan) -> Iterator[Fault]:
    if misdated := list(calendars.faults(plan)):
        yield from misdated
        return
    shelves = plan.after.laid_over.keys()
    if retracts := (EventRetracted.type, NO_YEAR) in shelves:
        yield from _retractions(plan)
    if retracts or any(kind == DeterminationMade.type for kind, _ in shelves):
        yield from dict.fromkeys(_overlaps(plan))
    for draft in plan.of_type(DocumentAttached):
        if not 0 < (target := draft.event.cells["attaches"]) <= plan.before.head.position:
            yield draft.fault(
                "attaches", f"there is no position {target}. `regledger log` lists them."
            )
    yield from formulas.faults(plan)
    yield from _totals(plan)
    yield from _confirmations(plan)


def _totals(plan: Plan) -> Iterator[Fault]:
    kinds: tuple[type[Valued], ...] = (
        *overlaps.ADDED_UP,
        *(overlaps.LISTED if plan.is_small else ()),
    )
    for kind in kinds:
        for year in plan.years_of(kind):
            for found in overlaps.totals(plan.after.facts, year, kind):
                if found.is_sure and (draft := plan.draft_of(found.event)):
                    mend = "Leave it out, or rename it if it is an amount of its own."
                    message = f"this is the total of other rows, and would add to them. {mend}"
                    yield draft.fault(found.column, message)


def _confirmations(plan: Plan) -> Iterator[Fault]:
    """Each names a notice that is there with the rows before it, or with them all."""
    for draft in plan.of_type(NoticeConfirmed):
        event, year = draft.event, plan.after.calendar.year(draft.event.shelf[1])
        wanted = event.cells["notice"]
        ids = [each.id for each in notices_on_year(plan.after, year)]
        if wanted not in ids and all(
            each.id != wanted for each in notices_on_year(plan.up_to(event.position), year)
        ):
            offer = nearest(wanted, ids) if ids else ""
            message = f"{year} has no such question or note. {offer}".strip()
            yield draft.fault("notice", f"{message} `regledger check {year}` gives each one's id.")


def _retractions(plan: Plan) -> Iterator[Fault]:
    for draft in plan.of_type(EventRetracted):
        if isinstance(draft.event, EventRetracted):
            target = draft.event.retracts
            if not 0 < target < draft.event.position:
                message = f"there is no position {target} to retract. `regledger log` lists them."
                yield draft.fault("retracts", message)
            elif isinstance(plan.after.event(target), EventRetracted):
                message = (
                    f"#{target} is a retraction. To undo it, record its event again with a note."
                )
                yield draft.fault("retracts", message)


def _overlaps(plan: Plan) -> Iterator[Fault]:
    """No year may be under two determinations at any as-at date, unless one varies the other."""
    years = plan.after.years(DeterminationMade.type)
    made = [event for year in years for event in plan.after.shelf((DeterminationMade.type, year))]
    positions = {event.position for event in made}
    withdrawn = [e for at, e in plan.after.facts.retractions().items() if at in positions]
    reported = set()
    for cause in sorted([*made, *withdrawn], key=lambda event: event.order):
        facts = plan.after.at(cause.known_at).facts
        standing = [e for year in years for e in facts.standing(DeterminationMade, year).values()]
        for early, late in combinations(standing, 2):
            pair = early.position, late.position
            culprit = max((early, late, cause), key=lambda event: event.position)
            draft = plan.draft_of(max((early, late), key=lambda e: e.position)) or plan.draft_of(
                culprit
            )
            is_overlap = early.covers_year(late.shelf[1]) and not lies_within(late, early)
            if is_overlap and draft and pair not in reported:
                reported.add(pair)
                yield draft.fault(
                    "year",
                    f"as at {brief(cause.known_at)}, the determinations for {early.year} to "
                    f"{early.last_year} and {late.year} to {late.last_year} would overlap. Record "
                    "the earlier one again with a new last_year, or retract one from that date. A "
                    "variation must end within the period that it varies.",
                )
