"""A customer file, streamed: it may hold every connection in a network."""

import codecs
import csv
import io
from collections.abc import Iterator
from itertools import islice
from typing import BinaryIO

from ledger import limits
from ledger.cells import words
from ledger.errors import Refused, nearest
from ledger.reading.text import DELIMITERS, encoding_of
from ledger.reading.workbooks.book import Sheet, Unreadable
from ledger.reading.workbooks.opening import is_workbook, open_book
from ledger.reading.workbooks.shown import lines, marks_of

COLUMNS = (
    *("nmi", "voltage", "customer_type", "metering", "connection"),
    *("tariff_class", "tariff", "secondary", "annual_kwh", "demand_kva", "since"),
)
_REQUIRED = ("nmi", "tariff")
_SAMPLE = 256 * 1024

Rows = Iterator[tuple[int, list[str]]]


def customer_rows(origin: str, file: BinaryIO) -> tuple[dict[str, int], Rows]:
    """Where each column stands, and the numbered rows.

    Two cells are added to each row. The first is empty, and stands in for columns that the file
    lacks. The last says why the row cannot be read, if it cannot.
    """
    sample = file.read(_SAMPLE)
    file.seek(0)
    if is_workbook(sample):
        try:
            return _from_a_workbook(origin, file.read(limits.WORKBOOK_BYTES + 1))
        except Unreadable as why:
            raise Refused(f"{origin}: {why}") from None
    try:
        codecs.getincrementaldecoder("utf-8")().decode(sample)
        encoding = encoding_of(sample, is_utf8=True)
    except UnicodeDecodeError:
        encoding = encoding_of(sample, is_utf8=False)
    text = io.TextIOWrapper(file, encoding, errors="replace", newline="")
    first_lines = islice(iter(lambda: text.readline(_SAMPLE), ""), limits.TITLE_ROWS)
    for number, line in enumerate(first_lines, 1):
        for delimiter in DELIMITERS:
            headings = [words.key(cell) for cell in line.split(delimiter)]
            if "nmi" in headings:
                rows = _rows(
                    origin,
                    csv.reader(text, delimiter=delimiter, strict=True),
                    number,
                    len(headings),
                )
                return _places(origin, headings), rows
    raise Refused(f"{origin} has no row of headings with an nmi column. Save it as CSV with one.")


def _from_a_workbook(origin: str, data: bytes) -> tuple[dict[str, int], Rows]:
    def heading(sheet: Sheet) -> tuple[int, list[str]] | None:
        keyed = ((number, list(map(words.key, cells))) for number, cells in lines(sheet.top))
        return next((each for each in islice(keyed, limits.TITLE_ROWS) if "nmi" in each[1]), None)

    found = [(s, at) for s in open_book(data).sheets if not s.is_hidden and (at := heading(s))]
    if len(found) != 1:
        sheets = ", ".join(sheet.name for sheet, _ in found) or "none"
        raise Refused(f"{origin} needs one sheet with an nmi column, and has {sheets}. Keep one.")
    ((sheet, (start, headings)),), width = found, len(found[0][1][1])
    rows = (
        (
            number,
            [
                *(cells + [""] * width)[:width],
                "",
                "".join(marks_of(each).broken for each in cells[:width]),
            ],
        )
        for number, cells in lines(sheet.contents)
        if number > start
    )
    return _places(origin, headings), rows


def _places(origin: str, headings: list[str]) -> dict[str, int]:
    places = {}
    for column in COLUMNS:
        key = words.key(column)
        if column in _REQUIRED and key not in headings:
            raise Refused(f"{origin} has no {column} column. {nearest(column, headings)}")
        places[column] = headings.index(key) if key in headings else len(headings)
    return places


def _rows(origin: str, reader: Iterator[list[str]], number: int, width: int) -> Rows:
    try:
        for row in reader:
            number += 1
            if len(row) == width and (row[0] or any(row)):
                row += ("", "")
                yield number, row
            elif any(row):
                yield (
                    number,
                    [
                        *(row + [""] * width)[:width],
                        "",
                        "it has more or fewer cells than there are headings",
                    ],
                )
    except csv.Error:
        raise Refused(
            f"{origin}, row {number + 1}: a quotation mark is not closed. Mend it."
        ) from None
