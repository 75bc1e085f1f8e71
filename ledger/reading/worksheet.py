"""A filled-in worksheet, from its page or its workbook, as rows to import."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from ledger.cells import words
from ledger.errors import Fault, RowWarning, nearest, quoted
from ledger.events.base import Provenance
from ledger.events.titles import ACCOUNT_TITLES, capitalised
from ledger.reading.batch import Row
from ledger.reading.drafts import Novelty
from ledger.reading.seen import as_seen
from ledger.reading.workbooks import shown
from ledger.reading.workbooks.book import Sheet, column_letters
from ledger.years import Year

Record = dict[str, str]

SHEET, TITLE = "Worksheet", "regledger worksheet"
# The status of a measured amount in the columns t−2, t−1 and t.
STATUSES = "audited", "estimate", "forecast"
# In the workbook, counted from 0. The last is hidden, and says what each cell records.
WHAT, NAME, UNIT, FIRST_VALUE, FIRST_LAST, MEANING = 0, 1, 2, 3, 6, 9
COMMON = {"Network": "network", "Known on": "known_at", "Source": "source"}
_NAMES_APART = " / "


class Addable(NamedTuple):
    cells: Record
    names: tuple[str, ...]  # the columns that its name fills
    status: str | None = None  # None where that goes by the year's column


def _addable() -> Iterator[tuple[str, Addable]]:
    for account, title in ACCOUNT_TITLES.items():
        its, label = {"account": account}, capitalised(title)
        if account in ("dppc", "jurisdictional"):
            yield f"{label} payment", Addable({"type": "payment", **its}, ("name",))
        yield f"{label} revenue, other", Addable({"type": "revenue", **its}, ("name",))
        yield f"{label} revenue forgone", Addable({"type": "forgone_revenue", **its}, ())
        yield f"{label} unpaid charges", Addable({"type": "unpaid_charges", **its}, ())
        priced = "tariff_class", "tariff", "component"
        yield f"{label} price", Addable({"type": "price", **its}, priced, "forecast")
    for label in ("Incentive", "Adjustment", "Pass-through"):
        yield label, Addable({"type": label.lower().replace("-", "_")}, ("name",), "approved")
    yield "Quantity", Addable({"type": "quantity"}, ("tariff", "component"))
    yield "Trial revenue", Addable({"type": "trial_revenue"}, ("tariff",))
    for label, prices in (("last year's", "prior"), ("proposed", "proposed")):
        cells = {"type": "class_revenue", "prices": prices, "covers": "class"}
        yield f"Class revenue at {label} prices", Addable(cells, ("tariff_class",), "forecast")
    for kind in ("avoidable", "stand-alone"):
        cells = {"type": "cost_bound", "kind": kind}
        yield f"{capitalised(kind)} cost", Addable(cells, ("tariff_class",), "forecast")


ADDABLE = dict(_addable())


class Filled(NamedTuple):
    """One row of a worksheet, as it came back."""

    origin: str
    number: int | None
    what: str
    name: str
    unit: str
    values: Sequence[str]  # for t−2, t−1 and t
    # What each value would record. None for a row that the user has added.
    records: Sequence[Record | None] | None
    section: str = ""


def _added(filled: Filled, year: Year) -> list[Record | None]:
    by_key = {words.key(label): each for label, each in ADDABLE.items()}
    if (kind := by_key.get(words.key(filled.what))) is None:
        raise ValueError(
            f"{quoted(filled.what)} is not a kind of line. {nearest(filled.what, ADDABLE)}"
        )
    columns = kind.names or (("name",) if filled.name else ())
    names = filled.name.split(_NAMES_APART, len(columns) - 1) if filled.name else []
    if len(names) != len(columns):
        wanted = _NAMES_APART.join(each.removeprefix("tariff_") for each in columns)
        raise ValueError(f"its name is not whole. Write it as: {wanted}")
    cells = kind.cells | dict(zip(columns, names, strict=True))
    return [
        {**cells, "year": str(year - 2 + at), "status": kind.status or status}
        for at, status in enumerate(STATUSES)
    ]


def _label(filled: Filled) -> str:
    return ", ".join(filter(None, (filled.what, filled.name)))


def _rows(
    filled: Filled, year: Year, common: Record, book: Provenance | None
) -> Iterator[Row | Fault]:
    origin = filled.origin if book else _label(filled) or filled.origin
    try:
        records = filled.records or _added(filled, year)
    except ValueError as error:
        yield Fault(origin, filled.number, None, str(error))
        return
    for at, (value, record) in enumerate(zip(filled.values, records, strict=True)):
        heading = str(year - 2 + at)
        if value and record is None:
            mend = "Move it to a shaded cell, or add a line for it."
            yield Fault(origin, filled.number, heading, f"this line has no such year. {mend}")
        elif value and record:
            cells = {**record, **common, "value": "0" if value.casefold() == "nil" else value}
            cells |= {"unit": filled.unit} if filled.unit else {}
            cell = f"{column_letters(FIRST_VALUE + at + 1)}{filled.number}"
            yield Row(
                origin, filled.number, cells, heading, read_from=book and book.at(book.sheet, cell)
            )


def _left_blank(sheet: Iterable[Filled]) -> Iterator[RowWarning]:
    blank: dict[str, list[str]] = defaultdict(list)
    for filled in sheet:
        pairs = zip(filled.values, filled.records or [None] * len(STATUSES), strict=True)
        if years := [record.get("year", "") for value, record in pairs if record and not value]:
            blank[filled.section].append(
                f"{_label(filled)} ({', '.join(years)})".replace(" ()", "")
            )
    for section, labels in blank.items():
        told = f"left blank, so nothing is recorded for: {'; '.join(labels)}."
        yield RowWarning(section, None, None, told)


def rows(
    sheet: Sequence[Filled],
    year: Year,
    common: Record,
    determinations: Iterable[Row] = (),
    book: Provenance | None = None,
) -> Iterator[Row | Fault]:
    """`common` is the network, the date and the source, which every row takes."""
    found: list[Row | Fault] = [
        each._replace(cells={"type": "determination", **common, **each.cells})
        for each in determinations
        if each.cells
    ]
    for filled in sheet:
        if any(filled.values):
            found += _rows(filled, year, common, book)
        elif filled.records is None and (filled.what or filled.name):
            told = f"{_label(filled)} has no value. Give it one, or clear the line."
            found.append(Fault(filled.origin, filled.number, None, told))
    yield from as_seen(found)
    if found:
        yield from _left_blank(sheet)


def _title(sheet: Sheet) -> tuple[int, str] | None:
    """The column and the text of the hidden cell that says what the sheet is."""
    cells = ((row, column) for row, its in sheet.top.rows.items() for column in its)
    texts = ((column, shown.cell_at(sheet.top, row, column).casefold()) for row, column in cells)
    return next((each for each in texts if each[1].startswith(TITLE.casefold())), None)


def is_worksheet(sheet: Sheet) -> bool:
    """Whatever it is now called."""
    return _title(sheet) is not None


def in_workbook(
    origin: str, sheet: Sheet, defaults: Record, book: Provenance
) -> Iterator[Row | Fault]:
    common, filled, determinations = dict(defaults), [], []
    is_under_title = False
    column, title = _title(sheet) or (0, "")
    if column != MEANING + 1:
        mend = "Undo that, or paste your figures into a new worksheet."
        yield Fault(origin, None, None, f"a column has been added or removed. {mend}")
        return
    book = book.at(sheet.name, "")
    try:
        year = Year.of(title.removeprefix(TITLE.casefold()).strip().upper())
        for number, line in shown.lines(sheet.contents):
            cells = [*line, *[""] * MEANING]
            what, name, unit, meaning = cells[WHAT], cells[NAME], cells[UNIT], cells[MEANING]
            values = cells[FIRST_VALUE:FIRST_LAST]
            if not is_under_title:  # a user's own title rows
                is_under_title = meaning.casefold() == title
            elif what in COMMON:
                common |= {COMMON[what]: name} if name else {}
            elif meaning == "determination":
                given = zip(("rulebook", "year", "last_year"), (name, *values), strict=False)
                told = {column: cell for column, cell in given if cell}
                determinations.append(
                    Row(origin, number, told, read_from=book.at(sheet.name, f"B{number}"))
                )
            elif meaning.startswith("["):
                section, label, records = json.loads(meaning)
                filled.append(Filled(origin, number, what, name, unit, values, records, section))
                yield from _require_its_label(filled[-1], label)
            elif not meaning:
                filled.append(Filled(origin, number, what, name, unit, values, None))
        found = list(rows(filled, year, common, determinations, book))
    except (ValueError, TypeError, AttributeError):
        mend = "Make a new worksheet, and paste your figures into it."
        yield Fault(origin, None, None, f"its hidden column has been changed. {mend}")
        return
    wanting = [label for label, column in COMMON.items() if column not in common]
    if found and wanting:
        yield Fault(origin, None, None, f"fill in {' and '.join(wanting)}, at its top.")
    else:
        # One date serves the whole sheet, so it may be loaded again under another.
        for each in found:
            yield each._replace(novelty=Novelty.IF_NOT_TOLD) if isinstance(each, Row) else each


def _require_its_label(filled: Filled, label: str) -> Iterator[Fault]:
    """A line that was typed over would still record what it first stood for."""
    if any(filled.values) and _label(filled) != label:
        told = f"this line is for {label}. Put that back, and add a line at the end for yours."
        yield Fault(filled.origin, filled.number, None, told)
