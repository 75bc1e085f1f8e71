"""What a server remembers even if its ledger is replaced or is read-only."""

from contextlib import suppress
from pathlib import Path

from ledger.errors import Refused
from ledger.store.database import Database
from ledger.store.tokens import Tokens

_SHUT = "shut"


class Door:
    def __init__(self, database: Database, folder: Path | None, *, is_shut: bool) -> None:
        self._database, self._tokens, self._folder = database, Tokens(database), folder
        self._marks = {_SHUT} if is_shut else set()

    def _mark(self, name: str) -> None:
        self._marks.add(name)
        if self._folder:
            (self._folder / name).touch()

    def _has(self, name: str) -> bool:
        return name in self._marks or bool(self._folder and (self._folder / name).exists())

    def is_shut(self) -> bool:
        """Once any worker has seen a token, the server never falls open."""
        if not self._has(_SHUT) and self._database.exists() and self._tokens.any_issued():
            self._mark(_SHUT)
        return self._has(_SHUT)

    def end(self, session: str) -> None:
        """The ledger is told too, if it can be written, for other servers and after a restart."""
        self._mark(f"ended-{session}")
        with suppress(Refused):
            if self._database.exists():
                self._tokens.end_session(session)

    def has_ended(self, session: str) -> bool:
        return self._has(f"ended-{session}") or (
            self._database.exists() and self._tokens.has_ended(session)
        )
