"""Access tokens. Only their hashes are stored."""

import secrets
from hashlib import sha256
from typing import NamedTuple

import sqlalchemy as sa

from ledger import clock
from ledger.errors import Forbidden, NotFound, Refused, nearest, quoted
from ledger.store.database import Database, insert_rows
from ledger.store.schema import tokens

# Each role may do all that the ones before it may.
ROLES = ("reports", "auditor", "recorder")


def may(held: str, needed: str) -> bool:
    return ROLES.index(held) >= ROLES.index(needed)


def require(held: str, needed: str) -> None:
    if not may(held, needed):
        raise Forbidden(f"This needs the {needed} role, and your token has {held}.")


class Token(NamedTuple):
    name: str
    role: str
    created_at: str
    revoked_at: str | None


def _digest(secret: str) -> str:
    # The secret is 256 random bits, so a slow hash would add nothing.
    return sha256(secret.encode(errors="replace")).hexdigest()


_SELECT = sa.select(tokens.c.name, tokens.c.role, tokens.c.created_at, tokens.c.revoked_at)
_LIVE = tokens.c.revoked_at.is_(None)


class Tokens:
    def __init__(self, database: Database) -> None:
        self._database = database

    def create(self, name: str, role: str) -> str:
        secret = f"rl_{secrets.token_urlsafe(32)}"
        with self._database.writing() as connection:
            if connection.execute(_SELECT.where(tokens.c.name == name, _LIVE)).first():
                raise Refused(
                    f"A token named {quoted(name)} exists. Revoke it, or use another name."
                )
            row = (_digest(secret), name, role, clock.now().isoformat(), None)
            insert_rows(connection, tokens, [row])
        return secret

    def revoke(self, name: str) -> None:
        revoke = sa.update(tokens).where(tokens.c.name == name, _LIVE)
        with self._database.writing() as connection:
            done = connection.execute(revoke.values(revoked_at=clock.now().isoformat())).rowcount
        if not done:
            live = (token.name for token in self.issued() if not token.revoked_at)
            raise NotFound(f"No live token is named {quoted(name)}. {nearest(name, live)}")

    def issued(self) -> list[Token]:
        with self._database.reading() as connection:
            return [Token(*row) for row in connection.execute(_SELECT.order_by("created_at"))]

    def holder(self, secret: str) -> Token | None:
        query = _SELECT.where(tokens.c.digest == _digest(secret), _LIVE)
        with self._database.reading() as connection:
            row = connection.execute(query).first()
        return Token(*row) if row else None
