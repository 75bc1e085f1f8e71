"""The routes that ask. Each returns what the command of the same name prints."""

import io
import re
from collections.abc import Callable
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Depends, Path, Query, Request, Response
from pydantic import Field
from typing_extensions import TypedDict

from api.http.access import Reader, TheLedger, is_open, needs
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
from replay import shapes
from replay.present.reports import REPORTS
from replay.questions import declared
from replay.questions.declared import Question
from replay.version import VERSION

PAGE_LIMIT = 1000
XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_DOCX = "application/vnd.openxmlformats-officedocument.wordprocessingml.document"
_KINDS = {"xlsx": XLSX, "docx": _DOCX, "csv": "text/csv", "zip": "application/zip"}
YEAR = "/networks/{network}/years/{year}"
ReportName = Annotated[str, Path(json_schema_extra={"enum": [*REPORTS]})]
_FOR_AUDITORS = ", ".join(name for name, each in REPORTS.items() if each.seen_by == "auditor")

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
    "notices": [],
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


class Ahead(Cut):
    outlook: bool = Field(
        default=False, description="Assume that a year with no revenue collects what is allowed."
    )


class Deeper(Cut):
    all_years: bool = Field(default=False, description="Work the years before t−2 too.")


class Across(Cut):
    first: str | None = Field(None, alias="from", description="The first year.")
    last: str | None = Field(None, alias="to", description="The last year.")


class AcrossAndAhead(Across, Ahead):
    pass


Spanning = Annotated[AcrossAndAhead, Query()]


class Page(Form):
    after: int = Field(0, ge=0, le=LAST_POSITION, description="The `next` of the page before.")
    after_hash: str | None = Field(
        None, description="The `next_hash` of the page before. A ledger that differs is refused."
    )
    limit: int = Field(100, ge=1, le=PAGE_LIMIT)


def _route(
    question: Question, path: str, more: str = "", **options: Any
) -> Callable[[Callable[..., Response]], object]:
    return router.api_route(
        path,
        description=f"{question.purpose} {more}Role: {question.seen_by}.",
        # The view guards it too. This refuses before the request is read, whatever its faults.
        dependencies=[Depends(needs(question.seen_by))],
        **options,
    )


@router.get("/health", dependencies=[Depends(is_open)])
def health(request: Request) -> Health:
    """Whether the server can reach its ledger. It needs no token."""
    if (database := request.app.state.ledger.store.database).exists():
        database.purpose()
    return {"status": "ok", "version": VERSION}


@router.get("/networks", **answering(shapes.NetworksJson))
def networks(
    request: Request, ledger: TheLedger, _: Reader, form: Annotated[Form, Query()]
) -> Response:
    """Each network, with its head and its years. Role: reports."""
    return reply(request, form, ledger.networks())


@_route(declared.SHOW, YEAR, **answering(shapes.YearJson, _YEAR_EXAMPLE))
def show(
    request: Request,
    ledger: TheLedger,
    caller: Reader,
    network: Network,
    year: YearName,
    cut: Cutting,
) -> Response:
    return reply(request, cut, caller.view(ledger, network, cut).show(year))


@_route(
    declared.CHECK,
    YEAR + "/checks",
    "Its CSV has a row for each check. ",
    **answering(shapes.YearJson),
)
def check(
    request: Request,
    ledger: TheLedger,
    caller: Reader,
    network: Network,
    year: YearName,
    cut: Cutting,
) -> Response:
    return reply(request, cut, caller.view(ledger, network, cut).check(year))


@router.get(
    YEAR + "/reports/{part}",
    description=f"A further report on the year. Role: reports; auditor for {_FOR_AUDITORS}.",
    **answering(shapes.YearJson),
)
def report(
    request: Request,
    ledger: TheLedger,
    caller: Reader,
    network: Network,
    year: YearName,
    part: ReportName,
    cut: Cutting,
) -> Response:
    return reply(request, cut, caller.view(ledger, network, cut).report(part, year))


@_route(
    declared.CLASSIFY,
    YEAR + "/classification",
    "Post them as CSV; nothing is recorded. ",
    methods=["POST"],
    **answering(shapes.ClassifyJson),
    openapi_extra={"requestBody": {"content": {"text/csv": {"schema": {"type": "string"}}}}},
)
def classify(
    request: Request,
    ledger: TheLedger,
    caller: Reader,
    network: Network,
    year: YearName,
    cut: Cutting,
    body: Annotated[bytes, Depends(body_of)],
) -> Response:
    return reply(request, cut, caller.view(ledger, network, cut).classify(year, io.BytesIO(body)))


@_route(declared.EXPLAIN, YEAR + "/explain/{figure:path}", **answering(shapes.ExplainJson))
def explain(
    request: Request,
    ledger: TheLedger,
    caller: Reader,
    network: Network,
    year: YearName,
    figure: FigureName,
    cut: Annotated[Ahead, Query()],
) -> Response:
    view = caller.view(ledger, network, cut)
    return reply(request, cut, view.explain(figure, year, outlook=cut.outlook))


@_route(declared.RULES, YEAR + "/rules", **answering(shapes.RulesJson))
def rules(
    request: Request,
    ledger: TheLedger,
    caller: Reader,
    network: Network,
    year: YearName,
    cut: Cutting,
) -> Response:
    return reply(request, cut, caller.view(ledger, network, cut).rules(year))


@_route(declared.INPUTS, YEAR + "/inputs", **answering(shapes.InputsJson))
def inputs(
    request: Request,
    ledger: TheLedger,
    caller: Reader,
    network: Network,
    year: YearName,
    cut: Cutting,
) -> Response:
    return reply(request, cut, caller.view(ledger, network, cut).inputs(year))


@_route(declared.HISTORY, YEAR + "/history/{figure:path}", **answering(shapes.HistoryJson))
def history(
    request: Request,
    ledger: TheLedger,
    caller: Reader,
    network: Network,
    year: YearName,
    figure: FigureName,
    cut: Cutting,
) -> Response:
    return reply(request, cut, caller.view(ledger, network, cut).history(figure, year))


@_route(declared.DIFF, YEAR + "/diff", **answering(shapes.DiffJson))
def diff(
    request: Request,
    ledger: TheLedger,
    caller: Reader,
    network: Network,
    year: YearName,
    cut: Annotated[Between, Query()],
) -> Response:
    view = caller.view(ledger, network, cut)
    return reply(request, cut, view.diff(year, cut.start, cut.end, figure=cut.figure))


_A_WORKBOOK: dict[str, Any] = {
    "response_class": Response,
    "responses": {200: {"content": {XLSX: {}}}},
}


def download(content: bytes, title: str, suffix: str = "xlsx") -> Response:
    name = re.sub(r"[^A-Za-z0-9]+", "-", title).strip("-")
    disposition = {"Content-Disposition": f'attachment; filename="{name}.{suffix}"'}
    return Response(content, media_type=_KINDS[suffix], headers=disposition)


@_route(declared.WORKBOOK, YEAR + "/workbook", **_A_WORKBOOK)
def workbook(
    ledger: TheLedger,
    caller: Reader,
    network: Network,
    year: YearName,
    cut: Annotated[Deeper, Query()],
) -> Response:
    view = caller.view(ledger, network, cut)
    return download(view.workbook(year, all_years=cut.all_years), f"{network} {view.year(year)}")


@_route(declared.YEARS, "/networks/{network}/years", **answering(shapes.YearsJson))
def years(
    request: Request, ledger: TheLedger, caller: Reader, network: Network, cut: Spanning
) -> Response:
    view = caller.view(ledger, network, cut)
    return reply(request, cut, view.years(cut.first, cut.last, outlook=cut.outlook))


@_route(
    declared.WORKBOOK._replace(purpose="The years side by side, as a workbook."),
    "/networks/{network}/workbook",
    **_A_WORKBOOK,
)
def years_workbook(ledger: TheLedger, caller: Reader, network: Network, cut: Spanning) -> Response:
    view = caller.view(ledger, network, cut)
    return download(
        view.years_workbook(cut.first, cut.last, outlook=cut.outlook), f"{network} years"
    )


@_route(
    declared.FIGURE,
    "/networks/{network}/figures/{figure:path}",
    **answering(shapes.FigureYearsJson),
)
def one_figure(
    request: Request,
    ledger: TheLedger,
    caller: Reader,
    network: Network,
    figure: FigureName,
    cut: Spanning,
) -> Response:
    view = caller.view(ledger, network, cut)
    return reply(request, cut, view.figure(figure, cut.first, cut.last, outlook=cut.outlook))


@_route(declared.KNOWN, "/networks/{network}/known/{figure:path}", **answering(shapes.KnownJson))
def known(
    request: Request,
    ledger: TheLedger,
    caller: Reader,
    network: Network,
    figure: FigureName,
    cut: Annotated[Across, Query()],
) -> Response:
    return reply(request, cut, caller.view(ledger, network, cut).known(figure, cut.first, cut.last))


@_route(declared.RECONCILE, "/networks/{network}/reconcile", **answering(shapes.ReconcileJson))
def reconcile(
    request: Request, ledger: TheLedger, caller: Reader, network: Network, cut: Cutting
) -> Response:
    return reply(request, cut, caller.view(ledger, network, cut).reconcile())


@_route(declared.FEED, "/networks/{network}/events", **answering(shapes.FeedJson))
def events(
    request: Request,
    ledger: TheLedger,
    caller: Reader,
    network: Network,
    page: Annotated[Page, Query()],
) -> Response:
    view = caller.view(ledger, network, Cut())
    return reply(request, page, view.feed(page.after, page.limit, page.after_hash))
