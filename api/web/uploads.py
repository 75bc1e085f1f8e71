"""Uploading a file: to preview and record its events, or to classify its customers."""

import base64
import io
from typing import Annotated, NamedTuple

from fastapi import APIRouter, Depends, Request, Response
from starlette.datastructures import UploadFile

from api.http.access import Recorder, TheLedger, needs
from api.http.guards import BODY_BYTES
from api.http.questions import XLSX
from api.web import previews
from api.web.posted import DOCUMENTS, FILE_BYTES, fields_of, too_large
from api.web.rendering import page, require_csrf
from api.web.visit import YEAR, Here
from ledger import limits
from ledger.errors import Refused, Unavailable
from ledger.limits import MEGABYTE
from ledger.reading.files import File, read_into
from ledger.reading.maps import read_mapped
from replay import Ledger
from replay.present.sheets.template import template
from replay.questions.declared import CLASSIFY

router = APIRouter()


class Upload(NamedTuple):
    file: File | None
    map: File | None
    fields: dict[str, str]

    def carried(self) -> dict[str, str]:
        """Its fields, with its files as text."""
        fields = dict(self.fields)
        for prefix, each in (("", self.file), ("map_", self.map)):
            if each:
                encoded = base64.urlsafe_b64encode(each.data).decode()
                fields |= {f"{prefix}name": each.origin, f"{prefix}content": encoded}
        return fields


async def _file(chosen: object, fields: dict[str, str], prefix: str) -> File | None:
    """The one just chosen, or else the one that the page carried."""
    name, carried = fields.pop(f"{prefix}name", ""), fields.pop(f"{prefix}content", "")
    if isinstance(chosen, UploadFile) and chosen.filename:
        return File(chosen.filename[:200], await chosen.read())
    try:
        return File(name[:200], base64.urlsafe_b64decode(carried)) if name else None
    except ValueError:
        return None


async def _upload(request: Request) -> Upload:
    async with request.form(
        max_part_size=BODY_BYTES, max_files=limits.DOCUMENTS + 3, max_fields=20
    ) as form:
        require_csrf(request, form.get("csrf"))
        fields = {n: v for n, v in (await fields_of(form)).items() if n not in ("file", "map")}
        files = (
            await _file(form.get("file"), fields, ""),
            await _file(form.get("map"), fields, "map_"),
        )
    attached = len(fields.get(DOCUMENTS, "")) * 3 // 4
    if sum(len(each.data) for each in files if each) + attached > FILE_BYTES:
        raise too_large()
    return Upload(*files, fields)


Uploaded = Annotated[Upload, Depends(_upload)]


def _form(
    request: Request, ledger: Ledger, typed: dict[str, str], refusal: Refused | None
) -> Response:
    return page(
        request,
        "upload.html",
        422 if refusal else 200,
        networks=ledger.names() if ledger.store.database.exists() else [],
        megabytes=FILE_BYTES // MEGABYTE,
        typed=typed,
        refusal=refusal,
    )


@router.get("/upload")
def upload_form(request: Request, ledger: TheLedger, _: Recorder) -> Response:
    return _form(request, ledger, {}, None)


@router.get("/template.xlsx")
def blank_template(_: Recorder) -> Response:
    return Response(template(), media_type=XLSX)


def _chosen(sent: Upload) -> File:
    if sent.file is None or not sent.file.data:
        raise Refused("No file came with the form, or it is empty. Choose one.")
    return sent.file


@router.post("/upload")
def upload(request: Request, ledger: TheLedger, caller: Recorder, sent: Uploaded) -> Response:
    if sent.fields.get("step") == "change":
        return _form(request, ledger, sent.carried(), None)
    try:
        batch = previews.batch_for(
            ledger, sent.fields.get("network", "").strip(), sent.fields.get("known_at"), sent.fields
        )
        batch.retracts_vanished = "retract_vanished" in sent.fields
        file = _chosen(sent)
        batch.load(read_mapped(file, sent.map, batch) if sent.map else read_into(file, batch))
        return previews.next_step(request, ledger, caller, batch, sent.carried())
    except Unavailable:
        raise
    except Refused as refusal:
        return _form(request, ledger, sent.carried(), refusal)


@router.post(YEAR + "/classification", dependencies=[Depends(needs(CLASSIFY.seen_by))])
def classify(request: Request, here: Here, sent: Uploaded) -> Response:
    name, content = _chosen(sent)
    answer = here.view.classify(here.place.year, io.BytesIO(content), name=name)
    return here.page(request, "answer.html", answer, "customers")
