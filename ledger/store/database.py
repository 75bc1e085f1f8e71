"""Connections, the write lock, and the ledger's format."""

import os
import re
import sqlite3
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cached_property, partial
from pathlib import Path, PurePath

import sqlalchemy as sa
from sqlalchemy.exc import SQLAlchemyError

from ledger import journal
from ledger.errors import Refused, Unavailable
from ledger.store import failures, schema

LOCK_SECONDS = 30
CONNECTIONS = 4  # to PostgreSQL, for each process. Further requests queue
_POSTGRESQL = ("postgresql://", "postgres://", "postgresql+psycopg://")
_ONCE_DONE = "once_done"
_WRITE_LOCK = 0x7265676C6564  # any fixed number names a PostgreSQL advisory lock
_STAMP = (
    "SELECT (SELECT max(id) FROM regledger_events), "
    "(SELECT count(*) + count(revoked_at) FROM regledger_tokens)"
)
_KEYWORDS = re.compile(r"\s*(host|hostaddr|dbname|user|port|service|password|sslmode)\s*=")
_IS_OWNER = (
    "SELECT pg_has_role(relowner, 'USAGE') FROM pg_class WHERE oid = 'regledger_tokens'::regclass"
)
# A role keeps on a new table the rights that it has on the events.
_GRANTED = sa.text(
    "SELECT privilege_type, CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END "
    "FROM pg_class, aclexplode(relacl) WHERE oid = 'regledger_events'::regclass "
    "AND privilege_type IN ('SELECT', 'INSERT')"
)


def sqlite_uri(path: PurePath) -> str:
    """SQLite takes a Windows share only as a path, and not as the URI's host."""
    return re.sub("^file://(?!/)", "file:////", path.as_uri())


class Database:
    """A ledger's SQLite file or PostgreSQL database. Only `create` ever makes one."""

    def __init__(self, location: str) -> None:
        self.is_sqlite = not location.startswith(_POSTGRESQL)
        if self.is_sqlite and ("://" in location or location in ("", ":memory:")):
            raise Refused("A ledger is a file path or a postgresql:// URL. Check --db.")
        if self.is_sqlite and _KEYWORDS.match(location) and not Path(location).is_file():
            raise Refused(
                "That is a list of PostgreSQL settings, and no file. Write it as a URL, like "
                "postgresql://user@host/dbname."
            )
        self._location = location
        self._turn_to_write = threading.Lock()
        self._exists = False
        self._watcher: sqlite3.Connection | None = None
        self._file: tuple[int, int] | None = None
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
        url = url.set(
            query={
                "connect_timeout": "10",
                "tcp_user_timeout": "30000",
                **url.query,
                "client_encoding": "utf8",
            }
        )
        try:
            return sa.create_engine(
                url,
                # A writer must see what was committed while it waited for the lock.
                isolation_level="READ COMMITTED",
                pool_pre_ping=True,
                pool_size=CONNECTIONS,
                max_overflow=0,
                pool_timeout=2 * LOCK_SECONDS,
            )
        except ImportError:
            raise Refused(
                "PostgreSQL needs its driver. Install regledger with its [postgresql] extra."
            ) from None

    def _connect(self, mode: str = "rw", *, wait: bool = True) -> sqlite3.Connection:
        # The rollback journal is kept, not WAL, so that the one file is always the whole ledger
        # and can be read in a read-only folder.
        return sqlite3.connect(
            f"{sqlite_uri(Path(self._location).absolute())}?mode={mode}",
            uri=True,
            timeout=LOCK_SECONDS if wait else 0,
            isolation_level=None,
            check_same_thread=False,
        )

    def identity(self) -> tuple[int, int] | None:
        """Which file it is now. A connection would go on reading one that has been replaced."""
        try:
            status = os.stat(self._location) if self.is_sqlite else None  # noqa: PTH116
        except (OSError, ValueError):
            status = None
        if (file := status and (status.st_dev, status.st_ino)) != self._file:
            self._file, self._exists, self._watcher = file, False, None
            if "_engine" in vars(self):
                self._engine.dispose()
        return self._file

    @contextmanager
    def _plainly(self) -> Iterator[None]:
        try:
            yield
        except (SQLAlchemyError, sqlite3.Error) as error:
            why = failures.cause_of(error, is_sqlite=self.is_sqlite)
            raise Unavailable(f"The ledger {self.name} {why}") from error

    @contextmanager
    def reading(self) -> Iterator[sa.Connection]:
        self.identity()
        with self._plainly(), self._engine.connect() as connection:
            yield connection

    @contextmanager
    def _in_turn(self) -> Iterator[None]:
        """A writer also reads, so waiting writers must not hold the connections that it needs."""
        if not self._turn_to_write.acquire(timeout=LOCK_SECONDS):
            raise Unavailable(f"The ledger {self.name} {failures.LOCKED}")
        try:
            yield
        finally:
            self._turn_to_write.release()

    @contextmanager
    def writing(self) -> Iterator[sa.Connection]:
        """One transaction under the one write lock, so that ids commit in order with no gaps."""
        self.identity()
        with self._in_turn(), self._plainly(), self._engine.begin() as connection:
            connection.info[_ONCE_DONE] = once_done = list[Callable[[], None]]()
            if self.is_sqlite:
                connection.exec_driver_sql("PRAGMA synchronous = EXTRA")
                # Readers are shut out once a write spills from the cache to the file.
                connection.exec_driver_sql("PRAGMA cache_size = -100000")
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            else:
                connection.exec_driver_sql(f"SET LOCAL lock_timeout = '{LOCK_SECONDS}s'")
                connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_WRITE_LOCK})")
            yield connection
        for tell in once_done:
            tell()

    def exists(self) -> bool:
        """Whether a ledger is there. Anything else in its place is refused."""
        self.identity()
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
                raise Unavailable(f"The database {self.name} {failures.FOREIGN}")
            self._require_utf8(connection)
            return False
        version = self._setting(connection, "format")
        if not (version or "").isdecimal():
            raise Unavailable(f"The ledger {self.name} {failures.DAMAGED}")
        if not 1 <= int(version or 0) <= schema.FORMAT:
            raise Unavailable(
                f"The ledger {self.name} is in format {version}, and this regledger reads up to "
                f"format {schema.FORMAT}. Install a newer regledger."
            )
        return True

    def _require_utf8(self, connection: sa.Connection) -> None:
        if (
            not self.is_sqlite
            and connection.exec_driver_sql("SHOW server_encoding").scalar() != "UTF8"
        ):
            raise Unavailable(f"The database {self.name} {failures.NOT_UTF8}")

    def upgrade(self, connection: sa.Connection, *, needed: int) -> bool:
        """Move to today's format within a write, so whole or not at all. True if this call did.

        A role that may not do so is refused only if its write needs a later format.
        """
        held = int(self._setting(connection, "format") or schema.FORMAT)
        if held >= schema.FORMAT:
            return False
        if self._may_upgrade(connection):
            for later in range(held + 1, schema.FORMAT + 1):
                for statement in schema.MIGRATIONS[later]:
                    connection.exec_driver_sql(statement)
                for table in schema.NEW_TABLES.get(later, ()):
                    table.create(connection, checkfirst=True)
                    for right, role in () if self.is_sqlite else connection.execute(_GRANTED):
                        grant = f"GRANT {right} ON {table.name} TO {role}"
                        connection.exec_driver_sql(grant.replace("%", "%%"))
            marker = schema.meta.update().where(schema.meta.c.key == "format")
            connection.execute(marker.values(value=str(schema.FORMAT)))
            return True
        if held < needed:
            raise Refused(
                f"This needs the ledger to be in format {needed}. Have the owner of its tables run "
                "`regledger upgrade`."
            )
        return False

    def _may_upgrade(self, connection: sa.Connection) -> bool:
        return self.is_sqlite or bool(connection.exec_driver_sql(_IS_OWNER).scalar())

    def takes_documents(self) -> bool:
        """Not while it is in an older format that this database role cannot upgrade."""
        if self.is_sqlite or not self.exists():
            return True
        with self.reading() as connection:
            return self.is_current(connection) or self._may_upgrade(connection)

    def is_current(self, connection: sa.Connection) -> bool:
        """Whether it has the tables that today's format brought."""
        return self._setting(connection, "format") == str(schema.FORMAT)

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
                # Only for its owner, since it will hold confidential events.
                with suppress(OSError):  # which connecting then puts in plain words
                    Path(self._location).touch(0o600, exist_ok=False)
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
            file = self.identity()
            watcher = self._watcher = self._watcher or self._connect(wait=False)
            return file, *watcher.execute(_STAMP).fetchall()[0]
        except (sqlite3.Error, Unavailable):
            return None

    def close(self) -> None:
        if self._watcher:
            self._watcher.close()
            self._watcher = None
        if "_engine" in vars(self):
            self._engine.dispose()


def tell_once_done(connection: sa.Connection, what: str, who: str | None, **facts: object) -> None:
    """For the operator's log, if the write is committed."""
    connection.info[_ONCE_DONE].append(partial(journal.tell, what, who, **facts))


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
        connection.exec_driver_sql(
            statement + (" ON CONFLICT DO NOTHING" if skip_present else ""), list(rows)
        )
