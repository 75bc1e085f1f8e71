"""Who is asking, and what their role lets them do."""

import base64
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
from api.http.sessions import Session
from ledger.store import tokens
from ledger.store.tokens import Tokens
from replay import Ledger, View
from replay.recording.importer import current_user

_LOOPBACK_HOST = re.compile(r"(localhost|127(\.[0-9]{1,3}){3}|\[::1\])(:[0-9]+)?", re.IGNORECASE)
_bearer = HTTPBearer(auto_error=False, description="From `regledger token create`.")


class Caller(NamedTuple):
    name: str | None  # None on a server that has no tokens
    role: str
    networks: list[str] | None = None  # None for all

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


def is_open(request: Request) -> bool:
    """A ledger that has never had a token is open to this machine alone.

    The Host check keeps a web page from reaching it under a name that resolves to loopback.
    """
    state = request.app.state
    if not state.settings.may_start:
        state.ledger.store.database.require()
    if state.door.is_shut():
        return False
    if not _LOOPBACK_HOST.fullmatch(request.headers.get("host", "")):
        raise HTTPException(400, "With no tokens, this server answers only to localhost.")
    return True


def is_from_our_own_page(request: Request) -> bool:
    return request.headers.get("sec-fetch-site", "same-origin") in ("same-origin", "none")


def _basic_password(request: Request) -> str | None:
    scheme, _, encoded = request.headers.get("authorization", "").partition(" ")
    # A browser sends a password that it remembers with another site's form too.
    is_a_form = request.method != "GET" and "origin" in request.headers
    if scheme.lower() != "basic" or is_a_form:
        return None
    try:
        return base64.b64decode(encoded).decode().partition(":")[2]
    except ValueError:
        return None


def holder_of(request: Request, session: Session) -> Caller | None:
    state = request.app.state
    if session.groups is not None:
        grant = state.settings.provider and state.settings.provider.access(session.groups)
        return Caller(session.holder, grant.role, grant.networks) if grant else None
    token = Tokens(state.ledger.store.database).live(session.holder)
    return Caller(token.name, token.role, token.networks) if token else None


def identified(
    request: Request,
    *,
    open_to_all: Annotated[bool, Depends(is_open)],
    bearer: Annotated[HTTPAuthorizationCredentials | None, Depends(_bearer)],
) -> Caller | None:
    # The API takes the cookie only to read. The pages' forms have their own CSRF check.
    takes_cookie = request.method == "GET" or not route_of(request.scope).startswith("/v1/")
    session = sessions.current(request) if takes_cookie else None
    if open_to_all:
        is_owner = session and session.holder == sessions.OWNER
        return Caller(current_user(), "recorder") if is_owner else None
    if secret := bearer.credentials if bearer else _basic_password(request):
        session = Session(tokens.digest(secret))
    return holder_of(request, session) if session else None


Identified = Annotated[Caller | None, Depends(identified)]


def _ledger(request: Request, caller: Identified) -> Ledger:
    """Every route gets the ledger through this, so none can show a network that is out of reach."""
    ledger: Ledger = request.app.state.ledger
    return ledger.limited_to(caller and caller.networks)


TheLedger = Annotated[Ledger, Depends(_ledger)]


def _not_signed_in(detail: str) -> HTTPException:
    return HTTPException(401, detail, {"WWW-Authenticate": "Bearer"})


@cache
def needs(role: str) -> Callable[..., Caller]:
    def caller(
        request: Request, found: Identified, *, open_to_all: Annotated[bool, Depends(is_open)]
    ) -> Caller:
        if found is None and not open_to_all:
            raise _not_signed_in(
                "This needs a live token. Send it as Authorization: Bearer TOKEN, or as the "
                "password of Basic."
            )
        if found is None and role == "recorder":
            raise _not_signed_in("A write needs a recorder's token. See `regledger token create`.")
        if found is None:
            return Caller(None, "auditor")
        request.state.caller = found
        tokens.require(found.role, role)
        return found

    return caller


Reader = Annotated[Caller, Depends(needs("reports"))]
Recorder = Annotated[Caller, Depends(needs("recorder"))]
Auditor = Annotated[Caller, Depends(needs("auditor"))]
