"""Errors as problem details (RFC 9457)."""

import logging
from collections.abc import Awaitable, Callable, Mapping, Sequence
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from pydantic import TypeAdapter
from starlette.exceptions import HTTPException
from starlette.routing import Match
from typing_extensions import TypedDict

from api.http.guards import asked_in, name_in, prefix_of, route_of
from ledger import journal
from ledger.errors import Conflict, Fault, Forbidden, NotFound, Refused, Unavailable

MEDIA_TYPE = "application/problem+json"
_WORDS = {"extra_forbidden": "there is no such parameter. See /docs"}
_log = logging.getLogger("uvicorn.error")


class Problem(TypedDict):
    type: str
    title: str
    status: int
    detail: str
    faults: list[dict[str, str | int | None]]


_MEANINGS = {
    400: "The Host header is not loopback, on a server with no tokens.",
    401: "There is no live token.",
    403: "The token's role may not do this.",
    404: "There is no such network or figure.",
    409: "The ledger is not at the expected position.",
    413: "The body is too large.",
    422: "The request was refused, and nothing was written.",
    503: "The database cannot be used at present.",
}
DECLARED: dict[int | str, dict[str, Any]] = {
    status: {
        "description": text,
        "content": {MEDIA_TYPE: {"schema": TypeAdapter(Problem).json_schema()}},
    }
    for status, text in _MEANINGS.items()
}


def _described(error: Exception) -> tuple[int, str, Sequence[Fault], Mapping[str, str] | None]:
    if isinstance(error, HTTPException):
        return error.status_code, error.detail, (), error.headers
    if isinstance(error, RequestValidationError):
        places = (
            f"{each['loc'][-1]}: {_WORDS.get(each['type'], each['msg'])}."
            for each in error.errors()
        )
        return 422, " ".join(places), (), None
    if isinstance(error, Unavailable):
        # The cause names the database, which is for the operator and not for every caller.
        _log.warning("%s", error)
        return (
            503,
            "The ledger's database cannot be used just now. Try again.",
            (),
            {"Retry-After": "5"},
        )
    if isinstance(error, Refused):
        status = {Forbidden: 403, NotFound: 404, Conflict: 409}.get(type(error), 422)
        return status, error.message, error.faults, None
    return 500, "regledger has a fault. The server's log has the details.", (), None


def _allowed(request: Request) -> str:
    """Starlette names only the methods of the first route that has the path."""

    def takes(method: str) -> bool:
        scope = {**request.scope, "method": method, "root_path": prefix_of(request.scope)}
        return any(route.matches(scope)[0] is Match.FULL for route in request.app.routes)

    if route_of(request.scope).startswith("/static/"):
        return "GET, HEAD"
    return ", ".join(
        [each for each in ("GET", "HEAD", "POST") if takes("POST" if each == "POST" else "GET")]
    )


def handle(app: FastAPI, as_page: Callable[[Request, Problem], Awaitable[Response]]) -> None:
    async def respond(request: Request, error: Exception) -> Response:
        status, detail, faults, headers = _described(error)
        problem: Problem = {
            "type": "about:blank",
            "title": HTTPStatus(status).phrase,
            "status": status,
            "detail": detail,
            "faults": [fault._asdict() for fault in faults],
        }
        if status in (400, 401, 403):
            journal.tell(
                "refusal", name_in(request.scope), status=status, **asked_in(request.scope)
            )
        if status == 405:
            headers = {"Allow": _allowed(request)}
        if route_of(request.scope).startswith("/v1"):
            return JSONResponse(problem, status, headers, MEDIA_TYPE)
        page = await as_page(request, problem)
        page.headers.update(headers or {})
        return page

    for kind in (HTTPException, RequestValidationError, Refused, Exception):
        app.add_exception_handler(kind, respond)
