"""Excel's .xlsx and .xlsm, through openpyxl."""

import io
import warnings
import zipfile
from functools import cache, partial
from typing import IO, Any
from xml.etree.ElementTree import Element, tostring

from defusedxml.ElementTree import fromstring
from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.cell.rich_text import CellRichText
from openpyxl.reader.excel import ExcelReader
from openpyxl.utils.escape import unescape

# Its streaming mode reports neither hidden rows nor merged cells, though its parser finds both.
from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

from ledger import limits
from ledger.reading.workbooks.book import (
    COPY_THE_VALUES,
    LAST_COLUMN,
    UNSAVED,
    Book,
    Contents,
    Error,
    Held,
    Run,
    Sheet,
    Span,
    Style,
    over,
)

_USUAL_FOR_STRICT = {
    b"http://purl.oclc.org/ooxml/" + strict: b"http://schemas.openxmlformats.org/" + usual
    for strict, usual in (
        (b"spreadsheetml/main", b"spreadsheetml/2006/main"),
        (b"officeDocument/relationships", b"officeDocument/2006/relationships"),
    )
}
_STYLES_KEPT = {"numFmts", "numFmt", "fonts", "font", "strike", "cellXfs", "xf"}
_YES = "1", "true"


def _pruned(element: Element) -> Element:
    element[:] = [_pruned(each) for each in element if each.tag.split("}")[-1] in _STYLES_KEPT]
    return element


class _Mended(zipfile.ZipFile):
    """Without what openpyxl stumbles on: strict namespaces, and odd fills or colours."""

    is_strict = False

    def open(self, name: Any, *arguments: Any, **options: Any) -> IO[bytes]:
        part = super().open(name, *arguments, **options)
        if not (self.is_strict or name == "xl/styles.xml"):
            return part
        with part:
            content = part.read()
        for strict, usual in _USUAL_FOR_STRICT.items():
            content = content.replace(strict, usual)
        if name == "xl/styles.xml":
            styles = _pruned(fromstring(content))
            if any(len(each) > limits.STYLES for each in styles):
                raise over(f"{limits.STYLES:,} cell styles", COPY_THE_VALUES)
            content = tostring(styles)
        return io.BytesIO(content)


class _RowByRow:
    """A sheet's XML. openpyxl builds a whole row before it gives a cell, so a row is limited."""

    def __init__(self, source: IO[bytes]) -> None:
        self._source, self.tags = source, 0

    def read(self, size: int = -1) -> bytes:
        piece = self._source.read(size)
        self.tags += piece.count(b"<")
        if self.tags > limits.ROW_TAGS:
            raise over(f"{limits.ROW_TAGS:,} XML tags in or after one row", COPY_THE_VALUES)
        return piece


class _Parser(WorkSheetParser):
    def parse_cell(self, element: Any) -> Any:
        cell: Any = super().parse_cell(element)
        if not cell["value"] and element.get("t") != "str":
            cell["is_formula"] = element.find(FORMULA_TAG) is not None
        return cell


def _runs(text: CellRichText, style: Style) -> list[Run]:
    return [
        Run(unescape(each), style.is_struck)
        if isinstance(each, str)
        else Run(unescape(each.text or ""), bool(each.font.strike), _is_raised(each.font))
        for each in text
    ]


def _is_raised(font: Any) -> bool:
    return bool(font.vertAlign == "superscript")


def _is_hidden(attributes: dict[str, str], size: str) -> bool:
    return attributes.get("hidden") in _YES or float(attributes.get(size, 1)) == 0


def _contents(sheet: Any, last_row: int | None, *, is_uncalculated: bool) -> Contents:
    @cache
    def style_of(number: int) -> Style:
        cell: Any = ReadOnlyCell(sheet, 1, 1, None, style_id=number or 0)
        return Style(cell.number_format or "", bool(cell.font.strike))

    book, found = sheet.parent, Contents()
    with sheet._get_source() as source, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        parser: Any = _Parser(
            metered := _RowByRow(source),
            sheet._shared_strings,
            data_only=True,
            epoch=book.epoch,
            date_formats=book._date_formats,
            rich_text=True,
        )
        for row, cells in parser.parse():
            metered.tags = 0
            if last_row and len(found.rows) >= last_row:
                break
            for cell in cells:
                value = cell["value"]
                if cell.get("is_formula") and (value is None or is_uncalculated):
                    value = UNSAVED
                elif value is None or value == "":
                    continue
                elif cell["data_type"] == "e":
                    value = Error(value)
                elif isinstance(value, CellRichText):
                    value = _runs(value, style_of(cell["style_id"]))
                elif isinstance(value, str):
                    value = unescape(value)
                found.put(row, cell["column"], Held(value, style_of(cell["style_id"])))
    found.hidden_rows = {
        int(n) for n, row in parser.row_dimensions.items() if _is_hidden(row, "ht")
    }
    for each in parser.column_dimensions.values():
        if _is_hidden(each, "width"):
            found.hidden_columns.update(
                range(int(each["min"]), min(int(each["max"]), LAST_COLUMN) + 1)
            )
    merged = parser.merged_cells.mergeCell if parser.merged_cells else ()
    found.merged = list(filter(None, (Span.of(each.coord) for each in merged)))
    return found


def _workbook_part(archive: zipfile.ZipFile) -> str:
    for each in (
        fromstring(archive.read("_rels/.rels")) if "_rels/.rels" in archive.namelist() else ()
    ):
        if each.get("Type", "").endswith("/officeDocument"):
            return str(each.get("Target")).lstrip("./")
    return "xl/workbook.xml"


def read(data: bytes) -> Book:
    archive = _Mended(io.BytesIO(data))
    start = archive.read(_workbook_part(archive))
    archive.is_strict = any(strict in start for strict in _USUAL_FOR_STRICT)
    reader: Any = ExcelReader(io.BytesIO(data), read_only=True, keep_links=False, rich_text=True)
    reader.archive = archive
    reader.read()
    # A program that cannot calculate saves 0 for each formula, and asks Excel to do the rest.
    load = partial(_contents, is_uncalculated=b'fullCalcOnLoad="1"' in start)
    sheets, names = [], {name: each.value for name, each in reader.wb.defined_names.items()}
    for sheet in reader.wb.worksheets:
        sheets.append(Sheet(sheet.title, sheet.sheet_state != "visible", partial(load, sheet)))
        names |= {f"{sheet.title}!{name}": each.value for name, each in sheet.defined_names.items()}
    return Book(sheets, names)
