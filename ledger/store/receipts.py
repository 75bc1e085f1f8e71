"""The replies already given to writes that carried an idempotency key."""

from typing import NamedTuple

import sqlalchemy as sa

from ledger.errors import Refused
from ledger.store.database import insert_rows
from ledger.store.schema import receipts


class Retry(NamedTuple):
    """A writer's key for one request, with a digest of that request."""

    recorded_by: str
    key: str
    request: str

    def earlier_reply(self, connection: sa.Connection) -> str | None:
        query = sa.select(receipts.c.request, receipts.c.reply).where(
            receipts.c.recorder == self.recorded_by, receipts.c.key == self.key
        )
        row = connection.execute(query).first()
        if row and row.request != self.request:
            raise Refused("This idempotency key was used for another request. Use a new key.")
        return row.reply if row else None

    def keep(self, connection: sa.Connection, reply: str) -> None:
        insert_rows(connection, receipts, [(*self, reply)])
