"""Telling what kind of file this is from its content, within the stated limits."""

from collections.abc import Iterator, Mapping
from pathlib import Path

from ledger import limits
from ledger.errors import Fault
from ledger.reading import abs_cpi, excel, grid, text
from ledger.reading.batch import Row

# Sheets of the template that explain it and hold no events.
GUIDE_SHEETS = ("Guide", "Examples", "Lists")
_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def _whole_file(origin: str, message: str) -> Fault:
    return Fault(origin, None, None, message)


def _too_large(origin: str, limit: str) -> Fault:
    return _whole_file(origin, f"it is over the limit of {limit}. Split it into smaller files.")


def read_path(path: Path, defaults: Mapping[str, str]) -> Iterator[Row | Fault]:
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


def read_bytes(origin: str, data: bytes, defaults: Mapping[str, str]) -> Iterator[Row | Fault]:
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


def _workbook(origin: str, data: bytes, defaults: Mapping[str, str]) -> Iterator[Row | Fault]:
    try:
        if len(data) > limits.WORKBOOK_BYTES:
            raise OverflowError(f"{limits.WORKBOOK_BYTES // limits.MEGABYTE} MB for a workbook")
        sheets = excel.read_xlsx(data) if data.startswith(_ZIP) else excel.read_xls(data)
    except OverflowError as error:
        yield _too_large(origin, str(error))
        return
    except Exception:  # the workbook libraries raise almost anything on a damaged file
        yield _whole_file(
            origin,
            "it is damaged, has a password, or is not an Excel workbook. Save it again as .xlsx.",
        )
        return
    if abs_cpi.is_time_series(sheets):
        if "known_at" in defaults and "network" in defaults:
            yield from abs_cpi.rows(origin, sheets)
        else:
            yield _whole_file(
                origin,
                "an ABS workbook names no network or release date. Give --network and --known-at.",
            )
        return
    # A sheet of notes is passed over, but not one whose type heading is only missing or mistyped.
    tables = {
        name: lines
        for name, lines in sheets.items()
        if any(
            grid.headings_in(cells) >= 3 or grid.is_heading(cells)
            for _, cells in lines[: limits.TITLE_ROWS]
        )
    }
    if "Guide" in sheets:
        tables = {name: lines for name, lines in tables.items() if name not in GUIDE_SHEETS}
    if not tables:
        yield grid.no_table(origin)
    for name, lines in tables.items():
        yield from grid.rows(f"{origin}, sheet {name}", lines)
