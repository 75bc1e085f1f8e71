"""Excel workbooks as grids of text, each cell written as its value and format mean it."""

import io
import re
import warnings
import zipfile
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from datetime import date, datetime, time
from decimal import Decimal
from itertools import islice
from typing import Any, NamedTuple, cast

from ledger import limits
from ledger.reading.grid import Broken, Line

Sheets = dict[str, list[Line]]
Span = tuple[int, int, int, int]  # left, top, right and bottom, counted from 1

_MERGED = re.compile(rb'mergeCell ref="([A-Z]+[0-9]+:[A-Z]+[0-9]+)"')
_NO_SAVED_VALUE = Broken(
    "this formula has no saved value. Open the workbook in Excel, let it calculate, and save it."
)


class Workbook(NamedTuple):
    sheets: Sheets
    hidden: set[str]


def column_letters(column: int) -> str:
    from openpyxl.utils import get_column_letter

    return get_column_letter(column)


def held_digits(value: int | float) -> Decimal:
    """Excel holds 15 significant digits. Anything after them is the float's own noise."""
    return Decimal(f"{value:.15g}")


def _require_a_safe_size(archive: zipfile.ZipFile) -> None:
    if sum(member.file_size for member in archive.infolist()) > limits.UNZIPPED_BYTES:
        raise OverflowError(f"{limits.UNZIPPED_BYTES // limits.MEGABYTE} MB when unzipped")


Values = dict[str, list[Sequence[object]]]


def saved_values(data: bytes, wanted: Callable[[list[str]], Collection[str]]) -> Values:
    """Every sheet by name, with the bare values of those that `wanted` picks from the names."""
    import openpyxl

    with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings():
        _require_a_safe_size(archive)
        warnings.simplefilter("ignore")
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        found: Values = {name: [] for name in book.sheetnames}
        for name in wanted(book.sheetnames):
            sheet: Any = book[name]
            sheet.reset_dimensions()
            found[name] = [row[: limits.COLUMNS] for row in islice(sheet.values, limits.ROWS)]
        return found


def read_xlsx(data: bytes) -> Workbook:
    import openpyxl
    from openpyxl.utils import range_boundaries

    with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings():
        _require_a_safe_size(archive)
        warnings.simplefilter("ignore")  # openpyxl warns of styles and extensions that it skips
        # Read twice, because a formula with no saved value looks like an empty cell.
        values = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        formulas = openpyxl.load_workbook(io.BytesIO(data), read_only=True)
        # A program that cannot calculate saves 0 for each formula, and asks Excel to do the rest.
        uncalculated = b'fullCalcOnLoad="1"' in archive.read("xl/workbook.xml")
        sheets = {}
        for sheet in values.worksheets:
            # openpyxl's streaming mode does not report merged cells.
            merged = _MERGED.findall(archive.read(vars(sheet)["_worksheet_path"]))
            spans = (range_boundaries(span.decode()) for span in merged)
            lines = _xlsx_lines(sheet, formulas[sheet.title], uncalculated=uncalculated)
            sheets[sheet.title] = _unmerged(lines, cast(Iterable[Span], spans))
        return Workbook(sheets, {s.title for s in values.worksheets if s.sheet_state != "visible"})


def _xlsx_lines(values: Any, formulas: Any, *, uncalculated: bool) -> Iterator[Line]:
    # Some programs write a wrong size, which would cut the sheet short.
    values.reset_dimensions()
    formulas.reset_dimensions()
    for number, (saved, typed) in enumerate(zip(values.rows, formulas.rows, strict=True), 1):
        if number > limits.ROWS:
            raise OverflowError(f"{limits.ROWS:,} rows")
        if any(cell.value is not None for cell in typed[limits.COLUMNS :]):
            raise OverflowError(f"{limits.COLUMNS} columns")
        pairs = zip(saved[: limits.COLUMNS], typed, strict=False)
        cells = [
            _xlsx_cell(cell, is_formula=entry.data_type == "f", uncalculated=uncalculated)
            for cell, entry in pairs
        ]
        if any(cells):
            yield number, cells


def _xlsx_cell(cell: Any, *, is_formula: bool, uncalculated: bool) -> str:
    if cell.data_type == "e":
        return _error(cell.value)
    if cell.value is None:
        return _NO_SAVED_VALUE if is_formula and cell.data_type not in ("s", "str") else ""
    if is_formula and uncalculated and cell.value == 0:
        return _NO_SAVED_VALUE
    return _text(cell.value, cell.number_format or "")


def _unmerged(lines: Iterable[Line], spans: Iterable[Span]) -> list[Line]:
    """A merged cell's value belongs to every cell that it covers, as a reader sees it."""
    rows = {number: list(cells) for number, cells in lines}
    numbers = list(rows)
    for left, top, right, bottom in spans:
        right = min(right, limits.COLUMNS)
        for value in filter(None, rows.get(top, [])[left - 1 : left]):
            for number in numbers[bisect_left(numbers, top) : bisect_right(numbers, bottom)]:
                rows[number] += [""] * (right - len(rows[number]))
                rows[number][left - 1 : right] = [value] * (right - left + 1)
    return list(rows.items())


def read_xls(data: bytes) -> Workbook:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=io.StringIO())

    def text(cell: Any) -> str:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return _error(xlrd.error_text_from_code[cell.value])
        if cell.ctype == xlrd.XL_CELL_DATE:
            return _text(xlrd.xldate_as_datetime(cell.value, book.datemode), "")
        return _text(cell.value, book.format_map[book.xf_list[cell.xf_index].format_key].format_str)

    sheets = {
        sheet.name: _unmerged(
            ((number, list(map(text, row))) for number, row in enumerate(sheet.get_rows(), 1)),
            ((left + 1, top + 1, right, bottom) for top, bottom, left, right in sheet.merged_cells),
        )
        for sheet in book.sheets()
    }
    return Workbook(sheets, {sheet.name for sheet in book.sheets() if sheet.visibility})


def _error(code: str) -> Broken:
    return Broken(f"the cell shows the error {code}. Mend it and save again.")


def _text(value: object, number_format: str) -> str:
    if isinstance(value, datetime) and value.time() == time.min:
        return value.date().isoformat()
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    exact = held_digits(value)
    pattern = re.sub(r'"[^"]*"|[\\_*].|\[[^]]*]', "", number_format).split(";")[0]
    sign = "%" if "%" in pattern else ""
    if sign:
        exact = exact.scaleb(2)
    whole, _, decimals = f"{exact:f}".partition(".")
    # The format may add printed zeros (1139.80), but never takes digits away.
    if (shown := re.search(r"\.(0+)(?!0*[,Ee])", pattern)) and exact.is_finite():
        decimals = decimals.ljust(len(shown[1]), "0")
    return f"{whole}.{decimals}".rstrip(".") + sign
