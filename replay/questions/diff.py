"""What moved in a year between two moments, and the events that caused it."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import NamedTuple

from ledger.errors import NotFound, nearest, quoted
from ledger.events.base import Event
from ledger.years import Year, brief
from projections import contents
from projections.engine.notice import topic
from projections.engine.operations import EXACT
from replay.answer import Answer
from replay.present import display
from replay.present.layouts.changes import change_rows, is_headline, label_of
from replay.present.tables import Cited, Number, Row, Table
from replay.shapes import DiffJson, Movement, Point, ValueChange, exact
from replay.timeline.comparison import between
from replay.timeline.snapshot import Snapshot
from replay.timeline.stepping import Stepper

ORDER_NOTE = topic("order-of-causes", "How a change is split among its causes.")(
    "Causes are applied in the order in which they became known, and add up exactly to the change. "
    "Where they interact, another order would split it differently."
)
_COLUMNS = ("figure", "unit", "from", "to", "position", "change", "type", "known_at", "source")


class Effect(NamedTuple):
    events: list[Event]
    change: Decimal | None  # None where the figure became known or unknown


def _effects(start: Snapshot, end: Snapshot, year: Year) -> dict[str, list[Effect]]:
    stepper = Stepper(start, end)

    def known() -> dict[str, Decimal]:
        figures = contents.figures(stepper.facts, year)
        return {name: each.value for name, each in figures.items() if each.value is not None}

    before = known()
    # Kept while a figure is briefly unknown, so that its causes still add up.
    last_known = dict(before)
    found: dict[str, list[Effect]] = {}
    for events in stepper.steps():
        after = known()
        for name in before.keys() | after.keys():
            if before.get(name) != after.get(name):
                comparable = name in after and name in last_known
                change = EXACT.subtract(after[name], last_known[name]) if comparable else None
                found.setdefault(name, []).append(Effect(events, change))
        before = after
        last_known |= after
    return found


def _causes(change: ValueChange, effects: list[Effect]) -> list[Effect]:
    if change["to"] is None:
        return [effects[-1]]
    if change["from"] is None:
        return [effects[0], *(effect for effect in effects if effect.change)]
    return [effect for effect in effects if effect.change]


def _movement(change: ValueChange, causes: list[Effect]) -> Movement:
    old, new = change["from"], change["to"]
    return {
        **change,
        "change": exact(EXACT.subtract(Decimal(new), Decimal(old))) if old and new else None,
        "became": None if old and new else "known" if new else "unknown",
        "causes": [
            {
                "position": events[-1].position,
                "change": exact(amount),
                "count": len(events),
                "event": events[-1].flat(),
            }
            for events, amount in causes
        ],
    }


def _point(snapshot: Snapshot) -> Point:
    head = snapshot.head
    return {"as_at": snapshot.as_at.isoformat(), "position": head.position, "head": head.hash}


def _table(name: str, moved: Movement, causes: list[Effect]) -> Table:
    unit = moved["unit"]
    rows = []
    for events, change in causes:
        amount = f"became {moved['became']}" if change is None else display.signed(change, unit)
        together = f"{len(events):,} prices and quantities, to #{events[-1].position}"
        cause = together if len(events) > 1 else Cited(events[0])
        rows.append(Row([Number(amount), brief(events[0].known_at), cause]))
    if moved["change"] and len(rows) > 1:
        rows.append(Row([Number(display.signed(moved["change"], unit)), "", "in all"], "total"))
    title = f"{name}: {display.full(moved['from'], unit)} to {display.full(moved['to'], unit)}"
    return Table(title, ["Change", "Known", "Cause"], rows)


def _among(names: list[str], name: str, year: Year) -> str:
    """The real spelling of a figure's name."""
    if found := {each.casefold(): each for each in names}.get(name.strip().casefold()):
        return found
    raise NotFound(f"{year} has no figure named {quoted(name)}. {nearest(name, names)}")


def diff(start: Snapshot, end: Snapshot, year: Year, figure: str | None) -> Answer[DiffJson]:
    """With `figure`, only that one. Without, the tables give causes for the headline figures."""
    changes, verdicts = between(start, end, year)
    if figure:
        names = [name for each in (start, end) for name in contents.figures(each.facts, year)]
        figure = _among(names, figure, year)
        changes = {name: change for name, change in changes.items() if name == figure}
    effects = _effects(start, end, year) if changes else {}
    causes = {name: _causes(change, effects[name]) for name, change in changes.items()}
    data: DiffJson = {
        **end.header_for(year, *start.on_recording(), ORDER_NOTE),
        "year": str(year),
        "from": _point(start),
        "to": _point(end),
        "figures": {name: _movement(change, causes[name]) for name, change in changes.items()},
        "checks": verdicts,
    }

    def tables() -> Iterator[Table]:
        rows = list(change_rows(end.facts, year, changes, {} if figure else data["checks"]))
        note = "" if rows else "Nothing moved."
        if not figure:
            yield Table("What moved", ["", "From", "To"], rows, note=note)
        elif not rows:
            yield Table(figure, [], [], note=note)
        for name, moved in data["figures"].items():
            if figure or is_headline(name):
                yield _table(
                    f"{label_of(end.facts, year, name)} ({name})".strip(), moved, causes[name]
                )

    def records() -> Iterator[Mapping[str, object]]:
        for name, moved in data["figures"].items():
            for cause in moved["causes"]:
                yield {**cause["event"], **moved, **cause, "figure": name}

    cuts = [f"{brief(each.as_at)} (position {each.head.position})" for each in (start, end)]
    caption = ("WHAT-IF, " if end.what_if else "") + f"from {cuts[0]} to {cuts[1]}"
    title = f"{end.network} {year}: what moved, and why"
    return Answer(data, title, caption, lambda: list(tables()), _COLUMNS, records, data["notices"])
