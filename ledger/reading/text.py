"""Text files: their encoding, and the CSV, TSV and JSON Lines inside them."""

import codecs
import csv
import io
import json
import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from itertools import dropwhile, islice
from typing import NamedTuple

from ledger import limits
from ledger.cells import numbers, words
from ledger.errors import Fault, RowWarning, quoted
from ledger.reading import grid
from ledger.reading.batch import Row, is_seldom_large
from ledger.reading.columns import all_columns
from ledger.reading.headings import is_heading
from ledger.reading.workbooks.book import Unreadable, over

DELIMITERS = ",;\t|"
# UTF-8 with a stray byte, or another script's code page. Reading on would garble names for good.
_NOT_WINDOWS_1252 = re.compile(rb"[\xc2\xc3][\x80-\xbf]|\xe2[\x80-\x88][\x80-\xbf]|[\xa1-\xff]{4}")
_LINE_END = re.compile(r"\r\n|[\r\n]")
_POINT_IS_DECIMAL = re.compile(
    r"[0-9]\.[0-9]{1,2}(?![0-9])|[0-9]\.[0-9]{4}|,[0-9]{3}[,.]|(?:[0-9]{4}|\b0)\.[0-9]"
)
_ONE_POINT = re.compile(r"[^0-9.%]*[1-9][0-9]{0,2}\.[0-9]{3}[^0-9.%]*")
# What another code page's dashes, quotes and accents look like when they are misread.
_GARBLED = re.compile(
    r"(?<![A-Za-z])[À-ÖØ-Þ](?![A-Za-z])|[a-z0-9][À-ÖØ-ÞŽŠŒŸ]|[ÒÔ][A-Za-z]|[‚ƒ„ˆ‰‹›ÐÞ\ufffd]"
)
_NOT_EVENTS = {
    r"(?i)<(?:!doctype|html|table|\?xml|meta|head|body|style|div)|MIME-Version:": (
        "it is a web page or XML, whatever its name says. Open it in Excel and save it as .xlsx."
    ),
    r'"?(?:DATAFLOW|STRUCTURE)\b.*OBS_VALUE': (
        "it is from the ABS's Data API, whose files are not read. Import the ABS's time series "
        "workbook for the CPI, or record the quarters as cpi_index rows."
    ),
    r"\[\s*\{": "it is one JSON list. Write each event on a line of its own, with no brackets.",
}


def encoding_of(start: bytes, *, is_utf8: bool) -> str:
    """The encoding of a file that starts with these bytes."""
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if b"\0" in start[:2]:
        return "utf-16-be" if start[0] == 0 else "utf-16-le"
    return "utf-8-sig" if is_utf8 or start.startswith(codecs.BOM_UTF8) else "cp1252"


class Decoded(NamedTuple):
    text: str
    doubt: str = ""


def _in_a_code_page(data: bytes) -> Decoded:
    windows = data.decode("cp1252", "replace")
    if not (garbled := _GARBLED.search(windows)):
        return Decoded(windows)
    is_mac = not _GARBLED.search(mac := data.decode("mac-roman"))
    if not is_mac and "\ufffd" in windows:
        raise UnicodeDecodeError("cp1252", data, garbled.start(), garbled.end(), "no such letter")
    text = mac if is_mac else windows
    sample = " ".join(text[max(garbled.start() - 12, 0) : garbled.end() + 12].split())
    kind = "Macintosh" if is_mac else "Windows"
    return Decoded(
        text,
        f"it names no encoding, and was read as {kind} text, which gives {quoted(sample)}. If "
        "that is wrong, save it as CSV UTF-8.",
    )


def decode(data: bytes) -> Decoded:
    if max(data.count(b"\n"), data.count(b"\r")) > limits.ROWS + limits.TITLE_ROWS:
        raise over(f"{limits.ROWS:,} rows")
    if data.startswith(b"%PDF"):
        raise Unreadable("it is a PDF. Give the workbook behind it, or type its figures as events.")
    try:
        try:
            return Decoded(data.decode(encoding := encoding_of(data, is_utf8=True)))
        except UnicodeDecodeError:
            if _NOT_WINDOWS_1252.search(data) or encoding_of(data, is_utf8=False) == encoding:
                raise
            return _in_a_code_page(data)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise Unreadable(
            f"line {line} is not UTF-8, UTF-16 or Windows-1252 text, or the file mixes them. "
            "Save it as CSV UTF-8 or as .xlsx."
        ) from None


def rows(origin: str, decoded: Decoded, extra: Sequence[str]) -> Iterator[Row | Fault]:
    content = decoded.text.removesuffix("\x1a")
    start = content[:2000].lstrip()
    if decoded.doubt:
        yield RowWarning(origin, None, None, decoded.doubt)
    if cause := next((why for form, why in _NOT_EVENTS.items() if re.match(form, start)), None):
        yield Fault(origin, None, None, cause)
    elif start.startswith("{") or origin.lower().endswith((".jsonl", ".ndjson")):
        yield from json_lines(origin, content)
    else:
        yield from _delimited(origin, content, extra)


def _delimited(origin: str, text: str, extra: Sequence[str]) -> Iterator[Row | Fault]:
    start = io.StringIO(text[: limits.MEGABYTE], newline="")
    delimiter = _delimiter(list(islice(start, limits.TITLE_ROWS)))
    if delimiter is None:
        yield grid.no_table(origin)
        return
    text = _without_padding(text, delimiter)
    if _may_be_too_long(text):
        lines = (cells for _, cells in _lines(origin, _split(text), delimiter, []))
        table = dropwhile(lambda cells: not is_heading(cells), lines)
        _require_room((cells for cells in table if any(cells)), 1)

    def read() -> Iterator[Row | Fault]:
        faults: list[Fault] = []
        lines = _lines(origin, _split(text), delimiter, faults)
        yield from grid.text_rows(origin, lines, delimiter, extra)
        yield from faults

    yield from _without_doubtful_marks(read) if delimiter == ";" else read()


def _may_be_too_long(text: str) -> bool:
    return max(text.count("\n"), text.count("\r")) >= limits.ROWS


def _require_room(filled: Iterator[object], headings: int = 0) -> None:
    """To count rows takes a small part of the time that reading them does."""
    if next(islice(filled, limits.ROWS + headings, None), None):
        raise over(f"{limits.ROWS:,} rows")


def _split(text: str) -> Iterator[str]:
    """Lines with their endings, by the megabyte: a StringIO takes four bytes a character."""
    start = 0
    while start < len(text):
        line_end = _LINE_END.search(text, start + limits.MEGABYTE)
        end = line_end.end() if line_end else len(text)
        yield from io.StringIO(text[start:end], newline="")
        start = end


def _without_padding(text: str, delimiter: str) -> str:
    """Take out spaces after closing quotes, but only if the file cannot be read with them."""
    padded = re.compile(rf'" +(?=[{delimiter}\r\n]|\Z)')
    faults: list[Fault] = []
    if padded.search(text):
        deque(_lines("", _split(text), delimiter, faults), maxlen=0)
    return padded.sub('"', text) if faults else text


def _delimiter(first_lines: list[str]) -> str | None:
    for line in first_lines:
        for delimiter in DELIMITERS:
            if is_heading(line[:20_000].split(delimiter)):
                return delimiter
    return None


def _lines(
    origin: str, source: Iterable[str], delimiter: str, faults: list[Fault]
) -> Iterator[grid.Line]:
    number = 0
    # Strict, because a quote left open would otherwise swallow the rows after it.
    reader = csv.reader(source, delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        for number, cells in enumerate(reader, 1):
            yield number, cells
    except csv.Error:
        message = (
            "a quotation mark is not closed, text follows one, or a cell is far too long. "
            "Mend the row, or save the file again from Excel."
        )
        faults.append(Fault(origin, number + 1, None, message))


def _doubtful_mark(row: Row) -> str | None:
    value = row.cells.get("value", "")
    if numbers.has_one_comma(value):
        return numbers.decimal_comma(value)
    if _ONE_POINT.fullmatch(value) and not is_seldom_large(row.cells.get("unit", "")):
        mend = "Leave out a thousands separator, or add a 0 to the decimals."
        return (
            f"the point in {quoted(value)} could part thousands, as the file has semicolons. {mend}"
        )
    return None


def _without_doubtful_marks(read: Callable[[], Iterator[Row | Fault]]) -> Iterator[Row | Fault]:
    """Semicolons often go with decimal commas, so another value must settle 1,420 or 1.420."""
    values = (row.cells.get("value", "") for row in read() if isinstance(row, Row))
    is_settled = any(map(_POINT_IS_DECIMAL.search, values))
    for row in read():
        if isinstance(row, Row) and not is_settled and (doubt := _doubtful_mark(row)):
            yield row.fault("value", doubt)
        else:
            yield row


def parse_json(text: str | bytes) -> object:
    """JSON with numbers kept as written, since a float would lose cents and printed zeros."""
    try:
        return json.loads(
            text, parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=_no_repeats
        )
    except json.JSONDecodeError as error:
        raise ValueError(f"this is not JSON ({error.msg}, character {error.colno}).") from None
    except (RecursionError, UnicodeDecodeError):
        raise ValueError("this is not a flat JSON record.") from None


def _no_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    record = dict(pairs)
    if len(record) < len(pairs):
        raise ValueError("a key stands twice.")
    return record


def json_lines(origin: str, text: str) -> Iterator[Row | Fault]:
    if _may_be_too_long(text):
        _require_room(line for line in _split(text) if line.strip())
    for number, line in enumerate(_split(text), 1):
        if line.strip():
            try:
                yield record_row(origin, number, parse_json(line))
            except ValueError as error:
                yield Fault(origin, number, None, f"{error} Write one event on each line.")


def record_row(origin: str, number: int | None, record: object) -> Row | Fault:
    """One event given as a mapping: a JSON object, or a caller's dictionary."""
    if not isinstance(record, Mapping):
        return Fault(origin, number, None, 'an event is an object. Write it like {"type": …}.')
    known = all_columns()
    cells = {}
    for key, value in record.items():
        column = known.get(key) or known.get(words.key(str(key))) or ascii(key)[1:-1][:60]
        if column in cells:
            return Fault(origin, number, column, "it is given twice. Keep one.")
        if isinstance(value, list) and column.startswith("document"):  # as the feed gives them
            value = "; ".join(map(str, value))
        if isinstance(value, float):
            return Fault(origin, number, column, "a float is not exact. Use text or a Decimal.")
        if not isinstance(value, str | int | Decimal | date | None):
            return Fault(origin, number, column, "it is not text or a number. Events are flat.")
        if value is not None and (cell := str(value).strip()):
            cells[column] = cell
    return Row(origin, number, cells)
