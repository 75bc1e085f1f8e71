"""The auditor's list: every input behind a year, with its evidence and the people behind it."""

from collections.abc import Iterator
from datetime import timedelta

from ledger.events.audit import NoticeConfirmed
from ledger.events.base import Event
from ledger.years import Year, brief, end_of
from projections import contents
from projections.engine.check import margins
from projections.engine.figure import events_behind
from projections.inputs.documents import attached_later, documents_of
from projections.notices.year import notices_on
from replay.answer import Answer
from replay.present import display
from replay.present.reports import REPORTS
from replay.present.tables import Documents, Row, Table
from replay.shapes import EventJson, InputsJson
from replay.timeline.comparison import as_sealed, seal_of
from replay.timeline.snapshot import Snapshot
from replay.timeline.standing import milestones

LONG_BEFORE = timedelta(days=30)
_COLUMNS = (
    *("position", "type", "year", "what", "value", "unit", "status", "source", "note"),
    *("documents", "document_names", "known_at", "recorded_by", "submitted_at", "reviewed_by"),
    *("recorded_at", "marks"),
)
HEADINGS = "Input", "Source", "Document", "Known", "Entered by", "Checked by", "Marks"


def _read_by(snapshot: Snapshot, year: Year) -> Iterator[Event]:
    facts = snapshot.facts
    parts = [name for name, each in REPORTS.items() if not each.is_of_customers]
    figures = [*contents.figures(facts, year).values(), *margins(contents.checks(facts, year))]
    figures += [each for part in parts for each in contents.figures(facts, year, part).values()]
    yield from events_behind(figures)
    yield from milestones(facts, year).values()
    yield from facts.live(NoticeConfirmed, year)
    yield from (each.confirmed_by for each in notices_on(facts, year) if each.confirmed_by)


def behind(snapshot: Snapshot, year: Year) -> list[Event]:
    """What its figures and checks rest on now, or rested on as it was sealed. In order of entry."""
    seal = None if snapshot.what_if else seal_of(snapshot, year)
    views = [snapshot, *([as_sealed(snapshot, seal)] if seal else [])]
    found = {event.position: event for view in views for event in _read_by(view, year)}
    return [found[each] for each in sorted(found)]


class _Marks:
    def __init__(self, snapshot: Snapshot, year: Year) -> None:
        self._facts, self._seal = snapshot.facts, seal_of(snapshot, year)
        self._lodged = milestones(snapshot.facts, year).get("lodged")

    def __call__(self, event: Event) -> Iterator[str]:
        entered, seal, lodged = event.submitted_at or event.recorded_at, self._seal, self._lodged
        is_after_the_day = lodged and event.recorded_at and event.recorded_at > end_of(lodged.date)
        if is_after_the_day or (seal and event.position > seal.sealed_position):
            yield "entered after lodging"
        if entered and entered - event.known_at > LONG_BEFORE:
            yield f"dated {(entered - event.known_at).days:,} days before it was entered"
        if event.position in attached_later(self._facts):
            yield "document attached later"
        if isinstance(event, NoticeConfirmed):
            yield "a confirmation"
        if rival := self._facts.displaced_by(event):
            yield f"since replaced or retracted by #{rival.position}"


def _who(name: str | None, moment: object) -> str:
    return f"{name}\n{str(moment)[:16]}" if name else ""


def inputs(snapshot: Snapshot, year: Year) -> Answer[InputsJson]:
    events, marks = behind(snapshot, year), _Marks(snapshot, year)
    marked = [list(marks(each)) for each in events]
    named = {each.position: documents_of(snapshot.facts, each) for each in events}
    entries: list[EventJson] = [
        {**event.flat(), "what": display.what(event), "marks": its}
        | {
            "documents": [*named[event.position]],
            "document_names": [*named[event.position].values()],
        }
        for event, its in zip(events, marked, strict=True)
    ]
    data: InputsJson = {**snapshot.header(), "year": str(year), "inputs": entries}

    def tables() -> list[Table]:
        rows = [
            Row(
                [
                    each,
                    display.citation(each),
                    Documents(named[each.position]),
                    brief(each.known_at),
                    _who(each.recorded_by, each.submitted_at or each.recorded_at) or "what-if",
                    _who(each.reviewed_by, each.recorded_at) or "nobody",
                    "\n".join(its),
                ]
            )
            for each, its in zip(events, marked, strict=True)
        ]
        lead = (
            f"{len(events):,} input(s). {sum(not each for each in named.values()):,} have no "
            f"document, and {sum(not each.reviewed_by for each in events):,} had no second person. "
            "Times are market time."
        )
        return [Table("", HEADINGS, rows, lead=lead)]

    title = f"{snapshot.network} {year}: the inputs behind it"
    return Answer(
        data, title, snapshot.caption(), tables, _COLUMNS, lambda: entries, data["notices"]
    )
