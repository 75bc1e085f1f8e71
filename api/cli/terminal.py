"""Printing answers and messages. Answers go to standard output, and all else to standard error."""

import json
import re
import shutil
import sys
import textwrap
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

import typer

from ledger.events.base import Event
from projections.check import Check
from projections.figure import Figure
from replay import display
from replay.answer import Answer
from replay.tables import Cell, Cited, Mention, Number, Table, figures_in

if TYPE_CHECKING:
    from rich.console import Console

_WIDEST = 120
_UNPRINTABLE = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def _clean(text: str) -> str:
    return _UNPRINTABLE.sub("?", text)


def _end_progress() -> None:
    if sys.stderr.isatty():
        print("\r\033[K", end="", file=sys.stderr, flush=True)


def progress(activity: str, done: int) -> None:
    if sys.stderr.isatty():
        print(f"\r\033[K{activity}: {done:,}", end="", file=sys.stderr, flush=True)


def say(message: str) -> None:
    _end_progress()
    print(_clean(message), file=sys.stderr)


def width() -> int:
    return max(80, min(shutil.get_terminal_size().columns, _WIDEST)) if sys.stdout.isatty() else 80


def paragraph(text: str) -> str:
    lines = _clean(text).splitlines()
    return "\n".join(textwrap.fill(line, width(), break_on_hyphens=False) for line in lines)


def _text(cell: Cell, table: Table, marked: bool) -> str:
    if isinstance(cell, Figure):
        if table.money == "full":
            return display.full(cell.value, cell.unit)
        mark = display.BASIS_MARKS.get(cell.basis or "", " ")
        return display.short(cell, table.money) + f" {mark}" * marked
    if isinstance(cell, Check):
        return display.RESULTS[cell.result]
    if isinstance(cell, Cited):
        return "\n".join(
            filter(None, (display.describe(cell.event), cell.event.source, cell.event.note))
        )
    if isinstance(cell, Event):
        return display.describe(cell)
    return cell.name if isinstance(cell, Mention) else cell


def _column(table: Table, index: int) -> list[Cell]:
    return [row.cells[index] for row in table.rows if index < len(row.cells)]


def _is_marked(cells: Iterable[Cell], table: Table) -> bool:
    figures = (cell for cell in cells if isinstance(cell, Figure) and table.money != "full")
    return any(figure.basis in display.BASIS_MARKS for figure in figures)


def _print_rows(console: "Console", table: Table) -> None:
    from rich import box
    from rich.table import Table as Grid
    from rich.text import Text

    grid = Grid(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    grid.show_header = any(table.columns)
    marked = [_is_marked(_column(table, index), table) for index in range(len(table.columns))]
    for index, heading in enumerate(table.columns):
        cells = _column(table, index)
        numeric = any(isinstance(cell, Figure | Number) for cell in cells)
        # Only words are ever wrapped, so that a number or a date is never cut.
        rigid = numeric or all(len(_text(cell, table, False)) <= 16 for cell in cells)
        grid.add_column(
            Text(heading), justify="right" if numeric else "left", no_wrap=rigid, overflow="fold"
        )
    spaced = sum("\n" in _text(row.cells[-1], table, False) for row in table.rows) > 1
    for row in table.rows:
        texts = [
            _clean(_text(cell, table, mark)) for cell, mark in zip(row.cells, marked, strict=False)
        ]
        texts[0] = "  " * (row.style in ("item", "part")) + texts[0]
        texts[-1] += "\n" * (spaced and row is not table.rows[-1])
        grid.add_row(*map(Text, texts), style="bold" if row.style in ("total", "heading") else "")
    with console.capture() as captured:
        console.print(grid)
    print("\n".join(line.rstrip() for line in captured.get().splitlines()))


def print_tables(answer: Answer[Mapping[str, object]]) -> None:
    from rich.console import Console
    from rich.text import Text

    console = Console(width=width(), highlight=False)
    console.print(Text(paragraph(answer.title), "bold"))
    if answer.caption:
        print(paragraph(answer.caption))
    tables = answer.tables()
    for table in tables:
        print()
        if table.title:
            console.print(Text(paragraph(table.title), "bold"))
        if table.lead:
            print(paragraph(table.lead))
        if table.rows:
            _print_rows(console, table)
        if table.note:
            print(paragraph(table.note))
    if legend := display.legend(figures_in(each for each in tables if each.money != "full")):
        print(f"\n{paragraph(legend)}")


def emit(answer: Answer[Mapping[str, object]], form: str) -> None:
    """Print an answer and its warnings, and end with its exit status."""
    _end_progress()
    if form == "json":
        print(json.dumps(answer.json(), indent=2))
    elif form == "csv":
        sys.stdout.write(answer.csv())
    else:
        print_tables(answer)
    sys.stdout.flush()
    for warning in answer.warnings:
        say(paragraph(f"Note: {warning}"))
    if answer.status:
        raise typer.Exit(answer.status)
