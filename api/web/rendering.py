"""Jinja, with everything escaped, and the CSRF token that every form carries."""

import hmac
import secrets
from pathlib import Path
from urllib.parse import urlencode

from fastapi import HTTPException, Request, Response
from fastapi.responses import HTMLResponse, RedirectResponse
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from api.http.access import SESSION_COOKIE
from api.http.problems import Problem
from projections.check import Check
from projections.figure import Figure
from replay.present import display, tables
from replay.version import VERSION

_NONCE_COOKIE = "regledger_nonce"


def _state(cell: tables.Cell) -> str:
    if isinstance(cell, Check):
        return cell.result
    if isinstance(cell, Figure):
        return "unknown" if cell.missing else cell.basis or "assumed"
    return {"DIFFERS": "fail", "FAIL": "fail"}.get(cell, "") if isinstance(cell, str) else ""


_templates = Environment(
    loader=FileSystemLoader(Path(__file__).parent / "templates"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_templates.globals |= {"layout": tables, "display": display, "state": _state, "version": VERSION}


def _csrf_token(request: Request, nonce: str) -> str:
    # Tied to the session, so that planting a nonce cookie is not enough to forge one.
    return hmac.new(
        request.cookies.get(SESSION_COOKIE, "").encode(), nonce.encode(), "sha256"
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


def set_cookie(request: Request, response: Response, name: str, value: str) -> None:
    response.set_cookie(
        name, value, httponly=True, samesite="lax", secure=request.url.scheme == "https"
    )


def page(request: Request, template: str, status: int = 200, **context: object) -> Response:
    nonce = request.cookies.get(_NONCE_COOKIE) or secrets.token_urlsafe(16)
    common = {"caller": getattr(request.state, "caller", None), "csrf": _csrf_token(request, nonce)}
    response = HTMLResponse(_templates.get_template(template).render(common | context), status)
    if _NONCE_COOKIE not in request.cookies:
        set_cookie(request, response, _NONCE_COOKIE, nonce)
    return response


def problem_page(request: Request, problem: Problem) -> Response:
    if problem["status"] == 401:
        wanted = f"{request.scope['raw_path'].decode('latin-1')}?{request.url.query}".rstrip("?")
        back = wanted if request.method == "GET" else "/"
        return RedirectResponse(f"/sign-in?{urlencode({'back': back})}", 303)
    return page(request, "problem.html", problem["status"], problem=problem)
