"""Tables of figures, laid out once for the terminal, the pages and the workbook."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Literal, NamedTuple

from ledger.events.base import Event
from projections.engine.check import Check
from projections.engine.figure import Figure
from replay.present import display, gaps
from replay.present.display import Money


class Number(str):
    """Text that is aligned as a number."""


class Code(str):
    """A code name, which stands second to its label."""


class Labelled(NamedTuple):
    """A check by its label, with its code name second, and a line more."""

    label: str
    name: str
    more: str = ""


class Mention(NamedTuple):
    """A figure by name, which a page links to its explanation."""

    name: str
    year: str
    as_at: str = ""
    number: str = ""  # to show in place of its name
    label: str = ""  # to show before its name


class Gap(str):
    """A missing input, which a page links to its form."""


class Cited(NamedTuple):
    """An event with its source."""

    event: Event


class Documents(NamedTuple):
    """Those behind an event, which a page links to."""

    named: Mapping[str, str]  # by SHA-256


# A check shows its result, and an event shows what it says.
Cell = Figure | Check | Event | Cited | Documents | Mention | Labelled | str


class Row(NamedTuple):
    cells: Sequence[Cell]
    style: Literal["plain", "heading", "total", "part", "item"] = "plain"


class Table(NamedTuple):
    title: str
    columns: Sequence[str]
    rows: Sequence[Row]
    money: Money | Literal["full"] = "$000"
    note: str = ""
    lead: str = ""  # stands between the title and the rows
    formulae: Sequence[str] = ()  # stand before the lead
    is_by_year: bool = False  # a column for each year, after its labels


def text_of(cell: Cell, table: Table) -> str:
    if isinstance(cell, Figure):
        if table.money == "full":
            return display.full(cell.value, cell.unit)
        return display.short(cell, table.money)
    if isinstance(cell, Check):
        return display.RESULTS[cell.result]
    if isinstance(cell, Cited):
        event = cell.event
        return f"{display.describe(event)}\n{display.citation(event)}"
    if isinstance(cell, Documents):
        return "\n".join(cell.named.values()) or "none"
    if isinstance(cell, Event):
        return display.describe(cell)
    if isinstance(cell, Gap):
        return gaps.in_plain_words(cell)
    if isinstance(cell, Labelled):
        return f"{cell.label} ({cell.name})\n{cell.more}".strip()
    if isinstance(cell, Mention):
        both = "{}, {}" if cell.label.endswith(")") else "{} ({})"
        return cell.number or (both.format(cell.label, cell.name) if cell.label else cell.name)
    return cell


def mark_of(cell: Cell, table: Table) -> str:
    """The letter that shows a figure to rest on a forecast or an estimate."""
    basis = cell.basis if isinstance(cell, Figure) and table.money != "full" else None
    return display.BASIS_MARKS.get(basis or "", "")


def column_of(table: Table, index: int) -> list[Cell]:
    return [row.cells[index] for row in table.rows if index < len(row.cells)]


def is_numeric(cells: Iterable[Cell]) -> bool:
    return any(
        isinstance(cell, Figure | Number) or (isinstance(cell, Mention) and cell.number)
        for cell in cells
    )


def legend(tables: Iterable[Table]) -> str:
    return display.legend(figures_in(table for table in tables if table.money != "full"))


def figures_in(tables: Iterable[Table]) -> Iterator[Figure]:
    for table in tables:
        for row in table.rows:
            yield from (cell for cell in row.cells if isinstance(cell, Figure))


def _as_an_event(missing: str) -> Cell:
    return Code(missing.partition(", or ")[0]) if " for " in missing else ""


def not_recorded(title: str, missing: Iterable[str], most: int | None = 12) -> Iterator[Table]:
    """Each in plain words, and then as the event to record."""
    listed = list(dict.fromkeys(missing))
    if rows := [Row([Gap(each), _as_an_event(each)]) for each in listed[:most]]:
        more = (
            f"And {len(listed) - len(rows):,} more. An explanation names all that a figure lacks."
        )
        yield Table(title, ["", ""], rows, note=more if len(listed) > len(rows) else "")
