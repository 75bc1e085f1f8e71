"""Sealing a year: an event that fixes what was lodged."""

import json
from collections.abc import Sequence

from ledger import clock
from ledger.errors import Conflict, Refused
from ledger.events.audit import YearSealed
from ledger.events.base import Event
from ledger.progress import silent
from ledger.store.application import Store
from ledger.store.chain import Head
from ledger.years import Year, start_of
from projections import contents
from projections.engine.wording import some
from replay.recording import waiting
from replay.recording.waiting import Approval
from replay.timeline.comparison import results, values
from replay.timeline.snapshot import Snapshot
from replay.version import VERSION

_SEALED = "year", "sealed_position", "source", "note", "figures", "checks"


def seal_for(snapshot: Snapshot, year: Year, source: str, note: str | None) -> YearSealed:
    figures = contents.figures(snapshot.facts, year)
    if lacks := figures["tar"].missing:
        raise Refused(f"{year} cannot be sealed while its TAR is unknown. Record: {some(lacks)}.")
    now = clock.now()
    return YearSealed(
        network=snapshot.network,
        known_at=now,
        source=source,
        note=note,
        confidential=any(figure.confidential for figure in figures.values()) or None,
        year=str(year),
        as_at=min(snapshot.as_at, now),
        sealed_position=snapshot.head.position,
        head=snapshot.head.hash,
        version=VERSION,
        figures=json.dumps(values(figures)),
        checks=json.dumps(results(contents.checks(snapshot.facts, year))),
    )


def write_with(
    now: Snapshot, events: Sequence[Event], recorded_by: str, approval: Approval | None
) -> str | None:
    """Record a seal, after any milestone that it covers. Returns an id, if they wait for review."""
    store, (*before, seal) = now.stream.store, events
    with store.database.writing() as connection:
        head, review = (
            store.head(now.network),
            approval and approval.given(store.database, connection),
        )
        if before and before[0].position != head.position + 1:
            raise Conflict(f"{now.network} has moved since you looked. Check it, and lodge again.")
        if not review and store.policy(connection, now.network).is_required:
            # Without the moment of making, so that one sent twice is one submission.
            told = [*before, seal.model_copy(update={"known_at": start_of(seal.known_at.date())})]
            return waiting.submit(
                store.database, connection, waiting.of_events(told), told, recorded_by
            )
        numbered: dict[str, object] = {"known_at": clock.now()}
        if before:
            head = store.append(connection, head, before, recorded_by, silent, review)
            numbered |= {"sealed_position": head.position, "head": head.hash}
        elif _is_the_last(store, head, seal):
            return None
        sealed = seal.model_copy(update={**numbered, "position": head.position + 1})
        store.append(connection, head, [sealed], recorded_by, silent, review)
    return None


def _is_the_last(store: Store, head: Head, seal: Event) -> bool:
    """A form that is sent twice makes one seal."""
    last = next(store.replay(seal.network, head.position - 1))
    return isinstance(last, YearSealed) and all(last.cells[c] == seal.cells[c] for c in _SEALED)
