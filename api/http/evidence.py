"""The routes for documents, and for the writes that wait for a second person."""

from typing import Annotated
from urllib.parse import quote

from fastapi import APIRouter, Path, Query, Request, Response
from pydantic import Field

from api.http.access import Auditor, Recorder, TheLedger
from api.http.parameters import Form, answering, reply
from ledger.reading.batch import file_name
from replay import shapes

router = APIRouter()
_BYTES = "application/octet-stream"
Id = Annotated[str, Path(description="The `submission` of a write's answer.")]
Plain = Annotated[Form, Query()]


class Listing(Form):
    every: bool = Field(default=False, alias="all", description="Also those that were decided.")


class Returning(Form):
    note: str = Field(description="The reason.")


@router.get(
    "/documents/{sha256}", response_class=Response, responses={200: {"content": {_BYTES: {}}}}
)
def document(
    ledger: TheLedger,
    _: Auditor,
    sha256: Annotated[str, Path(description="From an event's `documents`.")],
    name: Annotated[str, Query(description="What to save it as.")] = "",
) -> Response:
    """A document behind an event, always as a download. Role: auditor."""
    saved_as = quote(file_name(name or sha256), safe="", errors="replace")
    disposition = {"Content-Disposition": f"attachment; filename*=UTF-8''{saved_as}"}
    return Response(ledger.document(sha256), media_type=_BYTES, headers=disposition)


@router.get("/submissions", **answering(shapes.SubmissionsJson))
def submissions(
    request: Request, ledger: TheLedger, _: Auditor, form: Annotated[Listing, Query()]
) -> Response:
    """The writes that wait for a second person. Role: auditor."""
    return reply(request, form, ledger.submissions(every=form.every))


@router.get("/submissions/{submission}", **answering(shapes.ReviewJson))
def submission(
    request: Request, ledger: TheLedger, _: Auditor, submission: Id, form: Plain
) -> Response:
    """Its rows, its documents, and what it would move now. Role: auditor."""
    return reply(request, form, ledger.submission(submission))


@router.post("/submissions/{submission}/approve", **answering(shapes.SubmissionsJson))
def approve(
    request: Request, ledger: TheLedger, caller: Recorder, submission: Id, form: Plain
) -> Response:
    """Record it under both names. Nobody approves their own. Role: recorder."""
    return reply(request, form, ledger.approve(submission, recorded_by=caller.name))


@router.post("/submissions/{submission}/return", **answering(shapes.SubmissionsJson))
def send_back(
    request: Request,
    ledger: TheLedger,
    caller: Recorder,
    submission: Id,
    form: Annotated[Returning, Query()],
) -> Response:
    """Return it with a reason, or withdraw your own. Role: recorder."""
    done = ledger.send_back(submission, note=form.note, recorded_by=caller.name)
    return reply(request, form, done)
