"""Turning rows of text into events, and collecting every fault on the way."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from hashlib import sha256
from pathlib import PureWindowsPath
from typing import NamedTuple, cast

from ledger import limits
from ledger.cells import numbers, units, words
from ledger.errors import Fault, Refused, RowWarning, nearest, quoted
from ledger.events.audit import DocumentAttached, YearSealed
from ledger.events.base import Event, Provenance
from ledger.reading import exports
from ledger.reading.columns import IMPORTABLE, Column, all_columns, columns
from ledger.reading.drafts import Draft, Drafts, Novelty
from ledger.units import PERIODS, is_price, things

_choose_type = words.one_of(list(IMPORTABLE))
_CACHE_SIZE = 50_000
_DOCUMENTS_LEFT_OUT = "it names documents, which only a pack carries to another ledger."
_SEAL_LEFT_OUT = "a seal holds only in its own ledger, so it was left out. A pack carries seals."


def file_name(origin: str) -> str:
    """Its folder is left out, as it says nothing to anyone else."""
    return words.printable(PureWindowsPath(origin).name)[-limits.NAME_LENGTH :] or "document"


class Defaults(NamedTuple):
    """What rows that name no network or known_at are to take."""

    known_at: str | None = None
    named_network: str | None = None
    only_network: str | None = None  # the ledger's, where it has just one

    @property
    def network(self) -> str | None:
        return self.named_network or self.only_network

    def cells(self) -> dict[str, str]:
        given = {"known_at": self.known_at, "network": self.network}
        return {column: cell for column, cell in given.items() if cell}


class Row(NamedTuple):
    """The filled cells of one row, by column."""

    origin: str
    number: int | None
    cells: dict[str, str]
    # The heading above the value, where a file has a column for each year.
    value_heading: str = "value"
    novelty: Novelty = Novelty.ALWAYS
    read_from: Provenance | None = None
    # Where each column's text stands, for a row that a map has put together.
    places: Mapping[str, tuple[str, int | None, str]] | None = None
    # It is still in its workbook, but is hidden or out of its map's reach. It records nothing.
    is_unread: bool = False

    def fault(self, column: str, message: str) -> Fault:
        if self.places:
            return Fault(*self.places.get(column, (*self.places["type"][:2], column)), message)
        heading = self.value_heading if column == "value" else column
        return Fault(self.origin, self.number, heading, message)


class Mapped(NamedTuple):
    """What a map's reading knows, besides its events."""

    name: str
    digest: str
    # By network: the years that it covers, filled in or not.
    years: dict[str, set[int]]
    # From an earlier reading of a cell, and this one's if any: how its headings have moved.
    moved: Callable[[Provenance, Provenance | None], Fault | None]
    # Its single cells that are empty, whose headings no event will remember.
    blanks: list[Provenance]


@dataclass
class Batch:
    """What one import has read."""

    defaults: Defaults = field(default_factory=Defaults)
    # Grouped by network, in lower case.
    drafts: Drafts[str] = field(default_factory=Drafts)
    faults: list[Fault] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    mapped: Mapped | None = None
    unread: list[Event] = field(default_factory=list)
    retracts_vanished: bool = False
    # By SHA-256: the names of the documents attached to every row, and what each document holds.
    attached: dict[str, str] = field(default_factory=dict)
    documents: dict[str, bytes] = field(default_factory=dict)
    keeps_workbooks: bool = True
    # The names of the workbooks and maps, which their own rows cite.
    _kept: dict[str, str] = field(default_factory=dict)
    _lacking: set[tuple[str, str]] = field(default_factory=set)
    # Large files repeat most cells, so each distinct text is read once.
    _read: dict[str, tuple[type[Event], dict[str, tuple[Column, dict[str, object]]]]] = field(
        default_factory=dict
    )

    def attach(self, name: str, content: bytes) -> None:
        """Before any row is read."""
        most = limits.DOCUMENT_BYTES // limits.MEGABYTE
        if not content:
            raise Refused(f"{name} is empty, so it is no document. Check the file.")
        if len(content) > limits.DOCUMENT_BYTES:
            raise Refused(f"{name} is over the limit of {most} MB for a document. Split it.")
        digest = sha256(content).hexdigest()
        self.attached[digest], self.documents[digest] = file_name(name), content
        if len(self.attached) > limits.DOCUMENTS:
            raise Refused(f"A write takes at most {limits.DOCUMENTS} documents. Zip some together.")

    def keep(self, file: Provenance, content: bytes) -> None:
        """A workbook that is being read, or its map."""
        if self.keeps_workbooks and len(content) <= limits.DOCUMENT_BYTES:
            self._kept[file.sha256], self.documents[file.sha256] = file.file, content

    def _documents_for(self, row: Row) -> dict[str, str]:
        if not (row.read_from and self._kept):
            return self.attached
        # A map and its workbook are an import's only files.
        own = (each for each in self._kept if self.mapped or each == row.read_from.sha256)
        return {**{each: self._kept[each] for each in own}, **self.attached}

    def load(self, rows: Iterable[Row | Fault]) -> None:
        """A file's rows, which unlike typed ones may have been loaded before."""
        self.extend(rows, undated=Novelty.IF_NOT_TOLD)

    def extend(self, rows: Iterable[Row | Fault], undated: Novelty = Novelty.ALWAYS) -> None:
        defaults = self.defaults.cells()
        for row in rows:
            if isinstance(row, Row):
                self._add(row, defaults, undated)
            elif isinstance(row, RowWarning):
                self.warnings.append(str(row))
            else:
                self.report(row)

    def report(self, fault: Fault) -> None:
        if fault not in self.faults:  # one label may serve many rows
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

    def _add(self, row: Row, defaults: Mapping[str, str], undated: Novelty) -> None:
        problems: dict[str, str] = {}
        cells, exported, read_from = row.cells, None, row.read_from
        if "position" in cells and exports.is_export(cells):
            try:
                cells, exported, read_from = exports.taken_apart(cells)
            except ValueError as error:
                self.report(row.fault("position", str(error)))
                return
            if row.cells.get("documents") and (row.origin, "documents") not in self._lacking:
                self._lacking.add((row.origin, "documents"))
                self.warnings.append(f"{row.origin}: {_DOCUMENTS_LEFT_OUT}")
            if cells.get("type") == DocumentAttached.type:
                return
            if cells.get("type") == YearSealed.type:
                self.warnings.append(str(row.fault("type", _SEAL_LEFT_OUT)))
                return
        if row.is_unread:
            cells = cells | ({"value": "0"} if "value" in cells else {})  # only its subject counts
        own: dict[str, object] = {"read_from": read_from} if read_from else {}
        if documents := self._documents_for(row):
            own["documents"] = documents
        event = self._event({**defaults, **cells}, own, problems)
        if row.is_unread:
            self.unread += [event] if event else []
            return
        if event:
            problems.update(event.faults())
        if event and not problems:
            is_undated = row.novelty is Novelty.ALWAYS and "known_at" not in cells
            novelty = undated if is_undated else row.novelty
            draft = Draft(event, row.origin, row.number, novelty, exported)
            if self.drafts.add(draft, event.network.casefold()) >= limits.ROWS:
                raise Refused(f"An import takes at most {limits.ROWS:,} events. Split it.")
        # What a whole file lacks is told once.
        for column in {"known_at", "network"} & problems.keys() - row.cells.keys():
            if (row.origin, column) in self._lacking:
                del problems[column]
            self._lacking.add((row.origin, column))
        for column, message in problems.items():
            self.report(row.fault(column, message))

    def _event(
        self, cells: dict[str, str], values: dict[str, object], problems: dict[str, str]
    ) -> Event | None:
        written = cells.pop("type", "")
        if written not in self._read:
            try:
                model = IMPORTABLE[_choose_type(written)]
            except ValueError:
                problems["type"] = _no_such_type(written)
                return None
            self._read[written] = model, {n: (c, {}) for n, c in columns(model).items()}
        model, readers = self._read[written]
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
            _read_value(amount, values, problems, columns(model).get("unit"))
        if not problems:
            try:
                return cast(Event, model.__pydantic_validator__.validate_python(values)).trimmed()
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
        value = column.read(text) if (text := words.visible(cell)) else None
    except ValueError as error:
        problems[name] = str(error)
        return
    if value is not None:
        values[name] = value
        if len(seen) < _CACHE_SIZE:
            seen[cell] = value


def _read_value(
    text: str, values: dict[str, object], problems: dict[str, str], unit_column: Column | None
) -> None:
    """Read the value together with its unit, since a $ or % in the cell is a unit too."""
    try:
        values["value"], symbol = numbers.number(words.visible(text))
    except ValueError as error:
        problems["value"] = str(error)
        return
    if symbol and unit_column and symbol in unit_column.choices:
        values.setdefault("unit", symbol)
    unit = values.get("unit")
    if symbol and "unit" not in problems and not str(unit).startswith(symbol):
        problems["value"] = (
            f"{quoted(text)} is in {symbol}, but the unit is {unit or 'none'}. Change one of them."
        )
    elif numbers.has_one_comma(text) and (is_seldom_large(str(unit)) if unit else not unit_column):
        problems["value"] = numbers.decimal_comma(text)


def is_seldom_large(unit: str) -> bool:
    """A rate, or any price but a fixed charge in dollars, is never in the thousands."""
    is_fixed = unit.startswith("$/") and set(things(unit)) <= set(PERIODS)
    return unit in ("%", "factor") or (is_price(unit) and not is_fixed)


def _explain_gaps(model: type[Event], values: dict[str, object], problems: dict[str, str]) -> None:
    for name, column in columns(model).items():
        choices = ", ".join(map(units.as_typed, column.choices))
        if name in problems:
            continue
        if name not in values and column.required:
            mend = {
                "known_at": "Give the day it became known, here or with --known-at.",
                "network": "Name the network, here or with --network.",
                "source": "Name the document to cite.",
            }.get(name, f"Use {choices}." if choices else "Fill it in.")
            problems[name] = f"it is empty, and {model.type} needs it. {mend}"
        elif name in values and not column.allows(values[name]):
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
