"""Signing in, through the company, with a token or with the server's link, and out again."""

import hmac
import json
import re
from datetime import timedelta
from typing import Annotated

from fastapi import APIRouter, Depends, Request, Response
from fastapi.responses import RedirectResponse

from api.http import sessions
from api.http.access import Identified, holder_of, is_from_our_own_page, is_open
from api.http.sessions import Session
from api.settings import Provider
from api.web.posted import KEPT, fields_in
from api.web.rendering import page, redirect, require_csrf, root_of, set_cookie, sign_in_page
from ledger import journal
from ledger.errors import NotFound, Refused
from ledger.store.tokens import digest
from replay.recording.importer import current_user

router = APIRouter()
NoTokens = Annotated[bool, Depends(is_open)]
Fields = Annotated[dict[str, str], Depends(fields_in)]
_ATTEMPT, _TO_SIGN_IN = "regledger_attempt", timedelta(minutes=15)
_CALLBACK = "/sign-in/callback"


def _ours(back: str) -> str:
    """Only ever back to a page of our own."""
    return back if re.fullmatch(r"/(?![/\\])[!-~]*", back) else "/"


def _to_send_again(request: Request, back: str, kept: str) -> Response:
    try:
        fields = {str(name): str(text) for name, text in json.loads(kept).items()}
    except (ValueError, AttributeError, RecursionError):
        raise Refused("The form was not sent back whole. Fill it in again.") from None
    return page(request, "send_again.html", back=_ours(back), fields=fields)


def _signed_in(request: Request, session: Session, back: str, kept: str = "") -> Response:
    if earlier := sessions.current(request):
        request.app.state.door.end(earlier.id)
    # The page's own CSRF token must be the new session's.
    request.cookies[sessions.COOKIE] = cookie = sessions.begin(request, session)
    response = _to_send_again(request, back, kept) if kept else redirect(request, _ours(back))
    set_cookie(request, response, sessions.COOKIE, cookie, sessions.LIFETIME)
    return response


def _turned_away(
    request: Request, why: str, status: int = 401, who: str | None = None, **more: str
) -> Response:
    journal.tell("sign-in refused", who, why=why)
    return sign_in_page(request, status, refused=why, **more)


@router.get("/enter")
def enter(request: Request, *, no_tokens: NoTokens, key: str = "") -> Response:
    ours = request.app.state.settings.owner_key
    if no_tokens and ours and hmac.compare_digest(ours.encode(), key.encode()):
        journal.tell("sign-in", current_user(), by="link")
        return _signed_in(request, Session(sessions.OWNER), "/")
    why = "That link is not the one that this server printed. A link lasts until its server stops."
    return _turned_away(request, why)


@router.get("/sign-in", dependencies=[Depends(is_open)])
def sign_in_form(request: Request, back: str = "/") -> Response:
    return sign_in_page(request, back=back)


@router.post("/sign-in")
def sign_in(
    request: Request, typed: Fields, already: Identified, *, no_tokens: NoTokens
) -> Response:
    back, kept, token = typed.get("back", "/"), typed.get(KEPT, ""), typed.get("token", "").strip()
    # They have signed in again in another tab. This only shows them their form.
    if kept and already and not token and is_from_our_own_page(request):
        return _to_send_again(request, back, kept)
    require_csrf(request, typed.get("csrf"))
    session = Session(digest(token))
    if no_tokens or not (caller := holder_of(request, session)):
        why = "That token is not live. Check that you pasted all of it, or ask for a new one."
        return _turned_away(
            request, why if token else "You are not signed in yet.", back=back, kept=kept
        )
    journal.tell("sign-in", caller.name, by="token", role=caller.role)
    return _signed_in(request, session, back, kept)


def _provider(request: Request) -> Provider:
    provider: Provider | None = request.app.state.settings.provider
    if provider is None:
        raise NotFound("This server has no company sign-in. Use a token.")
    return provider


@router.get("/sign-in/company")
def leave(request: Request, back: str = "/") -> Response:
    from api.http import company

    provider = _provider(request)
    here = f"{request.url.scheme}://{request.url.netloc}{root_of(request)}{_CALLBACK}"
    try:
        address, attempt = company.leave(
            provider, provider.redirect_uri or here, _ours(back)[:1000]
        )
    except company.NotLetIn as refusal:
        return _turned_away(request, refusal.why, refusal.status, back=back)
    response = RedirectResponse(address, 303)
    cookie = sessions.signed(request, _ATTEMPT, attempt, _TO_SIGN_IN)
    set_cookie(request, response, _ATTEMPT, cookie, _TO_SIGN_IN)
    return response


@router.get(_CALLBACK)
def arrive(request: Request, state: str = "", code: str = "") -> Response:
    from api.http import company

    provider, kept = _provider(request), sessions.opened(request, _ATTEMPT)
    attempt = kept and company.Attempt(*kept)
    if not (attempt and hmac.compare_digest(attempt.state.encode(), state.encode())):
        return _turned_away(request, "That sign-in has expired, or began elsewhere. Try again.")
    try:
        if not code:
            raise company.NotLetIn("The company's sign-in service did not sign you in.")
        person = company.arrive(provider, attempt, code)
    except company.NotLetIn as refusal:
        response = _turned_away(
            request, refusal.why, refusal.status, refusal.who, back=attempt.back
        )
    else:
        journal.tell(
            "sign-in", person.name, by="company", subject=person.subject, groups=person.groups
        )
        response = _signed_in(request, Session(person.name, person.groups), attempt.back)
    response.delete_cookie(_ATTEMPT, root_of(request) or "/")
    return response


@router.post("/sign-out")
def sign_out(request: Request, typed: Fields, caller: Identified) -> Response:
    if session := sessions.current(request):
        require_csrf(request, typed.get("csrf"))
        request.app.state.door.end(session.id)
        journal.tell("sign-out", caller and caller.name)
    response = redirect(request, "/sign-in")
    if session:
        response.delete_cookie(sessions.COOKIE, root_of(request) or "/")
    return response
