"""Recording one event in a form, and correcting or retracting one."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import groupby
from typing import Annotated

from fastapi import APIRouter, Depends, Request, Response

from api.http.access import Caller, Recorder, TheLedger
from api.http.parameters import Cut
from api.web import previews
from api.web.fields import fields
from api.web.place import Place
from api.web.posted import DOCUMENTS, posted
from api.web.rendering import page, root_of
from api.web.visit import NETWORK
from ledger import clock
from ledger.errors import NotFound, Refused, Unavailable, nearest, quoted
from ledger.events.audit import EventRetracted, NoticeConfirmed
from ledger.events.base import Event
from ledger.reading.batch import Batch
from ledger.reading.columns import IMPORTABLE, columns
from ledger.reading.text import record_row
from ledger.years import start_of
from projections.engine.facts import Facts, fate
from replay import Ledger
from replay.planning.plan import claim_of

router = APIRouter()
_ORIGIN = "The form"
_SUGGESTED = 300
_USUAL = "revenue", "payment", "pass_through", "incentive", "milestone", "determination"
_GROUPS = {
    "revenue": "Revenue and the accounts",
    "formulas": "Your own formulae",
    "tariffs": "Prices and quantities",
    "services": "Price caps and quotes",
    "audit": "The record itself",
    "costs": "Cost of supply",
    "calculations": "Side calculations",
    "assignment": "Tariff assignment",
}


Posted = Annotated[dict[str, str], Depends(posted)]


def _model(kind: str) -> type[Event]:
    if kind not in IMPORTABLE:
        raise NotFound(f"{quoted(kind)} is not an event type. {nearest(kind, IMPORTABLE)}")
    return IMPORTABLE[kind]


class _Form:
    def __init__(
        self,
        request: Request,
        ledger: Ledger,
        caller: Caller,
        model: type[Event],
        network: str,
        about: Event | None = None,
    ) -> None:
        """`about` is the event that it corrects or retracts."""
        self._request, self._ledger, self._caller = request, ledger, caller
        self._model, self._about = model, about
        self._network = ledger.resolve(network)

    def _suggested(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = defaultdict(list)
        store = self._ledger.store
        last = store.head(self._network).position
        for kind, name in sorted(store.index.spellings(self._network, last)):
            if len(found[kind]) < _SUGGESTED:
                found[kind].append(name)
        return found

    def _asked(self, typed: Mapping[str, str]) -> str:
        """The words of the question or note that is being confirmed."""
        if self._model is not NoticeConfirmed:
            return ""
        try:
            shown = self._caller.view(self._ledger, self._network, Cut()).show(
                typed.get("year", "")
            )
        except Refused:
            return ""
        return next((n["text"] for n in shown.notices if n["id"] == typed.get("notice")), "")

    def shown(self, typed: Mapping[str, str], refusal: Refused | None = None) -> Response:
        today = {"known_at": clock.now().date().isoformat()}
        listed = list(fields(self._model, {**today, **typed}, self._suggested()))
        faults = {each.column: each.message for each in (refusal.faults if refusal else ())}
        return page(
            self._request,
            "form.html",
            422 if refusal else 200,
            model=self._model,
            place=Place(self._network, "", root=root_of(self._request)),
            about=self._about,
            asked=self._asked(typed),
            fields=listed,
            faults=faults,
            refusal=refusal,
            what_if=typed.get("what_if", ""),
            typed={DOCUMENTS: typed.get(DOCUMENTS, "")} if self._request.method == "POST" else {},
        )

    def sent(self, typed: Mapping[str, str]) -> Response:
        if typed.get("step") == "change":
            return self.shown(typed)
        try:
            batch = previews.batch_for(self._ledger, self._network, None, typed)
            cells = {n: text for n, text in typed.items() if n not in previews.OWN_FIELDS}
            cells |= {"type": self._model.type, "network": self._network}
            batch.extend([record_row(_ORIGIN, None, cells)])
            batch.refuse_if_faulty()
            if self._about and self._model is not EventRetracted:
                facts = self._ledger.snapshot(self._about.network).facts
                previewed_at = previews.positions(typed).get(self._about.network)
                _require_unmended(self._about, facts, previewed_at)
                _retract_unless_replaced(batch, self._about, facts)
            return previews.next_step(self._request, self._ledger, self._caller, batch, typed)
        except Unavailable:
            raise
        except Refused as refusal:
            return self.shown(typed, refusal)


def _require_unmended(event: Event, facts: Facts, previewed_at: int | None) -> None:
    """Going back in the browser can reach an old form. One that is only sent twice is let by."""
    corrections = [each for each in _versions(event, facts) if each.position > event.position]
    mend = facts.retractions().get(event.position) or next(reversed(corrections), None)
    if mend and (previewed_at is None or mend.position <= previewed_at):
        raise Refused(
            f"#{event.position} has since been {fate(event, mend)} by #{mend.position}. "
            "Find the event that now stands in the log, and correct that."
        )


def _retract_unless_replaced(batch: Batch, old: Event, facts: Facts) -> None:
    """A correction to what an event is about, or to its status or date, would leave it standing."""
    new = batch.drafts[0].event
    is_alike = (new.shelf, new.subject, new.cells.get("status")) == (
        old.shelf,
        old.subject,
        old.cells.get("status"),
    )
    if not is_alike or new.known_at < old.known_at:
        told = {"type": EventRetracted.type, "known_at": new.known_at, "source": new.source}
        told["note"] = new.note or "It was corrected."
        batch.extend(
            record_row(_ORIGIN, None, {**told, "retracts": each.position})
            for each in (*_slips_behind(old, facts), old)
        )


def _slips_behind(event: Event, facts: Facts) -> list[Event]:
    """What it mended, which would count again without it. An earlier date's figure was no slip."""
    return [each for each in _versions(event, facts) if each.position < event.position]


def _versions(event: Event, facts: Facts) -> list[Event]:
    """The event, with what it corrects and what corrects it."""
    claim = claim_of(event)
    return [each for each in facts.live(type(event), event.shelf[1]) if claim_of(each) == claim]


def _event(ledger: Ledger, caller: Caller, network: str, at: int) -> Event:
    snapshot = caller.view(ledger, network, Cut()).snapshot
    if not 0 < at <= snapshot.head.position:
        raise NotFound(
            f"{snapshot.network} has no position {at}. Use 1 to {snapshot.head.position}."
        )
    return snapshot.event(at)


def _when(event: Event) -> str:
    day = event.known_at.date()
    return (day if event.known_at == start_of(day) else event.known_at).isoformat()


@router.get(NETWORK + "/record")
def kinds(
    request: Request, ledger: TheLedger, _: Recorder, network: str, what_if: str = ""
) -> Response:
    usual = [IMPORTABLE[each] for each in _USUAL]
    others = (model for model in IMPORTABLE.values() if model not in usual)
    by_module = groupby(others, lambda model: model.__module__.rpartition(".")[2])
    groups = {_GROUPS[module]: list(models) for module, models in by_module}
    place = Place(ledger.resolve(network), "", what_if=what_if, root=root_of(request))
    return page(request, "kinds.html", place=place, usual=usual, groups=groups)


@router.get(NETWORK + "/record/{kind}")
def record_form(
    request: Request, ledger: TheLedger, caller: Recorder, network: str, kind: str
) -> Response:
    return _Form(request, ledger, caller, _model(kind), network).shown(request.query_params)


@router.post(NETWORK + "/record/{kind}")
def record(
    request: Request, ledger: TheLedger, caller: Recorder, network: str, kind: str, typed: Posted
) -> Response:
    return _Form(request, ledger, caller, _model(kind), network).sent(typed)


@router.get(NETWORK + "/events/{at}/correct")
def correct_form(
    request: Request, ledger: TheLedger, caller: Recorder, network: str, at: int
) -> Response:
    event = _event(ledger, caller, network, at)
    model = _model(event.type)
    its = columns(model)
    typed = {name: its[name].as_typed(cell) for name, cell in event.flat().items() if name in its}
    # With a note of its own, it is never taken for a repeat of an earlier event.
    typed |= {"known_at": _when(event), "note": f"Corrects #{at}."}
    return _Form(request, ledger, caller, model, network, event).shown(typed)


@router.post(NETWORK + "/events/{at}/correct")
def correct(
    request: Request, ledger: TheLedger, caller: Recorder, network: str, at: int, typed: Posted
) -> Response:
    event = _event(ledger, caller, network, at)
    return _Form(request, ledger, caller, _model(event.type), network, event).sent(typed)


@router.get(NETWORK + "/events/{at}/retract")
def retract_form(
    request: Request, ledger: TheLedger, caller: Recorder, network: str, at: int
) -> Response:
    event = _event(ledger, caller, network, at)
    return _Form(request, ledger, caller, EventRetracted, network, event).shown(
        {"retracts": str(at), "known_at": _when(event)}
    )


@router.post(NETWORK + "/events/{at}/retract")
def retract(
    request: Request, ledger: TheLedger, caller: Recorder, network: str, at: int, typed: Posted
) -> Response:
    event = _event(ledger, caller, network, at)
    return _Form(request, ledger, caller, EventRetracted, network, event).sent(
        {**typed, "retracts": str(at)}
    )
