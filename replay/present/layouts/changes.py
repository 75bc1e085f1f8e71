"""Rows that set figures and checks side by side at two moments."""

from collections.abc import Iterator, Mapping

from replay.present import display
from replay.present.tables import Mention, Number, Row
from replay.shapes import ResultChange, ValueChange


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


def is_headline(name: str) -> bool:
    stem = name.partition("[")[0]
    return stem in ("tar", "side.permissible", "side.change", "price_cap") or stem.endswith(
        (".opening", ".closing")
    )
