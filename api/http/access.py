"""Who is asking, and what their role lets them do."""

import re
from collections.abc import Callable
from typing import Annotated, NamedTuple

from fastapi import Depends, HTTPException, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from ledger.store.tokens import ROLES, Tokens
from replay import Ledger

SESSION_COOKIE = "regledger_token"
_LOOPBACK_HOST = re.compile(r"(localhost|127(\.[0-9]{1,3}){3}|\[::1\])(:[0-9]+)?", re.IGNORECASE)
_bearer = HTTPBearer(auto_error=False, description="From `regledger token create`.")


class Caller(NamedTuple):
    name: str | None  # None on a server that has no tokens
    role: str

    def may(self, role: str) -> bool:
        return ROLES.index(self.role) >= ROLES.index(role)

    def require(self, role: str) -> None:
        if not self.may(role):
            raise HTTPException(403, f"This needs the {role} role, and your token has {self.role}.")


def _ledger(request: Request) -> Ledger:
    ledger: Ledger = request.app.state.ledger
    return ledger


TheLedger = Annotated[Ledger, Depends(_ledger)]


def is_open(request: Request, ledger: TheLedger) -> bool:
    """A ledger that has never had a token is open to this machine alone.

    The Host check keeps a web page from reaching it under a name that resolves to loopback.
    """
    if Tokens(ledger.store.database).issued():
        return False
    if not _LOOPBACK_HOST.fullmatch(request.headers.get("host", "")):
        raise HTTPException(400, "With no tokens, this server answers only to localhost.")
    return True


def _not_signed_in(detail: str) -> HTTPException:
    return HTTPException(401, detail, {"WWW-Authenticate": "Bearer"})


def _needs(role: str) -> Callable[..., Caller]:
    def caller(
        request: Request,
        ledger: TheLedger,
        open_to_all: Annotated[bool, Depends(is_open)],
        bearer: Annotated[HTTPAuthorizationCredentials | None, Depends(_bearer)],
    ) -> Caller:
        if open_to_all and role == "recorder":
            raise _not_signed_in("A write needs a recorder's token. See `regledger token create`.")
        if open_to_all:
            return Caller(None, "auditor")
        secret = bearer.credentials if bearer else None
        # The API takes the cookie only to read. The pages' forms have their own CSRF check.
        if request.method == "GET" or not request.url.path.startswith("/v1/"):
            secret = secret or request.cookies.get(SESSION_COOKIE)
        token = Tokens(ledger.store.database).holder(secret) if secret else None
        if token is None:
            raise _not_signed_in("This needs a live token. Send it as Authorization: Bearer TOKEN.")
        found = request.state.caller = Caller(token.name, token.role)
        found.require(role)
        return found

    return caller


Reader = Annotated[Caller, Depends(_needs("reports"))]
Auditor = Annotated[Caller, Depends(_needs("auditor"))]
Recorder = Annotated[Caller, Depends(_needs("recorder"))]
