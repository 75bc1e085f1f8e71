"""Tables of figures, laid out once for the terminal, the pages and the workbook."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Literal, NamedTuple

from ledger.events.base import Event
from projections.check import Check
from projections.figure import Figure
from replay.display import Money


class Number(str):
    """Text that is aligned as a number."""


class Mention(NamedTuple):
    """A figure by name, which a page links to its explanation."""

    name: str
    year: str
    as_at: str = ""


class Cited(NamedTuple):
    """An event with its source."""

    event: Event


# A check shows its result, and an event shows what it says.
Cell = Figure | Check | Event | Cited | Mention | str


class Row(NamedTuple):
    cells: Sequence[Cell]
    style: Literal["", "heading", "total", "part", "item"] = ""


class Table(NamedTuple):
    title: str
    columns: Sequence[str]
    rows: Sequence[Row]
    money: Money | Literal["full"] = "$000"
    note: str = ""
    lead: str = ""  # stands between the title and the rows


def figures_in(tables: Iterable[Table]) -> Iterator[Figure]:
    for table in tables:
        for row in table.rows:
            yield from (cell for cell in row.cells if isinstance(cell, Figure))
