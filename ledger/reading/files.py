"""Telling what kind of file this is from its content, within the stated limits."""

from collections.abc import Iterator, Sequence
from functools import partial
from hashlib import sha256
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from ledger import limits
from ledger.errors import Fault, RowWarning
from ledger.events.base import Provenance
from ledger.reading import abs_cpi, grid, headings, text, worksheet
from ledger.reading.aer import report
from ledger.reading.batch import Batch, Defaults, Row, file_name
from ledger.reading.seen import as_seen
from ledger.reading.workbooks import shown
from ledger.reading.workbooks.book import Sheet, Unreadable, column_letters, over
from ledger.reading.workbooks.opening import is_workbook, open_book

TEMPLATE_TITLE = "regledger: events to import"
_TEMPLATES_OWN = "Guide", "Examples", "Lists"


class File(NamedTuple):
    origin: str  # as the user gave it
    data: bytes

    @staticmethod
    def at(path: Path) -> "File":
        too_large = over(f"{limits.TEXT_FILE_BYTES // limits.MEGABYTE} MB")
        try:
            if path.stat().st_size > limits.TEXT_FILE_BYTES:
                raise too_large
            with path.open("rb") as file:
                # A pipe has no size, so it is read in pieces up to the limit.
                data = bytearray()
                while piece := file.read(limits.MEGABYTE):
                    data += piece
                    if len(data) > limits.TEXT_FILE_BYTES:
                        raise too_large
        except OSError as error:
            raise Unreadable(f"it cannot be read ({error.strerror}). Check the path.") from None
        return File(str(path), bytes(data))

    def provenance(self) -> Provenance:
        return Provenance(file=file_name(self.origin), sha256=sha256(self.data).hexdigest())


def whole_file(origin: str, message: object) -> Fault:
    return Fault(origin, None, None, str(message))


def read_path(path: Path, batch: Batch) -> Iterator[Row | Fault]:
    try:
        return read_into(File.at(path), batch)
    except Unreadable as why:
        return iter([whole_file(str(path), why)])


def read_into(file: File, batch: Batch) -> Iterator[Row | Fault]:
    """A workbook is kept as the document behind its events."""
    if is_workbook(file.data):
        batch.keep(file.provenance(), file.data)
    return read_file(file, batch.defaults)


def read_file(file: File, defaults: Defaults, extra: Sequence[str] = ()) -> Iterator[Row | Fault]:
    """`extra` names the columns that it may have beside an event's."""
    origin = file.origin
    try:
        if is_workbook(file.data):
            yield from _workbook(file, defaults, extra)
        else:
            content = text.decode(file.data)
            del file  # a large file should not be held twice
            yield from text.rows(origin, content, extra)
    except Unreadable as why:
        yield whole_file(origin, why)


def _top(sheet: Sheet) -> list[list[str]]:
    return [cells for _, cells in islice(shown.lines(sheet.top), limits.TITLE_ROWS)]


def _is_a_table(sheet: Sheet) -> bool:
    """Three known headings mark a table, even if its type heading is missing or mistyped."""
    return any(headings.headings_in(row) >= 3 or headings.is_heading(row) for row in _top(sheet))


def _has_events(sheet: Sheet) -> bool:
    return any(map(headings.is_heading, _top(sheet)))


def _cited(book: Provenance, sheet: str, row: int, column: int) -> Provenance:
    return book.at(sheet, f"{column_letters(column)}{row}")


def _workbook(file: File, defaults: Defaults, extra: Sequence[str]) -> Iterator[Row | Fault]:
    sheets, origin, book = open_book(file.data).sheets, file.origin, file.provenance()
    if report.is_report([each.name for each in sheets]):
        yield from report.rows(origin, sheets, defaults, book)
        return
    if filled := next(filter(worksheet.is_worksheet, sheets), None):
        yield from worksheet.in_workbook(origin, filled, defaults.cells(), book)
        for other in (each for each in sheets if each is not filled):
            yield RowWarning(f"{origin}, sheet {other.name}", None, None, "it was not read.")
        return
    visible = [each for each in sheets if not each.is_hidden]
    if any(row[:1] == [TEMPLATE_TITLE] for s in sheets if s.name == "Guide" for row in _top(s)):
        sheets = [each for each in sheets if each.name not in _TEMPLATES_OWN]
        yield RowWarning(origin, None, None, "the template's Guide and Examples were not read.")
    tables = [each for each in visible if each in sheets and _is_a_table(each)]
    series = [each for each in visible if abs_cpi.is_time_series(_top(each))]
    if series and not any(map(_has_events, tables)):
        yield from abs_cpi.rows(origin, visible, defaults, book)
        sheets, tables = [s for s in sheets if s not in series and s.name not in abs_cpi.NOTES], []
    elif not tables:
        yield grid.no_table(origin)
    for sheet in sheets:
        place = f"{origin}, sheet {sheet.name}"
        if sheet in tables:
            lines, cite = shown.lines(sheet.contents), partial(_cited, book, sheet.name)
            yield from as_seen(grid.sheet_rows(place, lines, cite, extra))
        elif sheet.is_hidden:
            yield RowWarning(place, None, None, "it is hidden, so it was not read.")
        elif sheet in series:
            mend = "To record the CPI, import the ABS's own workbook."
            yield RowWarning(place, None, None, f"it is a time series, and was not read. {mend}")
        elif _top(sheet):
            yield RowWarning(place, None, None, "it has no row of headings, so it was not read.")
