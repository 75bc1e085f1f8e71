"""Writes that wait for a second person. Each is an eventsourcing aggregate."""

from collections.abc import Iterable
from dataclasses import asdict
from datetime import datetime
from itertools import groupby
from typing import Any, Literal, cast

import sqlalchemy as sa
from eventsourcing.domain import Aggregate
from eventsourcing.persistence import DatetimeAsISO, JSONTranscoder, UUIDAsHex

from ledger import clock
from ledger.errors import Conflict, Forbidden, NotFound, quoted
from ledger.store import schema
from ledger.store.database import Database, insert_rows, tell_once_done
from ledger.store.policy import is_the_same_person
from ledger.store.schema import submissions

State = Literal["waiting", "approved", "returned", "withdrawn"]
ID_DIGITS = 10


class Submission(Aggregate):
    class Submitted(Aggregate.Created):
        networks: list[str]
        summary: str
        content: str  # the SHA-256 under which its rows are stored
        submitted_by: str
        submitted_at: datetime

    class Decided(Aggregate.Event):
        by: str
        at: datetime
        reason: str | None

        def apply(self, aggregate: Aggregate) -> None:
            cast(Submission, aggregate).decision = self

    class Approved(Decided):
        pass

    class Returned(Decided):
        pass

    class Withdrawn(Decided):
        pass

    def __init__(
        self,
        networks: list[str],
        summary: str,
        content: str,
        submitted_by: str,
        submitted_at: datetime,
    ) -> None:
        self.networks, self.summary, self.content = networks, summary, content
        self.submitted_by, self.submitted_at = submitted_by, submitted_at
        self.decision: Submission.Decided | None = None

    @property
    def short_id(self) -> str:
        return self.id.hex[:ID_DIGITS]

    @property
    def state(self) -> State:
        return cast(State, type(self.decision).__name__.lower()) if self.decision else "waiting"

    def require_waiting(self) -> None:
        if self.decision:
            raise Conflict(
                f"Submission {self.short_id} was already {self.state} by {self.decision.by}."
            )

    def require_a_second_person(self, name: str) -> None:
        if is_the_same_person(name, self.submitted_by):
            raise Forbidden(f"{name} submitted {self.short_id}, so someone else must approve it.")

    def approve(self, by: str) -> None:
        self.require_waiting()
        self.require_a_second_person(by)
        self.trigger_event(self.Approved, by=by, at=clock.now(), reason=None)

    def send_back(self, by: str, reason: str) -> None:
        """To return your own is to withdraw it."""
        self.require_waiting()
        kind = self.Withdrawn if is_the_same_person(by, self.submitted_by) else self.Returned
        self.trigger_event(kind, by=by, at=clock.now(), reason=reason)


# Stored by these names, and not by their class paths, so that moving a class breaks nothing.
_EVENTS: dict[str, Any] = {
    each.__name__.lower(): each
    for each in (
        Submission.Submitted,
        Submission.Approved,
        Submission.Returned,
        Submission.Withdrawn,
    )
}
_TOPIC = f"{__name__}:{Submission.__name__}"
_transcoder = JSONTranscoder()
_transcoder.register(UUIDAsHex())
_transcoder.register(DatetimeAsISO())


def save(database: Database, connection: sa.Connection, submission: Submission) -> None:
    database.upgrade(connection, needed=schema.FORMAT)
    for event in submission.collect_events():
        told = asdict(cast(Any, event))
        told.pop("originator_topic", None)
        kind, state = type(event).__name__.lower(), _transcoder.encode(told).decode()
        row = submission.short_id, event.originator_version, kind, state
        insert_rows(connection, submissions, [row])
        who = told.get("by") or submission.submitted_by
        tell_once_done(connection, kind, who, submission=row[0], networks=submission.networks)


def _replayed(rows: Iterable[sa.Row[Any]]) -> Submission:
    submission = None
    for row in rows:
        told = _transcoder.decode(row.state.encode())
        told |= {"originator_topic": _TOPIC} if submission is None else {}
        submission = _EVENTS[row.topic](**told).mutate(submission)
    return cast(Submission, submission)


def _selected(database: Database, connection: sa.Connection, *where: Any) -> list[Submission]:
    query = sa.select(submissions).where(*where).order_by(submissions.c.id, submissions.c.version)
    rows = connection.execute(query).all() if database.is_current(connection) else []
    found = (_replayed(its) for _, its in groupby(rows, lambda row: row.id))
    return sorted(found, key=lambda each: each.submitted_at)


def listed(
    database: Database, connection: sa.Connection, *, only_waiting: bool
) -> list[Submission]:
    """Oldest first."""
    decided = sa.select(submissions.c.id).where(submissions.c.version > 1)
    return _selected(
        database, connection, *([submissions.c.id.not_in(decided)] if only_waiting else [])
    )


def get(database: Database, connection: sa.Connection, short_id: str) -> Submission:
    wanted = short_id.strip().lower()
    for each in (
        _selected(database, connection, submissions.c.id == wanted) if wanted.isalnum() else ()
    ):
        return each
    raise absent(short_id)


def absent(short_id: str) -> NotFound:
    return NotFound(f"There is no submission {quoted(short_id)}. `regledger review list` has them.")
