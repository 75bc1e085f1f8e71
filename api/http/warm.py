"""ETags, and repeating an API answer for as long as the database says that nothing has changed."""

from hashlib import sha256
from typing import NamedTuple

from starlette.concurrency import run_in_threadpool
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from api.http.guards import route_of
from ledger import clock
from ledger.limits import MEGABYTE
from ledger.store.database import Database

_KEPT_BYTES = 64 * MEGABYTE
# Who asks, and for what form, decides the answer as much as the address does.
_DECIDING = (b"authorization", b"cookie", b"host", b"accept")
_VARY = b"vary", b"Accept, Authorization, Cookie"


class _Reply(NamedTuple):
    stamp: object
    status: int
    headers: list[tuple[bytes, bytes]]
    body: bytes
    etag: bytes


def _is_held(etag: bytes, scope: Scope) -> bool:
    """RFC 9110, section 13.1.2."""
    told = b",".join(value for name, value in scope["headers"] if name == b"if-none-match")
    return not {b"*", etag}.isdisjoint(e.strip().removeprefix(b"W/") for e in told.split(b","))


class WarmAnswers:
    def __init__(self, app: ASGIApp, database: Database) -> None:
        self._app, self._database = app, database
        self._replies: dict[object, _Reply] = {}
        self._bytes = 0

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope.get("method") != "GET" or not route_of(scope).startswith("/v1/networks"):
            await self._app(scope, receive, send)
            return
        # Asked on every request, so another worker's write or a revoked token is seen at once.
        database = self._database
        state = database.stamp() if database.is_sqlite else await run_in_threadpool(database.stamp)
        stamp = state, clock.now().date()
        asked = [header for header in scope["headers"] if header[0] in _DECIDING]
        key = scope["path"], scope["query_string"], *asked
        reply = self._replies.get(key)
        if reply is None or reply.stamp != stamp:
            reply = await self._fresh(stamp, scope, receive)
            # A session can expire at any moment, whereas a token lasts out its day.
            # A download is logged under its caller's name, which only a fresh reply finds.
            is_for_one = b"cookie" in dict(asked) or b"content-disposition" in dict(reply.headers)
            if state is not None and reply.status == 200 and not is_for_one:
                self._keep(key, reply)
        status, headers, body = reply.status, reply.headers, reply.body
        if status == 200 and _is_held(reply.etag, scope):
            status, headers, body = 304, [(b"etag", reply.etag), _VARY], b""
        await send({"type": "http.response.start", "status": status, "headers": headers})
        await send({"type": "http.response.body", "body": body})

    async def _fresh(self, stamp: object, scope: Scope, receive: Receive) -> _Reply:
        messages: list[Message] = []

        async def collect(message: Message) -> None:
            messages.append(message)

        await self._app(scope, receive, collect)
        start, body = messages[0], b"".join(each.get("body", b"") for each in messages[1:])
        etag = b'"%s"' % sha256(body).hexdigest()[:32].encode()
        tags = [(b"etag", etag), _VARY]
        headers = [*start["headers"], *(tags if start["status"] == 200 else [])]
        return _Reply(stamp, start["status"], headers, body, etag)

    def _keep(self, key: object, reply: _Reply) -> None:
        size = len(reply.body) + len(str(key))
        if self._bytes + size > _KEPT_BYTES:
            self._replies.clear()
            self._bytes = 0
        self._replies[key] = reply
        self._bytes += size
