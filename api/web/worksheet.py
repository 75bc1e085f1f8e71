"""A year's worksheet as a page: one date, one source and one preview."""

from collections.abc import Iterator, Mapping
from typing import Annotated

from fastapi import APIRouter, Depends, Request, Response
from fastapi.responses import RedirectResponse

from api.http.access import Recorder, TheLedger
from api.http.questions import download
from api.web import previews
from api.web.place import Place
from api.web.posted import posted
from api.web.rendering import page, root_of
from api.web.visit import YEAR
from ledger import clock
from ledger.cells import numbers
from ledger.errors import Refused, Unavailable
from ledger.reading import worksheet as read
from ledger.reading.batch import Batch, Row
from projections.rules.rulebooks import RULEBOOKS
from replay import Ledger, View
from replay.present.worksheet import Worksheet
from replay.view import argument

router = APIRouter()
_ORIGIN = "The worksheet"
_SPARE_ROWS = 4
_OF_A_DETERMINATION = "year", "last_year", "rulebook"


async def _posted(request: Request) -> dict[str, str]:
    fields = await posted(request)
    return {name: text for name, value in fields.items() if (text := value.strip())}


def _added(typed: Mapping[str, str]) -> list[str]:
    """The prefixes of the fields of each line that the user has added."""
    return list(dict.fromkeys(name.partition("-")[0] for name in typed if name.startswith("+")))


def _filled(sheet: Worksheet, typed: Mapping[str, str]) -> Iterator[read.Filled]:
    def values(key: object) -> list[str]:
        return [typed.get(f"{key}-{at}", "") for at in range(len(read.STATUSES))]

    rows = ((section, row) for section, rows in sheet.sections.items() for row in rows)
    for number, (section, row) in enumerate(rows):
        unit = typed.get(f"{number}-unit", "")
        yield read.Filled(
            _ORIGIN, None, row.what, row.name, unit, values(number), row.records, section
        )
    for key in _added(typed):
        what, name, unit = (typed.get(f"{key}-{each}", "") for each in ("what", "name", "unit"))
        yield read.Filled(_ORIGIN, None, what, name, unit, values(key), None)


def _batch(ledger: Ledger, sheet: Worksheet, typed: Mapping[str, str]) -> Batch:
    if not {"known_at", "source"} <= typed.keys():
        raise Refused("Give the day on which these figures were known, and their source.")
    batch = previews.batch_for(ledger, sheet.network, typed["known_at"], typed)
    determinations = [
        Row(label, None, {c: typed[k] for c in _OF_A_DETERMINATION if (k := f"d{at}-{c}") in typed})
        for at, label in enumerate(sheet.determinations)
    ]
    filled = list(_filled(sheet, typed))
    batch.extend(read.rows(filled, sheet.year, {"source": typed["source"]}, determinations))
    return batch


def _shown(
    request: Request, view: View, year: str, typed: Mapping[str, str], refusal: Refused | None
) -> Response:
    sheet, added = view.sheet(year), _added(typed)
    spare = (f"+{n}" for n in range(len(added) + _SPARE_ROWS) if f"+{n}" not in added)
    return page(
        request,
        "worksheet.html",
        422 if refusal else 200,
        sheet=sheet,
        place=Place(sheet.network, str(sheet.year), root=root_of(request)),
        position=view.snapshot.head.position,
        typed={"known_at": clock.now().date().isoformat(), **typed},
        added=[*added, *spare],
        addable=read.ADDABLE,
        rulebooks=RULEBOOKS,
        refusal=refusal,
    )


@router.get("/start")
def start(
    request: Request, ledger: TheLedger, _: Recorder, network: str = "", year: str = ""
) -> Response:
    view = ledger.view_to_fill(network or " ", year)
    place = Place(view.snapshot.network, str(view.year(year)), root=root_of(request))
    return RedirectResponse(place.year_url("/worksheet"), 303)


@router.get(YEAR + "/worksheet")
def form(request: Request, ledger: TheLedger, _: Recorder, network: str, year: str) -> Response:
    return _shown(request, ledger.view_to_fill(network, year), year, {}, None)


@router.get(YEAR + "/worksheet.xlsx")
def workbook(ledger: TheLedger, _: Recorder, network: str, year: str) -> Response:
    content = ledger.view_to_fill(network, year).worksheet_workbook(year)
    return download(content, f"{network} {year} worksheet")


@router.post(YEAR + "/worksheet")
def sent(
    request: Request,
    ledger: TheLedger,
    caller: Recorder,
    network: str,
    year: str,
    typed: Annotated[dict[str, str], Depends(_posted)],
) -> Response:
    """Its lines are those of the position at which it was drawn, so no field changes meaning."""
    position = argument("The worksheet's position", numbers.whole, typed.get("position", ""))
    view = ledger.view_to_fill(network, year, position=position)
    if typed.get("step") == "change":
        return _shown(request, view, year, typed, None)
    try:
        batch = _batch(ledger, view.sheet(year), typed)
        return previews.next_step(request, ledger, caller, batch, typed)
    except Unavailable:
        raise
    except Refused as refusal:
        return _shown(request, view, year, typed, refusal)
