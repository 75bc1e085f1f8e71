"""Lodging a year, its statement, and what has moved since."""

from fastapi import APIRouter, Request, Response
from fastapi.responses import RedirectResponse

from api.http.access import Recorder, TheLedger
from api.http.questions import download
from api.web.forms import Posted
from api.web.rendering import redirect
from api.web.visit import YEAR, Here
from ledger import clock
from ledger.errors import Refused, Unavailable
from replay.present.statement import SIGNED_BY

router = APIRouter()


def _form(request: Request, here: Here, typed: dict[str, str], refusal: str = "") -> Response:
    if here.place.what_if:
        raise Refused("A what-if is never lodged. Leave it first.")
    answer, status = here.view.check(here.place.year), 422 if refusal else 200
    return here.page(request, "lodge.html", answer, "lodge", status, typed=typed, refusal=refusal)


@router.get(YEAR + "/lodge")
def form(request: Request, _: Recorder, here: Here) -> Response:
    source = f"Pricing proposal for {here.place.year}"
    return _form(request, here, {"date": clock.now().date().isoformat(), "source": source})


@router.post(YEAR + "/lodge")
def lodge(
    request: Request, ledger: TheLedger, caller: Recorder, here: Here, typed: Posted
) -> Response:
    """The form's address pins the position, so nothing is lodged that was recorded unseen."""
    place = here.place
    if place.what_if:
        return _form(request, here, typed)
    try:
        done = ledger.lodge(
            place.year,
            place.network,
            date=typed.get("date", ""),
            note=typed.get("note"),
            source=typed.get("source", ""),
            position=place.position,
            recorded_by=caller.name,
        )
    except Unavailable:
        raise
    except Refused as refused:
        return _form(request, here, typed, refused.message)
    if done.data["submission"]:
        return redirect(request, f"/review/{done.data['submission']}")
    return RedirectResponse(place.year_url("/statement", as_at=None, position=None), 303)


@router.get(YEAR + "/statement")
def statement(request: Request, here: Here) -> Response:
    parts = here.view.parts_of_statement(here.place.year)
    return here.page(request, "statement.html", None, "statement", parts=parts, signed_by=SIGNED_BY)


@router.get(YEAR + "/statement.docx")
def document(here: Here) -> Response:
    name = f"{here.place.network} {here.place.year} statement"
    return download(here.view.statement(here.place.year), name, "docx")


@router.get(YEAR + "/public-statement.docx")
def public_document(here: Here) -> Response:
    name = f"{here.place.network} {here.place.year} public statement"
    return download(here.view.statement(here.place.year, public=True), name, "docx")


@router.get(YEAR + "/since-lodging")
def since_lodging(request: Request, here: Here) -> Response:
    return here.page(request, "answer.html", here.view.since_lodging(here.place.year), "since")
