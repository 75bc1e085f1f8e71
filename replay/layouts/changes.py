"""Rows that set figures and checks side by side at two moments."""

from collections.abc import Iterator, Mapping

from replay import display
from replay.shapes import ResultChange, ValueChange
from replay.tables import Mention, Number, Row


def change_rows(
    year: str, figures: Mapping[str, ValueChange], checks: Mapping[str, ResultChange]
) -> Iterator[Row]:
    for name, verdicts in checks.items():
        results = (
            display.RESULTS.get(each or "", "not listed")
            for each in (verdicts["from"], verdicts["to"])
        )
        yield Row([f"check {name}", *map(Number, results)], "total")
    for name, change in figures.items():
        values = (display.full(each, change["unit"]) for each in (change["from"], change["to"]))
        yield Row([Mention(name, year), *map(Number, values)])
