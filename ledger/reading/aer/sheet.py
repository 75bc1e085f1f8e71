"""Finding a report's tables by their labels, and refusing what is not where its labels say."""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from decimal import Decimal
from itertools import chain, count
from typing import NamedTuple

from ledger import limits
from ledger.cells import numbers
from ledger.cells.words import folded
from ledger.errors import Fault, quoted
from ledger.events.base import Provenance
from ledger.reading.workbooks.book import Contents, column_letters
from ledger.reading.workbooks.shown import held_digits

_DASHES = str.maketrans(dict.fromkeys("−–—‐‑", "-"))


class Unrecognised(Exception):
    """The layout is not one that we know, so nothing in it is guessed at."""

    def __init__(self, fault: Fault) -> None:
        self.fault = fault


class Cell(NamedTuple):
    sheet: "Sheet"
    row: int
    column: int
    value: object

    @property
    def address(self) -> str:
        return f"{column_letters(self.column)}{self.row}"

    @property
    def text(self) -> str:
        """The model leaves 0 where a row or column is not in use."""
        return " ".join(str(self.value or "").split())

    def match(self, pattern: str) -> re.Match[str] | None:
        return re.fullmatch(pattern, self.text.translate(_DASHES), re.IGNORECASE)

    @property
    def number(self) -> Decimal | None:
        if isinstance(self.value, int | float) and not isinstance(self.value, bool):
            return held_digits(self.value)
        if self.match("-"):  # how an accounting format shows nil, and so how people type it
            return Decimal(0)
        try:
            read, symbol = numbers.number(self.text)
        except ValueError:
            return None
        return read.scaleb(-2) if symbol == "%" else read

    @property
    def amount(self) -> Decimal:
        if (read := self.number) is None:
            holds = f"holds {quoted(self.text)}" if self.text else "is empty"
            raise self.refusal(f"it {holds} where a number should be")
        return read

    def fault(self, message: str) -> Fault:
        return Fault(self.sheet.origin, self.row, column_letters(self.column), message)

    def refusal(self, cause: str) -> Unrecognised:
        return Unrecognised(self.fault(f"{cause}. {_MEND}"))

    def down(self, row: int) -> "Cell":
        return self.sheet.cell(row, self.column)

    def rightwards(self) -> list["Cell"]:
        return [each for each in self.sheet.filled(self.row) if each.column > self.column]


_MEND = "Use the workbook as the AER published it, or record its figures as events."


def unique(name: str, taken: Collection[str]) -> str:
    """The ledger would take two things of one name as one thing."""
    known = {folded(each) for each in taken}
    numbered = (f"{name} ({repeat})" for repeat in count(2))
    return next(each for each in chain([name], numbered) if folded(each) not in known)


class Label(NamedTuple):
    """The words that a message gives for a label, and the pattern of its spellings."""

    words: str
    spellings: str = ""

    @property
    def pattern(self) -> str:
        return self.spellings or re.escape(self.words).replace(r"\ …", ".*")


class Sheet:
    def __init__(self, origin: str, name: str, contents: Contents, file: Provenance) -> None:
        self.origin, self.name, self.file = f"{origin}, sheet {name}", name, file
        self._contents = contents
        self.all_rows = range(1, max(contents.rows, default=0) + 1)
        self.width = min(max(map(max, contents.rows.values()), default=0), limits.COLUMNS)

    def cell(self, row: int, column: int) -> Cell:
        held = self._contents.held(row, column)
        return Cell(self, row, column, held and held.bare)

    def filled(self, row: int) -> list[Cell]:
        in_use = (at for at in self._contents.rows.get(row, ()) if at <= self.width)
        return [cell for at in in_use if (cell := self.cell(row, at)).value]

    def matching(self, label: Label, rows: Iterable[int]) -> Iterator[Cell]:
        for row in rows:
            yield from (
                each
                for each in self.filled(row)
                if isinstance(each.value, str) and each.match(label.pattern)
            )

    def find(self, label: Label, rows: Iterable[int], where: str = "") -> Cell:
        return self.first(self.matching(label, rows), label, where)

    def first(self, found: Iterable[Cell], label: Label, where: str) -> Cell:
        for cell in found:
            return cell
        cause = f"the label {label.words!r} is missing {where}".rstrip()
        raise Unrecognised(Fault(self.origin, None, None, f"{cause}. {_MEND}"))

    def sections(self, *labels: Label) -> list["Section"]:
        """Each starts with its label alone on a row, and runs to the next."""
        headings = [
            self.first(
                (
                    each
                    for each in self.matching(label, self.all_rows)
                    if len(self.filled(each.row)) == 1
                ),
                label,
                "as a heading",
            )
            for label in labels
        ]
        starts = sorted(each.row for each in headings)
        return [
            Section(
                each,
                range(each.row + 1, next((s for s in starts if s > each.row), self.all_rows.stop)),
            )
            for each in headings
        ]


class Section(NamedTuple):
    heading: Cell
    rows: range

    def find(self, label: Label) -> Cell:
        return self.heading.sheet.find(label, self.rows, f"under {self.heading.text!r}")

    def panel(self, title: Label, last: Label) -> "Table":
        """A table whose title stands above its own labels."""
        corner = self.find(title)
        return Table(corner, corner.text, range(corner.row + 1, self.rows.stop), last)

    def table(self, a_heading: Label, last: Label | None) -> "Table":
        """A table with no title, whose labels stand under the section's heading."""
        corner = self.heading.down(self.find(a_heading).row)
        return Table(corner, self.heading.text, range(corner.row + 1, self.rows.stop), last)


class Table:
    """Labels down one column, as far as the `last` label, and headings along the corner's row."""

    def __init__(self, corner: Cell, title: str, rows: range, last: Label | None) -> None:
        self.corner, self._where = corner, f"from the table {title!r}"
        self.labels = [corner.down(row) for row in rows]
        self._found: set[int] = set()
        if last:
            self.labels = self.labels[: self.row(last).row - corner.row]

    def row(self, label: Label) -> Cell:
        return self.corner.sheet.first(filter(None, [self.optional_row(label)]), label, self._where)

    def optional_row(self, label: Label) -> Cell | None:
        found = next((each for each in self.labels if each.match(label.pattern)), None)
        self._found.update([found.row] if found else ())
        return found

    def headings(self, label: Label) -> list[Cell]:
        """The first run of headings that match, so that a table alongside is not taken in."""
        found: list[Cell] = []
        for cell in self.corner.rightwards():
            if cell.match(label.pattern):
                found.append(cell)
            elif found or self.corner.text:
                break
        self.corner.sheet.first(found, label, self._where)
        return found

    def heading(self, label: Label) -> Cell:
        return self.headings(label)[0]

    def other_rows(self, columns: Sequence[Cell]) -> Iterator[Cell]:
        """The labels not yet asked for, of rows that have a name or an amount."""
        for label in self.labels:
            if label.row not in self._found and (
                label.text or any(each.down(label.row).number for each in columns)
            ):
                yield label

    def named_rows(self, columns: Sequence[Cell]) -> dict[str, Cell]:
        """The other rows, where the network names them: its classes, payments or trials."""
        found: dict[str, Cell] = {}
        for label in self.other_rows(columns):
            found[unique(label.text or "Unnamed", found)] = label
        return found

    def require_all_known(self, columns: Sequence[Cell], after: int = 0) -> None:
        for label in self.other_rows(columns):
            if (
                label.row > after
                and label.text
                and any(each.down(label.row).number for each in columns)
            ):
                raise label.refusal(
                    f"we do not know what the line {quoted(label.text)} does to the totals"
                )
