"""What every kind of workbook is read into."""

import re
from bisect import bisect_left
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from typing import NamedTuple

from ledger import limits

LAST_COLUMN = 16_384
COPY_THE_VALUES = "Copy its values into a new workbook."
_RANGE = re.compile(r"([A-Z]{1,3})([1-9][0-9]{0,6})(?::([A-Z]{1,3})([1-9][0-9]{0,6}))?")


class Unreadable(Exception):
    """Why a whole workbook cannot be read, and the mend."""


def over(limit: str, mend: str = "Split it into smaller files.") -> Unreadable:
    return Unreadable(f"it is over the limit of {limit}. {mend}")


def within(ordered: Sequence[int], wanted: range) -> Sequence[int]:
    return ordered[bisect_left(ordered, wanted.start) : bisect_left(ordered, wanted.stop)]


def column_letters(column: int) -> str:
    before, last = divmod(column - 1, 26)
    return (column_letters(before) if before else "") + chr(ord("A") + last)


def _column_number(letters: str) -> int:
    return sum(26**at * (ord(each) - ord("A") + 1) for at, each in enumerate(letters[::-1]))


class Span(NamedTuple):
    """A block of cells, counted from 1."""

    rows: range
    columns: range

    @staticmethod
    def of(text: str) -> "Span | None":
        found = _RANGE.fullmatch(re.sub(r"[$\s]", "", text.upper()))
        if not found:
            return None
        top, bottom = sorted(int(each or found[2]) for each in found.group(2, 4))
        left, right = sorted(_column_number(each or found[1]) for each in found.group(1, 3))
        return Span(range(top, bottom + 1), range(left, right + 1))

    def cells(self) -> Iterator[tuple[int, int]]:
        return product(self.rows, self.columns)


class Style(NamedTuple):
    number_format: str = ""
    is_struck: bool = False


class Run(NamedTuple):
    """A part of a cell's text that has a font of its own."""

    text: str
    is_struck: bool = False
    is_raised: bool = False


class Error(NamedTuple):
    code: str


UNSAVED = Error("")  # a formula that was never calculated


class Held(NamedTuple):
    value: object  # a number, a date, text, a list of runs or an error
    style: Style = Style()

    @property
    def bare(self) -> object:
        if isinstance(self.value, list):
            return "".join(run.text for run in self.value if not run.is_raised)
        return self.value.code or None if isinstance(self.value, Error) else self.value


@dataclass
class Contents:
    """Only the cells that hold something."""

    rows: dict[int, dict[int, Held]] = field(default_factory=dict)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    merged: list[Span] = field(default_factory=list)
    _count: int = 0

    def put(self, row: int, column: int, held: Held) -> None:
        self._count += 1
        if self._count > limits.SHEET_CELLS:
            raise over(f"{limits.SHEET_CELLS:,} cells in a sheet")
        self.rows.setdefault(row, {})[column] = held

    def held(self, row: int, column: int) -> Held | None:
        return self.rows.get(row, {}).get(column)

    @cached_property
    def rows_in_use(self) -> list[int]:
        return sorted(self.rows)

    @cached_property
    def covered(self) -> dict[int, dict[int, Held]]:
        """A merged cell's value shows in every cell that it covers, on rows that are in use."""
        found: dict[int, dict[int, Held]] = {}
        room = limits.MERGED_CELLS
        for rows, columns in self.merged:
            if corner := self.held(rows[0], columns[0]):
                in_use, across = within(self.rows_in_use, rows), columns[: limits.COLUMNS]
                if (room := room - len(in_use) * len(across)) < 0:
                    raise over(f"{limits.MERGED_CELLS:,} cells under merges", "Unmerge them.")
                for row, column in product(in_use, across):
                    if (row, column) != (rows[0], columns[0]):
                        found.setdefault(row, {})[column] = corner
        return found

    def columns_in(self, row: int) -> list[int]:
        """Those that show something."""
        return sorted({*self.rows.get(row, ()), *self.covered.get(row, ())})

    def filled(self, span: Span) -> Iterator[tuple[int, int]]:
        """The work grows with what the sheet holds, and not with the span."""
        for row in within(self.rows_in_use, span.rows):
            own, covered = self.rows[row], self.covered.get(row, {})
            is_narrow = len(span.columns) < len(own)
            for column in span.columns if is_narrow else self.columns_in(row):
                if column in span.columns and (column in own or column in covered):
                    yield row, column


@dataclass(eq=False)
class Sheet:
    """It is read when first wanted, so that a large working sheet costs little."""

    name: str
    is_hidden: bool
    load: Callable[[int | None], Contents]  # at least as far as that row, or all of it

    def _loaded(self, last_row: int | None) -> Contents:
        try:
            return self.load(last_row)
        except (Unreadable, MemoryError):
            raise
        except Exception as error:  # the libraries raise almost anything on a damaged file
            mend = "Open it in Excel and save it again as .xlsx."
            raise Unreadable(f"its sheet {self.name} is damaged. {mend}") from error

    @cached_property
    def top(self) -> Contents:
        return self._loaded(limits.TITLE_ROWS)

    @cached_property
    def contents(self) -> Contents:
        return self._loaded(None)


class Book(NamedTuple):
    sheets: list[Sheet]
    # What each defined name stands for, as Sheet!A1:B2. A sheet's own is under Sheet!Name.
    names: Mapping[str, str]
