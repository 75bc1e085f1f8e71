"""A workbook with the house formats, frozen headings and print set-up."""

import io
from collections.abc import Sequence
from typing import Any

import xlsxwriter

INK, RULE, TINT, ENTRY = "#16324f", "#b8c2cc", "#eef2f6", "#fff9e0"


class Book:
    def __init__(self) -> None:
        self._file = io.BytesIO()
        # Users' text stays text: nothing that looks like a formula or a link is made one.
        options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
        self.workbook: Any = xlsxwriter.Workbook(self._file, options)
        self._formats: dict[tuple[object, ...], Any] = {}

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
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width)
        sheet.freeze_panes(frozen_rows, 0)
        sheet.repeat_rows(0, frozen_rows - 1)
        sheet.set_paper(9)  # A4
        sheet.fit_to_pages(1, 0)
        sheet.set_footer("&L&A&RPage &P of &N")
        if sum(widths) > 130:
            sheet.set_landscape()
        return sheet

    def finish(self) -> bytes:
        self.workbook.close()
        return self._file.getvalue()
