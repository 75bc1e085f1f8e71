"""Reading a user's own workbook in place, by a map: an events file that refers to its cells."""

import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from itertools import product

from ledger.cells import dates, numbers, units, words
from ledger.errors import Fault, RowWarning, quoted
from ledger.events.base import NO_YEAR
from ledger.reading.batch import Batch, Row
from ledger.reading.drafts import Novelty
from ledger.reading.files import File, read_file, whole_file
from ledger.reading.references import REFERENCE, Block, resolve
from ledger.reading.seen import as_seen, some_of
from ledger.reading.workbooks.book import Unreadable, column_letters
from ledger.reading.workbooks.opening import is_workbook, open_book
from ledger.reading.workbooks.shown import PLAIN, marked, marks_of
from ledger.years import Year

EXPECT, PASS_OVER = "expect", "pass_over"
# These say something of one value alone, so an empty one does not repeat the one before.
_NOT_LABELS = {"value", "total", "banked", "note", "date", "predecessor"} | {
    *("confidential", "trial", "rounded", "explained", "developer")
}
_SELDOM_REPEATED = {"status", "name", "year", "unit"}
# A longer label, such as Total Fire Ban costs, may well be an item.
_TOTAL = re.compile(r"(?i)(?:\S+ )?(?:sub-?)?totals?\W*(?:\S+)?(?: \(.*\))?")
_GUARD = re.compile(r"{(?P<reference>[^{}]+)}\s*=\s*(?P<label>.*)", re.S)


class _Mistake(Exception):
    """In a column of the map."""

    def __init__(self, column: str, message: str) -> None:
        self.column, self.message = column, message


def _is_a_number(text: str) -> bool:
    try:
        numbers.number(words.visible(text))
    except ValueError:
        return False
    return True


def _tidy(text: str) -> str:
    return " ".join(words.visible(text).casefold().replace("–", "-").split())


def _is_passed_over(value: str, listed: str) -> bool:
    wanted, text = [_tidy(each) for each in listed.split(";") if each.strip()], _tidy(value)
    if _is_a_number(text):
        return "0" in wanted and not numbers.number(text).value
    # So that a mistyped number is never passed over, "text" is only what has no digits.
    is_text = not re.search("[0-9]", text) and bool({"text", "yes"} & set(wanted))
    return is_text or any(each == text or (len(each) > 3 and each in text) for each in wanted)


def _label(block: Block, down: int, across: int) -> tuple[int, int]:
    """Where the label for a value stands: in line with it, or in the last filled cell before."""
    row, column = block.at(down, across)
    rows, columns = block.span
    is_a_row = len(rows) == 1
    while not block.text(row, column) and (column > columns[0] if is_a_row else row > rows[0]):
        row, column = row - (not is_a_row), column - is_a_row
    return row, column


class _Reading:
    def __init__(self, workbook: File, its_map: File, batch: Batch) -> None:
        self._origin, self._book, self._batch = workbook.origin, open_book(workbook.data), batch
        self._map = its_map.provenance()
        self._file = workbook.provenance().model_copy(update={"map": self._map.file})
        self._passed_over: dict[str, list[str]] = defaultdict(list)
        self._inherited: dict[tuple[str, str], list[str]] = defaultdict(list)
        self._values: list[tuple[Row, Block]] = []
        self._label = cache(_label)

    def _block(self, column: str, reference: str) -> Block:
        try:
            return resolve(self._book, reference)
        except ValueError as error:
            raise _Mistake(column, str(error)) from None

    def _guard(self, expected: str, values: Block | None) -> None:
        for guard in filter(None, map(str.strip, expected.split(";"))):
            if found := _GUARD.fullmatch(guard):
                block, label = self._block(EXPECT, found["reference"]), found["label"]
                row, column = block.at(0, 0)
            elif values and "{" not in guard:
                block, label, (row, column) = values, guard, values.at(0, 0)
                before = [at for at in range(1, column) if _is_words(values.text(row, at))]
                matching = [at for at in before if _tidy(values.text(row, at)) == _tidy(label)]
                column = (matching or before or [1])[-1]
            else:
                raise _Mistake(EXPECT, "write it like {Model!B12} = Annual revenue.")
            if _tidy(there := block.text(row, column)) != _tidy(label):
                holds = f"holds {quoted(there)}" if there else "is empty"
                cause = f"{block.address(row, column)} {holds}, and not {quoted(label)}"
                mend = "If rows or columns have moved, change the map to match."
                raise _Mistake(EXPECT, f"{cause}. {mend}")

    def rows(self, line: Row) -> Iterator[Row | Fault]:
        cells = dict(line.cells)
        expected, passing = cells.pop(EXPECT, ""), cells.pop(PASS_OVER, "")
        try:
            blocks = {
                column: [self._block(column, each) for each in REFERENCE.findall(cell)]
                for column, cell in cells.items()
                if REFERENCE.search(cell)
            }
            values = _values(blocks)
            self._guard(expected, values)
            if values is None:
                update = {"map": self._map.file, "cell": f"row {line.number}"}
                self._cover(cells)
                yield line._replace(
                    cells={"source": self._file.file} | cells,
                    novelty=Novelty.IF_CHANGED,
                    read_from=self._map.model_copy(update=update),
                )
                return
            yield from _out_of_line(line, blocks, values)
        except _Mistake as mistake:
            yield line.fault(mistake.column, mistake.message)
            return
        self._values.append((line, values))
        is_empty = True
        for down, across in product(*map(range, values.shape)):
            row = self._row(line._replace(cells=cells), blocks, values, down, across)
            self._cover(row.cells)
            if value := values.text(*values.at(down, across)):
                is_empty = False
                for name in _SELDOM_REPEATED & blocks.keys() & row.cells.keys():
                    if not blocks[name][0].text(*blocks[name][0].at(down, across)):
                        self._inherited[row.origin, name].append(f"{row.value_heading}{row.number}")
                yield from self._unless_text(row, value, passing)
        if is_empty:
            message = "its cells in the workbook are all empty, so it records nothing."
            yield RowWarning(line.origin, line.number, None, message)

    def _row(
        self, line: Row, blocks: dict[str, list[Block]], values: Block, down: int, across: int
    ) -> Row:
        cells = {"source": self._file.file} | line.cells
        places = {name: (line.origin, line.number, name) for name in ("type", *cells)}
        for name, its_blocks in blocks.items():
            texts = []
            for block in its_blocks:
                is_label = name not in _NOT_LABELS and block is not values
                row, column = (self._label if is_label else Block.at)(block, down, across)
                texts.append(block.text(row, column))
                sheet = f"{self._origin}, sheet {block.sheet.name}"
                places[name] = sheet, row, column_letters(column)
            cells[name] = _filled_in(cells[name], texts)
            if name == "unit" and type(cells[name]) is str:
                cells[name] = units.in_heading(cells[name])
        row, column = values.at(down, across)
        return Row(
            f"{self._origin}, sheet {values.sheet.name}",
            row,
            {name: cell for name, cell in cells.items() if cell},
            column_letters(column),
            Novelty.IF_CHANGED,
            self._file.at(values.sheet.name, f"{column_letters(column)}{row}"),
            places,
        )

    def _unless_text(self, row: Row, value: str, passing: str) -> Iterator[Row | Fault]:
        marks = marks_of(value)
        is_left_out = marks.in_hidden_row or marks.in_hidden_column or marks.is_struck
        if "value" not in row.cells or marks.broken or is_left_out:
            yield row
        elif _is_passed_over(value, passing):
            self._passed_over[row.origin].append(f"{row.value_heading}{row.number}")
        elif re.search("[0-9]", value):
            yield row
        else:
            mend = (
                "To record nothing for such cells, give their text in the map's pass_over column."
            )
            yield row.fault("value", f"{quoted(value)} is not a number. {mend}")

    def _cover(self, cells: dict[str, str]) -> None:
        network = cells.get("network") or self._batch.defaults.network or ""
        with suppress(ValueError):  # which the row itself reports
            year = Year.of(dates.year(cells["year"])) if "year" in cells else NO_YEAR
            covered = self._batch.mapped.setdefault(_tidy(network), set())
            covered.add((words.key(cells.get("type", "")), int(year)))

    def notes(self) -> Iterator[RowWarning]:
        for origin, cells in self._passed_over.items():
            yield RowWarning(origin, None, None, f"passed over, as the map says: {some_of(cells)}.")
        for line, block in self._values:
            if left := next(self._just_beyond(block), None):
                message = f"{left} its range, holds a number that is not read."
                yield RowWarning(line.origin, line.number, None, message)
        for (origin, name), cells in self._inherited.items():
            message = f"the {name} is empty, and repeats the one before, for: {some_of(cells)}."
            yield RowWarning(origin, None, None, message)

    def _just_beyond(self, block: Block) -> Iterator[str]:
        """An inserted row or column pushes the last one out of the map's reach."""
        rows, columns = block.span
        below, right = rows[-1] + 1, columns[-1] + 1
        edges = {
            "just below": (
                len(rows),
                product([below], columns),
                product([below], range(1, columns[0])),
            ),
            "just beside": (
                len(columns),
                product(rows, [right]),
                product(range(1, rows[0]), [right]),
            ),
        }
        mapped = [each.span for _, each in self._values if each.sheet is block.sheet]
        for where, (length, cells, labels) in edges.items():
            is_a_total = any(_TOTAL.fullmatch(block.text(*each)) for each in labels)
            if length > 1 and not is_a_total:
                for row, column in cells:
                    is_mapped = any(row in each.rows and column in each.columns for each in mapped)
                    if _is_a_number(block.text(row, column)) and not is_mapped:
                        yield f"{block.address(row, column)}, {where}"


def _is_words(text: str) -> bool:
    return bool(text) and not _is_a_number(text)


def _filled_in(cell: str, texts: list[str]) -> str:
    if REFERENCE.fullmatch(cell):
        return texts[0]
    remaining = iter(texts)
    marks = next((each for each in map(marks_of, texts) if each.broken or each.is_struck), PLAIN)
    return marked(REFERENCE.sub(lambda _: next(remaining), cell).strip(), marks)


def _values(blocks: dict[str, list[Block]]) -> Block | None:
    """The cells that each make one event. A row with no value takes its date, or its largest."""
    if len(blocks.get("value", ())) > 1:
        raise _Mistake("value", "it has two references. Give each its own row of the map.")
    every = blocks.get("value") or blocks.get("date") or [b for bs in blocks.values() for b in bs]
    return max(every[::-1], key=lambda block: block.shape[0] * block.shape[1], default=None)


def _out_of_line(line: Row, blocks: dict[str, list[Block]], values: Block) -> Iterator[RowWarning]:
    for column, block in ((column, each) for column, its in blocks.items() for each in its):
        if any(
            ours not in (1, theirs) for ours, theirs in zip(block.shape, values.shape, strict=True)
        ):
            sizes = (
                f"{rows} row(s) by {across} column(s)"
                for rows, across in (block.shape, values.shape)
            )
            mend = "Give one cell, a column as tall as they are, or a row as wide."
            raise _Mistake(column, "it is {}, and the values are {}. ".format(*sizes) + mend)
        is_shifted = any(
            len(a) > 1 and a != b and not set(a).isdisjoint(b)
            for a, b in zip(block.span, values.span, strict=True)
        )
        if block.sheet is values.sheet and is_shifted:
            message = "it does not start in line with the values. Check both ranges."
            yield RowWarning(*line.fault(column, message))


def read_mapped(workbook: File, its_map: File, batch: Batch) -> Iterator[Row | Fault]:
    try:
        if not is_workbook(workbook.data):
            raise Unreadable("it is no workbook, so a map cannot read it. Save it as .xlsx.")
        reading = _Reading(workbook, its_map, batch)
        lines = read_file(its_map, batch.defaults, (EXPECT, PASS_OVER))
        yield from as_seen(
            row
            for line in lines
            for row in (reading.rows(line) if isinstance(line, Row) else [line])
        )
        yield from reading.notes()
    except Unreadable as why:
        yield whole_file(workbook.origin, why)
