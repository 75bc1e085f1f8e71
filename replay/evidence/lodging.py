"""Lodging a year: its milestone and its seal, in one write."""

from datetime import date

from ledger import clock
from ledger.errors import Refused
from ledger.events.audit import YearSealed
from ledger.events.base import Event
from ledger.events.tariffs import MilestoneReached
from ledger.years import Year, end_of, start_of
from projections import contents
from projections.engine.wording import some
from projections.inputs.proposed import has_a_proposal
from projections.notices.year import notices_on
from projections.workings.revenue_cap import tar
from replay.evidence.seal import seal_for
from replay.timeline.comparison import seal_of
from replay.timeline.snapshot import Snapshot, WhatIf
from replay.timeline.standing import milestones

_ALIKE = "figures", "checks", "source", "note"


def _objections(snapshot: Snapshot, year: Year) -> list[str]:
    failed = (each for each in contents.checks(snapshot.facts, year) if each.result == "fail")
    asked = (each for each in notices_on(snapshot.facts, year) if each.is_open_question)
    return [
        *(f"the check {each.name} fails" for each in failed),
        *(f"the question {each.id} is open" for each in asked),
    ]


def _require_a_proposal(now: Snapshot, then: Snapshot, year: Year, day: date) -> None:
    def is_ready(snapshot: Snapshot) -> bool:
        return has_a_proposal(snapshot.facts, year) and tar(snapshot.facts, year).is_known

    if is_ready(now) and not is_ready(then):
        raise Refused(
            f"{year} is lodged as it was known on {day}, and its figures are dated later. "
            "Check that day, or correct the day on which they became known."
        )
    if not has_a_proposal(then.facts, year):
        raise Refused(f"{year} has no prices or forecast revenue to lodge. Fill in its worksheet.")


def lodging(now: Snapshot, year: Year, day: date, source: str, note: str | None) -> list[Event]:
    """The milestone, and a seal of the year as known on that day. Nothing, if they are recorded."""
    if day > clock.now().date():
        raise Refused(f"{day} is in the future. Record a lodging once it has happened.")
    milestone = MilestoneReached(
        network=now.network,
        known_at=start_of(day),
        source=source,
        note=note,
        year=str(year),
        kind="lodged",
        date=day,
        position=now.head.position + 1,
    )
    laid = WhatIf([milestone], {milestone.shelf: [milestone]})
    then = Snapshot(now.stream, min(end_of(day), clock.now()), now.head, laid, now.calendar)
    _require_a_proposal(now, then, year, day)
    seal = seal_for(then, year, source, note)
    if not note and (objections := _objections(then, year)):
        raise Refused(
            f"{year} was not lodged, since on {day} {some(objections)}. "
            "Mend that, or give your reason with --note."
        )
    return [] if _is_told_again(Snapshot(now.stream), year, day, seal) else [milestone, seal]


def _is_told_again(now: Snapshot, year: Year, day: date, seal: YearSealed) -> bool:
    told, sealed = milestones(now.facts, year).get("lodged"), seal_of(now, year)
    return bool(
        told
        and sealed
        and told.date == day
        and all(sealed.cells[c] == seal.cells[c] for c in _ALIKE)
    )
