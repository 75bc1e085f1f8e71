"""What each version of a workbook said, since only its changes become events."""

import json
from collections.abc import Sequence
from datetime import UTC, datetime
from hashlib import sha256
from typing import NamedTuple

import sqlalchemy as sa

from ledger.events import EVENT_TYPES
from ledger.events.base import Event
from ledger.store.database import Database, insert_rows
from ledger.store.schema import versions


class Version(NamedTuple):
    """Of a mapped workbook or the regulator's report, for one network."""

    rows: Sequence[Event]  # all that it gave, changed or not
    unread: Sequence[Event]  # what it holds out of sight
    years: Sequence[int]  # that it covers
    retracts_vanished: bool

    @property
    def known_at(self) -> datetime:
        return max(each.known_at for each in self.rows)


def _sortable(moment: datetime) -> str:
    return moment.astimezone(UTC).isoformat(timespec="microseconds")


def _written(events: Sequence[Event]) -> list[tuple[str, str]]:
    return [(each.type, each.content().decode()) for each in events]


def _read(pairs: list[list[str]]) -> list[Event]:
    return [EVENT_TYPES[kind].model_validate_json(content) for kind, content in pairs]


def keep(database: Database, connection: sa.Connection, network: str, version: Version) -> None:
    if database.is_current(connection):
        content = json.dumps([_written(version.rows), _written(version.unread), *version[2:]])
        row = network, sha256(content.encode()).hexdigest(), _sortable(version.known_at), content
        insert_rows(connection, versions, [row], skip_present=True)


def later_than(database: Database, network: str, moment: datetime) -> list[Version]:
    """Oldest first."""
    query = sa.select(versions.c.content).order_by(versions.c.known_at, versions.c.digest)
    query = query.where(versions.c.network == network, versions.c.known_at > _sortable(moment))
    with database.reading() as connection:
        held = connection.execute(query).scalars().all() if database.is_current(connection) else []
    return [Version(_read(a), _read(b), *rest) for a, b, *rest in map(json.loads, held)]
