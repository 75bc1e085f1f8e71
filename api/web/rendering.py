"""Jinja, with everything escaped, and the CSRF token that every form carries."""

import hmac
import re
import secrets
from datetime import timedelta
from pathlib import Path
from urllib.parse import urlencode

from fastapi import HTTPException, Request, Response
from fastapi.responses import HTMLResponse, RedirectResponse
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from api.http import sessions
from api.http.guards import prefix_of
from api.http.problems import Problem
from ledger.events import titles
from projections.engine.check import Check
from projections.engine.figure import Figure
from replay.present import display, notices, tables
from replay.version import VERSION

_NONCE_COOKIE = "regledger_nonce"
_FIELDS = {
    "with --known-at": "in Known on",
    "--known-at": "Known on",
    "with --network": "in Network",
    "--network": "Network",
    "with --map": "with a map",
    "as --map": "as its map",
    "with --retract-vanished": "with the box for that ticked",
    "that `regledger template` writes": "offered here",
    "Give one with --checkpoint.": "An auditor can check one with the verify command.",
    "--outlook": "the outlook",
    "with --note": "in Reason",
}


def _state(cell: tables.Cell) -> str:
    if isinstance(cell, Check):
        return cell.result
    if isinstance(cell, Figure):
        return "unknown" if cell.missing else cell.basis or "assumed"
    return {"DIFFERS": "fail", "FAIL": "fail"}.get(cell, "") if isinstance(cell, str) else ""


def _for_pages(message: object) -> str:
    """A message that names the command's options, as it applies to a form."""
    text = re.sub(r"\S*[/\\][0-9a-f]{24}(?=, row)", "The what-if", str(message))
    text = re.sub(r"^The form(, column \w+)?: (.)", lambda found: found[2].upper(), text)
    for option, field in _FIELDS.items():
        text = text.replace(option, field)
    return text.replace("`", "")


_templates = Environment(
    loader=FileSystemLoader(Path(__file__).parent / "templates"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_templates.globals |= {"layout": tables, "display": display, "state": _state, "version": VERSION}
_templates.globals |= {"notices": notices, "titles": titles}
_templates.tests["mention"] = lambda cell: isinstance(cell, tables.Mention)
_templates.tests["labelled"] = lambda cell: isinstance(cell, tables.Labelled)
_templates.tests["documents"] = lambda cell: isinstance(cell, tables.Documents)
_templates.tests["code"] = lambda cell: isinstance(cell, tables.Code)
_templates.tests["gap"] = lambda cell: isinstance(cell, tables.Gap)
_templates.filters["for_pages"] = _for_pages


def _csrf_token(request: Request, nonce: str) -> str:
    # Tied to the session, so that planting a nonce cookie is not enough to forge one.
    return hmac.new(
        request.cookies.get(sessions.COOKIE, "").encode(), nonce.encode(), "sha256"
    ).hexdigest()


def require_csrf(request: Request, submitted: object) -> None:
    nonce = request.cookies.get(_NONCE_COOKIE)
    ours = request.headers.get("sec-fetch-site", "same-origin") in ("same-origin", "none")
    if not (
        ours
        and nonce
        and hmac.compare_digest(_csrf_token(request, nonce).encode(), str(submitted).encode())
    ):
        raise HTTPException(403, "This form has expired, or came from another site. Load it again.")


def root_of(request: Request) -> str:
    return prefix_of(request.scope)


def redirect(request: Request, path: str) -> Response:
    return RedirectResponse(root_of(request) + path, 303)


def set_cookie(
    request: Request, response: Response, name: str, value: str, lasts: timedelta | None = None
) -> None:
    response.set_cookie(
        name,
        value,
        int(lasts.total_seconds()) if lasts else None,
        path=root_of(request) or "/",
        httponly=True,
        samesite="lax",
        secure=request.url.scheme == "https",
    )


def page(request: Request, template: str, status: int = 200, **context: object) -> Response:
    nonce = request.cookies.get(_NONCE_COOKIE) or secrets.token_urlsafe(16)
    common = {
        "caller": getattr(request.state, "caller", None),
        "csrf": _csrf_token(request, nonce),
        "root": root_of(request),
    }
    response = HTMLResponse(_templates.get_template(template).render(common | context), status)
    if _NONCE_COOKIE not in request.cookies:
        set_cookie(request, response, _NONCE_COOKIE, nonce)
    return response


def problem_page(request: Request, problem: Problem) -> Response:
    if problem["status"] == 401:
        wanted = f"{request.scope['raw_path'].decode('latin-1')}?{request.url.query}".rstrip("?")
        asked = {"back": wanted.removeprefix(root_of(request))}
        if request.method != "GET":
            asked = {"back": "/", "refused": "form"}
        return redirect(request, f"/sign-in?{urlencode(asked)}")
    return page(request, "problem.html", problem["status"], problem=problem)
