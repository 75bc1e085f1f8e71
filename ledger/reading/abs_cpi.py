"""The Australian Bureau of Statistics' CPI time series workbook, as downloaded."""

import re
from collections.abc import Iterator, Sequence
from decimal import Decimal

from ledger.cells import dates, numbers
from ledger.errors import Fault
from ledger.events.base import Provenance
from ledger.reading.batch import Defaults, Row
from ledger.reading.workbooks import shown
from ledger.reading.workbooks.book import Sheet, column_letters
from ledger.years import Year

SERIES = "A2325846C"  # All groups CPI, Australia, quarterly index
NOTES = "Index", "Inquiries", "Enquiries"  # its own sheets that hold no series
Sheets = dict[str, list[tuple[int, list[str]]]]
_STATED_BASE = re.compile(r"(\d{4}[-–]\d\d|[A-Z][a-z]+ \d{4})(?: month)? ?= ?100\b")
_QUARTERLY = (
    f"Download the quarterly table that holds series {SERIES}: Table 17 since December 2025, "
    "and Table 1 before."
)


def _labelled(sheets: Sheets, sheet: str, label: str) -> list[str]:
    return next((list(cells) for _, cells in sheets[sheet][:12] if cells[:1] == [label]), [])


def is_time_series(top: Sequence[Sequence[str]]) -> bool:
    return any(cells[0] == "Series ID" for cells in top[:12])


def rows(
    origin: str, visible: Sequence[Sheet], defaults: Defaults, book: Provenance
) -> Iterator[Row | Fault]:
    if not (defaults.known_at and defaults.network):
        message = "an ABS workbook names no network or release date. Give --network and --known-at."
        yield Fault(origin, None, None, message)
        return
    sheets = {each.name: list(shown.lines(each.contents)) for each in visible}
    sheet = next((name for name in sheets if SERIES in _labelled(sheets, name, "Series ID")), None)
    searched = [sheet] if sheet else sheets
    if any("Month" in _labelled(sheets, name, "Frequency") for name in searched):
        yield Fault(origin, None, None, f"this is a monthly table. {_QUARTERLY}")
        return
    if sheet is None:
        yield Fault(origin, None, None, f"this table lacks the All groups index. {_QUARTERLY}")
        return
    column = _labelled(sheets, sheet, "Series ID").index(SERIES)
    place = f"{origin}, sheet {sheet}"
    start = next(number for number, cells in sheets[sheet] if cells[:1] == ["Series ID"])
    indices: dict[str, tuple[int, Decimal]] = {}
    for number, cells in sheets[sheet]:
        if number > start and len(cells) > column and cells[column]:
            try:
                indices[dates.quarter(cells[0])] = number, numbers.plain(cells[column])
            except ValueError as error:
                yield Fault(place, number, SERIES, str(error))
    base = _stated_base(sheets) or _evident_base({q: value for q, (_, value) in indices.items()})
    if base is None:
        message = "its reference base cannot be told. Record the quarters as cpi_index rows."
        yield Fault(place, None, None, message)
        return
    common = {"type": "cpi_index", "base": base, "source": f"ABS 6401.0, series {SERIES}"}
    for quarter, (number, value) in indices.items():
        told = common | {"quarter": quarter, "value": str(value)}
        yield Row(
            place, number, told, read_from=book.at(sheet, f"{column_letters(column + 1)}{number}")
        )


def _stated_base(sheets: Sheets) -> str | None:
    texts = (cell for lines in sheets.values() for _, cells in lines[:12] for cell in cells)
    stated = {found[1] for text in texts if (found := _STATED_BASE.search(text))}
    return dates.index_base(stated.pop()) if len(stated) == 1 else None


def _evident_base(indices: dict[str, Decimal]) -> str | None:
    """The workbook seldom names its base, but the index is 100 in the base period."""
    # September 2025 is a month, so no quarter is exactly 100: the two around it straddle 100.
    september, december = indices.get("2025-09", Decimal(0)), indices.get("2025-12", Decimal(100))
    if 99 < september <= 100 <= december:
        return "2025-09"
    for start in sorted({int(quarter[:4]) for quarter in indices}):
        quarters = (f"{start}-09", f"{start}-12", f"{start + 1}-03", f"{start + 1}-06")
        year_total = sum((indices.get(quarter, Decimal(0)) for quarter in quarters), Decimal(0))
        if abs(year_total - 400) <= Decimal("0.2"):
            return str(Year(start))
    return None
