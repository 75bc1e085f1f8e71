"""What an earlier version of a mapped workbook or a report gave, and this one does not."""

from collections.abc import Collection, Iterator, Sequence
from itertools import chain

from ledger.cells import words
from ledger.errors import Refused
from ledger.events.audit import EventRetracted, FigurePublished
from ledger.events.base import Event
from ledger.events.regulator import report_cited
from ledger.reading.batch import Batch
from ledger.reading.drafts import Draft, Novelty
from projections.engine.facts import precedence
from replay.planning.plan import Plan
from replay.present.tables import Cited, Row, Table


def _about(event: Event) -> tuple[object, ...]:
    status = None if event.type == "pass_through" else event.cells.get("status")
    return event.shelf, event.subject, status


def _firmness(event: Event) -> int:
    return precedence(event)[0]


def find(plan: Plan, batch: Batch) -> list[Event]:
    covered = batch.mapped.get(plan.before.network.casefold())
    if covered:
        return _from_a_map(plan, covered)
    if read := _read_from_reports(plan):
        return _from_a_report(plan, read)
    if batch.retracts_vanished:
        raise Refused(
            "Only a map, or the regulator's report, can tell what has vanished from a workbook. "
            "Give --map."
        )
    return []


def _read_from_reports(plan: Plan) -> list[Event]:
    repeats = [each for each, _ in plan.duplicates]
    # Every report publishes results, so a large price list need not be looked through.
    if all(
        each.novelty is Novelty.ALWAYS for each in chain(plan.of_type(FigurePublished), repeats)
    ):
        return []
    return [each.event for each in plan.read if report_cited(each.event)]


def _from_a_report(plan: Plan, read: Sequence[Event]) -> list[Event]:
    given, reports = set(map(_about, read)), set(map(report_cited, read))
    then, years = plan.before.at(max(e.known_at for e in read)), {e.shelf[1] for e in read}
    return [
        event
        for shelf in sorted(then.stream.shelves)
        if shelf[1] in years
        for event in then.shelf(shelf)
        if report_cited(event) in reports and _about(event) not in given
        if event.position not in plan.before.facts.retractions()
    ]


def _from_a_map(plan: Plan, covered: Collection[tuple[str, int]]) -> list[Event]:
    read = [draft.event for draft in plan.read]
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
    # A forecast that has become an actual has not gone: the proposal is still judged on it.
    firmest = {(e.shelf, e.subject): _firmness(e) for e in sorted(read, key=_firmness)}
    return [
        event
        for event, at in earlier
        if at.map in maps
        and (at.sheet in sheets or (words.key(event.type), event.shelf[1]) in covered)
        and _about(event) not in given
        and firmest.get((event.shelf, event.subject), 0) <= _firmness(event)
        and event.position not in plan.before.facts.retractions()
    ]


def retractions(plan: Plan) -> Iterator[Draft]:
    drafts = list(plan.read)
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


def table(plan: Plan, *, is_retracted: bool) -> Table:
    title = "No longer in the workbook" + (", and so retracted" if is_retracted else "")
    return Table(title, ["Event"], [Row([Cited(each)]) for each in plan.vanished])
