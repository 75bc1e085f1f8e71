"""The values of .ods and .xlsb, through calamine. It sees no errors or formats."""

import io
from collections.abc import Callable, Mapping
from functools import partial

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from ledger import limits
from ledger.reading.workbooks.book import Contents, Sheet, over

# Each cell that holds something, with its style. Its value is None, unless calamine would miss it.
Looks = Callable[[], Contents]


def require_room(looks: Contents) -> None:
    """calamine holds a sheet as one block, and ends the process where that cannot be had."""
    width = max((max(row) for row in looks.rows.values()), default=0)
    if width * max(looks.rows, default=0) > limits.SHEET_CELLS:
        raise over(f"{limits.SHEET_CELLS:,} cells from a sheet's first to its last")


def _contents(book: CalamineWorkbook, name: str, looks: Looks, _: int | None) -> Contents:
    require_room(found := looks())
    values = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
    for number, row in found.rows.items():
        theirs = values[number - 1] if number <= len(values) else []
        for column, held in row.items():
            if held.value is None:
                row[column] = held._replace(
                    value=theirs[column - 1] if theirs[column - 1 :] else ""
                )
    return found


def sheets(data: bytes, looks: Mapping[str, Looks]) -> list[Sheet]:
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    return [
        Sheet(
            each.name,
            each.visible != SheetVisibleEnum.Visible,
            partial(_contents, book, each.name, looks[each.name]),
        )
        for each in book.sheets_metadata
        if each.typ == SheetTypeEnum.WorkSheet
    ]
