"""The pages that show a network. Each address holds all that is needed to have the page again."""

from collections.abc import Mapping
from typing import Annotated
from urllib.parse import quote

from fastapi import APIRouter, Depends, Query, Request, Response
from fastapi.responses import RedirectResponse

from api.http.access import Auditor, Reader, TheLedger
from api.web import charts
from api.web.place import Place
from api.web.rendering import page
from ledger.errors import NotFound, Refused, nearest, quoted
from ledger.events import EVENT_TYPES
from ledger.years import brief, end_of
from projections.facts import fate
from replay import Answer, View
from replay.layouts.revenue import tar_parts
from replay.parts import CUSTOMERS, FOR_AUDITORS
from replay.questions import overview
from replay.view import year_of

NETWORK = "/networks/{network}"
YEAR = NETWORK + "/years/{year}"
LOG_PAGE = 100
_PARAMETERS = (
    *("as_at", "position", "recorded_by_date", "in", "from", "to", "figure"),
    *("search", "type", "year", "since", "before"),
)

router = APIRouter()


class Visit:
    """One caller's look at a network, a year and an as-at date."""

    def __init__(
        self,
        request: Request,
        ledger: TheLedger,
        caller: Reader,
        network: str,
        as_at: str = "",
        position: int | None = None,
        recorded_by_date: str | None = None,
    ) -> None:
        # Ignoring a mistyped parameter would show today's figures as if they were another day's.
        for name in request.query_params.keys() - set(_PARAMETERS):
            raise Refused(
                f"This address has an unknown part, {quoted(name)}. {nearest(name, _PARAMETERS)}"
            )
        self.snapshot = ledger.snapshot(
            network, as_at=as_at or None, position=position, recorded_by_date=recorded_by_date
        )
        if recorded_by_date:
            position = self.snapshot.head.position
        self.reads_all = caller.may("auditor")
        self.view = View(self.snapshot, ledger.progress, discreet=not self.reads_all)
        self.networks = ledger.names()
        self.years = ledger.snapshot(network, position=position).report_years()
        asked = request.path_params.get("year") or request.query_params.get("in")
        self.year = year_of(asked) if asked else overview.latest_year(self.snapshot)
        self.place = Place(
            self.snapshot.network, str(self.year), as_at or None, position, self.reads_all
        )

    def page(
        self,
        request: Request,
        template: str,
        answer: Answer[Mapping[str, object]] | None,
        tab: str,
        **more: object,
    ) -> Response:
        offered = overview.parts_offered(self.snapshot, self.year)
        if not self.reads_all:
            offered = {name: title for name, title in offered.items() if name not in FOR_AUDITORS}
        as_at = self.snapshot.as_at
        pinned = request.url.include_query_params(
            as_at=as_at.date() if as_at == end_of(as_at.date()) else as_at.isoformat(),
            position=self.snapshot.head.position,
        )
        return page(
            request,
            template,
            200,
            visit=self,
            place=self.place,
            answer=answer,
            tab=tab,
            offered=offered,
            as_at_day=as_at.date(),
            pinned=f"?{pinned.query}" if request.method == "GET" else None,
            **more,
        )


Here = Annotated[Visit, Depends()]


@router.get("/")
def home(request: Request, ledger: TheLedger, _: Reader) -> Response:
    return page(request, "home.html", networks=ledger.networks().data["networks"], quote=quote)


@router.get("/go")
def go(
    _: Reader, network: str, year: str = "", as_at: str = "", was: str = "", tab: str = ""
) -> Response:
    """Where the picker's form leads. Another network starts at its own latest year."""
    place = Place(network, year, as_at)
    return RedirectResponse(
        place.year_url(f"/{tab}".rstrip("/")) if year and was == network else place.url(), 303
    )


@router.get(NETWORK)
def network_home(here: Here) -> Response:
    return RedirectResponse(here.place.year_url(), 303)


@router.get(YEAR)
def summary(request: Request, here: Here) -> Response:
    snapshot, answer = here.snapshot, here.view.show(here.place.year)
    figures = answer.data["figures"]
    steps = [(label, figures[part.name]) for label, part in tar_parts(snapshot.facts, here.year)]
    return here.page(
        request,
        "summary.html",
        answer,
        "",
        timeline=overview.timeline(snapshot, here.year),
        waterfall=charts.waterfall(steps, figures["tar"]),
        balances=charts.balances(overview.closing_balances(snapshot), discreet=not here.reads_all),
    )


@router.get(YEAR + "/checks")
def checks(request: Request, here: Here) -> Response:
    return here.page(request, "answer.html", here.view.check(here.place.year), "checks")


@router.get(YEAR + "/figures/{figure:path}")
def figure_page(request: Request, _: Auditor, here: Here, figure: str) -> Response:
    history = here.view.history(figure, here.place.year)
    answer = here.view.explain(figure, here.place.year, depth=3)
    return here.page(
        request, "figure.html", answer, "", history=history, chart=charts.steps(history.data)
    )


@router.get(YEAR + "/compare")
def compare(
    request: Request,
    _: Auditor,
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
    timeline = overview.timeline(here.snapshot, here.year)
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


@router.get(YEAR + "/{part}")
def part_page(request: Request, caller: Reader, here: Here, part: str) -> Response:
    caller.require("auditor" if part in FOR_AUDITORS else "reports")
    template = "customers.html" if part == CUSTOMERS else "answer.html"
    return here.page(request, template, here.view.report(part, here.place.year), part)


@router.get(NETWORK + "/reconciliation")
def reconciliation(request: Request, _: Auditor, here: Here) -> Response:
    return here.page(request, "reconciliation.html", here.view.reconcile(), "reconciliation")


@router.get(NETWORK + "/events")
def log(
    request: Request,
    _: Auditor,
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
def event_page(request: Request, _: Auditor, here: Here, at: int) -> Response:
    snapshot = here.snapshot
    if not 0 < at <= snapshot.head.position:
        raise NotFound(
            f"{snapshot.network} has no position {at}. Use 1 to {snapshot.head.position}."
        )
    event = snapshot.event(at)
    known = event.known_at <= snapshot.as_at
    rival = snapshot.facts.displaced_by(event) if known else None
    standing = fate(event, rival) if rival else "standing" if known else "not yet known"
    more = {"event": event, "rival": rival, "standing": standing, "known": brief(event.known_at)}
    return here.page(request, "event.html", None, "events", **more)
