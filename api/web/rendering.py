"""Jinja, with everything escaped, and the CSRF token that every form carries."""

import hmac
import re
import secrets
from datetime import timedelta
from pathlib import Path

from fastapi import HTTPException, Request, Response
from fastapi.responses import HTMLResponse, RedirectResponse
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from api.http import sessions
from api.http.access import is_from_our_own_page
from api.http.guards import prefix_of
from ledger.events import titles
from projections.engine.check import Check
from projections.engine.figure import Figure
from replay.present import display, notices, tables
from replay.version import VERSION

NONCE_COOKIE = "regledger_nonce"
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
    "with --attach": "in Documents",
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
    nonce = request.cookies.get(NONCE_COOKIE)
    ours = is_from_our_own_page(request)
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
    nonce = request.cookies.get(NONCE_COOKIE) or secrets.token_urlsafe(16)
    common = {
        "caller": getattr(request.state, "caller", None),
        "csrf": _csrf_token(request, nonce),
        "root": root_of(request),
    }
    response = HTMLResponse(_templates.get_template(template).render(common | context), status)
    if NONCE_COOKIE not in request.cookies:
        set_cookie(request, response, NONCE_COOKIE, nonce)
    return response


def sign_in_page(
    request: Request, status: int = 200, *, back: str = "/", refused: str = "", kept: str = ""
) -> Response:
    state = request.app.state
    ways = {"no_tokens": not state.door.is_shut(), "has_company": bool(state.settings.provider)}
    return page(request, "sign_in.html", status, back=back, refused=refused, kept=kept, **ways)
