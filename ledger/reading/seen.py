"""Holding a workbook's rows to what a person sees in it, and saying where that is in doubt."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from ledger.cells import numbers, units
from ledger.errors import Fault, RowWarning
from ledger.reading.batch import Row
from ledger.reading.workbooks.shown import HIDES_ITS_NUMBER, Marked, marks_of
from ledger.units import measure

_LISTED = 12
_HIDDEN = "left out, as hidden or filtered: {}. Show them in the workbook to have them read."
_BLANK = "left out, as empty but for zeros: {}."
_NOT_NAMES = "value", "note", "source"
_STRUCK = "left out, as struck through: {}."
_HIDDEN_LABEL = "a hidden cell was read for: {}. Show it, and check it."
_FOOTNOTE = "a raised footnote mark was left off for: {}. Read the footnotes."
_SCALED = "taken as shown, in thousands or millions, and not as held: {}."


def some_of(places: Sequence[object]) -> str:
    more = f" and {len(places) - _LISTED:,} more" if len(places) > _LISTED else ""
    return ", ".join(map(str, places[:_LISTED])) + more


def _left_out(row: Row) -> str | None:
    filled = [marks_of(cell) for cell in row.cells.values() if isinstance(cell, Marked)]
    value = marks_of(row.cells.get("value") or row.cells.get("type", ""))
    if value.in_hidden_row or (value.in_hidden_column and row.value_heading != "value"):
        return _HIDDEN
    if filled and value.is_struck:
        return _STRUCK
    names = (cell for column, cell in row.cells.items() if column not in _NOT_NAMES)
    is_unnamed = any(map(_is_a_hidden_zero, names)) and _is_zero(row.cells.get("value", "0"))
    return _BLANK if is_unnamed else None


def _is_zero(cell: str) -> bool:
    return "0" in cell and not cell.strip("0.%")


def _is_a_hidden_zero(cell: str) -> bool:
    """A link to an empty cell gives 0, which models hide so that it looks empty again."""
    return marks_of(cell).broken == HIDES_ITS_NUMBER and _is_zero(cell)


def _doubt(column: str, cell: str) -> str:
    marks = marks_of(cell)
    if marks.is_struck and column not in ("note", "source"):
        return "it is struck through, and its value is not. Strike through both, or neither."
    if marks.is_covered and column in ("value", "total", "banked"):
        return "one merged cell would count more than once. Give each row and column its own value."
    if marks.thousands and column != "value":
        return "its format shows it in thousands or millions. Give it a plain format."
    return "" if column == "note" and "struck" in marks.broken else marks.broken


def _is_another_unit(printed: str, unit: str) -> bool:
    """A bare $ is printed before thousands and millions too."""
    try:
        shown, ours = measure(units.listed_or_price(printed)), measure(unit)
    except ValueError:
        return False
    return printed != "$" and shown != ours and (printed == "%" or shown.base == ours.base)


def _in_its_unit(cell: str, written: str) -> str:
    """A format can show 2,500,000 as 2,500, and only the unit can tell which is meant."""
    marks = marks_of(cell)
    try:
        unit, held = (
            units.of_any_kind(written.lower().replace("incl gst", "")),
            numbers.number(cell).value,
        )
    except ValueError:
        if marks.thousands and not written:
            raise ValueError("its format shows it in thousands. Give it a plain format.") from None
        return cell  # the row's own faults will name it
    scale, divisor = measure(unit).scale, 1000**marks.thousands
    shown = held.scaleb(-3 * marks.thousands)
    if marks.prints_dollars and unit.startswith("c/"):
        raise ValueError(f"its format shows it in $, but the unit is {unit}. Change one of them.")
    if not marks.printed_scale and _is_another_unit(marks.printed_words, unit):
        raise ValueError(
            f"its format shows it in {marks.printed_words}, but the unit is {unit}. "
            "Change one of them."
        )
    if marks.printed_scale == divisor * scale:
        return cell
    if marks.printed_scale == scale or (
        not marks.printed_scale and (divisor == 1 or scale >= divisor)
    ):
        return f"{shown:f}" if divisor > 1 else cell
    suffix = f" {marks.printed_words}".rstrip() if marks.printed_scale else ""
    raise ValueError(
        f"it holds {held:,f}, and its format shows {shown.normalize():,f}{suffix}. Give the unit "
        "of what is shown, such as $'000 or $m, or give the cell a plain format."
    )


def _faults(row: Row) -> Iterator[Fault]:
    for column, cell in row.cells.items():
        if doubt := _doubt(column, cell):
            yield row.fault(column, doubt)


def _without_hidden_zeros(row: Row) -> Row:
    shown = {
        n: cell for n, cell in row.cells.items() if n == "value" or not _is_a_hidden_zero(cell)
    }
    return row._replace(cells=shown)


def as_seen(rows: Iterable[Row | Fault]) -> Iterator[Row | Fault]:
    notes: dict[tuple[str, str], list[str]] = defaultdict(list)

    def note(row: Row, message: str) -> None:
        notes[row.origin, message].append(row.read_from.cell if row.read_from else str(row.number))

    for row in rows:
        if not isinstance(row, Row) or row.is_unread:
            yield row
        elif all(map(_is_zero, row.cells.values())):
            note(row, _BLANK)
        elif Marked not in map(type, row.cells.values()):
            yield row
        elif why := _left_out(row):
            note(row, why)
            if why == _HIDDEN:
                yield row._replace(is_unread=True)
        elif faults := list(_faults(row := _without_hidden_zeros(row))):
            yield from faults
        else:
            marks, value = list(map(marks_of, row.cells.values())), row.cells.get("value", "")
            if any(each.in_hidden_column or each.in_hidden_row for each in marks):
                note(row, _HIDDEN_LABEL)
            if any(each.footnote for each in marks):
                note(row, _FOOTNOTE)
            cells = {column: str(cell) for column, cell in row.cells.items()}
            try:
                if isinstance(value, Marked):
                    cells["value"] = str(_in_its_unit(value, cells.get("unit", "")))
                    if cells["value"] != value:
                        note(row, _SCALED)
                yield row._replace(cells=cells)
            except ValueError as error:
                yield row.fault("value", str(error))
    for (origin, message), places in notes.items():
        yield RowWarning(origin, None, None, message.format(some_of(list(dict.fromkeys(places)))))
