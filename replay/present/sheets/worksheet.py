"""A year's worksheet as a workbook to fill in and import."""

import json
from typing import Any

from ledger.cells.units import as_typed
from ledger.reading import worksheet as read
from ledger.reading.worksheet import FIRST_LAST, FIRST_VALUE, MEANING, NAME, UNIT, WHAT
from projections.rules.rulebooks import RULEBOOKS
from replay.present.sheets.book import ENTRY, INK, RULE, Book
from replay.present.worksheet import SheetRow, Worksheet

_GUIDE = (
    "Fill in the shaded cells. They may be formulas that link to your own model.",
    "Type nil for an amount that is nothing. A blank cell records nothing, and is listed.",
    "Then save it, and upload it or run: regledger import FILE --dry-run",
)
_NAMING = "Name a price as: class / tariff / component. Name a quantity as: tariff / component."
_SPARE_ROWS = 30
_WIDTHS = [38, 34, 14, 13, 13, 13, 13, 13, 13]


class _Writer:
    def __init__(self, sheet: Worksheet) -> None:
        self.book, self.of, self.at = Book(), sheet, 0
        self.sheet: Any = self.book.sheet(read.SHEET, _WIDTHS, 1)
        self.sheet.set_column(MEANING, MEANING, None, None, {"hidden": True})
        self.entry = self.book.format(bg_color=ENTRY, border=1, border_color=RULE)
        self.words = self.book.format(bg_color=ENTRY, border=1, border_color=RULE, num_format="@")

    def end_row(self, meaning: str = "not read") -> None:
        self.sheet.write_string(self.at, MEANING, meaning)
        self.at += 1

    def prose(self, text: str, **look: object) -> None:
        self.sheet.write_string(self.at, WHAT, text, self.book.format(**look))

    def heading(self, *texts: str) -> None:
        self.at += 1
        padded = [*texts, *[""] * (MEANING - len(texts))]
        self.book.text(self.sheet, self.at, WHAT, padded[:FIRST_VALUE], self.book.heading())
        right = self.book.heading(align="right")
        self.book.text(self.sheet, self.at, FIRST_VALUE, padded[FIRST_VALUE:], right)
        self.end_row()

    def choices(self, column: int, source: object) -> None:
        rule = {"validate": "list", "source": source}
        self.sheet.data_validation(self.at, column, self.at, column, rule)

    def top(self) -> None:
        of = self.of
        self.prose(f"{of.network} {of.year}: worksheet", bold=True, font_size=14, font_color=INK)
        self.end_row(f"{read.TITLE} {of.year}")
        for text in _GUIDE:
            self.prose(text)
            self.end_row()
        for label in read.COMMON:
            self.prose(label, bold=True)
            self.sheet.write_blank(self.at, NAME, None, self.entry)
            if label == "Network":
                self.sheet.write_string(self.at, NAME, of.network, self.words)
            self.end_row()
        if of.determinations:
            self.heading("Determination", "Rulebook", "", "First year", "Last year")
        for label in of.determinations:
            self.book.text(self.sheet, self.at, WHAT, [label], self.book.wrapped)
            for column in (NAME, FIRST_VALUE, FIRST_VALUE + 1):
                self.sheet.write_blank(self.at, column, None, self.words)
            self.choices(NAME, list(RULEBOOKS))
            self.end_row("determination")

    def row(self, section: str, row: SheetRow) -> None:
        labels = row.what, row.name, as_typed(row.unit)
        self.book.text(self.sheet, self.at, WHAT, labels, self.book.wrapped)
        grey = self.book.format(font_color="#56626f", num_format="#,##0.00##")
        for at, line in enumerate(row.lines):
            if line:
                self.sheet.write_blank(self.at, FIRST_VALUE + at, None, self.entry)
            if line and line.last is not None:
                self.sheet.write_number(self.at, FIRST_LAST + at, line.last, grey)
        self.end_row(json.dumps([section, row.label, row.records]))

    def section(self, name: str, rows: list[SheetRow]) -> None:
        used = [any(row.lines[at] for row in rows) for at in range(len(read.STATUSES))]
        years = [str(self.of.year - 2 + at) for at in range(len(used))]
        headings = self.of.headings if name.endswith("account") else years
        shown = [each if is_used else "" for each, is_used in zip(headings, used, strict=True)]
        last = [
            f"Latest value\nup to {y}" if is_used else ""
            for y, is_used in zip(years, used, strict=True)
        ]
        self.heading(name, "", "Unit", *shown, *last)
        for row in rows:
            self.row(name, row)

    def spare(self) -> None:
        self.heading("Lines that you add: kind", "Name", "Unit", *self.of.headings)
        self.prose(_NAMING)
        self.end_row()
        kinds = f"=$K$1:$K${len(read.ADDABLE)}"
        for _ in range(_SPARE_ROWS):
            for column in range(FIRST_LAST):
                self.sheet.write_blank(
                    self.at, column, None, self.entry if column > UNIT else self.words
                )
            self.choices(WHAT, kinds)
            self.at += 1
        # A drop-down's own list holds only 255 characters.
        self.sheet.write_column(0, MEANING + 1, list(read.ADDABLE))
        self.sheet.set_column(MEANING + 1, MEANING + 1, None, None, {"hidden": True})


def worksheet_workbook(sheet: Worksheet) -> bytes:
    writer = _Writer(sheet)
    writer.top()
    for name, rows in sheet.sections.items():
        writer.section(name, rows)
    writer.spare()
    return writer.book.finish()
