"""What we knew when: one figure, for each year, on each day that it changed."""

from collections.abc import Iterator
from datetime import date

from ledger.errors import NotFound
from ledger.years import Year
from projections.engine.as_priced import priced_at
from projections.engine.figure import Figure
from projections.notices.year import questions_behind
from replay.answer import Answer
from replay.present import display
from replay.present.tables import Cell, Mention, Row, Table
from replay.questions.history import last_named, moves_of
from replay.questions.years import Span, across
from replay.shapes import KnownCell, KnownJson, exact
from replay.timeline.snapshot import Snapshot

_COLUMNS = ("known_on", "year", "value", "basis", "stage")
_FINAL = "actual", "audited", "approved"
_LARGE = 100_000
_KEY = (
    "An empty cell is unchanged from the one above. Each value is marked with its basis, or as "
    "priced on the day that its year was priced. Restated is a firm value that moved after that."
)


def _stages(snapshot: Snapshot, name: str, year: Year) -> Iterator[tuple[date, Figure, str]]:
    (before, _), *moves = moves_of(snapshot, name, year)
    by_day = {events[-1].known_at.date(): figure for figure, events in moves}
    priced = priced_at(snapshot.facts, year).date()
    for day in sorted({*by_day, *([priced] if priced <= snapshot.facts.today else [])}):
        now = by_day.get(day, before)
        if now.value is None:
            stage = "unknown" if before.value is not None else ""
        elif day == priced and not (now.is_assumed and day not in by_day):
            stage = "as priced"
        elif (now.value, now.basis) == (before.value, before.basis):
            stage = ""
        elif day > priced and now.basis == before.basis and now.basis in _FINAL:
            stage = "restated"
        else:
            stage = now.basis or "nil assumed"
        if stage:
            yield day, now, stage
        before = now


def known(snapshot: Snapshot, name: str, span: Span) -> Answer[KnownJson]:
    years = span.years(snapshot)
    try:
        found = across(snapshot.facts, name, years)
    except NotFound:
        found = {year: once for year in years if (once := last_named(snapshot, name, year))}
        if not found:
            raise
    *_, latest = found.values()
    cells = {
        (day, year): (figure, stage)
        for year, each in found.items()
        for day, figure, stage in _stages(snapshot, each.name, year)
    }
    listed: list[KnownCell] = [
        {
            "known_on": day.isoformat(),
            "year": str(year),
            "value": exact(figure.value, latest.unit),
            "basis": figure.basis,
            "stage": stage,
        }
        for (day, year), (figure, stage) in sorted(cells.items(), key=lambda each: each[0])
    ]
    data: KnownJson = {
        **snapshot.header(*questions_behind(found.values())),
        "figure": latest.name,
        "unit": latest.unit,
        "years": list(map(str, found)),
        "cells": listed,
    }
    is_large = latest.unit == "$" and any(
        f.value and abs(f.value) >= _LARGE for f, _ in cells.values()
    )

    def cell(day: date, year: Year) -> Cell:
        if (day, year) not in cells:
            return ""
        figure, stage = cells[day, year]
        value = display.short(figure, "$000" if is_large else "price")
        return Mention(
            latest.name,
            str(year),
            day.isoformat(),
            value + (f"\n{stage}" if value != stage else ""),
        )

    def table() -> list[Table]:
        days = sorted({day for day, _ in cells})
        rows = [Row([day.isoformat(), *(cell(day, year) for year in found)]) for day in days]
        unit = "$'000" if is_large else display.style(latest.unit, "price").unit or latest.unit
        note = _KEY if rows else "It has not been known for any of these years."
        return [
            Table(
                f"What was known when ({unit})",
                ["Known on", *data["years"]],
                rows,
                note=note,
                is_by_year=True,
            )
        ]

    title = f"{snapshot.network}: {latest.heading.label if latest.heading else name}"
    return Answer(data, title, snapshot.caption(), table, _COLUMNS, lambda: listed, data["notices"])
