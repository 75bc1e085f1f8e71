"""Excel's older .xls, through xlrd."""

import io
from functools import partial
from itertools import pairwise
from typing import Any

import xlrd

from ledger.reading.workbooks.book import Book, Contents, Error, Held, Run, Sheet, Span, Style

_SUPERSCRIPT = 1


def _held(sheet: Any, row: int, column: int) -> Held:
    book, cell = sheet.book, sheet.cell(row, column)
    look, value = book.xf_list[cell.xf_index], cell.value
    if cell.ctype == xlrd.XL_CELL_ERROR:
        value = Error(xlrd.error_text_from_code[value])
    elif cell.ctype == xlrd.XL_CELL_DATE:
        value = xlrd.xldate_as_datetime(value, book.datemode)
    elif cell.ctype == xlrd.XL_CELL_BOOLEAN:
        value = bool(value)
    elif changes := sheet.rich_text_runlist_map.get((row, column)):
        starts = [(0, look.font_index), *changes, (len(value), 0)]
        parts = ((value[at:end], book.font_list[font]) for (at, font), (end, _) in pairwise(starts))
        value = [Run(text, f.struck_out, f.escapement == _SUPERSCRIPT) for text, f in parts]
    number_format = book.format_map[look.format_key].format_str or ""
    return Held(value, Style(number_format, bool(book.font_list[look.font_index].struck_out)))


def _contents(sheet: Any, _: int | None) -> Contents:
    found = Contents()
    for row in range(sheet.nrows):
        for column, value in enumerate(sheet.row_values(row)):
            if value != "":
                found.put(row + 1, column + 1, _held(sheet, row, column))
    found.hidden_rows = {row + 1 for row, each in sheet.rowinfo_map.items() if each.hidden}
    found.hidden_columns = {at + 1 for at, each in sheet.colinfo_map.items() if each.hidden}
    found.merged = [
        Span(range(top + 1, bottom + 1), range(left + 1, right + 1))
        for top, bottom, left, right in sheet.merged_cells
    ]
    return found


def read(data: bytes) -> Book:
    book = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=io.StringIO())
    sheets = [Sheet(s.name, bool(s.visibility), partial(_contents, s)) for s in book.sheets()]
    names = {
        (f"{sheets[each.scope].name}!" if each.scope >= 0 else "") + each.name: each.result.text
        for each in book.name_obj_list
        if getattr(each, "result", None)
    }
    return Book(sheets, names)
