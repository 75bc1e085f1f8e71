"""Each value and basis that a figure has had, when, and the events that moved it."""

from collections.abc import Iterator
from decimal import Decimal

from ledger.events.base import Event
from ledger.store.chain import Head
from ledger.years import Year, brief
from projections import contents
from projections.engine.figure import Figure, unknown
from projections.engine.operations import EXACT
from replay.answer import Answer
from replay.present import display
from replay.present.tables import Cited, Number, Row, Table
from replay.shapes import HistoryJson, Step, exact
from replay.timeline.snapshot import Snapshot
from replay.timeline.stepping import Stepper

_COLUMNS = ("known_at", "position", "value", "basis", "type", "source")


def _state(figure: Figure) -> tuple[Decimal | None, str | None]:
    return figure.value, figure.basis


def moves_of(snapshot: Snapshot, name: str, year: Year) -> Iterator[tuple[Figure, list[Event]]]:
    """The figure before any event, then at each moment that changed it, as an as-at answer."""
    stepper = Stepper(snapshot.as_recorded().at(head=Head()), snapshot)
    settled = latest = contents.find(stepper.facts, year, name) or unknown()
    yield settled, []
    movers: list[Event] = []
    for events in stepper.steps():
        figure = contents.find(stepper.facts, year, name) or unknown()
        if _state(figure) != _state(latest):
            movers.append(events[-1])
        latest = figure
        if stepper.next_moment != events[-1].known_at:
            if _state(latest) != _state(settled):
                yield latest, movers
            settled, movers = latest, []


def last_named(snapshot: Snapshot, name: str, year: Year) -> Figure | None:
    """As it stands, or as it last stood where a retraction has since taken it away."""
    if found := contents.find(snapshot.facts, year, name):
        return found
    earlier = [figure for figure, _ in moves_of(snapshot, name, year) if figure.heading]
    return earlier[-1] if earlier else None


def history(snapshot: Snapshot, name: str, year: Year) -> Answer[HistoryJson]:
    now = last_named(snapshot, name, year) or contents.require(snapshot.facts, year, name)
    (initial, _), *moves = moves_of(snapshot, now.name, year)
    steps: list[Step] = [
        {
            "known_at": movers[-1].known_at.isoformat(),
            "position": movers[-1].position,
            "value": exact(figure.value, now.unit),
            "basis": figure.basis,
            "events": [event.flat() for event in movers],
        }
        for figure, movers in moves
    ]
    data: HistoryJson = {
        **snapshot.header_for(year, *now.questions),
        "figure": now.name,
        "year": str(year),
        "unit": now.unit,
        "steps": steps,
    }

    def table() -> list[Table]:
        rows: list[Row] = []
        before: Decimal | None = None
        for figure, movers in moves:
            value = display.full(figure.value, now.unit)
            if before is not None and figure.value not in (None, before):
                value += f"\n{display.signed(EXACT.subtract(figure.value or 0, before), now.unit)}"
            before = figure.value
            lead = [brief(movers[0].known_at), Number(value), figure.basis or ""]
            for event in movers:
                rows.append(Row([*lead, Cited(event)]))
                lead = ["", "", ""]
        at_first = (
            "nil, by assumption" if initial.is_assumed else display.full(initial.value, now.unit)
        )
        note = (
            f"Before these, it was {at_first}." if rows else f"It has been {at_first} throughout."
        )
        return [
            Table(
                f"History of {now.heading.label if now.heading else name} ({now.name})",
                ["Known", "Value", "Basis", "Moved by"],
                rows,
                note=note,
            )
        ]

    return Answer(
        data,
        f"{snapshot.network} {year}: {now.heading.label if now.heading else name}",
        snapshot.caption(),
        table,
        _COLUMNS,
        lambda: ({**step["events"][-1], **step} for step in steps),
        data["notices"],
    )
