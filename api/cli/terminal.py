"""Printing answers and messages. Answers go to standard output, and all else to standard error."""

import io
import os
import re
import shutil
import sys
import textwrap
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Literal

import typer

from ledger.errors import Refused
from ledger.output import written
from replay.answer import REFUSED, Answer, for_excel, json_text
from replay.present import notices
from replay.present.tables import Cell, Table, column_of, is_numeric, legend, mark_of, text_of
from replay.shapes import NoticeJson

if TYPE_CHECKING:
    from rich.console import Console, RenderableType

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


def paragraph(text: str, hanging: str = "") -> str:
    lines = _clean(text).splitlines()
    return "\n".join(
        textwrap.fill(line, width(), break_on_hyphens=False, subsequent_indent=hanging)
        for line in lines
    )


def _text(cell: Cell, table: Table, *, marked: bool) -> str:
    mark = f" {mark_of(cell, table):1}" if marked and is_numeric([cell]) else ""
    return _clean(text_of(cell, table) + mark)


def _fitting(table: Table) -> int:
    """How many of a table of years' columns fit beside its labels."""
    if not table.is_by_year:
        return len(table.columns)
    widths = [
        max(
            len(line)
            for text in (heading, *(_text(c, table, marked=True) for c in column_of(table, at)))
            for line in text.split("\n")
        )
        + 2
        for at, heading in enumerate(table.columns)
    ]
    return max((width() - widths[0]) // max(widths[1:]), 1)


def _in_parts(table: Table, count: int) -> Iterator[Table]:
    for start in range(1, len(table.columns), count):
        chosen = slice(start, start + count)
        rows = [row._replace(cells=[row.cells[0], *row.cells[chosen]]) for row in table.rows]
        filled = [row for row in rows if row.style == "heading" or any(row.cells[1:])]
        columns = [table.columns[0], *table.columns[chosen]]
        yield table._replace(columns=columns, rows=filled, is_by_year=False)


def _rows(console: "Console", table: Table) -> str:
    from rich import box
    from rich.table import Table as Grid
    from rich.text import Text

    grid = Grid(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    grid.show_header = any(table.columns)
    columns = [column_of(table, index) for index in range(len(table.columns))]
    marked = [any(mark_of(cell, table) for cell in cells) for cells in columns]
    for heading, cells in zip(table.columns, columns, strict=True):
        # Only words are ever wrapped, so that a number or a date is never cut.
        rigid = is_numeric(cells) or all(len(text_of(cell, table)) <= 16 for cell in cells)
        justify: Literal["left", "right"] = "right" if is_numeric(cells) else "left"
        grid.add_column(Text(heading), justify=justify, no_wrap=rigid, overflow="fold")
    # Too many columns of numbers are shown a few at a time, since none is ever cut.
    if (fitting := _fitting(table)) < len(table.columns) - 1:
        return "\n\n".join(_rows(console, part) for part in _in_parts(table, fitting))
    spaced = sum("\n" in text_of(cell, table) for cells in columns for cell in cells) > 1
    spaced = spaced and not table.is_by_year
    for row in table.rows:
        texts = [
            _text(cell, table, marked=mark) for cell, mark in zip(row.cells, marked, strict=False)
        ]
        texts[0] = ("  " if row.style in ("item", "part") else "") + texts[0]
        grid.add_row(*map(Text, texts), style="bold" if row.style in ("total", "heading") else "")
        if spaced and row is not table.rows[-1]:
            grid.add_row()
    return _rendered(console, grid)


def _rendered(console: "Console", what: "RenderableType") -> str:
    with console.capture() as captured:
        console.print(what)
    return "\n".join(line.rstrip() for line in captured.get().splitlines())


def _tables(answer: Answer[Mapping[str, object]]) -> str:
    from rich.console import Console
    from rich.text import Text

    console = Console(file=io.StringIO(), width=width(), force_terminal=sys.stdout.isatty())

    def bold(text: str) -> str:
        return _rendered(console, Text(paragraph(text), "bold"))

    tables = answer.tables()
    blocks = [[bold(answer.title), paragraph(answer.caption)]]
    for table in tables:
        rows = _rows(console, table) if table.rows else ""
        formulae = (paragraph(each, hanging="    ") for each in table.formulae)
        blocks.append(
            [bold(table.title), *formulae, paragraph(table.lead), rows, paragraph(table.note)]
        )
    blocks.append([paragraph(legend(tables))])
    return "\n\n".join("\n".join(filter(None, block)) for block in blocks if any(block)) + "\n"


def save(path: Path, content: bytes) -> None:
    with written(path) as file:
        file.write(content)
    say(f"Wrote {path}.")


def _json(answer: Answer[Mapping[str, object]]) -> str:
    return json_text(answer.json(), indent=2) + "\n"


def _question(notice: NoticeJson) -> str:
    how = f"record confirmation --year {notice['year']} --notice {notice['id']}"
    told = (
        paragraph(f"QUESTION: {notice['text']}"),
        paragraph(f"To confirm: regledger {how} --note WHY --source WHERE", hanging="  "),
    )
    return "\n".join(told) + "\n\n"


def emit(
    answer: Answer[Mapping[str, object]],
    form: str,
    output: Path | None = None,
    *,
    has_written: bool = False,
) -> None:
    """Print or save an answer, with its questions before it and its notes after, and exit."""
    _end_progress()
    asked = "".join(map(_question, notices.questions(answer.notices)))
    # In a report for people they are a part of it, and so are kept if it is saved.
    is_a_report = output is None and form not in ("json", "csv")
    if asked and not is_a_report:
        say(asked.rstrip())
    if output is None:
        text = (
            _json(answer)
            if form == "json"
            else answer.csv()
            if form == "csv"
            else asked + _tables(answer)
        )
    elif output.suffix.lower() in (".xlsx", ".xls", ".ods"):
        raise Refused(f"This writes CSV, and no workbook. Name the file {output.stem}.csv.")
    else:
        save(output, _json(answer).encode() if form == "json" else for_excel(answer.csv()))
        text = ""
    status = answer.status
    try:
        sys.stdout.write(text)
        sys.stdout.flush()
    except OSError as error:
        # Or Python would try again as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):
            say(f"{answer.title}\nThe rest could not be printed ({error.strerror}).")
            status = status if has_written else REFUSED
    if notes := [notices.summed_up(each) for each in notices.notes(answer.notices)]:
        listed = (paragraph(f"- {each}", hanging="  ") for each in notes)
        say("\n".join(["Notes:", *listed]) if notes[1:] else paragraph(f"Note: {notes[0]}"))
    if status:
        raise typer.Exit(status)
