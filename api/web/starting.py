"""The first page, and the ways to start from nothing."""

from typing import Annotated
from urllib.parse import quote

from fastapi import APIRouter, Form, Request, Response

from api.http.access import Reader, Recorder, TheLedger
from api.web.rendering import page, redirect, require_csrf
from ledger.errors import Refused
from replay import examples

router = APIRouter()


@router.get("/")
def home(request: Request, ledger: TheLedger, _: Reader) -> Response:
    is_new = not ledger.store.database.exists()
    networks = [] if is_new else ledger.networks().data["networks"]
    has_examples = (
        not (is_new or ledger.is_limited) and ledger.store.database.purpose() == examples.PURPOSE
    )
    return page(
        request,
        "home.html",
        networks=networks,
        has_examples=has_examples,
        is_new=is_new,
        quote=quote,
    )


@router.post("/examples")
def load_examples(
    request: Request, ledger: TheLedger, _: Recorder, csrf: Annotated[str, Form()] = ""
) -> Response:
    require_csrf(request, csrf)
    if ledger.store.database.exists() and ledger.store.database.purpose() != examples.PURPOSE:
        raise Refused("The examples go only into a new ledger. Start the server in another folder.")
    examples.load_demo(ledger)
    return redirect(request, "/")
