"""The pages that look across the years, and ahead."""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from api.http.access import Recorder, TheLedger
from api.http.questions import download
from api.web import charts, previews
from api.web.forms import Posted
from api.web.visit import NETWORK, YEAR, Here
from ledger import clock
from ledger.cells import numbers
from ledger.errors import Forbidden, Refused
from ledger.reading.text import record_row
from projections.rules.account import DUOS
from replay import Answer
from replay.answer import for_excel
from replay.questions.solve import events_file
from replay.shapes import SolveJson
from replay.view import argument

router = APIRouter()
First = Annotated[str, Query(alias="from")]
Last = Annotated[str, Query(alias="to")]


@router.get(NETWORK)
def years(request: Request, here: Here, first: First = "", last: Last = "") -> Response:
    answer = here.view.years(first, last, outlook=here.place.outlook)
    trends = here.view.trends(first, last, outlook=here.place.outlook)
    tar = charts.by_year({DUOS: trends.tar})
    return here.page(
        request,
        "years.html",
        answer,
        "years",
        span={"from": first, "to": last, "outlook": "yes" if here.place.outlook else ""},
        tar=tar and tar._replace(key={}),
        balances=charts.by_year(trends.closing_balances),
    )


@router.get(NETWORK + "/workbook")
def years_workbook(here: Here, first: First = "", last: Last = "") -> Response:
    content = here.view.years_workbook(first, last, outlook=here.place.outlook)
    return download(content, f"{here.place.network} years")


@router.get(NETWORK + "/known")
def known(request: Request, here: Here, figure: str = "tar") -> Response:
    shown = here.view.show(here.place.year).data["figures"]
    answer = here.view.known(figure)
    labels = {answer.data["figure"]: answer.title.partition(": ")[2]}
    labels |= {name: each["label"] for name, each in shown.items()}
    return here.page(request, "known.html", answer, "known", labels=labels)


@router.get(NETWORK + "/known.csv")
def known_csv(here: Here, figure: str = "tar") -> Response:
    return download(
        for_excel(here.view.known(figure).csv()), f"{here.place.network} {figure}", "csv"
    )


def _solved(here: Here, places: str, hold: str) -> Answer[SolveJson]:
    return here.view.solve(
        here.place.year,
        places=argument("The decimals", numbers.whole, places) if places else None,
        hold=[each for each in hold.split(";") if each.strip()],
        outlook=here.place.outlook,
    )


@router.get(YEAR + "/solve")
def solve(request: Request, here: Here, places: str = "", hold: str = "") -> Response:
    asked = {"places": places, "hold": hold, "outlook": "yes" if here.place.outlook else ""}
    try:
        answer, refusal = _solved(here, places, hold), ""
    except Forbidden:
        raise
    except Refused as refused:
        answer, refusal = None, refused.message
    today = clock.now().date()
    return here.page(
        request, "solve.html", answer, "solve", wishes=asked, refusal=refusal, today=today
    )


@router.post(YEAR + "/solve")
def use_solved_prices(
    request: Request,
    ledger: TheLedger,
    caller: Recorder,
    here: Here,
    typed: Posted,
    places: str = "",
    hold: str = "",
) -> Response:
    """The address pins the position, so these are the prices that were shown."""
    if typed.get("step") == "change":
        return solve(request, here, places, hold)
    if here.place.what_if:
        raise Refused("These prices rest on a what-if. Record it, or leave it, and solve again.")
    prices = _solved(here, places, hold).data["prices"]
    batch = ledger.batch(here.place.network, typed.get("known_at"))
    its = (each for each in prices if each["year"] == here.place.year)
    batch.extend(record_row("The solved prices", n, each) for n, each in enumerate(its, 1))
    return previews.next_step(request, ledger, caller, batch, typed)


@router.get(YEAR + "/prices.csv")
def solved_prices(here: Here, places: str = "", hold: str = "") -> Response:
    prices = _solved(here, places, hold).data["prices"]
    if not prices:
        raise Refused("No prices comply, so there is no file. The page before names the limits.")
    return download(events_file(prices), f"{here.place.network} {here.place.year} prices", "csv")
