"""The second person's pages: what waits, and approving or returning it."""

import json
from dataclasses import replace

from fastapi import APIRouter, Request, Response

from api.http.access import Auditor, Caller, Recorder, TheLedger
from api.web import previews
from api.web.forms import Posted
from api.web.place import Place
from api.web.rendering import page, redirect, root_of
from ledger.errors import Refused, Unavailable
from ledger.store.policy import is_the_same_person
from replay import Ledger
from replay.notices.importing import READING

router = APIRouter()


@router.get("/review")
def listed(request: Request, ledger: TheLedger, _: Auditor) -> Response:
    every = (
        ledger.submissions(every=True).data["submissions"] if ledger.store.database.exists() else []
    )
    return page(request, "submissions.html", submissions=every[::-1])


def _shown(
    request: Request, ledger: Ledger, caller: Caller, submission: str, refusal: str = ""
) -> Response:
    answer = ledger.submission(submission)
    data, root = answer.data, root_of(request)
    years = {each["network"]: each["year"] for each in reversed(data["moves"])}
    return page(
        request,
        "submission.html",
        409 if refusal else 200,
        # Notes on how a file was read can be many, and would bury those on its figures.
        answer=replace(answer, notices=[n for n in answer.notices if n["code"] != READING.code]),
        reading=replace(answer, notices=[n for n in answer.notices if n["code"] == READING.code]),
        refusal=refusal,
        is_own=is_the_same_person(caller.name or "", data["submitted_by"]),
        positions=json.dumps(data["positions"]),
        what_ifs=[
            Place(name, year, what_if=data["id"], root=root)
            for name, year in years.items()
            if data["positions"][name]
        ],
        places=[Place(name, "", root=root) for name in data["networks"]],
    )


@router.get("/review/{submission}")
def one(request: Request, ledger: TheLedger, caller: Auditor, submission: str) -> Response:
    return _shown(request, ledger, caller, submission)


@router.post("/review/{submission}")
def decide(
    request: Request, ledger: TheLedger, caller: Recorder, submission: str, typed: Posted
) -> Response:
    """The form pins the positions, so that what is approved is what was shown."""
    try:
        if typed.get("step") == "approve":
            ledger.review.approve(submission, str(caller.name), previews.positions(typed))
        else:
            ledger.send_back(submission, note=typed.get("note", ""), recorded_by=caller.name)
    except Unavailable:
        raise
    except Refused as refusal:
        return _shown(request, ledger, caller, submission, str(refusal))
    return redirect(request, f"/review/{ledger.review.get(submission).short_id}")
