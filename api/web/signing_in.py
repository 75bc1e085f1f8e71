"""Signing in, with a token or with the link that the server printed, and out again."""

import hmac
import re
from typing import Annotated

from fastapi import APIRouter, Depends, Form, Request, Response

from api.http import sessions
from api.http.access import TheLedger, is_open
from api.web.rendering import page, redirect, require_csrf, root_of, set_cookie
from ledger.store.tokens import Tokens, digest

router = APIRouter()
Field = Annotated[str, Form()]
NoTokens = Annotated[bool, Depends(is_open)]


def _signed_in(request: Request, holder: str, back: str) -> Response:
    # Only ever back to a page of our own.
    response = redirect(request, back if re.fullmatch(r"/(?![/\\])[!-~]*", back) else "/")
    set_cookie(
        request, response, sessions.COOKIE, sessions.begin(request, holder), sessions.LIFETIME
    )
    return response


@router.get("/enter")
def enter(request: Request, *, no_tokens: NoTokens, key: str = "") -> Response:
    ours = request.app.state.settings.owner_key
    if no_tokens and ours and hmac.compare_digest(ours.encode(), key.encode()):
        return _signed_in(request, sessions.OWNER, "/")
    return page(request, "sign_in.html", 401, back="/", no_tokens=no_tokens, refused="link")


@router.get("/sign-in")
def sign_in_form(
    request: Request, *, no_tokens: NoTokens, back: str = "/", refused: str = ""
) -> Response:
    return page(request, "sign_in.html", back=back, no_tokens=no_tokens, refused=refused)


@router.post("/sign-in")
def sign_in(
    request: Request,
    ledger: TheLedger,
    *,
    no_tokens: NoTokens,
    csrf: Field = "",
    token: Field = "",
    back: Field = "/",
) -> Response:
    require_csrf(request, csrf)
    holder = digest(token.strip())
    if no_tokens or Tokens(ledger.store.database).live(holder) is None:
        return page(request, "sign_in.html", 401, back=back, no_tokens=no_tokens, refused="token")
    return _signed_in(request, holder, back)


@router.post("/sign-out")
def sign_out(request: Request, csrf: Field = "") -> Response:
    require_csrf(request, csrf)
    response = redirect(request, "/sign-in")
    response.delete_cookie(sessions.COOKIE, root_of(request) or "/")
    return response
