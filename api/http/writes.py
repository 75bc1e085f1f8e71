"""The route that records events."""

import base64
from collections.abc import Iterator
from email.message import Message
from hashlib import sha256
from typing import Annotated, cast

from fastapi import APIRouter, Depends, Header, Query, Request, Response
from pydantic import Field

from api.http.access import Recorder, TheLedger
from api.http.parameters import LAST_POSITION, Form, Network, answering, reply
from ledger.cells import numbers
from ledger.errors import Fault, Refused, nearest, quoted
from ledger.reading.batch import Batch, Row
from ledger.reading.files import File, read_into
from ledger.reading.text import parse_json, record_row
from ledger.reading.workbooks.opening import is_workbook
from ledger.store.receipts import Retry
from replay import shapes
from replay.view import argument

router = APIRouter()

_ORIGIN = "The request"
_KEYS = ("events", "expected_position", "documents")
_EVENT = {
    "type": "object",
    "description": "A flat record, with the same columns as a CSV file.",
    "required": ["type", "known_at", "source"],
    "properties": {name: {"type": "string"} for name in ("type", "known_at", "source")},
    "additionalProperties": {"type": ["string", "number", "boolean", "null"]},
}
_DOCUMENT = {
    "type": "object",
    "description": "A file to keep with every event of the request.",
    "required": ["name", "content"],
    "properties": {
        "name": {"type": "string"},
        "content": {"type": "string", "contentEncoding": "base64"},
    },
}
_WACC = {"type": "wacc", "year": "2016-17", "value": "6.04", "unit": "%"}
_BODY = {
    "required": True,
    "content": {
        "application/json": {
            "schema": {
                "type": "object",
                "required": ["events"],
                "properties": {
                    "events": {"type": "array", "items": _EVENT, "minItems": 1},
                    "expected_position": {"type": "integer", "minimum": 0},
                    "documents": {"type": "array", "items": _DOCUMENT},
                },
                "additionalProperties": False,
            },
            "example": {
                "events": [_WACC | {"known_at": "2016-05-02", "source": "A made-up letter"}]
            },
        },
        "text/csv": {"schema": {"type": "string"}},
    },
}


class Writing(Form):
    expected_position: int | None = Field(
        None, ge=0, le=LAST_POSITION, description="Record only if the network is at this position."
    )
    dry_run: bool = Field(default=False, description="Say what would be recorded and would move.")


async def body_of(request: Request) -> bytes:
    """In UTF-8, if it names another character set."""
    body, kind = await request.body(), Message()
    kind["content-type"] = request.headers.get("content-type", "")
    charset = kind.get_content_charset("utf-8")
    try:
        is_told = not charset.startswith("utf") and not is_workbook(body)
        return body.decode(charset).encode() if is_told else body
    except (LookupError, ValueError):
        raise Refused(f"The body is not {quoted(charset)} text. Send it as UTF-8.") from None


def attach(batch: Batch, documents: object) -> None:
    """From a list of objects, each with a name and its content in base64."""
    try:
        for each in cast(list[dict[str, str]], documents):
            batch.attach(str(each["name"]), base64.b64decode(each["content"], validate=True))
    except (ValueError, TypeError, KeyError):
        raise Refused("Each of the documents needs a name, and its content in base64.") from None


def _envelope(body: bytes, batch: Batch) -> tuple[list[object], int | None]:
    """The events and the position expected. A bare list, or one bare event, will do as well."""
    try:
        parsed = argument("The body", parse_json, body.decode("utf-8-sig"))
    except UnicodeDecodeError as error:
        raise Refused(
            f"The body is not UTF-8, at byte {error.start + 1}. Send it as UTF-8, or name its "
            "charset in Content-Type."
        ) from None
    if not isinstance(parsed, dict) or "events" not in parsed:
        return parsed if isinstance(parsed, list) else [parsed], None
    for key in parsed.keys() - _KEYS:
        raise Refused(f"The body has an unknown key {quoted(key)}. {nearest(key, _KEYS)}")
    if not isinstance(parsed["events"], list):
        raise Refused("The body's events are not a list. Put them in square brackets.")
    attach(batch, parsed.get("documents", []))
    expected = parsed.get("expected_position")
    return parsed["events"], None if expected is None else argument(
        "expected_position", numbers.whole, expected
    )


@router.post(
    "/networks/{network}/events",
    **answering(shapes.ImportJson),
    openapi_extra={"requestBody": _BODY},
)
def record(
    request: Request,
    ledger: TheLedger,
    caller: Recorder,
    network: Network,
    writing: Annotated[Writing, Query()],
    body: Annotated[bytes, Depends(body_of)],
    idempotency_key: Annotated[
        str | None,
        Header(max_length=200, description="A retry with this key gets the first reply."),
    ] = None,
) -> Response:
    """Record events, all or none. It is safe to retry. Role: recorder."""
    batch, position = ledger.batch(network, None), writing.expected_position
    rows: Iterator[Row | Fault]
    if request.headers.get("content-type", "").startswith(
        ("text/", "application/x-ndjson", "application/vnd.")
    ):
        rows = read_into(File(_ORIGIN, body), batch)
    else:
        events, stated = _envelope(body, batch)
        if len({position, stated} - {None}) > 1:
            raise Refused("The query and the body expect different positions. Give one.")
        position = position if stated is None else stated
        rows = (record_row(_ORIGIN, number, event) for number, event in enumerate(events, 1))
    batch.extend(rows)
    named = str(batch.defaults.network)
    for draft in batch.drafts:
        if draft.event.network.casefold() != named.casefold():
            batch.report(draft.fault("network", f"it is not {named}. Post it to its own network."))
    expected = None if position is None else {named: position}
    if writing.dry_run:
        return reply(request, writing, ledger.importer.preview(batch, expected))
    digest = sha256(f"{named.casefold()}\n{position}\n".encode() + body).hexdigest()
    retry = Retry(str(caller.name), idempotency_key, digest) if idempotency_key else None
    return reply(request, writing, ledger.importer.record(batch, str(caller.name), expected, retry))
