"""Uploading a file: to preview and record its events, or to classify its customers."""

import base64
import io
import json
from typing import Annotated, NamedTuple

from fastapi import APIRouter, Depends, HTTPException, Request, Response
from starlette.datastructures import UploadFile

from api.http.access import Recorder, TheLedger, needs
from api.http.guards import BODY_BYTES
from api.http.questions import XLSX
from api.web.pages import Here
from api.web.rendering import page, require_csrf
from ledger.errors import Refused
from ledger.limits import MEGABYTE
from ledger.reading.files import File, read_file
from replay.present.sheets.template import template
from replay.questions.declared import CLASSIFY

# The preview page carries the file back in base64, so any worker can take the confirmation.
FILE_BYTES = 10 * MEGABYTE

router = APIRouter()


class Upload(NamedTuple):
    name: str
    content: bytes
    fields: dict[str, str]


async def _upload(request: Request) -> Upload:
    async with request.form(max_part_size=BODY_BYTES, max_files=1, max_fields=10) as form:
        require_csrf(request, form.get("csrf"))
        fields = {name: value for name, value in form.items() if isinstance(value, str)}
        file = form.get("file")
        if isinstance(file, UploadFile):
            name, content = file.filename or "", await file.read()
        else:
            try:
                name, content = fields["name"], base64.urlsafe_b64decode(fields.pop("content"))
            except (KeyError, ValueError):
                name, content = "", b""
    if not content:
        raise Refused("No file came with the form, or it is empty. Choose one.")
    if len(content) > FILE_BYTES:
        raise HTTPException(413, f"The file is over {FILE_BYTES // MEGABYTE} MB. Use the command.")
    return Upload(name[:200], content, fields)


Uploaded = Annotated[Upload, Depends(_upload)]


def _positions(text: str) -> dict[str, int]:
    try:
        return {str(network): int(position) for network, position in json.loads(text).items()}
    except (ValueError, TypeError, AttributeError, OverflowError):
        raise Refused("The preview was not sent back whole. Upload the file again.") from None


@router.get("/upload")
def upload_form(request: Request, ledger: TheLedger, _: Recorder) -> Response:
    return page(request, "upload.html", networks=ledger.names(), megabytes=FILE_BYTES // MEGABYTE)


@router.get("/template.xlsx")
def blank_template(_: Recorder) -> Response:
    return Response(template(), media_type=XLSX)


@router.post("/upload")
def upload(request: Request, ledger: TheLedger, caller: Recorder, file: Uploaded) -> Response:
    batch = ledger.batch(file.fields.get("network"), file.fields.get("known_at"))
    batch.extend(read_file(File(file.name, file.content), batch.defaults))
    if "positions" in file.fields:
        # Refused if the ledger has moved, since the preview would no longer be what is recorded.
        expected = _positions(file.fields["positions"])
        return page(
            request,
            "recorded.html",
            answer=ledger.importer.record(batch, str(caller.name), expected),
        )
    answer = ledger.importer.preview(batch)
    carried = {
        "name": file.name,
        "content": base64.urlsafe_b64encode(file.content).decode(),
        "positions": json.dumps(answer.data["positions"]),
        "network": batch.defaults.named_network or "",
        "known_at": batch.defaults.known_at or "",
    }
    return page(request, "preview.html", answer=answer, carried=carried)


@router.post(
    "/networks/{network}/years/{year}/classification",
    dependencies=[Depends(needs(CLASSIFY.seen_by))],
)
def classify(request: Request, here: Here, file: Uploaded) -> Response:
    answer = here.view.classify(here.place.year, io.BytesIO(file.content), name=file.name)
    return here.page(request, "answer.html", answer, "customers")
