"""What every write goes through: a preview, and then recording it or keeping it as a what-if."""

import json
import secrets
from collections.abc import Mapping
from hashlib import sha256

from fastapi import Request, Response
from fastapi.responses import RedirectResponse

from api.http.access import Caller
from api.http.writes import attach
from api.web.place import Place
from api.web.posted import DOCUMENTS
from api.web.rendering import page, redirect, root_of
from ledger.errors import Conflict, Refused
from ledger.reading.batch import Batch
from ledger.store.receipts import Retry
from replay import Ledger
from replay.shapes import ImportJson

# What a preview adds to the fields that it carries.
OWN_FIELDS = "csrf", "step", "positions", "moved", "key", "what_if", DOCUMENTS
_MOVED_SINCE = "The ledger has moved since your preview, so nothing was recorded. Check it again."


def _sent_back(text: str) -> dict[str, object]:
    try:
        return dict(json.loads(text))
    except (ValueError, TypeError, RecursionError):
        raise Refused("The preview was not sent back whole. Start again.") from None


def batch_for(
    ledger: Ledger, network: str | None, known_at: str | None, fields: Mapping[str, str]
) -> Batch:
    """An empty batch, with the form's documents."""
    batch = ledger.batch(network, known_at)
    attach(batch, _sent_back(f'{{"all": {fields.get(DOCUMENTS) or "[]"}}}')["all"])
    return batch


def positions(fields: Mapping[str, str]) -> dict[str, int]:
    """Where each network stood at the preview, if there has been one."""
    sent = _sent_back(fields.get("positions", "{}"))
    return {name: at for name, at in sent.items() if isinstance(at, int)}


def _first_moved(data: ImportJson) -> dict[str, str]:
    """For each network, the year to look at: the last that its events name, or else that moves."""
    moved = {each["network"]: each["year"] for each in reversed(data.get("moves", []))}
    named = sorted(
        (str(e["year"]), str(e["network"]))
        for e in data.get("events", [])
        if "year" in e and e["type"] != "determination"
    )
    return moved | {network: year for year, network in named}


def _recorded(
    request: Request, ledger: Ledger, caller: Caller, batch: Batch, fields: Mapping[str, str]
) -> Response:
    expected = positions(fields)
    digest = sha256(
        json.dumps([e for e in sorted(fields.items()) if e[0] != "csrf"]).encode()
    ).hexdigest()
    retry = Retry(str(caller.name), fields.get("key", digest)[:200], digest)
    answer = ledger.importer.record(batch, str(caller.name), expected, retry)
    if "submission" in answer.data:
        return redirect(request, f"/review/{answer.data['submission']}")
    years = _sent_back(fields.get("moved", "{}"))
    places = [
        Place(name, str(years.get(name, "")), root=root_of(request))
        for name in answer.data["positions"]
    ]
    return page(request, "recorded.html", answer=answer, places=places, before=expected)


def next_step(
    request: Request, ledger: Ledger, caller: Caller, batch: Batch, fields: Mapping[str, str]
) -> Response:
    """The preview carries the form's fields, so that any worker can take what follows."""
    notice = ""
    if "positions" in fields and fields.get("step", "record") == "record":
        try:
            return _recorded(request, ledger, caller, batch, fields)
        except Conflict:
            notice = _MOVED_SINCE
    answer = ledger.importer.preview(batch)
    (network, position), *others = answer.data["positions"].items()
    may_keep, moved = (
        bool(position and answer.data["recorded"] and not others),
        _first_moved(answer.data),
    )
    if may_keep and fields.get("step") == "keep":
        kept = fields.get("what_if"), request.app.state.what_ifs.keep(answer.data["events"])
        place = Place(
            network,
            moved.get(network, ""),
            what_if=".".join(filter(None, kept)),
            root=root_of(request),
        )
        return RedirectResponse(place.year_url() if place.year else place.url(), 303)
    carried = {name: text for name, text in fields.items() if name not in ("csrf", "step")} | {
        "positions": json.dumps(answer.data["positions"]),
        "moved": json.dumps(moved),
        "key": secrets.token_hex(16),
    }
    return page(
        request,
        "preview.html",
        409 if notice else 200,
        answer=answer,
        carried=carried,
        notice=notice,
        may_keep=may_keep,
        attached=batch.attached.values(),
    )
