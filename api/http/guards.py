"""What every request and reply goes through: a proxy's traces, limits and safeguards."""

import re
from collections.abc import Iterator

from starlette.exceptions import HTTPException
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from ledger import journal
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
]
_BASIC = b"www-authenticate", b'Basic realm="regledger", charset="UTF-8"'


def prefix_of(scope: Scope) -> str:
    """The path under which a proxy serves us."""
    return str(scope["app"].state.settings.root_path)


def route_of(scope: Scope) -> str:
    path, root = str(scope["path"]), prefix_of(scope)
    return path.removeprefix(root) if f"{path}/".startswith(f"{root}/") else path


def _as_meant(scope: Scope) -> Scope:
    """The server itself leaves out the body of a reply to HEAD."""
    root, path = prefix_of(scope), scope["path"]
    meant = {**scope, "root_path": root, "state": dict(scope.get("state", {}))}
    if scope["method"] == "HEAD":
        meant["method"] = "GET"
    # A proxy may take the prefix off, or leave it on.
    if root and not f"{path}/".startswith(f"{root}/"):
        meant |= {"path": root + path, "raw_path": root.encode() + scope["raw_path"]}
    # Anyone may be believed in this, as it only makes cookies stricter.
    if dict(scope["headers"]).get(b"x-forwarded-proto", b"").lower().startswith(b"https"):
        meant["scheme"] = "https"
    return meant


def name_in(scope: Scope) -> str | None:
    caller = scope.get("state", {}).get("caller")
    return str(caller.name) if caller else None


def asked_in(scope: Scope) -> dict[str, object]:
    """For the log. The query is left out, as it may hold a key or a search."""
    path = re.sub(r"rl_[\w-]{20,}", "…", route_of(scope))[:300]
    return {"method": scope["method"], "path": path, "from": (scope.get("client") or [None])[0]}


def _headers(scope: Scope, message: Message) -> Iterator[tuple[bytes, bytes]]:
    asked, route = dict(scope["headers"]), route_of(scope)
    # Behind a proxy, the scheme and host that we see are not the browser's.
    own_site = re.compile(rb"^https?://%b/+" % re.escape(asked.get(b"host", b"")))
    for name, value in message["headers"]:
        yield name, own_site.sub(b"/", value) if name == b"location" else value
    yield from _HEADERS
    # What a browser has kept, Back would show after signing out.
    may_keep = route.startswith("/static/") or (route.startswith("/v1/") and b"cookie" not in asked)
    yield b"cache-control", b"private, no-cache" if may_keep else b"private, no-store"
    if message["status"] == 401 and route.startswith("/v1/"):
        yield _BASIC


class Guards:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        received, meant = 0, _as_meant(scope)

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
                message = {**message, "headers": list(_headers(meant, message))}
                if b"content-disposition" in dict(message["headers"]):
                    journal.tell("download", name_in(meant), **asked_in(meant))
            await send(message)

        await self._app(meant, within_limit, guarded)
