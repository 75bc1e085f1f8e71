"""The routes that ask. Each returns what the command of the same name prints."""

import io
import re
from typing import Annotated, Literal

from fastapi import APIRouter, Depends, Query, Request, Response
from pydantic import Field
from typing_extensions import TypedDict

from api.http.access import Auditor, Caller, Reader, TheLedger, is_open
from api.http.parameters import (
    LAST_POSITION,
    Cut,
    Cutting,
    FigureName,
    Form,
    Network,
    YearName,
    answering,
    reply,
)
from api.http.writes import body_of
from replay import Ledger, View, shapes
from replay.parts import FOR_AUDITORS
from replay.questions.log import feed
from replay.version import VERSION
from replay.view import year_of

PAGE_LIMIT = 1000
XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
YEAR = "/networks/{network}/years/{year}"
PartName = Literal[
    "headroom", "schedule", "bills", "services", "costs", "calculations", "customers"
]

router = APIRouter()

_TAR = {
    "value": "1502303174.17",
    "unit": "$",
    "basis": "audited",
    "missing": [],
    "label": "Total allowable revenue",
}
_YEAR_EXAMPLE = {
    "network": "Energex",
    "as_at": "2016-04-29T23:59:59.999999+10:00",
    "position": 39,
    "head": "0" * 64,
    "what_if": False,
    "warnings": [],
    "year": "2016-17",
    "figures": {"tar": _TAR},
    "checks": {},
    "sealed": None,
}


class Health(TypedDict):
    status: Literal["ok"]
    version: str


class Between(Cut):
    start: str = Field(alias="from", description="A date or a position.", examples=["2016-04-28"])
    end: str | None = Field(None, alias="to", description="A date or a position. Default: now.")
    figure: str | None = Field(None, description="Only this figure.")


class Page(Form):
    after: int = Field(0, ge=0, le=LAST_POSITION, description="The `next` of the page before.")
    limit: int = Field(100, ge=1, le=PAGE_LIMIT)


def _view(ledger: Ledger, network: str, cut: Cut, caller: Caller) -> View:
    return View(cut.of(ledger, network), ledger.progress, discreet=not caller.may("auditor"))


@router.head("/health", dependencies=[Depends(is_open)], include_in_schema=False)
@router.get("/health", dependencies=[Depends(is_open)])
def health() -> Health:
    """Whether the server can reach its ledger. It needs no token."""
    return {"status": "ok", "version": VERSION}


@router.get("/networks", **answering(shapes.NetworksJson))
def networks(
    request: Request, ledger: TheLedger, _: Reader, form: Annotated[Form, Query()]
) -> Response:
    """Each network, with its head and its years. Role: reports."""
    return reply(request, form, ledger.networks())


@router.get(YEAR, **answering(shapes.YearJson, _YEAR_EXAMPLE))
def show(
    request: Request,
    ledger: TheLedger,
    caller: Reader,
    network: Network,
    year: YearName,
    cut: Cutting,
) -> Response:
    """A year's figures and checks. The CSV has a row for each figure. Role: reports."""
    return reply(request, cut, _view(ledger, network, cut, caller).show(year))


@router.get(YEAR + "/checks", **answering(shapes.YearJson))
def check(
    request: Request,
    ledger: TheLedger,
    caller: Reader,
    network: Network,
    year: YearName,
    cut: Cutting,
) -> Response:
    """The same, with a CSV row for each check. Role: reports."""
    return reply(request, cut, _view(ledger, network, cut, caller).check(year))


@router.get(YEAR + "/reports/{part}", **answering(shapes.YearJson))
def report(
    request: Request,
    ledger: TheLedger,
    caller: Reader,
    network: Network,
    year: YearName,
    part: PartName,
    cut: Cutting,
) -> Response:
    """A further part of the year. Role: reports; auditor for costs, calculations and customers."""
    caller.require("auditor" if part in FOR_AUDITORS else "reports")
    return reply(request, cut, _view(ledger, network, cut, caller).report(part, year))


@router.post(
    YEAR + "/classification",
    **answering(shapes.ClassifyJson),
    openapi_extra={"requestBody": {"content": {"text/csv": {"schema": {"type": "string"}}}}},
)
def classify(
    request: Request,
    ledger: TheLedger,
    caller: Auditor,
    network: Network,
    year: YearName,
    cut: Cutting,
    body: Annotated[bytes, Depends(body_of)],
) -> Response:
    """Judge a CSV file of customers by the year's rules. It records nothing. Role: auditor."""
    return reply(request, cut, _view(ledger, network, cut, caller).classify(year, io.BytesIO(body)))


@router.get(YEAR + "/explain/{figure:path}", **answering(shapes.ExplainJson))
def explain(
    request: Request,
    ledger: TheLedger,
    caller: Auditor,
    network: Network,
    year: YearName,
    figure: FigureName,
    cut: Cutting,
) -> Response:
    """A figure's formula and inputs, down to the events. Role: auditor."""
    return reply(request, cut, _view(ledger, network, cut, caller).explain(figure, year))


@router.get(YEAR + "/history/{figure:path}", **answering(shapes.HistoryJson))
def history(
    request: Request,
    ledger: TheLedger,
    caller: Auditor,
    network: Network,
    year: YearName,
    figure: FigureName,
    cut: Cutting,
) -> Response:
    """Each value that a figure has had. Role: auditor."""
    return reply(request, cut, _view(ledger, network, cut, caller).history(figure, year))


@router.get(YEAR + "/diff", **answering(shapes.DiffJson))
def diff(
    request: Request,
    ledger: TheLedger,
    caller: Auditor,
    network: Network,
    year: YearName,
    cut: Annotated[Between, Query()],
) -> Response:
    """What moved between two dates or positions, with its causes. Role: auditor."""
    view = _view(ledger, network, cut, caller)
    return reply(request, cut, view.diff(year, cut.start, cut.end, figure=cut.figure))


@router.get(YEAR + "/workbook", response_class=Response, responses={200: {"content": {XLSX: {}}}})
def workbook(
    ledger: TheLedger, caller: Auditor, network: Network, year: YearName, cut: Cutting
) -> Response:
    """The year as an Excel workbook of live formulas. Role: auditor."""
    content = _view(ledger, network, cut, caller).workbook(year)
    name = re.sub(r"[^A-Za-z0-9]+", "-", f"{network} {year_of(year)}").strip("-")
    disposition = {"Content-Disposition": f'attachment; filename="{name}.xlsx"'}
    return Response(content, media_type=XLSX, headers=disposition)


@router.get("/networks/{network}/reconcile", **answering(shapes.ReconcileJson))
def reconcile(
    request: Request, ledger: TheLedger, caller: Auditor, network: Network, cut: Cutting
) -> Response:
    """Each published figure against the ledger. Role: auditor."""
    return reply(request, cut, _view(ledger, network, cut, caller).reconcile())


@router.get("/networks/{network}/events", **answering(shapes.FeedJson))
def events(
    request: Request,
    ledger: TheLedger,
    _: Auditor,
    network: Network,
    page: Annotated[Page, Query()],
) -> Response:
    """The events after a position, in order and with no gaps. Role: auditor."""
    return reply(request, page, feed(ledger.snapshot(network), page.after, page.limit))
