"""Signing in with a token, and out again."""

import re
from typing import Annotated

from fastapi import APIRouter, Depends, Form, Request, Response
from fastapi.responses import RedirectResponse

from api.http.access import SESSION_COOKIE, TheLedger, is_open
from api.web.rendering import page, require_csrf, set_cookie
from ledger.store.tokens import Tokens

router = APIRouter()
Field = Annotated[str, Form()]


@router.get("/sign-in")
def sign_in_form(
    request: Request, *, no_tokens: Annotated[bool, Depends(is_open)], back: str = "/"
) -> Response:
    return page(request, "sign_in.html", back=back, no_tokens=no_tokens, refused=False)


@router.post("/sign-in")
def sign_in(
    request: Request, ledger: TheLedger, csrf: Field = "", token: Field = "", back: Field = "/"
) -> Response:
    require_csrf(request, csrf)
    if Tokens(ledger.store.database).holder(token.strip()) is None:
        return page(request, "sign_in.html", 401, back=back, no_tokens=False, refused=True)
    # Only ever back to a page of our own.
    response = RedirectResponse(back if re.fullmatch(r"/(?![/\\])[!-~]*", back) else "/", 303)
    set_cookie(request, response, SESSION_COOKIE, token.strip())
    return response


@router.post("/sign-out")
def sign_out(request: Request, csrf: Field = "") -> Response:
    require_csrf(request, csrf)
    response = RedirectResponse("/sign-in", 303)
    response.delete_cookie(SESSION_COOKIE)
    return response
