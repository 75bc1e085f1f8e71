"""The events themselves, with what has become of each."""

from collections import deque
from collections.abc import Container, Iterator, Sequence
from datetime import datetime
from itertools import chain
from typing import NamedTuple

from ledger.errors import Conflict
from ledger.events import EVENT_TYPES
from ledger.events.base import PROVENANCE_COLUMNS, Event, Spanning
from ledger.reading.exports import DETERMINATION_STATE
from ledger.years import Year, brief
from projections.engine.facts import Facts, fate
from projections.notices.unused import why_unused
from replay.answer import Answer
from replay.present.tables import Cited, Row, Table
from replay.shapes import EventJson, FeedJson, LogJson
from replay.timeline.snapshot import Snapshot

_FIRST_COLUMNS = (
    "position",
    "type",
    "network",
    "year",
    "value",
    "unit",
    "status",
    "known_at",
    "source",
)
# The feed's order in 1.1.0. Newer columns follow, so that a report may read them by place.
_RELEASED_COLUMNS = """
    note confidential recorded_at recorded_by hash last_year rulebook account_method side_margin
    side_terms side_form cpi_quarter state closing_margin tolerance scheme_lag project_floor
    project_share customer_margin capital_allowance gst quarter base name account tariff_class
    prices covers tariff component predecessor direction rounded kind date figure retracts as_at
    sealed_position head version figures checks driver zone_driver charge zone level levels item
    for_year revised connected rate developer voltage customer_type metering connection
    above_kwh up_to_kwh from_kva rank closed combines_with nmi annual_kwh
    banked total explained formula label clause trial file file_sha256 sheet cell map
"""
_NOT_FOLLOWED = (
    "This is not the ledger that you followed: it was replaced, or restored from a backup. "
    "Find out why, and then read it again from after=0."
)


class Filter(NamedTuple):
    type: str | None = None
    year: Year | None = None
    since: datetime | None = None
    until: datetime | None = None
    text: str | None = None
    before: int | None = None  # a position, for paging back
    among: Container[int] | None = None  # positions

    def admits(self, event: Event) -> bool:
        return (
            self.type in (None, event.type)
            and (self.year is None or _concerns(event, self.year))
            and (self.since or event.known_at) <= event.known_at <= (self.until or event.known_at)
            and (self.before is None or event.position < self.before)
            and (self.among is None or event.position in self.among)
            and (not self.text or self.text.casefold() in _searchable(event))
        )


def _concerns(event: Event, year: Year) -> bool:
    return event.covers_year(year) if isinstance(event, Spanning) else event.shelf[1] == year


def _searchable(event: Event) -> str:
    cells = event.flat()
    for digest in ("hash", "file_sha256", "map_key", "headings", "documents"):
        cells.pop(digest, None)
    return " ".join(map(str, cells.values())).casefold()


def _with_backdating(snapshot: Snapshot) -> Iterator[tuple[Event, bool]]:
    """An entry is backdated if an earlier recording had already told of a later moment."""
    held: datetime | None = None
    latest: datetime | None = None
    recording = None
    last = snapshot.head.position
    stored = snapshot.stream.store.replay(snapshot.network, up_to=last) if last else ()
    for event in chain(stored, snapshot.what_if):
        if event.recorded_at != recording:
            held, recording = latest, event.recorded_at
        latest = max(latest or event.known_at, event.known_at)
        yield event, held is not None and event.known_at.date() < held.date()


def _entry(facts: Facts, event: Event, *, backdated: bool) -> EventJson:
    entry: EventJson = {**event.flat(), "state": "standing", "backdated": backdated}
    if state := event.cells.get("state"):
        entry[DETERMINATION_STATE] = state
    if rival := facts.displaced_by(event):
        entry |= {"state": fate(event, rival), f"{fate(event, rival)}_by": rival.position}
    elif why := why_unused(facts, event):
        entry["not_used"] = why
    return entry


def _row(event: Event, entry: EventJson) -> Row:
    state = entry["state"]
    marks = [
        f"{state} by #{entry.get(f'{state}_by')}" if state != "standing" else "",
        f"not used, because {entry.get('not_used')}" if "not_used" in entry else "",
        "backdated" if entry["backdated"] else "",
        "confidential" if event.confidential else "",
        f"checked by {event.reviewed_by}" if event.reviewed_by else "",
        *(f"document: {name}" for name in (event.documents or {}).values()),
    ]
    recorded = (
        f"{event.recorded_at.date()}\n{event.recorded_by}" if event.recorded_at else "what-if"
    )
    return Row([Cited(event), brief(event.known_at), recorded, "\n".join(filter(None, marks))])


def _columns(entries: Sequence[EventJson]) -> list[str]:
    return list(dict.fromkeys(chain(_FIRST_COLUMNS, *entries)))


def log(snapshot: Snapshot, wanted: Filter, last: int | None) -> Answer[LogJson]:
    kept: deque[tuple[Event, bool]] = deque(maxlen=last)
    matched = 0
    for event, backdated in _with_backdating(snapshot):
        if event.known_at <= snapshot.as_at and wanted.admits(event):
            matched += 1
            kept.append((event, backdated))
    entries = [_entry(snapshot.facts, event, backdated=backdated) for event, backdated in kept]
    data: LogJson = {**snapshot.header(), "events": entries, "matched": matched}

    def table() -> list[Table]:
        rows = [_row(event, entry) for (event, _), entry in zip(kept, entries, strict=True)]
        title = (
            f"The last {len(rows):,} of " if len(rows) < matched else ""
        ) + f"{matched:,} event(s)"
        return [Table(title, ["Event", "Known", "Recorded", "Marks"], rows)]

    title = f"{snapshot.network}: event log"
    return Answer(
        data, title, snapshot.caption(), table, _columns(entries), lambda: entries, data["notices"]
    )


def _every_column() -> list[str]:
    """The same on every page, so that a report's refresh does not break."""
    own = (name for model in EVENT_TYPES.values() for name in model.model_fields)
    every = dict.fromkeys(chain(_FIRST_COLUMNS, _RELEASED_COLUMNS.split(), own, PROVENANCE_COLUMNS))
    every["document_names"] = None
    return [name for name in every if name != "read_from"]


def feed(snapshot: Snapshot, after: int, limit: int, after_hash: str | None) -> Answer[FeedJson]:
    """A page of events in the order recorded. Ask again with `next` to follow the ledger."""
    head, network = snapshot.head, snapshot.network
    if after > head.position:
        raise Conflict(f"{network} ends at position {head.position}, not {after}. {_NOT_FOLLOWED}")
    if after_hash and snapshot.stream.head_at(after).hash != after_hash.lower():
        raise Conflict(f"Position {after} of {network} has another hash. {_NOT_FOLLOWED}")
    reach = min(head.position, after + limit)
    events = [each.flat() for each in snapshot.stream.store.replay(snapshot.network, after, reach)]
    data: FeedJson = {
        "network": snapshot.network,
        "position": head.position,
        "head": head.hash,
        "events": events,
        "next": reach,
        "next_hash": snapshot.stream.head_at(reach).hash,
        "more": reach < head.position,
    }
    return Answer(data, "", "", list, _every_column(), lambda: events)
