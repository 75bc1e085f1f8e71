"""What each version of a workbook said, since only its changes become events."""

import json
from collections.abc import Sequence
from datetime import UTC, datetime
from hashlib import sha256
from typing import NamedTuple

import sqlalchemy as sa

from ledger.events import EVENT_TYPES
from ledger.events.base import Event, Provenance
from ledger.store.database import Database, insert_rows
from ledger.store.schema import versions


class Version(NamedTuple):
    """Of a mapped workbook or the regulator's report, for one network."""

    rows: Sequence[Event]  # all that it gave, changed or not
    unread: Sequence[Event]  # what it holds out of sight
    years: Sequence[int]  # that it covers
    retracts_vanished: bool
    blanks: Sequence[Provenance] = ()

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
        rows, unread, *rest, _ = version
        content = json.dumps(
            [_written(rows), _written(unread), *rest, [dict(e) for e in version.blanks]]
        )
        row = network, sha256(content.encode()).hexdigest(), _sortable(version.known_at), content
        insert_rows(connection, versions, [row], skip_present=True)


def _selected(
    database: Database, network: str, wanted: sa.ColumnElement[bool], most: int | None
) -> list[Version]:
    """Oldest first."""
    query = sa.select(versions.c.content).where(versions.c.network == network, wanted)
    query = query.order_by(versions.c.known_at.desc(), versions.c.digest).limit(most)
    with database.reading() as connection:
        held = connection.execute(query).scalars().all() if database.is_current(connection) else []
    return [
        Version(_read(rows), _read(unread), years, retracts, [Provenance(**e) for e in blanks])
        for rows, unread, years, retracts, blanks in map(json.loads, reversed(held))
    ]


def later_than(database: Database, network: str, moment: datetime) -> list[Version]:
    return _selected(database, network, versions.c.known_at > _sortable(moment), None)


def last_by(database: Database, network: str, map_digest: str) -> list[Version]:
    """The latest that a map read, if there is one."""
    return _selected(database, network, versions.c.content.contains(f"{map_digest}/"), 1)
