"""A workbook with the house formats, frozen headings and print set-up."""

import io
from collections.abc import Iterable, Sequence
from functools import lru_cache
from textwrap import wrap
from typing import Any

import xlsxwriter

INK, RULE, TINT, ENTRY = "#16324f", "#b8c2cc", "#eef2f6", "#fff9e0"
_TALLEST_ROW = 400


def _lines_needed(text: str, width: int) -> int:
    if len(text) <= width and "\n" not in text:
        return 1
    return _lines_once_wrapped(text, width)


@lru_cache(maxsize=1_000)  # most long texts are a source, which many rows share
def _lines_once_wrapped(text: str, width: int) -> int:
    return sum(len(wrap(line, width)) for line in text.splitlines())


class Book:
    def __init__(self) -> None:
        self._file = io.BytesIO()
        self.workbook: Any = xlsxwriter.Workbook(self._file, {"in_memory": True})
        self._widths: dict[str, Sequence[int]] = {}
        self._lines: dict[tuple[str, int], int] = {}
        self._formats: dict[tuple[object, ...], Any] = {}
        self.wrapped = self.format(text_wrap=True)

    def format(self, **properties: object) -> Any:
        key = tuple(sorted(properties.items()))
        if key not in self._formats:
            self._formats[key] = self.workbook.add_format({"valign": "top", **properties})
        return self._formats[key]

    def heading(self, **properties: object) -> Any:
        return self.format(
            bold=True, font_color="white", bg_color=INK, text_wrap=True, **properties
        )

    def sheet(self, name: str, widths: Sequence[int], frozen_rows: int) -> Any:
        sheet = self.workbook.add_worksheet(name)
        self._widths[name] = widths
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width)
        sheet.freeze_panes(frozen_rows, 0)
        sheet.repeat_rows(0, frozen_rows - 1)
        sheet.set_paper(9)  # A4
        sheet.fit_to_pages(1, 0)
        sheet.set_footer("&L&A&RPage &P of &N")
        if sum(widths) > 150:
            sheet.set_landscape()
        return sheet

    def text(self, sheet: Any, row: int, column: int, texts: Iterable[object], style: Any) -> None:
        """Write along a row, always as strings, so that a user's =, + or @ is never a formula."""
        widths = self._widths.get(sheet.name, ())
        for at, text in enumerate(map(str, texts), column):
            if not text and style is self.wrapped:
                continue
            sheet.write_string(row, at, text, style)
            # Not every spreadsheet program makes a row fit its wrapped text.
            if style.text_wrap and at < len(widths):
                lines = _lines_needed(text, widths[at] - 2)
                if lines > self._lines.get((sheet.name, row), 1):
                    self._lines[sheet.name, row] = lines
                    sheet.set_row(row, min(15 * lines, _TALLEST_ROW))

    def finish(self) -> bytes:
        self.workbook.close()
        return self._file.getvalue()
