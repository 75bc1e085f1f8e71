"""Connections, the write lock, the format check, and plain words for a database's failures."""

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path

import sqlalchemy as sa
from sqlalchemy.exc import SQLAlchemyError

from ledger.errors import Refused, Unavailable
from ledger.store import schema

LOCK_SECONDS = 30
_POSTGRESQL = ("postgresql://", "postgres://", "postgresql+psycopg://")
_WRITE_LOCK = 0x7265676C6564  # any fixed number names a PostgreSQL advisory lock
_STAMP = (
    "SELECT (SELECT max(id) FROM regledger_events), "
    "(SELECT count(*) + count(revoked_at) FROM regledger_tokens)"
)
_LOCKED = "is locked by another program. Wait for it to finish, or close it, and try again."
_READ_ONLY = "is read-only for you. Ask for write access to it, or work on a copy."
_DAMAGED = "is damaged. Restore it from a backup or a pack."
_FULL = "could not be written or read: the disk is full or failing. Free some space and try again."
_FOREIGN = "is not a regledger ledger. Check --db or REGLEDGER_DB."
_INCOMPLETE = "lacks one of its tables. Run `regledger rebuild`, or restore a backup or a pack."
# By SQLite's primary result code, or the start of PostgreSQL's SQLSTATE.
_CAUSES = {
    "SQLITE_BUSY": _LOCKED,
    "SQLITE_LOCKED": _LOCKED,
    "SQLITE_READONLY": _READ_ONLY,
    "SQLITE_CORRUPT": _DAMAGED,
    "SQLITE_NOTADB": "is not a ledger, or its start is damaged. Check --db or REGLEDGER_DB.",
    "SQLITE_FULL": _FULL,
    "SQLITE_IOERR": _FULL,
    "SQLITE_CANTOPEN": "cannot be opened. Check that its folder exists and that you may use it.",
    "SQLITE_ERROR": _INCOMPLETE,
    "55P03": _LOCKED,
    "42501": "does not allow your database role to do this. Use a role that may.",
    "25006": _READ_ONLY,
    "42P01": _INCOMPLETE,
    "53100": _FULL,
    "XX": _DAMAGED,
}


class Database:
    """A ledger's SQLite file or PostgreSQL database. Only `create` ever makes one."""

    def __init__(self, location: str) -> None:
        self.is_sqlite = not location.startswith(_POSTGRESQL)
        if self.is_sqlite and ("://" in location or location in ("", ":memory:")):
            raise Refused("A ledger is a file path or a postgresql:// URL. Check --db.")
        self._location = location
        self._exists = False
        self._watcher: sqlite3.Connection | None = None
        try:
            self.name = location if self.is_sqlite else str(sa.make_url(location).set(query={}))
        except (SQLAlchemyError, ValueError):
            raise Refused("The PostgreSQL URL cannot be read. Check --db.") from None

    @cached_property
    def _engine(self) -> sa.Engine:
        if self.is_sqlite:
            return sa.create_engine(
                "sqlite://", creator=self._connect, poolclass=sa.QueuePool, max_overflow=-1
            )
        url = sa.make_url(self._location).set(drivername="postgresql+psycopg")
        url = url.set(query={"connect_timeout": "10", "tcp_user_timeout": "30000", **url.query})
        try:
            return sa.create_engine(url, pool_pre_ping=True, max_overflow=45)
        except ImportError:
            raise Refused(
                "PostgreSQL needs its driver. Install regledger with its [postgresql] extra."
            ) from None

    def _connect(self, mode: str = "rw", *, wait: bool = True) -> sqlite3.Connection:
        # The rollback journal is kept, not WAL, so that the one file is always the whole ledger
        # and can be read in a read-only folder.
        return sqlite3.connect(
            f"{Path(self._location).absolute().as_uri()}?mode={mode}",
            uri=True,
            timeout=LOCK_SECONDS if wait else 0,
            isolation_level=None,
            check_same_thread=False,
        )

    @contextmanager
    def _plainly(self) -> Iterator[None]:
        try:
            yield
        except (SQLAlchemyError, sqlite3.Error) as error:
            cause = getattr(error, "orig", None) or error
            code = getattr(cause, "sqlite_errorname", None) or getattr(cause, "sqlstate", None)
            why = next((text for key, text in _CAUSES.items() if str(code).startswith(key)), None)
            if why is None:
                detail = str(cause).partition("\n")[0]
                why = _DAMAGED if self.is_sqlite else f"cannot be reached ({detail}). Check it."
            raise Unavailable(f"The ledger {self.name} {why}") from error

    @contextmanager
    def reading(self) -> Iterator[sa.Connection]:
        with self._plainly(), self._engine.connect() as connection:
            yield connection

    @contextmanager
    def writing(self) -> Iterator[sa.Connection]:
        """One transaction under the one write lock, so that ids commit in order with no gaps."""
        with self._plainly(), self._engine.begin() as connection:
            if self.is_sqlite:
                connection.exec_driver_sql("PRAGMA synchronous = EXTRA")
                # Readers are shut out once a write spills from the cache to the file.
                connection.exec_driver_sql("PRAGMA cache_size = -100000")
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            else:
                connection.exec_driver_sql(f"SET LOCAL lock_timeout = '{LOCK_SECONDS}s'")
                connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_WRITE_LOCK})")
            yield connection

    def exists(self) -> bool:
        """Whether a ledger is there. Anything else in its place is refused."""
        if not self._exists and (not self.is_sqlite or Path(self._location).exists()):
            with self.reading() as connection:
                self._exists = self._holds_a_ledger(connection)
        return self._exists

    def require(self) -> None:
        if not self.exists():
            raise Unavailable(
                f"There is no ledger at {self.name}. Check --db or REGLEDGER_DB, start one with "
                "`regledger import`, or try `regledger demo`."
            )

    def _holds_a_ledger(self, connection: sa.Connection) -> bool:
        tables = sa.inspect(connection).get_table_names()
        if schema.meta.name not in tables:
            if schema.events.name in tables or (tables and self.is_sqlite):
                raise Unavailable(f"The database {self.name} {_FOREIGN}")
            return False
        version = self._setting(connection, "format")
        if not (version or "").isdecimal():
            raise Unavailable(f"The ledger {self.name} {_DAMAGED}")
        if version != str(schema.FORMAT):
            raise Unavailable(
                f"The ledger {self.name} is in format {version}, and this regledger reads format "
                f"{schema.FORMAT}. Install a newer regledger."
            )
        return True

    @staticmethod
    def _setting(connection: sa.Connection, key: str) -> str | None:
        query = sa.select(schema.meta.c.value).where(schema.meta.c.key == key)
        value: str | None = connection.execute(query).scalar()
        return value

    def purpose(self) -> str | None:
        with self.reading() as connection:
            return self._setting(connection, "purpose")

    def create(self, purpose: str = "ledger") -> None:
        """Make the ledger if it is not there. Two first writers take turns under the lock."""
        if self.exists():
            return
        if self.is_sqlite:
            with self._plainly():
                self._connect("rwc").close()
        with self.writing() as connection:
            if not self._holds_a_ledger(connection):
                schema.metadata.create_all(connection)
                for statement in schema.GUARDS[connection.dialect.name]:
                    connection.exec_driver_sql(statement)
                settings = [("format", str(schema.FORMAT)), ("purpose", purpose)]
                insert_rows(connection, schema.meta, settings)
        self._exists = True

    def stamp(self) -> tuple[object, ...] | None:
        """A value that changes with every event or token, or None if it cannot be had now.

        On SQLite it never waits, and takes microseconds.
        """
        try:
            if not self.is_sqlite:
                with self.reading() as connection:
                    return tuple(connection.exec_driver_sql(_STAMP).one())
            self._watcher = self._watcher or self._connect(wait=False)
            return tuple(self._watcher.execute(_STAMP).fetchall()[0])
        except (sqlite3.Error, Unavailable):
            return None

    def close(self) -> None:
        if self._watcher:
            self._watcher.close()
            self._watcher = None
        if "_engine" in vars(self):
            self._engine.dispose()


def insert_rows(
    connection: sa.Connection,
    table: sa.Table,
    rows: Sequence[tuple[object, ...]],
    *,
    skip_present: bool = False,
) -> None:
    """Insert whole rows as tuples, which spares Core a dictionary for each."""
    mark = "?" if connection.dialect.name == "sqlite" else "%s"
    statement = f"INSERT INTO {table.name} VALUES ({', '.join([mark] * len(table.c))})"  # noqa: S608
    if rows:
        connection.exec_driver_sql(statement + " ON CONFLICT DO NOTHING" * skip_present, list(rows))
