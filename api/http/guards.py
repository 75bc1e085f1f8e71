"""What every request and reply goes through: a proxy's traces, limits and safeguards."""

import re

from starlette.exceptions import HTTPException
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from ledger.limits import MEGABYTE

BODY_BYTES = 16 * MEGABYTE
_HEADERS = [
    (
        b"content-security-policy",
        b"default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self'; "
        b"form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
    ),
    (b"x-content-type-options", b"nosniff"),
    (b"referrer-policy", b"same-origin"),
    (b"cache-control", b"private, no-cache"),
]


def prefix_of(scope: Scope) -> str:
    """The path under which a proxy serves us."""
    return str(scope["app"].state.settings.root_path)


def route_of(scope: Scope) -> str:
    path, root = str(scope["path"]), prefix_of(scope)
    return path.removeprefix(root) if f"{path}/".startswith(f"{root}/") else path


def _as_meant(scope: Scope) -> Scope:
    """The server itself leaves out the body of a reply to HEAD."""
    root, path = prefix_of(scope), scope["path"]
    meant = {**scope, "root_path": root}
    if scope["method"] == "HEAD":
        meant["method"] = "GET"
    # A proxy may take the prefix off, or leave it on.
    if root and not f"{path}/".startswith(f"{root}/"):
        meant |= {"path": root + path, "raw_path": root.encode() + scope["raw_path"]}
    # Anyone may be believed in this, as it only makes cookies stricter.
    if dict(scope["headers"]).get(b"x-forwarded-proto", b"").lower().startswith(b"https"):
        meant["scheme"] = "https"
    return meant


def _within_the_site(header: tuple[bytes, bytes]) -> tuple[bytes, bytes]:
    """Behind a proxy, the scheme and host that we see are not the browser's."""
    name, value = header
    return (name, re.sub(rb"^https?://[^/]*/+", b"/", value)) if name == b"location" else header


class Guards:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        received = 0

        async def within_limit() -> Message:
            nonlocal received
            message = await receive()
            received += len(message.get("body", b""))
            if received > BODY_BYTES:
                limit = BODY_BYTES // MEGABYTE
                raise HTTPException(
                    413, f"The body is over {limit} MB. Split it, or use the command."
                )
            return message

        async def guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                message = {
                    **message,
                    "headers": [*map(_within_the_site, message["headers"]), *_HEADERS],
                }
            await send(message)

        await self._app(_as_meant(scope), within_limit, guarded)
