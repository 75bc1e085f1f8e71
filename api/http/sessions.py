"""A browser's session: a signed cookie that says who signed in, and expires."""

import secrets
from datetime import timedelta
from typing import Any, NamedTuple

from fastapi import Request
from itsdangerous import BadData, URLSafeSerializer

from ledger import clock

COOKIE = "regledger_session"
LIFETIME = timedelta(hours=12)
OWNER = "owner"


class Session(NamedTuple):
    # A token's digest, which cannot be used as the token; OWNER; or a person's name.
    holder: str
    groups: list[str] | None = None  # for a person whom the company signed in
    id: str = ""


def signed(request: Request, purpose: str, told: object, lasts: timedelta) -> str:
    signer = URLSafeSerializer(request.app.state.settings.session_key, salt=purpose)
    return signer.dumps([told, (clock.now() + lasts).timestamp()])


def opened(request: Request, purpose: str) -> Any:
    """What the cookie of that name holds, or None if it is forged or has expired."""
    signer = URLSafeSerializer(request.app.state.settings.session_key, salt=purpose)
    try:
        told, ends = signer.loads(request.cookies.get(purpose, ""))
    except BadData:
        return None
    return told if clock.now().timestamp() < ends else None


def begin(request: Request, session: Session) -> str:
    return signed(request, COOKIE, session._replace(id=secrets.token_hex(16)), LIFETIME)


def current(request: Request) -> Session | None:
    # An earlier version's cookie holds no list.
    if not isinstance(told := opened(request, COOKIE), list):
        return None
    session = Session(*told)
    return None if request.app.state.door.has_ended(session.id) else session
