"""Reading a user's own workbook in place, by a map: an events file that refers to its cells."""

import json
import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cache
from hashlib import sha256
from typing import NamedTuple

from ledger.cells import dates, numbers, units
from ledger.errors import Fault, RowWarning, quoted
from ledger.events.base import NO_YEAR, Provenance
from ledger.reading.batch import Batch, Mapped, Row
from ledger.reading.drafts import Novelty
from ledger.reading.files import File, read_file, whole_file
from ledger.reading.map_headings import Cell, Headings, Texts, is_a_number, tidy
from ledger.reading.references import REFERENCE, Block, resolve
from ledger.reading.seen import as_seen, some_of
from ledger.reading.workbooks.book import Span, Unreadable, column_letters, within
from ledger.reading.workbooks.opening import is_workbook, open_book
from ledger.reading.workbooks.shown import PLAIN, marked, marks_of
from ledger.years import Year

EXPECT, PASS_OVER = "expect", "pass_over"
# These say something of one value alone, so an empty one does not repeat the one before.
_NOT_LABELS = {"value", "total", "banked", "note", "date", "predecessor"} | {
    *("confidential", "trial", "rounded", "explained", "developer")
}
_NOT_NAMING = {*_NOT_LABELS, "unit", "source", "status"}
_NEAR_THE_END = 50  # rows or columns, or as many again as the range has
_SELDOM_REPEATED = {"status", "name", "year", "unit"}
# A longer label, such as Total Fire Ban costs, may well be an item.
_TOTAL = re.compile(r"(?i)(?:\S+ )?(?:sub-?)?totals?\W*(?:\S+)?(?: \(.*\))?")
_GUARD = re.compile(r"{(?P<reference>[^{}]+)}\s*=\s*(?P<label>.*)", re.S)


class _Mistake(Exception):
    """In a column of the map."""

    def __init__(self, column: str, message: str) -> None:
        self.column, self.message = column, message


def _is_passed_over(value: str, listed: str) -> bool:
    wanted, text = [tidy(each) for each in listed.split(";") if each.strip()], tidy(value)
    if is_a_number(text):
        return "0" in wanted and not numbers.number(text).value
    # So that a mistyped number is never passed over, "text" is only what has no digits.
    is_text = not re.search("[0-9]", text) and bool({"text", "yes"} & set(wanted))
    return is_text or any(each == text or (len(each) > 3 and each in text) for each in wanted)


def _digest(rows: Iterable[dict[str, str]]) -> str:
    said = sorted(json.dumps(sorted(each.items())) for each in rows)
    return sha256("".join(said).encode()).hexdigest()[:12]


def _without_addresses(cells: dict[str, str]) -> dict[str, str]:
    return {n: REFERENCE.sub(lambda found: found[1].partition("!")[0], c) for n, c in cells.items()}


class _Line(NamedTuple):
    """A row of the map, with the cells that it refers to."""

    row: Row
    blocks: dict[str, list[Block]]
    values: Block
    headings: Headings


class _Reading:
    def __init__(self, workbook: File, its_map: File, lines: Sequence[Row], batch: Batch) -> None:
        self._origin, self._book, self._batch = workbook.origin, open_book(workbook.data), batch
        self._map, self._digest = its_map.provenance(), _digest(each.cells for each in lines)
        self._file = workbook.provenance().model_copy(update={"map": self._map.file})
        self._passed_over: dict[str, list[str]] = defaultdict(list)
        self._inherited: dict[tuple[str, str], list[str]] = defaultdict(list)
        # By the digest of each without its addresses.
        self._lines: dict[str, list[_Line]] = defaultdict(list)
        self._filled, self._texts = cache(lambda block: list(block.filled())), cache(Texts)
        batch.keep(self._file, workbook.data)
        batch.keep(self._map, its_map.data)
        batch.mapped = self._mapped = Mapped(self._map.file, self._digest, {}, self._moved, [])

    def _label(self, block: Block, down: int, across: int) -> Cell:
        """Where a value's label stands: in line with it, or in the last filled cell before."""
        cell, (rows, columns) = block.at(down, across), block.span
        if 1 not in block.shape:
            block = Block(block.sheet, Span(rows, range(cell[1], cell[1] + 1)))
            columns = block.span.columns
        filled = self._filled(block)
        at = bisect_right(filled, (cell[0] - rows[0], cell[1] - columns[0]))
        before = (block.at(*filled[each]) for each in reversed(range(at)))
        return next((each for each in before if block.text(*each)), block.at(0, 0))

    def _moved(self, then: Provenance, now: Provenance | None) -> Fault | None:
        """A reference that the map's author has changed is theirs to vouch for."""
        digest, _, kind = (then.map_key or "").partition("/")
        at = now if now and digest == self._digest else then
        span = Span.of(at.cell)
        if not (span and then.headings) or (now and (now.sheet, now.cell) != (at.sheet, at.cell)):
            return None
        row, column = span.rows[0], span.columns[0]
        for line in self._lines.get(kind, ()):
            is_ours = line.values.sheet.name == at.sheet and line.values.holds(row, column)
            if why := is_ours and line.headings.moved(json.loads(then.headings), row, column):
                return line.row.fault("value", why)
        return None

    def _block(self, column: str, reference: str) -> Block:
        try:
            return resolve(self._book, reference)
        except ValueError as error:
            raise _Mistake(column, str(error)) from None

    def _guards(self, expected: str, values: Block | None) -> Iterator[Cell]:
        for guard in filter(None, map(str.strip, expected.split(";"))):
            if found := _GUARD.fullmatch(guard):
                block, label = self._block(EXPECT, found["reference"]), found["label"]
                row, column = block.at(0, 0)
            elif values and "{" not in guard:
                block, label, (row, column) = values, guard, values.at(0, 0)
                in_use = within(values.sheet.contents.columns_in(row), range(1, column))
                before = [at for at in in_use if _is_words(values.text(row, at))]
                matching = [at for at in before if tidy(values.text(row, at)) == tidy(label)]
                column = (matching or before or [1])[-1]
            else:
                raise _Mistake(EXPECT, "write it like {Model!B12} = Annual revenue.")
            if tidy(there := block.text(row, column)) != tidy(label):
                holds = f"holds {quoted(there)}" if there else "is empty"
                cause = f"{block.address(row, column)} {holds}, and not {quoted(label)}"
                mend = "If rows or columns have moved, change the map to match."
                raise _Mistake(EXPECT, f"{cause}. {mend}")
            yield row, column

    def rows(self, line: Row) -> Iterator[Row | Fault]:
        cells = dict(line.cells)
        expected, passing = cells.pop(EXPECT, ""), cells.pop(PASS_OVER, "")
        line, kind = line._replace(cells=cells), _digest([_without_addresses(cells)])
        key = f"{self._digest}/{kind}"
        try:
            blocks = {
                column: [self._block(column, each) for each in REFERENCE.findall(cell)]
                for column, cell in cells.items()
                if REFERENCE.search(cell)
            }
            values = _values(blocks)
            guarded = list(self._guards(expected, values))
            if values is None:
                update = {"map": self._map.file, "map_key": key, "cell": f"row {line.number}"}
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

        def is_data(row: int, column: int) -> bool:
            read = (each for its in blocks.values() for each in its if each.sheet is values.sheet)
            return any(each.holds(row, column) for each in read) or _is_passed_over(
                values.text(row, column), ";".join(set(passing.split(";")) - {"text", "yes"})
            )

        naming = [each for name in blocks.keys() - _NOT_NAMING for each in blocks[name]]
        headings = Headings(
            self._texts(values.sheet), values, naming, cells.get("year", ""), is_data, guarded
        )
        self._lines[kind].append(ours := _Line(line, blocks, values, headings))
        yield from self._read(ours, key, passing)
        yield from self._out_of_reach(ours, key)

    def _read(self, ours: _Line, key: str, passing: str) -> Iterator[Row | Fault]:
        line, blocks, values, _ = ours
        for at in [(0, 0), *(at for each in blocks.get("year", ()) for at in each.filled())]:
            self._cover(self._row(ours, key, *at).cells)
        is_empty = True
        for down, across in values.filled():
            row = self._row(ours, key, down, across)
            self._cover(row.cells)
            if value := values.text(*values.at(down, across)):
                if self._is_spare(ours, value, down, across):
                    self._passed_over[row.origin].append(f"{row.value_heading}{row.number}")
                    continue
                is_empty = False
                for name in _SELDOM_REPEATED & blocks.keys() & row.cells.keys():
                    if not blocks[name][0].text(*blocks[name][0].at(down, across)):
                        self._inherited[row.origin, name].append(f"{row.value_heading}{row.number}")
                yield from self._unless_text(row, value, passing)
        if is_empty and values.shape == (1, 1):
            self._mapped.blanks.extend(filter(None, [self._row(ours, key, 0, 0).read_from]))
        if is_empty:
            message = "its cells in the workbook are all empty, so it records nothing."
            yield RowWarning(line.origin, line.number, None, message)

    @staticmethod
    def _is_spare(ours: _Line, value: str, down: int, across: int) -> bool:
        """A nil on a row of a list that has no label of its own."""
        labels = [
            e for n in ours.blocks.keys() - _NOT_NAMING for e in ours.blocks[n] if e.shape[0] > 1
        ]
        is_unnamed = labels and not any(each.text(*each.at(down, across)) for each in labels)
        return bool(is_unnamed) and _is_passed_over(value, "0")

    def _out_of_reach(self, ours: _Line, key: str) -> Iterator[Row]:
        """What an inserted row or column has pushed past the range's end has not vanished."""
        down, across = (max(each, _NEAR_THE_END) * (each > 1) for each in ours.values.shape)
        blocks = {n: [each.widened(down, across) for each in its] for n, its in ours.blocks.items()}
        wider = ours._replace(blocks=blocks, values=ours.values.widened(down, across))
        for at in wider.values.filled() if down or across else ():
            if not ours.values.holds(*wider.values.at(*at)):
                yield self._row(wider, key, *at)._replace(is_unread=True)

    def _row(self, ours: _Line, key: str, down: int, across: int) -> Row:
        line, blocks, values, headings = ours
        cells = {"source": self._file.file} | line.cells
        places = {name: (line.origin, line.number, name) for name in ("type", *cells)}
        for name, its_blocks in blocks.items():
            texts = []
            for block in its_blocks:
                is_label = name not in _NOT_LABELS and block != values
                row, column = (self._label if is_label else Block.at)(block, down, across)
                texts.append(block.text(row, column))
                sheet = f"{self._origin}, sheet {block.sheet.name}"
                places[name] = sheet, row, column_letters(column)
            cells[name] = _filled_in(cells[name], texts)
            if name == "unit" and type(cells[name]) is str:
                cells[name] = units.in_heading(cells[name])
        row, column = values.at(down, across)
        read_from = self._file.at(values.sheet.name, f"{column_letters(column)}{row}")
        return Row(
            f"{self._origin}, sheet {values.sheet.name}",
            row,
            {name: cell for name, cell in cells.items() if cell},
            column_letters(column),
            Novelty.IF_CHANGED,
            read_from.model_copy(update={"map_key": key, "headings": headings.of(row, column)}),
            places,
        )

    def _unless_text(self, row: Row, value: str, passing: str) -> Iterator[Row | Fault]:
        marks = marks_of(value)
        is_left_out = marks.in_hidden_row or marks.in_hidden_column or marks.is_struck
        if "value" not in row.cells or marks.broken or is_left_out:
            yield row
        elif _is_passed_over(value, passing):
            self._passed_over[row.origin].append(f"{row.value_heading}{row.number}")
            if not is_a_number(value):
                yield row._replace(is_unread=True)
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
            self._mapped.years.setdefault(tidy(network), set()).add(int(year))

    def notes(self) -> Iterator[RowWarning]:
        for origin, cells in self._passed_over.items():
            yield RowWarning(origin, None, None, f"passed over, as the map says: {some_of(cells)}.")
        lines = sorted(
            (e for its in self._lines.values() for e in its), key=lambda e: e.row.number or 0
        )
        for line, _, block, _ in lines:
            if left := next(self._just_beyond(block, [each.values for each in lines]), None):
                message = f"{left} its range, holds a number that is not read."
                yield RowWarning(line.origin, line.number, None, message)
        for (origin, name), cells in self._inherited.items():
            message = f"the {name} is empty, and repeats the one before, for: {some_of(cells)}."
            yield RowWarning(origin, None, None, message)

    def _just_beyond(self, block: Block, mapped: Sequence[Block]) -> Iterator[str]:
        """An inserted row or column pushes the last one out of the map's reach."""
        rows, columns = block.span
        below, right = range(rows.stop, rows.stop + 1), range(columns.stop, columns.stop + 1)
        edges = {
            "just below": (rows, Span(below, columns), Span(below, range(1, columns[0]))),
            "just beside": (columns, Span(rows, right), Span(range(1, rows[0]), right)),
        }
        filled = block.sheet.contents.filled
        for where, (side, cells, labels) in edges.items():
            if len(side) > 1 and not any(_TOTAL.fullmatch(block.text(*e)) for e in filled(labels)):
                for cell in filled(cells):
                    is_mapped = any(e.sheet is block.sheet and e.holds(*cell) for e in mapped)
                    if is_a_number(block.text(*cell)) and not is_mapped:
                        yield f"{block.address(*cell)}, {where}"


def _is_words(text: str) -> bool:
    return bool(text) and not is_a_number(text)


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
            len(a) > 1 and a != b and a.start < b.stop and b.start < a.stop
            for a, b in zip(block.span, values.span, strict=True)
        )
        if block.sheet is values.sheet and is_shifted:
            message = "it does not start in line with the values. Check both ranges."
            yield RowWarning(*line.fault(column, message))


def read_mapped(workbook: File, its_map: File, batch: Batch) -> Iterator[Row | Fault]:
    try:
        if not is_workbook(workbook.data):
            raise Unreadable("it is no workbook, so a map cannot read it. Save it as .xlsx.")
        lines = list(read_file(its_map, batch.defaults, (EXPECT, PASS_OVER)))
        reading = _Reading(workbook, its_map, [e for e in lines if isinstance(e, Row)], batch)
        yield from as_seen(
            row
            for line in lines
            for row in (reading.rows(line) if isinstance(line, Row) else [line])
        )
        yield from reading.notes()
    except Unreadable as why:
        yield whole_file(workbook.origin, why)
