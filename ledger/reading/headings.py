"""What each heading of a table stands for: one of our columns, a year, an account, or nothing."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import get_args

from ledger import limits
from ledger.cells import dates, words
from ledger.errors import Fault, RowWarning, quoted
from ledger.events.base import Account
from ledger.reading import exports
from ledger.reading.columns import all_columns
from ledger.reading.workbooks.shown import marks_of

_NEAR = 0.8
# To leave out a column with one of these words in its heading could change what a row means.
_TELLING = {
    **{word: word for word in ("status", "account", "unit", "value", "network", "name", "year")},
    "confidential": "confidential",
    "trial": "trial",
    "known": "known_at",
    "amount": "value",
}
_account = words.one_of(get_args(Account))


def _keys(cells: Sequence[str]) -> list[str]:
    return [words.key(cell) for cell in cells[: limits.COLUMNS] if len(cell) < 50]


def headings_in(cells: Sequence[str]) -> int:
    return sum(key in all_columns() for key in _keys(cells))


def is_heading(cells: Sequence[str]) -> bool:
    return "type" in _keys(cells) and headings_in(cells) >= 2


@dataclass
class Headings:
    """By the place of each, from nil."""

    columns: dict[int, str] = field(default_factory=dict)
    # A column of values, with what its heading says of each: ("year", "2016-17").
    spread: dict[int, tuple[str, str]] = field(default_factory=dict)
    left_out: set[int] = field(default_factory=set)
    faults: list[Fault] = field(default_factory=list)

    def has(self, index: int) -> bool:
        return index in self.columns or index in self.spread or index in self.left_out


def _account_in(heading: str) -> str | None:
    try:
        return _account(re.sub(r"(?i)\s+(price|charge|revenue)s?$", "", heading))
    except ValueError:
        return None


def _near(heading: str, absent: Collection[str]) -> str | None:
    known = {words.key(name): name for name in absent}
    if close := get_close_matches(words.key(heading)[:50], known, 1, _NEAR):
        return known[close[0]]
    told = (_TELLING.get(word, word) for word in re.findall("[a-z]+", heading.lower()))
    return next(
        (n for n in told if n in absent and n in (*_TELLING.values(), *get_args(Account))), None
    )


def read(origin: str, number: int, cells: Sequence[str], extra: Sequence[str] = ()) -> Headings:
    if exports.is_export(cells):
        extra = (*extra, *exports.OWN_COLUMNS)
    found, known = Headings(), all_columns() | {words.key(name): name for name in extra}
    filled = {index: cell.strip() for index, cell in enumerate(cells) if cell.strip()}
    accounts = {at: name for at, cell in filled.items() if (name := _account_in(cell))}
    if set(accounts.values()) == {"metering"}:  # alone, it is a customer's kind of meter
        accounts = {}
    present = {*map(known.get, map(words.key, filled.values())), *accounts.values()}
    has_years = any(map(dates.looks_like_a_year, filled.values()))
    present |= {"value", "year"} if has_years else {"value", "account"} if accounts else set()
    absent = [name for name in (*known.values(), *get_args(Account)) if name not in present]
    for index, heading in filled.items():
        try:
            marks = marks_of(cells[index])
            if marks.broken or heading.startswith("{"):
                raise ValueError(marks.broken or "a heading cannot be a reference. Use a column.")
            if marks.is_struck:
                raise ValueError("it is struck through. Remove the column, or the line through it.")
            if index in accounts or dates.looks_like_a_year(heading):
                told = (
                    ("account", accounts[index])
                    if index in accounts
                    else ("year", dates.year(heading))
                )
                is_repeated, found.spread[index] = told in found.spread.values(), told
            elif name := known.get(words.key(heading)):
                is_repeated, found.columns[index] = name in found.columns.values(), name
            elif near := _near(heading, absent):
                raise ValueError(
                    f"there is no such column. Did you mean {near}? If not, rename it."
                )
            else:
                is_repeated, message = False, "it is none of our columns, so it was left out."
                found.left_out.add(index)
                found.faults.append(RowWarning(origin, number, quoted(heading), message))
            if re.search("[$¢%]", heading) and (index in accounts or words.key(heading) == "value"):
                message = (
                    "each row's own unit counts, and not the heading's. Check that they agree."
                )
                found.faults.append(RowWarning(origin, number, quoted(heading), message))
            if is_repeated:
                raise ValueError("this heading stands twice. Keep one of the columns.")
        except ValueError as error:
            found.columns.pop(index, None)
            found.spread.pop(index, None)
            found.left_out.add(index)
            found.faults.append(Fault(origin, number, quoted(heading), str(error)))
    return found
