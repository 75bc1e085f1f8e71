"""The parameters that routes share, and replying with an answer in the form asked for."""

import re
from collections.abc import Mapping
from typing import Annotated, Any, Literal

from fastapi import Path, Query, Request, Response
from pydantic import BaseModel, Field

from replay import Answer
from replay.answer import json_text

LAST_POSITION = 2**53

Network = Annotated[str, Path(examples=["Energex"])]
YearName = Annotated[str, Path(examples=["2016-17"])]
FigureName = Annotated[str, Path(examples=["tar", "side.change[SAC]"])]


# A mistyped parameter is refused, since ignoring it would answer another question.
class Form(BaseModel, extra="forbid"):
    format: Literal["json", "csv"] | None = Field(
        default=None, description="Default: by the Accept header."
    )


class Cut(Form):
    as_at: str | None = Field(
        default=None,
        description="Only what was known by this date or time. Market time if it has no offset.",
        examples=["2016-04-29", "2016-04-29T17:00:00+10:00"],
    )
    position: int | None = Field(
        default=None,
        ge=0,
        le=LAST_POSITION,
        description="Only what the ledger held at this position.",
    )
    recorded_by_date: str | None = Field(
        default=None, description="Only what the ledger held by then."
    )


Cutting = Annotated[Cut, Query()]


def answering(shape: type, example: Mapping[str, object] | None = None) -> dict[str, Any]:
    """What a route declares for an answer: its JSON type, or CSV."""
    content = {"application/json": {"example": example} if example else {}, "text/csv": {}}
    return {"response_model": shape, "responses": {200: {"content": content}}}


def _weight(accepted: str, kind: str) -> tuple[float, int, int]:
    """By the closest range that matches (RFC 9110, 12.5.1), and then by closeness and order."""
    ranges, found = ["*/*", f"{kind.partition('/')[0]}/*", kind], []
    for at, entry in enumerate(accepted.lower().split(",")):
        if (name := entry.partition(";")[0].strip()) in ranges:
            told = re.search(r";\s*q=([01](?:\.[0-9]*)?)", entry)
            found.append((float(told[1]) if told else 1, ranges.index(name), -at))
    return max(found, key=lambda each: each[1:], default=(0, 0, 0))


def reply(request: Request, form: Form, answer: Answer[Mapping[str, object]]) -> Response:
    accepted = ",".join(request.headers.getlist("accept"))
    wants_csv = _weight(accepted, "text/csv") > max(
        _weight(accepted, "application/json"), (0, 9, 0)
    )
    if form.format == "csv" or (form.format is None and wants_csv):
        text = answer.csv()
        # Excel needs the byte-order mark to read anything but ASCII.
        return Response(
            text.encode("utf-8" if text.isascii() else "utf-8-sig"), media_type="text/csv"
        )
    return Response(json_text(answer.json()), media_type="application/json")
