"""The pages that show a year, and a network's events."""

from typing import Annotated

from fastapi import APIRouter, Depends, Query, Request, Response
from fastapi.responses import RedirectResponse

from api.http.access import Reader, needs
from api.http.questions import download
from api.web import charts
from api.web.place import Place
from api.web.rendering import root_of
from api.web.visit import NETWORK, YEAR, Here
from ledger.errors import NotFound
from ledger.events import EVENT_TYPES
from ledger.events.audit import YearSealed
from ledger.years import brief
from projections.engine.facts import fate
from projections.inputs.documents import documents_of
from replay.present.reports import REPORTS
from replay.questions import declared
from replay.questions.statement import statement

LOG_PAGE = 100

router = APIRouter()


@router.get("/go")
def go(
    request: Request,
    _: Reader,
    network: str,
    year: str = "",
    as_at: str = "",
    was: str = "",
    tab: str = "",
    what_if: str = "",
) -> Response:
    """Where the picker's form leads. Another network starts at its front page."""
    is_same = was == network
    place = Place(network, year, as_at, what_if=what_if if is_same else "", root=root_of(request))
    has_a_year = year and is_same
    return RedirectResponse(
        place.year_url(f"/{tab}".rstrip("/")) if has_a_year else place.url(), 303
    )


@router.get(YEAR)
def summary(request: Request, here: Here) -> Response:
    view, year = here.view, here.place.year
    answer, pictures = view.show(year), view.pictures(year)
    figures = answer.data["figures"]
    steps = [(label, figures[name]) for label, name in pictures.tar_parts.items()]
    return here.page(
        request,
        "summary.html",
        answer,
        "summary",
        timeline=view.timeline(year),
        waterfall=charts.waterfall(steps, figures["tar"]),
        balances=charts.by_year(pictures.closing_balances),
    )


@router.get(YEAR + "/checks")
def checks(request: Request, here: Here) -> Response:
    return here.page(request, "checks.html", here.view.check(here.place.year), "checks")


@router.get(YEAR + "/rules")
def rules(request: Request, here: Here) -> Response:
    return here.page(request, "answer.html", here.view.rules(here.place.year), "rules")


@router.get(YEAR + "/figures/{figure:path}")
def figure_page(request: Request, here: Here, figure: str) -> Response:
    answer = here.view.explain(figure, here.place.year, depth=3, outlook=here.place.outlook)
    history = here.view.history(figure, here.place.year)
    return here.page(
        request, "figure.html", answer, "summary", history=history, chart=charts.steps(history.data)
    )


@router.get(YEAR + "/compare", dependencies=[Depends(needs(declared.DIFF.seen_by))])
def compare(
    request: Request,
    here: Here,
    start: Annotated[str, Query(alias="from")] = "",
    end: Annotated[str, Query(alias="to")] = "",
    figure: str = "",
) -> Response:
    answer = (
        here.view.diff(here.place.year, start, end or None, figure=figure or None)
        if start
        else None
    )
    timeline = here.view.timeline(here.place.year)
    return here.page(
        request,
        "compare.html",
        answer,
        "compare",
        start=start,
        end=end,
        figure=figure,
        timeline=timeline,
    )


@router.get(YEAR + "/workbook")
def workbook(here: Here) -> Response:
    return download(here.view.workbook(here.place.year), f"{here.place.network} {here.place.year}")


@router.get(YEAR + "/{part}")
def part_page(request: Request, here: Here, part: str) -> Response:
    answer = here.view.report(part, here.place.year)
    template = "customers.html" if REPORTS[part].is_of_customers else "answer.html"
    return here.page(request, template, answer, part)


@router.get(NETWORK + "/reconciliation")
def reconciliation(request: Request, here: Here) -> Response:
    return here.page(request, "reconciliation.html", here.view.reconcile(), "reconciliation")


@router.get(NETWORK + "/events")
def log(
    request: Request,
    here: Here,
    search: str = "",
    kind: Annotated[str, Query(alias="type")] = "",
    year: str = "",
    since: str = "",
    before: int | None = None,
) -> Response:
    wanted = {"search": search, "type": kind, "year": year, "since": since}
    answer = here.view.log(
        type=kind, year=year, since=since, text=search, before=before, last=LOG_PAGE
    )
    return here.page(request, "log.html", answer, "events", wanted=wanted, types=EVENT_TYPES)


@router.get(NETWORK + "/events/{at}")
def event_page(request: Request, here: Here, at: int) -> Response:
    snapshot = here.view.snapshot
    if not 0 < at <= snapshot.head.position:
        raise NotFound(
            f"{snapshot.network} has no position {at}. Use 1 to {snapshot.head.position}."
        )
    event = snapshot.event(at)
    known = event.known_at <= snapshot.as_at
    rival = snapshot.facts.displaced_by(event) if known else None
    standing = fate(event, rival) if rival else "standing" if known else "not yet known"
    more: dict[str, object] = {
        "event": event,
        "rival": rival,
        "standing": standing,
        "known": brief(event.known_at),
    }
    # One that is superseded, or was retracted from a later day, still counts at some date.
    retraction = snapshot.facts.retractions().get(at)
    is_gone = retraction is not None and retraction.known_at <= event.known_at
    is_open = not is_gone and event.type != "retraction"
    more["documents"] = documents_of(snapshot.facts, event)
    parts = None
    if isinstance(event, YearSealed):
        parts = statement(snapshot, snapshot.calendar.year(event.year), discreet=False, seal=event)
    return here.page(
        request, "event.html", None, "events", 200, is_open=is_open, parts=parts, **more
    )
