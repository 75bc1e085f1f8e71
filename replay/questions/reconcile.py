"""Each published figure against what the ledger gives as at the day it was published."""

import re
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from itertools import groupby
from typing import NamedTuple

from ledger.cells.units import as_typed
from ledger.errors import NotFound
from ledger.events.audit import FigurePublished
from ledger.units import WITH_GST, measure
from ledger.years import brief, end_of
from projections import contents
from projections.engine.figure import Figure, recorded, unknown, walk
from projections.engine.operations import EXACT, to_places
from projections.engine.published import agreement
from projections.engine.ranges import rounding_range
from projections.engine.wording import some
from replay.answer import FAILED, FINE, Answer
from replay.present.tables import Mention, Number, Row, Table
from replay.shapes import Header, Reconciled, ReconcileJson, exact
from replay.timeline.snapshot import Snapshot

_ORDER = ("differs", "unknown", "within_rounding", "agrees")
_COLUMNS = (
    *("network", "figure", "year", "published", "computed", "low", "high", "result", "unit"),
    *("source", "known_at", "position", "missing", "rests_on"),
)


class Pair(NamedTuple):
    printed: FigurePublished
    computed: Figure
    result: Reconciled


def _computed(snapshot: Snapshot, printed: FigurePublished) -> Figure:
    try:
        figure = contents.require(
            snapshot.facts, snapshot.calendar.year(printed.year), printed.figure
        )
    except NotFound as error:
        return unknown(error.message)
    base = measure(printed.unit).base
    if printed.unit.endswith(WITH_GST):
        return unknown("a published value before GST")
    # A cap by the hour or year is still printed in plain dollars.
    if figure.value is not None and base not in (figure.unit, figure.unit.partition("/")[0]):
        return unknown(f"a published value in {figure.unit}, not {printed.unit}")
    return figure


def _compare(printed: FigurePublished, figure: Figure) -> Reconciled:
    claimed = recorded(printed)
    value = claimed.value or Decimal(0)
    span = rounding_range(figure)
    return {
        "network": printed.network,
        "figure": printed.figure,
        "year": printed.year,
        "published": exact(value) or "0",
        "computed": exact(figure.value),
        "low": exact(span[0]) if span else None,
        "high": exact(span[1]) if span else None,
        "result": agreement(printed, figure),
        "unit": claimed.unit,
        "source": printed.source,
        "known_at": printed.known_at.isoformat(),
        "position": printed.position,
        "missing": list(figure.missing),
        "rests_on": [],
    }


def _pairs(snapshot: Snapshot) -> list[Pair]:
    facts = snapshot.facts
    on_day: dict[date, Snapshot] = {}
    pairs = []
    for year in facts.years(FigurePublished):
        for printed in facts.standing(FigurePublished, year).values():
            day = printed.known_at.date()
            if day not in on_day:
                on_day[day] = snapshot.at(min(end_of(day), snapshot.as_at))
            figure = _computed(on_day[day], printed)
            pairs.append(Pair(printed, figure, _compare(printed, figure)))
    wrong = [pair for pair in pairs if pair.result["result"] == "differs"]
    for pair in wrong:
        behind = set(walk(pair.computed.operands))
        pair.result["rests_on"] = [each.printed.figure for each in wrong if each.computed in behind]
    return pairs


def _as_printed(value: str | None, printed: FigurePublished) -> str:
    """In the printed unit, to one more place than was printed."""
    if value is None:
        return "unknown"
    places = 1 - int(printed.value.as_tuple().exponent)
    shown = to_places(EXACT.divide(Decimal(value), measure(printed.unit).scale), places)
    return f"{shown or abs(shown):,f}"


def _findings(pair: Pair) -> str:
    printed, _, result = pair
    lines = [f"{printed.network}, {printed.figure} {printed.year}", printed.source]
    if result["result"] == "unknown":
        return "\n".join([*lines, f"It lacks: {some(result['missing']) or 'a range'}"])
    low, high, computed = (_as_printed(result[k], printed) for k in ("low", "high", "computed"))
    lines += [
        f"Printed {printed.value:,f} ({printed.unit}). Its inputs give {computed}.",
        f"Their rounding allows {low} to {high}.",
    ]
    if result["rests_on"]:
        lines.append(f"It rests on {' and '.join(result['rests_on'])}, found to differ too.")
    return "\n".join(lines)


def _document(pair: Pair) -> tuple[str, str]:
    """The cells of one sheet, each cited as Sheet!D35, make one table."""
    return pair.printed.network, re.sub(r"![A-Z]+[0-9]+$", "", pair.printed.source)


def _tables(pairs: list[Pair]) -> Iterator[Table]:
    for (network, source), group in groupby(pairs, _document):
        listed = list(group)
        rows = [
            Row(
                [
                    Mention(
                        printed.figure,
                        printed.year,
                        brief(printed.known_at),
                        label=computed.heading.label if computed.heading else "",
                    ),
                    printed.year,
                    Number(f"{printed.value:,f} {as_typed(printed.unit)}".replace(" %", "%")),
                    Number(_as_printed(result["computed"], printed)),
                    result["result"].replace("_", " ").replace("differs", "DIFFERS"),
                ]
            )
            for printed, computed, result in listed
        ]
        columns = ["Figure", "Year", "Printed", "Computed", "Result"]
        yield Table(f"{network}: {source}", columns, rows)
    found: list[str] = [pair.result["result"] for pair in pairs]
    counts = ", ".join(
        f"{found.count(each)} {each.replace('_', ' ').rstrip('s')}" for each in _ORDER
    )
    rows = [
        Row([pair.result["result"].replace("differs", "DIFFERS"), _findings(pair)])
        for result in _ORDER[:2]
        for pair in pairs
        if pair.result["result"] == result
    ]
    note = "" if pairs else "Record printed results as published events to reconcile them."
    yield Table(f"Findings: {counts}", ["Result", "Figure"], rows, note=note)


def _header(snapshot: Snapshot) -> Header:
    return snapshot.header(*snapshot.on_the_rules(*snapshot.facts.years(FigurePublished)))


def reconcile(snapshots: Sequence[Snapshot]) -> Answer[ReconcileJson]:
    pairs = [pair for snapshot in snapshots for pair in _pairs(snapshot)]
    pairs.sort(key=lambda pair: (*_document(pair), pair.printed.position))
    data: ReconcileJson = {
        "results": [pair.result for pair in pairs],
        "networks": [_header(snapshot) for snapshot in snapshots],
    }
    return Answer(
        data,
        "Published figures, each as at the day it was published",
        "\n".join(f"{snapshot.network}: {snapshot.caption()}" for snapshot in snapshots),
        lambda: list(_tables(pairs)),
        _COLUMNS,
        lambda: data["results"],
        list(
            {
                each["text"]: each for header in data["networks"] for each in header["notices"]
            }.values()
        ),
        FAILED if any(each["result"] == "differs" for each in data["results"]) else FINE,
    )
