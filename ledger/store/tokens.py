"""Access tokens. Only their hashes are stored."""

import json
import secrets
from collections.abc import Sequence
from datetime import date
from hashlib import sha256
from typing import Any, NamedTuple

import sqlalchemy as sa

from ledger import clock
from ledger.errors import Forbidden, NotFound, Refused, nearest, quoted
from ledger.store.database import Database, insert_rows, tell_once_done
from ledger.store.schema import FORMAT, ended_sessions, tokens

# Each role may do all that the ones before it may.
ROLES = ("reports", "auditor", "recorder")
# It asks what `reports` does, and is not even given totals that hold a confidential amount.
PUBLIC = "public"


def may(held: str, needed: str) -> bool:
    return (0 if held == PUBLIC else ROLES.index(held)) >= ROLES.index(needed)


def require(held: str, needed: str) -> None:
    if not may(held, needed):
        raise Forbidden(f"This needs the {needed} role, and you have {held}.")


class Token(NamedTuple):
    name: str
    role: str
    created_at: str
    revoked_at: str | None
    last_day: str | None = None
    networks: list[str] | None = None  # None for all

    @property
    def is_live(self) -> bool:
        today = clock.now().date().isoformat()
        return self.revoked_at is None and today <= (self.last_day or today)


def digest(secret: str) -> str:
    # The secret is 256 random bits, so a slow hash would add nothing.
    return sha256(secret.encode(errors="replace")).hexdigest()


def _token(row: sa.Row[Any]) -> Token:
    token = Token(*row[1:])
    return token._replace(networks=json.loads(row.networks)) if token.networks else token


# Every column that there is, since earlier formats lack the last ones.
_SELECT = sa.select(sa.text("*")).select_from(tokens)
_UNREVOKED = tokens.c.revoked_at.is_(None)


class Tokens:
    def __init__(self, database: Database) -> None:
        self._database = database

    def create(
        self, name: str, role: str, last_day: date | None = None, networks: Sequence[str] = ()
    ) -> str:
        if last_day and last_day < clock.now().date():
            raise Refused(f"{last_day} has passed. Give today or a later day.")
        secret = f"rl_{secrets.token_urlsafe(32)}"
        with self._database.writing() as connection:
            if connection.execute(_SELECT.where(tokens.c.name == name, _UNREVOKED)).first():
                raise Refused(
                    f"A token named {quoted(name)} exists. Revoke it, or use another name."
                )
            self._database.upgrade(connection, needed=FORMAT)
            told = name, role, clock.now().isoformat(), None, last_day and last_day.isoformat()
            insert_rows(
                connection,
                tokens,
                [(digest(secret), *told, json.dumps(networks) if networks else None)],
            )
            tell_once_done(connection, "token made", None, token=name, role=role, networks=networks)
        return secret

    def shut(self, connection: sa.Connection, why: str) -> None:
        """A ledger that has ever had a token is never served openly, so it gets a dead one."""
        if connection.execute(_SELECT.limit(1)).first() is None:
            now = clock.now().isoformat()
            dead = {"digest": "", "name": why, "role": PUBLIC, "created_at": now, "revoked_at": now}
            connection.execute(sa.insert(tokens).values(dead))

    def any_issued(self) -> bool:
        with self._database.reading() as connection:
            return connection.execute(_SELECT.limit(1)).first() is not None

    def end_session(self, its_id: str) -> None:
        with self._database.writing() as connection:
            self._database.upgrade(connection, needed=FORMAT)
            insert_rows(connection, ended_sessions, [(its_id,)], skip_present=True)

    def has_ended(self, its_id: str) -> bool:
        query = sa.select(ended_sessions).where(ended_sessions.c.id == its_id)
        with self._database.reading() as connection:
            return self._database.is_current(connection) and bool(connection.execute(query).first())

    def revoke(self, name: str) -> None:
        revoke = sa.update(tokens).where(tokens.c.name == name, _UNREVOKED)
        with self._database.writing() as connection:
            done = connection.execute(revoke.values(revoked_at=clock.now().isoformat())).rowcount
            if done:
                tell_once_done(connection, "token revoked", None, token=name)
        if not done:
            live = (token.name for token in self.issued() if not token.revoked_at)
            raise NotFound(f"No live token is named {quoted(name)}. {nearest(name, live)}")

    def issued(self) -> list[Token]:
        with self._database.reading() as connection:
            return [
                _token(row) for row in connection.execute(_SELECT.order_by(tokens.c.created_at))
            ]

    def live(self, its_digest: str) -> Token | None:
        with self._database.reading() as connection:
            row = connection.execute(_SELECT.where(tokens.c.digest == its_digest)).first()
        return token if row and (token := _token(row)).is_live else None
