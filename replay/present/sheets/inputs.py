"""The auditor's list as a workbook, with a column for each fact, to filter and sort."""

from collections.abc import Mapping, Sequence
from decimal import Decimal

from replay.present.sheets.book import Book

_COLUMNS = {
    "position": ("#", 7),
    "what": ("Input", 40),
    "value": ("Value", 16),
    "unit": ("Unit", 11),
    "status": ("Status", 10),
    "source": ("Source", 36),
    "note": ("Note", 30),
    "document_names": ("Document", 24),
    "known_at": ("Known", 18),
    "recorded_by": ("Entered by", 14),
    "submitted_at": ("Submitted", 18),
    "reviewed_by": ("Checked by", 14),
    "recorded_at": ("Recorded", 18),
    "marks": ("Marks", 30),
    "documents": ("Document's SHA-256", 68),
}


def _text(column: str, cell: object) -> str:
    if isinstance(cell, list):
        return "\n".join(cell)
    return str(cell)[:16].replace("T", " ") if column.endswith("_at") else str(cell)


def inputs_workbook(title: str, caption: str, entries: Sequence[Mapping[str, object]]) -> bytes:
    book = Book()
    headings, widths = zip(*_COLUMNS.values(), strict=True)
    sheet = book.sheet("Inputs", widths, 3)
    book.text(sheet, 0, 0, [title], book.format(bold=True))
    book.text(sheet, 1, 0, [f"{caption}. Times are market time."], book.format())
    book.text(sheet, 2, 0, headings, book.heading())
    for row, entry in enumerate(entries, 3):
        book.text(sheet, row, 0, (_text(c, entry.get(c, "")) for c in _COLUMNS), book.wrapped)
        for at, column in enumerate(_COLUMNS):
            if column in ("position", "value") and column in entry:
                sheet.write_number(row, at, Decimal(str(entry[column])), book.format())
    sheet.autofilter(2, 0, 2 + len(entries), len(_COLUMNS) - 1)
    return book.finish()
