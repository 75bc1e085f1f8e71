"""The pages that show a network. Each address holds all that is needed to have the page again."""

from collections.abc import Mapping
from typing import Annotated
from urllib.parse import quote

from fastapi import APIRouter, Depends, Query, Request, Response
from fastapi.responses import RedirectResponse

from api.http.access import Reader, TheLedger, needs
from api.http.parameters import Cut
from api.web import charts
from api.web.place import Place
from api.web.rendering import page
from ledger.errors import NotFound, Refused, nearest, quoted
from ledger.events import EVENT_TYPES
from ledger.years import brief, end_of
from projections.facts import fate
from replay import Answer
from replay.present.reports import REPORTS
from replay.questions import declared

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
        cut = Cut.model_construct(
            as_at=as_at or None, position=position, recorded_by_date=recorded_by_date
        )
        self.view = caller.view(ledger, network, cut)
        self.bearings = self.view.bearings(
            request.path_params.get("year") or request.query_params.get("in")
        )
        self.networks = ledger.names()
        self.place = Place(
            self.bearings.network,
            str(self.bearings.year),
            cut.as_at,
            self.bearings.position if recorded_by_date else position,
            linked=self.view.may(declared.EXPLAIN.seen_by),
        )

    def page(
        self,
        request: Request,
        template: str,
        answer: Answer[Mapping[str, object]] | None,
        tab: str,
        **more: object,
    ) -> Response:
        as_at = self.bearings.as_at
        pinned = request.url.include_query_params(
            as_at=as_at.date() if as_at == end_of(as_at.date()) else as_at.isoformat(),
            position=self.bearings.position,
        )
        return page(
            request,
            template,
            200,
            visit=self,
            place=self.place,
            answer=answer,
            tab=tab,
            offered=self.bearings.reports,
            asked=declared,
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
        balances=charts.balances(pictures.closing_balances),
    )


@router.get(YEAR + "/checks")
def checks(request: Request, here: Here) -> Response:
    return here.page(request, "answer.html", here.view.check(here.place.year), "checks")


@router.get(YEAR + "/rules")
def rules(request: Request, here: Here) -> Response:
    return here.page(request, "answer.html", here.view.rules(here.place.year), "rules")


@router.get(YEAR + "/figures/{figure:path}")
def figure_page(request: Request, here: Here, figure: str) -> Response:
    history = here.view.history(figure, here.place.year)
    answer = here.view.explain(figure, here.place.year, depth=3)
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
    more = {"event": event, "rival": rival, "standing": standing, "known": brief(event.known_at)}
    return here.page(request, "event.html", None, "events", **more)
