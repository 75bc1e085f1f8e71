"""The documents behind events. Each is stored once, under its SHA-256."""

from collections.abc import Iterable, Sequence
from hashlib import sha256

import sqlalchemy as sa

from ledger.errors import NotFound, Unavailable
from ledger.store import schema
from ledger.store.database import Database, insert_rows


def digest(content: bytes) -> str:
    return sha256(content).hexdigest()


def _stored(connection: sa.Connection, its_digest: str) -> bytes | None:
    query = sa.select(sa.type_coerce(schema.documents.c.content, sa.types.NullType()))
    held = connection.execute(query.where(schema.documents.c.sha256 == its_digest)).scalar()
    # SQLite lets a tamperer store any type in the column.
    return held if held is None or isinstance(held, bytes) else str(held).encode()


def _damaged(its_digest: str) -> Unavailable:
    return Unavailable(
        f"The document {its_digest} is damaged or was altered. Run `regledger verify`, and "
        "restore a backup or a pack."
    )


def keep(database: Database, connection: sa.Connection, contents: Iterable[bytes]) -> None:
    """Within the write of the events that name them."""
    for content in contents:
        database.upgrade(connection, needed=schema.FORMAT)
        if (held := _stored(connection, its_digest := digest(content))) is None:
            insert_rows(connection, schema.documents, [(its_digest, content)])
        elif held != content:
            raise _damaged(its_digest)


def unchecked(database: Database, its_digest: str) -> bytes | None:
    with database.reading() as connection:
        return _stored(connection, its_digest) if database.is_current(connection) else None


def is_listed(database: Database, its_digest: str, networks: Sequence[str]) -> bool:
    """As a key of an event's documents. A quotation mark in any text would be escaped."""
    events = schema.events.c
    query = sa.select(events.id).where(events.network.in_(networks))
    with database.reading() as connection:
        query = query.where(events.state.contains(f'"{its_digest}":"')).limit(1)
        return connection.execute(query).first() is not None


def absent() -> NotFound:
    return NotFound("This ledger has no document with that SHA-256. `regledger log` lists them.")


def read(database: Database, its_digest: str) -> bytes:
    if (content := unchecked(database, its_digest)) is None:
        raise absent()
    if digest(content) != its_digest:
        raise _damaged(its_digest)
    return content
