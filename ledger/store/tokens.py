"""Access tokens. Only their hashes are stored."""

import secrets
from datetime import date
from hashlib import sha256
from typing import NamedTuple

import sqlalchemy as sa

from ledger import clock
from ledger.errors import Forbidden, NotFound, Refused, nearest, quoted
from ledger.store.database import Database, insert_rows
from ledger.store.schema import FORMAT_OF_TOKENS, tokens

# Each role may do all that the ones before it may.
ROLES = ("reports", "auditor", "recorder")
# It asks what `reports` does, and is not even given totals that hold a confidential amount.
PUBLIC = "public"


def may(held: str, needed: str) -> bool:
    return (0 if held == PUBLIC else ROLES.index(held)) >= ROLES.index(needed)


def require(held: str, needed: str) -> None:
    if not may(held, needed):
        raise Forbidden(f"This needs the {needed} role, and your token has {held}.")


class Token(NamedTuple):
    name: str
    role: str
    created_at: str
    revoked_at: str | None
    last_day: str | None = None

    @property
    def is_live(self) -> bool:
        today = clock.now().date().isoformat()
        return self.revoked_at is None and today <= (self.last_day or today)


def digest(secret: str) -> str:
    # The secret is 256 random bits, so a slow hash would add nothing.
    return sha256(secret.encode(errors="replace")).hexdigest()


# Every column that there is, since format 1 has no last_day.
_SELECT = sa.select(sa.text("*")).select_from(tokens)
_UNREVOKED = tokens.c.revoked_at.is_(None)


class Tokens:
    def __init__(self, database: Database) -> None:
        self._database = database

    def create(self, name: str, role: str, last_day: date | None = None) -> str:
        if last_day and last_day < clock.now().date():
            raise Refused(f"{last_day} has passed. Give today or a later day.")
        secret = f"rl_{secrets.token_urlsafe(32)}"
        with self._database.writing() as connection:
            if connection.execute(_SELECT.where(tokens.c.name == name, _UNREVOKED)).first():
                raise Refused(
                    f"A token named {quoted(name)} exists. Revoke it, or use another name."
                )
            self._database.upgrade(connection, needed=FORMAT_OF_TOKENS)
            told = name, role, clock.now().isoformat(), None, last_day and last_day.isoformat()
            insert_rows(connection, tokens, [(digest(secret), *told)])
        return secret

    def revoke(self, name: str) -> None:
        revoke = sa.update(tokens).where(tokens.c.name == name, _UNREVOKED)
        with self._database.writing() as connection:
            done = connection.execute(revoke.values(revoked_at=clock.now().isoformat())).rowcount
        if not done:
            live = (token.name for token in self.issued() if not token.revoked_at)
            raise NotFound(f"No live token is named {quoted(name)}. {nearest(name, live)}")

    def issued(self) -> list[Token]:
        with self._database.reading() as connection:
            return [
                Token(*row[1:]) for row in connection.execute(_SELECT.order_by(tokens.c.created_at))
            ]

    def live(self, its_digest: str) -> Token | None:
        with self._database.reading() as connection:
            row = connection.execute(_SELECT.where(tokens.c.digest == its_digest)).first()
        return token if row and (token := Token(*row[1:])).is_live else None
