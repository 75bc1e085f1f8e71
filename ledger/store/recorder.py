"""SQLAlchemy Core behind the eventsourcing library's recorder interface."""

from collections.abc import Sequence
from typing import Any, NoReturn
from uuid import UUID

import sqlalchemy as sa
from eventsourcing.persistence import (
    ApplicationRecorder,
    IntegrityError,
    Notification,
    StoredEvent,
)

from ledger.store.database import Database, insert_rows
from ledger.store.schema import events


def last_id(connection: sa.Connection) -> int:
    return connection.execute(sa.select(sa.func.max(events.c.id))).scalar() or 0


def notifications(
    connection: sa.Connection,
    start: int | None,
    limit: int,
    stop: int | None = None,
    topics: Sequence[str] = (),
) -> list[Notification]:
    query = sa.select(events).order_by(events.c.id).limit(limit)
    if start is not None:
        query = query.where(events.c.id >= start)
    if stop is not None:
        query = query.where(events.c.id <= stop)
    if topics:
        query = query.where(events.c.topic.in_(topics))
    return [
        Notification(network, position, topic, as_bytes(state), number)
        for number, network, position, topic, state in connection.execute(query)
    ]


class CoreRecorder(ApplicationRecorder):
    """A stream for each network. A position that is already taken is a conflict."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def insert_events(self, stored_events: Sequence[StoredEvent], **kwargs: Any) -> list[int]:
        """Append, within the caller's transaction if it passes its `connection`."""
        connection = kwargs.get("connection")
        if connection is None:
            with self._database.writing() as own:
                return self.insert_events(stored_events, connection=own)
        first = last_id(connection) + 1
        rows = [
            (number, each.originator_id, each.originator_version, each.topic, each.state.decode())
            for number, each in enumerate(stored_events, first)
        ]
        try:
            insert_rows(connection, events, rows)
        except sa.exc.IntegrityError as error:
            raise IntegrityError("that position is already taken") from error
        return list(range(first, first + len(rows)))

    def select_events(
        self,
        originator_id: UUID | str,
        *,
        gt: int | None = None,
        lte: int | None = None,
        desc: bool = False,
        limit: int | None = None,
    ) -> list[StoredEvent]:
        query = sa.select(events.c.position, events.c.topic, events.c.state)
        query = query.where(events.c.network == originator_id)
        if gt is not None:
            query = query.where(events.c.position > gt)
        if lte is not None:
            query = query.where(events.c.position <= lte)
        query = query.order_by(events.c.position.desc() if desc else events.c.position).limit(limit)
        with self._database.reading() as connection:
            rows = connection.execute(query).all()
        return [
            StoredEvent(originator_id, position, topic, as_bytes(state))
            for position, topic, state in rows
        ]

    def select_notifications(
        self,
        start: int | None,
        limit: int,
        stop: int | None = None,
        topics: Sequence[str] = (),
        *,
        inclusive_of_start: bool = True,
    ) -> list[Notification]:
        first = None if start is None else start + (not inclusive_of_start)
        with self._database.reading() as connection:
            return notifications(connection, first, limit, stop, topics)

    def max_notification_id(self) -> int | None:
        with self._database.reading() as connection:
            return last_id(connection) or None

    def subscribe(self, gt: int | None = None, topics: Sequence[str] = ()) -> NoReturn:
        raise NotImplementedError("Follow the notification log by position instead.")


def as_bytes(state: object) -> bytes:
    # SQLite lets a tamperer store any type in a text column; verify must still reach it.
    return state if isinstance(state, bytes) else str(state).encode()
