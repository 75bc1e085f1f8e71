"""Telling what kind of file this is from its content, within the stated limits."""

from collections.abc import Iterator
from pathlib import Path

from ledger import limits
from ledger.errors import Fault, RowWarning
from ledger.reading import abs_cpi, excel, grid, text
from ledger.reading.aer import report
from ledger.reading.batch import Defaults, Row

# Sheets of the template that explain it and hold no events.
GUIDE_SHEETS = ("Guide", "Examples", "Lists")
_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def _whole_file(origin: str, message: str) -> Fault:
    return Fault(origin, None, None, message)


def _too_large(origin: str, limit: str) -> Fault:
    return _whole_file(origin, f"it is over the limit of {limit}. Split it into smaller files.")


def read_path(path: Path, defaults: Defaults) -> Iterator[Row | Fault]:
    too_large = _too_large(str(path), f"{limits.TEXT_FILE_BYTES // limits.MEGABYTE} MB")
    try:
        if path.stat().st_size > limits.TEXT_FILE_BYTES:
            return iter([too_large])
        with path.open("rb") as file:
            # A pipe has no size, so it is read in pieces up to the limit.
            data = bytearray()
            while len(data) <= limits.TEXT_FILE_BYTES and (piece := file.read(limits.MEGABYTE)):
                data += piece
    except OSError as error:
        message = f"it cannot be read ({error.strerror}). Check the path."
        return iter([_whole_file(str(path), message)])
    if len(data) > limits.TEXT_FILE_BYTES:
        return iter([too_large])
    return read_bytes(str(path), bytes(data), defaults)


def read_bytes(origin: str, data: bytes, defaults: Defaults) -> Iterator[Row | Fault]:
    if data.startswith((_ZIP, _COMPOUND)):
        return _workbook(origin, data, defaults)
    if max(data.count(b"\n"), data.count(b"\r")) > limits.ROWS + limits.TITLE_ROWS:
        return iter([_too_large(origin, f"{limits.ROWS:,} rows")])
    try:
        content = text.decode(data)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        message = (
            f"line {line} is not UTF-8, UTF-16 or Windows-1252 text, or the file mixes them. "
            "Save it as CSV UTF-8 or as .xlsx."
        )
        return iter([_whole_file(origin, message)])
    content = content.removesuffix("\x1a")
    if content[:1000].lstrip().startswith("{") or origin.lower().endswith((".jsonl", ".ndjson")):
        return text.json_lines(origin, content)
    return text.delimited(origin, content)


def _workbook(origin: str, data: bytes, defaults: Defaults) -> Iterator[Row | Fault]:
    try:
        if len(data) > limits.WORKBOOK_BYTES:
            raise OverflowError(f"{limits.WORKBOOK_BYTES // limits.MEGABYTE} MB for a workbook")
        values = excel.saved_values(data, report.sheets_to_read) if data.startswith(_ZIP) else {}
        if not report.sheets_to_read(values):
            sheets, hidden = excel.read_xlsx(data) if values else excel.read_xls(data)
    except OverflowError as error:
        yield _too_large(origin, str(error))
        return
    except Exception:  # the workbook libraries raise almost anything on a damaged file
        yield _whole_file(
            origin,
            "it is damaged, has a password, or is not an Excel workbook. Save it again as .xlsx.",
        )
        return
    if report.sheets_to_read(values):
        yield from report.rows(origin, values, defaults)
        return
    if abs_cpi.is_time_series(sheets):
        if defaults.known_at and defaults.network:
            yield from abs_cpi.rows(origin, sheets)
        else:
            yield _whole_file(
                origin,
                "an ABS workbook names no network or release date. Give --network and --known-at.",
            )
        return
    tables = 0
    for name, lines in sheets.items():
        place = f"{origin}, sheet {name}"
        if ("Guide" in sheets and name in GUIDE_SHEETS) or not any(any(c) for _, c in lines):
            continue
        if name in hidden:
            yield RowWarning(place, None, None, "it is hidden, so it was not read.")
        # Three known headings mark a table, even if its type heading is missing or mistyped.
        elif any(
            grid.headings_in(c) >= 3 or grid.is_heading(c) for _, c in lines[: limits.TITLE_ROWS]
        ):
            tables += 1
            yield from grid.rows(place, lines)
        else:
            yield RowWarning(place, None, None, "it has no row of headings, so it was not read.")
    if not tables:
        yield grid.no_table(origin)
