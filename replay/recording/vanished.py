"""What an earlier version of a mapped workbook gave, and this one does not."""

from collections.abc import Iterator, Sequence

from ledger.cells import words
from ledger.events.audit import EventRetracted
from ledger.events.base import Event
from ledger.reading.batch import Batch
from ledger.reading.drafts import Draft
from ledger.reading.seen import some_of
from replay.present.tables import Cited, Row, Table
from replay.recording.plan import Plan


def _about(event: Event) -> tuple[object, ...]:
    status = None if event.type == "pass_through" else event.cells.get("status")
    return event.shelf, event.subject, status


def find(plan: Plan, batch: Batch) -> list[Event]:
    covered = batch.mapped.get(plan.before.network.casefold())
    if not covered:
        return []
    read = [draft.event for draft in (*plan.new, *(each for each, _ in plan.duplicates))]
    given, years = set(map(_about, read)), {year for _, year in covered}
    ours = [each.read_from for each in read if each.read_from]
    then = plan.before.at(max(each.known_at for each in read))
    earlier = [
        (event, event.read_from)
        for shelf in sorted(then.stream.shelves)
        if shelf[1] in years and shelf[0] != EventRetracted.type
        for event in then.shelf(shelf)
        if event.read_from and event.read_from.map
    ]
    # A map may be renamed with its workbook, so any that gave one of these events counts as this.
    maps = {each.map for each in ours} | {at.map for e, at in earlier if _about(e) in given}
    sheets = {each.sheet for each in ours}
    return [
        event
        for event, at in earlier
        if at.map in maps
        and (at.sheet in sheets or (words.key(event.type), event.shelf[1]) in covered)
        and _about(event) not in given
        and event.position not in plan.before.facts.retractions()
    ]


def retractions(plan: Plan) -> Iterator[Draft]:
    drafts = [*plan.new, *(each for each, _ in plan.duplicates)]
    model = max(drafts, key=lambda each: bool(each.event.read_from and each.event.read_from.sheet))
    book = model.event.read_from and model.event.read_from.at("", "")
    known_at = max(each.event.known_at for each in drafts)
    for event in plan.vanished:
        retraction = EventRetracted(
            network=event.network,
            known_at=known_at,
            source=str(book),
            note="This version of the workbook no longer gives it.",
            retracts=event.position,
            read_from=book,
        )
        yield Draft(retraction, model.origin, None)


def warning(events: Sequence[Event]) -> str:
    positions = some_of([f"#{each.position}" for each in events])
    return (
        f"{len(events):,} event(s) from an earlier version are not in this one, and still stand: "
        f"{positions}. To retract them all, import it again with --retract-vanished."
    )


def table(plan: Plan, *, is_retracted: bool) -> Table:
    title = "No longer in the workbook" + ", and so retracted" * is_retracted
    return Table(title, ["Event"], [Row([Cited(each)]) for each in plan.vanished])
