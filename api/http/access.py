"""Who is asking, and what their role lets them do."""

import re
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from typing import Annotated, NamedTuple

from fastapi import Depends, HTTPException, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from api.http import sessions
from api.http.guards import route_of
from api.http.parameters import Cut
from ledger.store import tokens
from ledger.store.tokens import Tokens
from replay import Ledger, View
from replay.recording.importer import current_user

_LOOPBACK_HOST = re.compile(r"(localhost|127(\.[0-9]{1,3}){3}|\[::1\])(:[0-9]+)?", re.IGNORECASE)
_bearer = HTTPBearer(auto_error=False, description="From `regledger token create`.")


class Caller(NamedTuple):
    name: str | None  # None on a server that has no tokens
    role: str

    def may(self, role: str) -> bool:
        return tokens.may(self.role, role)

    def view(self, ledger: Ledger, network: str, cut: Cut, what_if: Sequence[Path] = ()) -> View:
        """The API and the pages see a network only through this."""
        snapshot = ledger.snapshot(
            network,
            as_at=cut.as_at,
            position=cut.position,
            recorded_by_date=cut.recorded_by_date,
            what_if=what_if,
        )
        return View(snapshot, ledger.progress, self.role)


def _ledger(request: Request) -> Ledger:
    ledger: Ledger = request.app.state.ledger
    return ledger


TheLedger = Annotated[Ledger, Depends(_ledger)]


def is_open(request: Request, ledger: TheLedger) -> bool:
    """A ledger that has never had a token is open to this machine alone.

    The Host check keeps a web page from reaching it under a name that resolves to loopback.
    """
    database = ledger.store.database
    is_unborn = request.app.state.settings.may_start and not database.exists()
    if not is_unborn and Tokens(database).issued():
        return False
    if not _LOOPBACK_HOST.fullmatch(request.headers.get("host", "")):
        raise HTTPException(400, "With no tokens, this server answers only to localhost.")
    return True


def _not_signed_in(detail: str) -> HTTPException:
    return HTTPException(401, detail, {"WWW-Authenticate": "Bearer"})


@cache
def needs(role: str) -> Callable[..., Caller]:
    def caller(
        request: Request,
        ledger: TheLedger,
        *,
        open_to_all: Annotated[bool, Depends(is_open)],
        bearer: Annotated[HTTPAuthorizationCredentials | None, Depends(_bearer)],
    ) -> Caller:
        # The API takes the cookie only to read. The pages' forms have their own CSRF check.
        takes_cookie = request.method == "GET" or not route_of(request.scope).startswith("/v1/")
        holder = sessions.holder_of(request) if takes_cookie else None
        if open_to_all and holder == sessions.OWNER:
            found = Caller(current_user(), "recorder")
        elif open_to_all and role == "recorder":
            raise _not_signed_in("A write needs a recorder's token. See `regledger token create`.")
        elif open_to_all:
            return Caller(None, "auditor")
        else:
            holder = tokens.digest(bearer.credentials) if bearer else holder
            token = Tokens(ledger.store.database).live(holder) if holder else None
            if token is None:
                raise _not_signed_in(
                    "This needs a live token. Send it as Authorization: Bearer TOKEN."
                )
            found = Caller(token.name, token.role)
        request.state.caller = found
        tokens.require(found.role, role)
        return found

    return caller


Reader = Annotated[Caller, Depends(needs("reports"))]
Recorder = Annotated[Caller, Depends(needs("recorder"))]
Auditor = Annotated[Caller, Depends(needs("auditor"))]
