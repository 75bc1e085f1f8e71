"""One answer, in each of the forms that the ways in need."""

import csv
import io
import json
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from ledger.cells.units import as_typed
from ledger.events.base import YEAR_COLUMNS
from ledger.reading.exports import GUARDED
from replay.present.tables import Table
from replay.shapes import NoticeJson

Shape = TypeVar("Shape", covariant=True, bound=Mapping[str, object])

FINE, FAILED, REFUSED, UNDECIDED = 0, 1, 2, 3
_NUMBER_COLUMNS = {
    "value",
    "margin",
    "from",
    "to",
    "change",
    "published",
    "computed",
    "low",
    "high",
}
CUT_COLUMNS = {
    "network": "network",
    "as_at": "as_at",
    "ledger_position": "position",
    "head": "head",
    "what_if": "what_if",
}
_NUMBER = re.compile(r"-[0-9.]+")


@dataclass(frozen=True)
class Answer(Generic[Shape]):
    """Only `json()`, `csv()` and `status` are public."""

    data: Shape
    title: str
    caption: str
    tables: Callable[[], Sequence[Table]]
    columns: Sequence[str]
    records: Callable[[], Iterable[Mapping[str, object]]]
    notices: Sequence[NoticeJson] = ()
    status: int = FINE

    def json(self) -> Shape:
        """What the command prints with --format json."""
        return self.data

    def csv(self) -> str:
        """What the command prints with --format csv."""
        # Each row says what it was asked of, since rows get copied away from their file.
        cut = {
            column: self.data[key] for column, key in CUT_COLUMNS.items() if "as_at" in self.data
        }
        columns = dict.fromkeys([*self.columns, *cut])
        return csv_text(list(columns), ({**record, **cut} for record in self.records()))


def csv_cell(column: str, value: object) -> object:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    if isinstance(value, list):
        value = "; ".join(map(str, value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, str) or (column in _NUMBER_COLUMNS and _NUMBER.fullmatch(value)):
        return value
    return ("'" if GUARDED.match(value) else "") + value


def csv_text(columns: Sequence[str], records: Iterable[Mapping[str, object]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows([csv_cell(name, record.get(name)) for name in columns] for record in records)
    return text.getvalue()


def for_excel(text: str) -> bytes:
    """Excel needs the byte-order mark for − and é, and takes $000 and 2011-12 for numbers."""
    file = io.StringIO()
    headings, *rows = csv.reader(io.StringIO(text, newline=""))

    def kept(column: str, cell: str) -> str:
        is_like_a_month = column in YEAR_COLUMNS and re.fullmatch("20(0.|1[01])-..", cell)
        return cell.replace("-", "–") if is_like_a_month else as_typed(cell)

    csv.writer(file).writerows([headings, *(map(kept, headings, row) for row in rows)])
    return file.getvalue().encode("utf-8-sig")


def json_text(data: object, indent: int | None = None) -> str:
    """As `json.dumps` writes it, however deep: an explanation nests through every earlier year."""
    try:
        return json.dumps(data, indent=indent, separators=None if indent else (",", ":"))
    except RecursionError:
        return "".join(_in_pieces(data))


def _in_pieces(data: object) -> Iterator[str]:
    """With no indents, since they would be most of so deep a text."""
    waiting: list[tuple[str, object]] = [("", data)]
    while waiting:
        before, item = waiting.pop()
        if item is ...:
            yield before
        elif isinstance(item, dict | list) and item:
            is_list = isinstance(item, list)
            names = [""] * len(item) if is_list else [f"{json.dumps(key)}:" for key in item]
            parts = zip(names, item.values() if isinstance(item, dict) else item, strict=True)
            yield before + ("[" if is_list else "{")
            waiting.append(("]" if is_list else "}", ...))
            waiting += [(f",{n}" if at else n, v) for at, (n, v) in enumerate(parts)][::-1]
        else:
            yield before + json.dumps(item)
