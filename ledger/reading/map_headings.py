"""Knowing a mapped cell by the headings above and beside it, so that a shifted one is refused."""

import json
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from itertools import islice

from ledger import limits
from ledger.cells import numbers, words
from ledger.errors import quoted
from ledger.reading.references import Block
from ledger.reading.workbooks.book import LAST_COLUMN, Sheet, within
from ledger.reading.workbooks.shown import cell_at

_MOST = 8  # in each direction
_A_YEAR = re.compile(r"(?:19|20)\d\d")
Cell = tuple[int, int]


def tidy(text: str) -> str:
    return " ".join(words.visible(text).casefold().replace("–", "-").split())


def is_a_number(text: str) -> bool:
    try:
        numbers.number(words.visible(text))
    except ValueError:
        return False
    return True


def _key(text: str) -> str:
    """Punctuation makes no other heading."""
    return re.sub(r"[^\w$%]", "", text.casefold())[: limits.NAME_LENGTH]


class Texts:
    """A sheet's cells that could be headings."""

    def __init__(self, sheet: Sheet) -> None:
        self.at: dict[Cell, str] = {}
        self.by_column: dict[int, list[int]] = defaultdict(list)
        self.by_row: dict[int, list[int]] = defaultdict(list)
        for row in sheet.contents.rows_in_use:
            for column in sheet.contents.columns_in(row):
                text = cell_at(sheet.contents, row, column)
                if _key(text) and (_A_YEAR.fullmatch(text) or not is_a_number(text)):
                    self.at[row, column] = tidy(text)[: limits.NAME_LENGTH]
                    self.by_column[column].append(row)
                    self.by_row[row].append(column)
        self.keys = set(map(_key, self.at.values()))


class Headings:
    """Of one row of a map."""

    def __init__(
        self,
        texts: Texts,
        values: Block,
        naming: Sequence[Block],
        year: str,
        is_data: Callable[[int, int], bool],
        expected: Sequence[Cell],
    ) -> None:
        self._texts, self._values, self._is_data = texts, values, is_data
        # A calendar year heads its column as a number. Any other such number is an amount.
        self._years = {year[:4], year[:2] + year[-2:]}
        ours = [each.span for each in naming if each.sheet is values.sheet]
        rows, columns = values.span
        # A list whose labels the map reads may be reordered, and `expect` guards its own direction.
        self._is_guarded = (
            not (columns[1:] and any(e.columns == columns and e.rows != rows for e in ours))
            and not any(column in columns and row < rows[0] for row, column in expected),
            not (rows[1:] and any(e.rows == rows and e.columns != columns for e in ours))
            and not any(row in rows and column not in columns for row, column in expected),
        )
        self._above, self._beside = cache(self._over), cache(self._in_line_with)

    def _nearest(self, cells: Iterable[Cell]) -> dict[Cell, str]:
        told = ((cell, self._texts.at[cell]) for cell in cells if not self._is_data(*cell))
        return dict(islice((e for e in told if e[1] in self._years or not e[1].isdigit()), _MOST))

    def _over(self, column: int) -> dict[Cell, str]:
        rows = within(self._texts.by_column[column], range(1, self._values.span.rows[0]))
        found = self._nearest((row, column) for row in reversed(rows))
        # A year that heads several columns is often typed over only the first.
        top = min(found, default=(0, 0))[0] - 1
        spanning = within(self._texts.by_row[top], range(2, column))[-1:]
        return found | self._nearest((top, each) for each in spanning)

    def _in_line_with(self, row: int) -> dict[Cell, str]:
        in_use, columns = self._texts.by_row[row], self._values.span.columns
        left = self._nearest((row, e) for e in reversed(within(in_use, range(1, columns[0]))))
        right = within(in_use, range(columns.stop, LAST_COLUMN))[:1]
        return left or self._nearest((row, each) for each in right)

    def _both(self, row: int, column: int) -> tuple[dict[Cell, str], dict[Cell, str]]:
        above, beside = self._is_guarded
        return self._above(column) if above else {}, self._beside(row) if beside else {}

    def of(self, row: int, column: int) -> str | None:
        """As an event remembers them."""
        both = [list(each.values()) for each in self._both(row, column)]
        return json.dumps(both, ensure_ascii=False) if any(both) else None

    def moved(self, remembered: list[list[str]], row: int, column: int) -> str | None:
        """A heading has moved if it now stands elsewhere, or if another stands in its place."""
        values, is_filled = self._values, bool(self._values.text(row, column))
        ways = zip(
            ("above", "beside"), self._is_guarded, remembered, self._both(row, column), strict=False
        )
        for way, is_guarded, then, now in ways:
            had, has = set(map(_key, then)), set(map(_key, now.values()))
            new = [cell for cell, text in now.items() if _key(text) not in had]
            for gone in (each for each in then if is_guarded and _key(each) not in has):
                if _key(gone) in self._texts.keys or (new and is_filled):
                    instead = f"now has {quoted(values.text(*new[0]))}" if new else "no longer has"
                    return (
                        f"{values.address(row, column)} had {quoted(gone)} {way} it in a version "
                        f"already loaded, and {instead}. If rows or columns have moved, change the "
                        f"map to match. If it is still the right cell, name a heading {way} it in "
                        "the map's expect column, as {Sheet!B1} = Its text."
                    )
        return None
