"""Finding the table in a grid of cells: one row an event, or one column a year or an account."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice, pairwise

from ledger import limits
from ledger.cells import words
from ledger.errors import Fault, RowWarning
from ledger.events.base import Provenance
from ledger.reading import headings
from ledger.reading.batch import Row
from ledger.reading.columns import IMPORTABLE
from ledger.reading.headings import Headings, is_heading
from ledger.reading.seen import some_of
from ledger.reading.workbooks.book import column_letters

Line = tuple[int, Sequence[str]]
Cite = Callable[[int, int], Provenance]  # from a cell's row and column

_SPLIT_NUMBER = re.compile(r"[-($]*([1-9][0-9]{0,2}),([0-9]{3})(?:\.[0-9]+)?\)?")
_UNLIKE = 3
_FREE_TEXT = "note", "source"


def no_table(origin: str) -> Fault:
    return Fault(
        origin,
        None,
        None,
        f"no row of headings with a type column in the first {limits.TITLE_ROWS} rows. Read a "
        "workbook of your own with --map, or start from the file that `regledger template` writes.",
    )


def _table(
    origin: str, lines: Iterator[Line], extra: Sequence[str]
) -> tuple[Headings | None, list[Fault]]:
    titles = []
    for number, cells in islice(lines, limits.TITLE_ROWS):
        if is_heading(cells):
            break
        titles.append((number, cells))
    else:
        return None, [no_table(origin)]
    if any(cells[limits.COLUMNS :]):
        return None, [
            Fault(origin, number, None, f"over {limits.COLUMNS} columns. Remove the rest.")
        ]
    table = headings.read(origin, number, cells, extra)
    message = "this event stands above the headings, so it was not read. Move it below them."
    above = (at for at, title in titles if _is_an_event(title, table))
    return table, [*(RowWarning(origin, at, None, message) for at in above), *table.faults]


def _is_an_event(cells: Sequence[str], table: Headings) -> bool:
    filled = {table.columns.get(at): cell for at, cell in enumerate(cells) if cell.strip()}
    return len(filled) > 1 and words.key(filled.get("type", "")) in map(words.key, IMPORTABLE)


def _events(
    origin: str, number: int, filled: dict[int, str], table: Headings, cite: Cite | None = None
) -> Iterator[Row | Fault]:
    item = {name: filled[index] for index, name in table.columns.items() if index in filled}
    spread = {index: told for index, told in table.spread.items() if index in filled}
    if clash := next((c for c, _ in spread.values() if c in item or "value" in item), None):
        message = f"the row fills both {clash} or value and the {clash}s' columns."
        yield Fault(origin, number, clash, f"{message} Use one or the other.")
        return
    for index, (column, heading) in spread.items():
        cells = item | {column: heading, "value": filled[index]}
        yield Row(origin, number, cells, heading, read_from=cite and cite(number, index + 1))
    # With nothing in its years, a row that has a unit, or only a type, is waiting to be filled in.
    is_own = "value" in item or any(column in item for column, _ in table.spread.values())
    is_waiting = table.spread and not is_own and ("unit" in item or item.keys() == {"type"})
    if item.keys() == {"type"} and len(item["type"].split()) > 2 and not spread:
        yield RowWarning(origin, number, None, "it holds only a remark, so it was not read.")
    elif item and not (spread or is_waiting):
        places = {name: index for index, name in table.columns.items() if index in filled}
        index = places.get("value", min(places.values()))
        yield Row(origin, number, item, read_from=cite and cite(number, index + 1))


def sheet_rows(
    origin: str, grid: Iterable[Line], cite: Cite, extra: Sequence[str] = ()
) -> Iterator[Row | Fault]:
    table, faults = _table(origin, lines := iter(grid), extra)
    yield from faults
    unheaded = []
    for number, cells in lines if table else ():
        filled = {index: cell for index, cell in enumerate(cells) if cell}
        if table:
            unheaded += [f"{column_letters(at + 1)}{number}" for at in filled if not table.has(at)]
            yield from _events(origin, number, filled, table, cite)
    if unheaded:
        yield RowWarning(origin, None, None, f"left out, as under no heading: {some_of(unheaded)}.")


def text_rows(
    origin: str, grid: Iterable[Line], delimiter: str, extra: Sequence[str] = ()
) -> Iterator[Row | Fault]:
    table, faults = _table(origin, lines := iter(grid), extra)
    yield from faults
    if table is None:
        return
    names = list(table.columns.values())
    is_plain = list(table.columns) == list(range(len(names))) and not (
        table.spread or table.left_out
    )
    needed = max([*table.spread, *(at for at, name in table.columns.items() if name != "note")])
    after_value = names.index("value") + 1 if "value" in names[:-1] else 0
    may_spill = delimiter == "," and after_value and names[after_value] in _FREE_TEXT
    short = []
    for number, cells in lines:
        # The usual row of the usual file needs none of the care below.
        is_whole = is_plain and len(cells) == len(names)
        if is_whole and any(cells[1:]) and not (may_spill and cells[after_value][:3].isdigit()):
            pairs = zip(names, map(str.strip, cells), strict=True)
            if item := {name: text for name, text in pairs if text}:
                yield Row(origin, number, item)
        elif filled := {index: text for index, cell in enumerate(cells) if (text := cell.strip())}:
            if (stray := next((at for at in filled if not table.has(at)), None)) is not None:
                mend = "If a number or text holds a comma, put it in quotes."
                yield Fault(origin, number, str(stray + 1), f"this cell has no heading. {mend}")
                continue
            if len(cells) <= needed:
                short.append(number)
            if delimiter == ",":
                yield from _split_numbers(origin, number, filled, table)
            yield from _events(origin, number, filled, table)
    if short:
        message = f"there are fewer cells than headings in row {some_of(short)}, so the last"
        mend = "Check that no comma is missing."
        yield RowWarning(origin, None, None, f"{message} columns were taken as empty. {mend}")


def _split_numbers(
    origin: str, number: int, filled: dict[int, str], table: Headings
) -> Iterator[Fault]:
    """Without quotes, 2,500 fills two columns of values, or spills into one that takes any text."""
    values = {*table.spread, *(at for at, name in table.columns.items() if name == "value")}
    for one, other in pairwise(filled):
        takes_text = other in table.left_out or table.columns.get(other) in _FREE_TEXT
        is_beside = one in values and other == one + 1 and (takes_text or other in table.spread)
        if is_beside and (found := _SPLIT_NUMBER.fullmatch(f"{filled[one]},{filled[other]}")):
            low, high = sorted(map(int, found.groups()))
            if found[2].startswith("0") or high > low * _UNLIKE or takes_text:
                message = (
                    f"{found[0]} was read as two cells. If it is one number, put it in quotes."
                )
                yield RowWarning(origin, number, None, message)
