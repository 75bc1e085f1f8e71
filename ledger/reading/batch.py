"""Turning rows of text into events, and collecting every fault on the way."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, cast

from ledger import limits
from ledger.cells import numbers, words
from ledger.errors import Caution, Fault, Refused, nearest, quoted
from ledger.events.base import Event
from ledger.reading.columns import IMPORTABLE, Column, all_columns, columns

_choose_type = words.one_of(list(IMPORTABLE))
_NEVER_IN_THOUSANDS = ("%", "c/kWh", "$/kWh", "c/day", "$/kW/month", "$/kVA/month", "factor", None)
_CACHE_SIZE = 50_000


class Row(NamedTuple):
    """The filled cells of one row, by column."""

    origin: str
    number: int | None
    cells: dict[str, str]
    # The heading above the value, where a file has a column for each year.
    value_heading: str = "value"


class Draft(NamedTuple):
    """An event that is not yet recorded, and where it came from."""

    event: Event
    origin: str
    row: int | None

    def fault(self, column: str | None, message: str) -> Fault:
        return Fault(self.origin, self.row, column, message)


@dataclass
class Batch:
    """What one import has read. `defaults` fills the network and known_at that rows leave out."""

    defaults: Mapping[str, str] = field(default_factory=dict)
    drafts: list[Draft] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)
    # Large files repeat most cells, so each distinct text is read once.
    _read: dict[str, tuple[type[Event], dict[str, tuple[Column, dict[str, object]]]]] = field(
        default_factory=dict
    )

    def extend(self, rows: Iterable[Row | Fault]) -> None:
        for row in rows:
            if isinstance(row, Row):
                self._add(row)
            elif isinstance(row, Caution):
                self.cautions.append(str(row))
            else:
                self.report(row)
            if len(self.drafts) > limits.ROWS:
                raise Refused(f"An import takes at most {limits.ROWS:,} events. Split it.")

    def report(self, fault: Fault) -> None:
        self.faults.append(fault)
        if len(self.faults) >= limits.FAULTS:
            raise Refused(
                f"Stopped at {limits.FAULTS:,} faults. Nothing was recorded.", self.faults
            )

    def refuse_if_faulty(self) -> None:
        if self.faults:
            count = f"{len(self.faults)} faults" if len(self.faults) > 1 else "1 fault"
            in_order = sorted(self.faults, key=lambda fault: (fault.origin, fault.row or 0))
            raise Refused(f"{count}. Nothing was recorded.", in_order)

    def _add(self, row: Row) -> None:
        problems: dict[str, str] = {}
        event = self._event({**self.defaults, **row.cells}, problems)
        if event:
            problems.update(event.faults())
        if event and not problems:
            self.drafts.append(Draft(event, row.origin, row.number))
        for column, message in problems.items():
            heading = row.value_heading if column == "value" else column
            self.report(Fault(row.origin, row.number, heading, message))

    def _event(self, cells: dict[str, str], problems: dict[str, str]) -> Event | None:
        written = cells.pop("type", "")
        if written not in self._read:
            try:
                model = IMPORTABLE[_choose_type(written)]
            except ValueError:
                problems["type"] = _no_such_type(written)
                return None
            self._read[written] = model, {n: (c, {}) for n, c in columns(model).items()}
        model, readers = self._read[written]
        values: dict[str, object] = {}
        amount = cells.pop("value", None) if "value" in readers else None
        for name, cell in cells.items():
            try:
                values[name] = readers[name][1][cell]
            except KeyError:
                if name not in readers:
                    problems[name] = _no_such_column(model, name)
                else:
                    _read_cell(name, cell, *readers[name], values, problems)
        if amount is not None:
            _read_value(amount, values, problems, "unit" in readers)
        if not problems:
            try:
                return cast(Event, model.__pydantic_validator__.validate_python(values))
            except ValueError:
                pass
        _explain_gaps(model, values, problems)
        return None


def _read_cell(
    name: str,
    cell: str,
    column: Column,
    seen: dict[str, object],
    values: dict[str, object],
    problems: dict[str, str],
) -> None:
    try:
        value = column.read(cell)
    except ValueError as error:
        problems[name] = str(error)
        return
    if value is not None:
        values[name] = value
        if len(seen) < _CACHE_SIZE:
            seen[cell] = value


def _read_value(
    text: str, values: dict[str, object], problems: dict[str, str], has_unit: bool
) -> None:
    """Read the value together with its unit, since a $ or % in the cell is a unit too."""
    try:
        values["value"], symbol = numbers.number(text)
    except ValueError as error:
        problems["value"] = str(error)
        return
    if symbol and has_unit:
        values.setdefault("unit", symbol)
    unit = values.get("unit")
    if symbol and not str(unit).startswith(symbol):
        problems["value"] = (
            f"{quoted(text)} is in {symbol}, but the unit is {unit or 'none'}. Change one of them."
        )
    elif numbers.has_one_comma(text) and unit in _NEVER_IN_THOUSANDS and (unit or not has_unit):
        problems["value"] = numbers.decimal_comma(text)


def _explain_gaps(model: type[Event], values: dict[str, object], problems: dict[str, str]) -> None:
    for name, column in columns(model).items():
        choices = ", ".join(column.choices)
        if name in problems:
            if name == "unit" and len(column.choices) < 10:
                problems[name] = f"{problems[name].partition('. ')[0]}. Use {choices}."
            continue
        if name not in values and column.required:
            mend = {
                "known_at": "Give the day it became known, here or with --known-at.",
                "network": "Name the network, here or with --network.",
                "source": "Name the document to cite.",
            }.get(name, f"Use {choices}." if choices else "Fill it in.")
            problems[name] = f"it is empty, and {model.type} needs it. {mend}"
        elif name in values and choices and values[name] not in column.choices:
            problems[name] = f"{model.type} is not in {values[name]}. Use {choices}."


def _no_such_type(written: str) -> str:
    if not written:
        return "it is empty. Give the event's type, such as revenue or wacc."
    if words.key(written) == "seal":
        return "a seal cannot be imported. Use the seal command."
    return f"{quoted(written)} is not an event type. {nearest(written, IMPORTABLE)}"


def _no_such_column(model: type[Event], name: str) -> str:
    if name in all_columns().values():
        return f"{model.type} does not take this column. Empty the cell, or check the type."
    return f"there is no such column. {nearest(name, columns(model))}"
