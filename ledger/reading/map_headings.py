"""Knowing a mapped cell by the headings above and beside it, so that a shifted one is refused."""

import json
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache

from ledger.cells import words
from ledger.errors import quoted
from ledger.reading.references import Block
from ledger.reading.workbooks.book import Sheet, within
from ledger.reading.workbooks.shown import cell_at

_MOST = 3  # a year may stand over a status and a unit
_LENGTH = 60
_WORDS = re.compile(r"[^\W\d_]{2}|^\d{4}[-/]\d\d")
_WAYS = "above", "beside"
Cell = tuple[int, int]


def tidy(text: str) -> str:
    return " ".join(words.visible(text).casefold().replace("–", "-").split())


class Lines:
    """A workbook's filled cells by column, worked out once for each sheet."""

    def __init__(self) -> None:
        self.by_column = cache(self._by_column)
        self.texts = cache(self._texts)

    @staticmethod
    def _by_column(sheet: Sheet) -> dict[int, list[int]]:
        found = defaultdict(list)
        for row in sheet.contents.rows_in_use:
            for column in sheet.contents.columns_in(row):
                found[column].append(row)
        return found

    def _texts(self, sheet: Sheet) -> set[str]:
        cells = ((r, c) for c, rows in self.by_column(sheet).items() for r in rows)
        return {tidy(cell_at(sheet.contents, *each))[:_LENGTH] for each in cells}


class Headings:
    """Of one row of a map. It needs none in a direction in which the map reads its own labels."""

    def __init__(
        self,
        lines: Lines,
        values: Block,
        naming: Sequence[Block],
        year: str,
        is_data: Callable[[int, int], bool],
        expected: Sequence[Cell],
    ) -> None:
        self._lines, self._values, self._is_data, self._expected = lines, values, is_data, expected
        # A calendar year heads its column as a number.
        self._years = {year[:4], year[:2] + year[-2:]} if year[:4].isdigit() else set()
        ours = [each.span for each in naming if each.sheet is values.sheet]
        rows, columns = values.span
        self._is_guarded = (
            not any(each.columns == columns and each.rows != rows for each in ours),
            not any(each.rows == rows and each.columns != columns for each in ours),
        )
        self._above, self._beside = cache(self._over), cache(self._left_of)

    def _nearest(self, cells: Iterable[Cell]) -> Iterator[tuple[Cell, str]]:
        count = 0
        for cell in cells:
            text = tidy(self._values.text(*cell))[:_LENGTH]
            if (_WORDS.search(text) or text in self._years) and not self._is_data(*cell):
                yield cell, text
                count += 1
            elif count and re.search("[0-9]", text):
                return  # the figures of another table
            if count == _MOST:
                return

    def _over(self, column: int) -> dict[Cell, str]:
        in_use = self._lines.by_column(self._values.sheet).get(column, [])
        rows = within(in_use, range(1, self._values.span.rows[0]))
        return dict(self._nearest((row, column) for row in reversed(rows)))

    def _left_of(self, row: int) -> dict[Cell, str]:
        in_use = self._values.sheet.contents.columns_in(row)
        columns = within(in_use, range(1, self._values.span.columns[0]))
        return dict(self._nearest((row, column) for column in reversed(columns)))

    def _both(self, row: int, column: int) -> tuple[dict[Cell, str], dict[Cell, str]]:
        above, beside = self._is_guarded
        return self._above(column) if above else {}, self._beside(row) if beside else {}

    def of(self, row: int, column: int) -> str | None:
        """As an event remembers them."""
        both = [list(each.values()) for each in self._both(row, column)]
        return json.dumps(both, ensure_ascii=False) if any(both) else None

    def moved(self, remembered: list[list[str]], row: int, column: int) -> str | None:
        values, is_empty = self._values, not self._values.text(row, column)
        ways = zip(_WAYS, self._is_guarded, remembered, self._both(row, column), strict=False)
        for way, is_guarded, then, now in ways:
            gone = [each for each in then if is_guarded and each not in now.values()]
            if is_empty:  # its row may really have gone, headings and all
                gone = [each for each in gone if each in self._lines.texts(values.sheet)]
            new = [cell for cell, text in now.items() if text not in then]
            if gone and not set(new) & set(self._expected):
                cause = f"{values.address(row, column)} had {quoted(gone[0])} {way} it"
                mend = "If rows or columns have moved, change the map to match."
                if not new:
                    return f"{cause} in the version already loaded, and no longer has. {mend}"
                text = values.text(*new[0])
                if gone[0] in self._lines.texts(values.sheet):
                    return (
                        f"{cause} in the version already loaded, and now has {quoted(text)}. {mend}"
                    )
                return (
                    f"{cause} in the version already loaded, and now has {quoted(text)}. {mend} "
                    f"If it is only renamed, put {{{values.address(*new[0])}}} = {text} in the "
                    "map's expect column."
                )
        return None
