"""How the cells of Excel's binary workbook look, and which hold errors. See [MS-XLSB] 2.4."""

import zipfile
from collections.abc import Iterator
from functools import partial
from itertools import count, pairwise
from struct import iter_unpack, unpack_from

from defusedxml.ElementTree import fromstring
from openpyxl.styles.numbers import BUILTIN_FORMATS
from xlrd import error_text_from_code

from ledger.reading.workbooks import calamine
from ledger.reading.workbooks.book import (
    LAST_COLUMN,
    Book,
    Contents,
    Error,
    Held,
    Run,
    Span,
    Style,
    column_letters,
)

_ROW, _SHARED_TEXT, _TEXT_ITEM, _NAME, _FONT, _FORMAT, _LOOK = 0, 7, 19, 39, 43, 44, 47
_COLUMNS, _SHEET, _MERGED, _SHEET_LINKS, _CELL_LOOKS = 60, 156, 176, 362, 617
_THIS_BOOK, _BOOK_LINKS = 357, (355, 357, 358, 667)
_CELLS, _ERRORS = range(2, 12), (3, 11)
_CELL_ON_A_SHEET, _BLOCK_ON_A_SHEET = 0x1A, 0x1B


def _records(archive: zipfile.ZipFile, part: str) -> Iterator[tuple[int, bytes]]:
    data, at = archive.read(part) if part in archive.namelist() else b"", 0

    def number() -> int:
        nonlocal at
        value = 0
        for shift in count(0, 7):
            value, at = value | (data[at] & 0x7F) << shift, at + 1
            if data[at - 1] < 0x80:
                break
        return value

    while at < len(data):
        kind, size = number(), number()
        yield kind, data[at : at + size]
        at += size


def _text(record: bytes, at: int) -> tuple[str, int]:
    """And where it ends."""
    end = at + 4 + 2 * max(unpack_from("<i", record, at)[0], 0)
    return record[at + 4 : end].decode("utf-16-le", "replace"), end


class _Looks:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive, formats = archive, dict(BUILTIN_FORMATS)
        self._fonts: list[Run] = []
        self._styles: list[Style] = []
        for kind, record in _records(archive, "xl/styles.bin"):
            if kind == _FORMAT:
                formats[unpack_from("<H", record)[0]] = _text(record, 2)[0]
            elif kind == _FONT:
                _, flags, _, script = unpack_from("<4H", record)
                self._fonts.append(Run("", bool(flags & 0x08), script == 1))
            elif kind == _CELL_LOOKS:
                self._styles = []  # those before it are named styles
            elif kind == _LOOK:
                _, number, font = unpack_from("<3H", record)
                self._styles.append(Style(formats.get(number, ""), self._fonts[font].is_struck))
        texts = _records(archive, "xl/sharedStrings.bin")
        self._runs = [self._in_runs(record) for kind, record in texts if kind == _TEXT_ITEM]

    def _in_runs(self, record: bytes) -> list[Run] | None:
        if not record[0] & 0x01:
            return None
        text, end = _text(record, 1)
        changes = list(
            iter_unpack("<2H", record[end + 4 :][: 4 * unpack_from("<I", record, end)[0]])
        )
        starts = pairwise([(0, 0), *changes, (len(text), 0)])
        return [self._fonts[font]._replace(text=text[at:to]) for (at, font), (to, _) in starts]

    def of_sheet(self, part: str) -> Contents:
        found, row = Contents(), 0
        for kind, record in _records(self._archive, part):
            if kind == _ROW:
                row = unpack_from("<I", record)[0] + 1
                found.hidden_rows.update([row] if record[11] & 0x10 else [])
            elif kind in _CELLS:
                column, style = unpack_from("<2I", record)
                value: object = Error(error_text_from_code[record[8]]) if kind in _ERRORS else None
                if kind == _SHARED_TEXT:
                    value = self._runs[unpack_from("<I", record, 8)[0]]
                found.put(row, column + 1, Held(value, self._styles[style & 0xFFFFFF]))
            elif kind == _COLUMNS and record[16] & 0x01:
                first, last = unpack_from("<2I", record)
                found.hidden_columns.update(range(first + 1, min(last, LAST_COLUMN) + 2))
            elif kind == _MERGED:
                top, bottom, left, right = unpack_from("<4I", record)
                found.merged.append(Span(range(top + 1, bottom + 2), range(left + 1, right + 2)))
        return found


def _place(formula: bytes, linked: list[str]) -> str:
    """Empty unless the formula is one block of cells."""
    kind = formula[0] & 0x1F if formula else None
    if (kind, len(formula)) == (_CELL_ON_A_SHEET, 9):
        link, top, left = unpack_from("<HIH", formula, 1)
        bottom, right = top, left
    elif (kind, len(formula)) == (_BLOCK_ON_A_SHEET, 15):
        link, top, bottom, left, right = unpack_from("<H2I2H", formula, 1)
    else:
        return ""
    first, last = (column_letters(each % LAST_COLUMN + 1) for each in (left, right))
    return f"{linked[link]}!{first}{top + 1}:{last}{bottom + 1}"


def read(data: bytes, archive: zipfile.ZipFile) -> Book:
    related = fromstring(archive.read("xl/_rels/workbook.bin.rels"))
    parts = {each.get("Id"): each.get("Target", "").removeprefix("/xl/") for each in related}
    looks: dict[str, calamine.Looks] = {}
    every, names, linked, ours = _Looks(archive), {}, [], 0
    books = count()
    for kind, record in _records(archive, "xl/workbook.bin"):
        if kind == _SHEET:
            relation, end = _text(record, 8)
            looks[_text(record, end)[0]] = partial(every.of_sheet, f"xl/{parts.get(relation)}")
        elif kind in _BOOK_LINKS:
            number = next(books)
            ours = number if kind == _THIS_BOOK else ours
        elif kind == _SHEET_LINKS:
            titles = dict(enumerate(looks))
            links = iter_unpack("<3i", record[4:])
            linked = [titles.get(first, "#REF") if b == ours else "#REF" for b, first, _ in links]
        elif kind == _NAME:
            (scope,), (name, end) = unpack_from("<i", record, 5), _text(record, 9)
            formula = record[end + 4 :][: unpack_from("<I", record, end)[0]]
            names[(f"{list(looks)[scope]}!" if scope >= 0 else "") + name] = _place(formula, linked)
    return Book(calamine.sheets(data, looks), names)
