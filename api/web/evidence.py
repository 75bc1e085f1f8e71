"""Sealing a year, verifying a network, and downloading its evidence pack."""

import tempfile
from pathlib import Path
from typing import Annotated

from fastapi import APIRouter, Form, Request, Response
from fastapi.responses import RedirectResponse

from api.http.access import Auditor, Recorder, TheLedger
from api.http.questions import download
from api.web.rendering import redirect, require_csrf
from api.web.visit import NETWORK, YEAR, Here
from ledger.errors import Refused, Unavailable
from replay.evidence import audit

router = APIRouter()
Field = Annotated[str, Form()]


def _seal_form(request: Request, here: Here, typed: dict[str, str], refusal: str = "") -> Response:
    if here.place.what_if:
        raise Refused("A what-if is never sealed. Leave it first.")
    answer, status = here.view.check(here.place.year), 422 if refusal else 200
    return here.page(request, "seal.html", answer, "evidence", status, typed=typed, refusal=refusal)


@router.get(YEAR + "/seal")
def seal_form(request: Request, _: Recorder, here: Here) -> Response:
    return _seal_form(request, here, {"source": "Sealed as lodged", "note": ""})


@router.post(YEAR + "/seal")
def seal(
    request: Request,
    ledger: TheLedger,
    caller: Recorder,
    here: Here,
    csrf: Field = "",
    source: Field = "",
    note: Field = "",
) -> Response:
    """The form's address pins the position, so what is sealed is what was shown."""
    require_csrf(request, csrf)
    place, typed = here.place, {"source": source, "note": note}
    if place.what_if or not source.strip():
        return _seal_form(request, here, typed, "Name the document that was lodged.")
    try:
        done = ledger.seal(
            place.year,
            place.network,
            as_at=place.as_at,
            position=place.position,
            source=source,
            note=note,
            recorded_by=caller.name,
        )
    except Unavailable:
        raise
    except Refused as refused:
        return _seal_form(request, here, typed, refused.message)
    if done.data["submission"]:
        return redirect(request, f"/review/{done.data['submission']}")
    return RedirectResponse(
        place.url("/evidence", as_at=None, position=None, **{"in": place.year}), 303
    )


@router.get(NETWORK + "/evidence")
def evidence(request: Request, _: Auditor, here: Here) -> Response:
    seals = here.view.log(type="seal")
    return here.page(request, "evidence.html", None, "evidence", seals=seals)


@router.get(NETWORK + "/verification")
def verification(request: Request, ledger: TheLedger, _: Auditor, here: Here) -> Response:
    return here.page(
        request, "answer.html", audit.verify_ledger(ledger, here.place.network), "evidence"
    )


@router.get(NETWORK + "/pack")
def pack(ledger: TheLedger, _: Auditor, here: Here) -> Response:
    with tempfile.TemporaryDirectory() as folder:
        path, network = Path(folder, "pack.zip"), here.place.network
        # A key that the server held would be in its operators' hands, and so would prove nothing.
        audit.write_pack(ledger, network, None, path, is_signed=False)
        return download(path.read_bytes(), f"{network} unsigned pack", "zip")


@router.get(YEAR + "/inputs")
def inputs(request: Request, here: Here) -> Response:
    return here.page(request, "inputs.html", here.view.inputs(here.place.year), "inputs")


@router.get(YEAR + "/inputs.xlsx")
def inputs_workbook(here: Here) -> Response:
    name = f"{here.place.network} {here.place.year} inputs"
    return download(here.view.inputs_workbook(here.place.year), name)
