"""A map's references to a workbook: a cell, a block of cells, or a defined name."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ledger.errors import nearest, quoted
from ledger.reading.workbooks.book import Book, Sheet, Span, column_letters
from ledger.reading.workbooks.shown import cell_at

REFERENCE = re.compile(r"{([^{}]+)}")


class Block(NamedTuple):
    sheet: Sheet
    span: Span

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.span.rows), len(self.span.columns)

    def at(self, down: int, across: int) -> tuple[int, int]:
        """A single row or column serves every row or column."""
        rows, columns = self.span
        return rows[min(down, len(rows) - 1)], columns[min(across, len(columns) - 1)]

    def text(self, row: int, column: int) -> str:
        return cell_at(self.sheet.contents, row, column)

    def filled(self) -> Iterator[tuple[int, int]]:
        """How far down and across each cell that holds something is."""
        rows, columns = self.span
        for row, column in self.sheet.contents.filled(self.span):
            yield row - rows[0], column - columns[0]

    def holds(self, row: int, column: int) -> bool:
        return row in self.span.rows and column in self.span.columns

    def widened(self, down: int, across: int) -> "Block":
        """A single row or column stays as it is."""
        rows, columns = (
            range(each.start, each.stop + more) if len(each) > 1 else each
            for each, more in zip(self.span, (down, across), strict=True)
        )
        return Block(self.sheet, Span(rows, columns))

    def address(self, row: int, column: int) -> str:
        return f"{self.sheet.name}!{column_letters(column)}{row}"


def _folded(name: str) -> str:
    return " ".join(name.strip().strip("'‘’").replace("''", "'").casefold().split())


def _on_a_sheet(book: Book, text: str) -> Block | None:
    name, _, cells = text.rpartition("!")
    if not (name and (span := Span.of(cells))):
        return None
    sheet = next((each for each in book.sheets if _folded(each.name) == _folded(name)), None)
    if sheet is None:
        offer = nearest(name, (each.name for each in book.sheets))
        raise ValueError(f"the workbook has no sheet {quoted(name)}. {offer}")
    return Block(sheet, span)


def _key(name: str) -> tuple[str, str]:
    sheet, _, own = name.rpartition("!")
    return _folded(sheet), _folded(own)


def resolve(book: Book, reference: str) -> Block:
    text, names = reference.strip().removeprefix("="), {_key(n): to for n, to in book.names.items()}
    if block := _on_a_sheet(book, text):
        return block
    sheet, name = _key(text)
    anywhere = [to for (_, each), to in names.items() if each == name]
    meant = names.get((sheet, name), anywhere[0] if len(anywhere) == 1 and not sheet else None)
    if meant is None and anywhere:
        raise ValueError(f"say which sheet's {quoted(name)} is meant, as in {{Sheet!{name}}}.")
    if meant is None and (Span.of(text) or ":" in text):
        raise ValueError(f"write {quoted(text)} with its sheet and rows, like {{Prices!C5:C40}}.")
    if meant is None:
        raise ValueError(f"the workbook has no name {quoted(text)}. {nearest(text, book.names)}")
    if meant.count("!") != 1 or "#REF" in meant or not (block := _on_a_sheet(book, meant)):
        raise ValueError(f"the name {quoted(text)} is not one block of cells. Give the cells.")
    return block
