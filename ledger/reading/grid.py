"""Finding the table in a grid of cells: one row an event, or one column a year."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from ledger import limits
from ledger.cells import dates, words
from ledger.errors import Fault, nearest, quoted
from ledger.reading.batch import Row
from ledger.reading.columns import all_columns

Line = tuple[int, Sequence[str]]


class Broken(str):
    """A cell that holds no usable value. The text says why."""


def _keys(cells: Sequence[str]) -> list[str]:
    return [words.key(cell) for cell in cells[: limits.COLUMNS] if len(cell) < 50]


def headings_in(cells: Sequence[str]) -> int:
    return sum(key in all_columns() for key in _keys(cells))


def is_heading(cells: Sequence[str]) -> bool:
    return "type" in _keys(cells) and headings_in(cells) >= 2


def no_table(origin: str) -> Fault:
    return Fault(
        origin,
        None,
        None,
        f"no row of headings with a type column in the first {limits.TITLE_ROWS} rows. "
        "`regledger template` writes a file to start from.",
    )


def rows(origin: str, grid: Iterable[Line]) -> Iterator[Row | Fault]:
    lines = iter(grid)
    found = next((line for line in islice(lines, limits.TITLE_ROWS) if is_heading(line[1])), None)
    if found is None:
        yield no_table(origin)
        return
    heading_row, headings = found
    if len(headings) > limits.COLUMNS and any(headings[limits.COLUMNS :]):
        yield Fault(origin, heading_row, None, f"over {limits.COLUMNS} columns. Remove the rest.")
        return
    names, years, faults = _read_headings(origin, heading_row, headings)
    yield from faults
    in_order = [names.get(index, "") for index in range(len(headings))]
    plain = all(in_order)
    for number, cells in lines:
        # The usual row of the usual file needs none of the care below.
        if plain and len(cells) == len(in_order) and Broken not in map(type, cells):
            pairs = zip(in_order, map(str.strip, cells), strict=True)
            if item := {name: text for name, text in pairs if text}:
                yield Row(origin, number, item)
            continue
        filled = {
            index: text
            for index, cell in enumerate(cells)
            if cell and (text := cell if type(cell) is Broken else cell.strip())
        }
        if not filled:
            continue
        if Broken in map(type, filled.values()) or not filled.keys() <= names.keys():
            unusable = list(_unusable(origin, number, filled, names, years))
            if unusable:
                yield from unusable
                continue
        item = {names[index]: text for index, text in filled.items()}
        item.pop("", None)
        if not years:
            yield Row(origin, number, item)
        elif (
            "year" in item
            or "value" in item
            or not ("unit" in item or filled.keys() & years.keys())
        ):
            yield from _single(origin, number, item, in_years=bool(filled.keys() & years.keys()))
        else:
            for index, year in years.items():
                if index in filled:
                    yield Row(origin, number, item | {"year": year, "value": filled[index]}, year)


def _single(
    origin: str, number: int, item: dict[str, str], *, in_years: bool
) -> Iterator[Row | Fault]:
    """A row of a year-by-year table that gives its own year or value, such as a determination."""
    if in_years:
        message = "the row fills both year or value and the years' columns. Use one or the other."
        yield Fault(origin, number, "year", message)
    else:
        yield Row(origin, number, item)


def _read_headings(
    origin: str, number: int, headings: Sequence[str]
) -> tuple[dict[int, str], dict[int, str], list[Fault]]:
    """Each headed column's name ("" for a year or a faulty heading), the years, and faults."""
    names: dict[int, str] = {}
    years: dict[int, str] = {}
    faults = []
    for index, cell in enumerate(headings):
        if not (heading := cell.strip()):
            continue
        names[index] = ""
        try:
            wide = dates.looks_like_a_year(heading)
            name = dates.year(heading) if wide else _column(heading)
            if name in names.values() or name in years.values():
                raise ValueError("this heading stands twice. Keep one of the columns.")
            (years if wide else names)[index] = name
        except ValueError as error:
            faults.append(Fault(origin, number, quoted(heading), str(error)))
    return names, years, faults


def _column(heading: str) -> str:
    if name := all_columns().get(words.key(heading)):
        return name
    raise ValueError(f"there is no such column. {nearest(heading, all_columns().values())}")


def _unusable(
    origin: str, number: int, filled: dict[int, str], names: dict[int, str], years: dict[int, str]
) -> Iterator[Fault]:
    for index, text in filled.items():
        if index not in names:
            yield Fault(
                origin,
                number,
                str(index + 1),
                "this cell has no heading. If a number or text holds a comma, put it in quotes.",
            )
            return
        if type(text) is Broken:
            yield Fault(origin, number, names[index] or years.get(index), str(text))
