"""A browser's session: a signed cookie that names a token or the machine's user, and expires."""

from datetime import timedelta

from fastapi import Request
from itsdangerous import BadData, URLSafeSerializer

from ledger import clock

COOKIE = "regledger_session"
LIFETIME = timedelta(hours=12)
OWNER = "owner"


def _signer(request: Request) -> URLSafeSerializer:
    return URLSafeSerializer(request.app.state.settings.session_key, salt=COOKIE)


def begin(request: Request, holder: str) -> str:
    """The holder is a token's digest, which cannot be used as the token, or else OWNER."""
    return _signer(request).dumps([holder, (clock.now() + LIFETIME).timestamp()])


def holder_of(request: Request) -> str | None:
    try:
        holder, ends = _signer(request).loads(request.cookies.get(COOKIE, ""))
    except BadData:
        return None
    return str(holder) if clock.now().timestamp() < ends else None
