"""What every event has, and the kinds of column that event types are built from."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from functools import cache
from typing import Annotated, Any, ClassVar, Literal, Self, get_args

from pydantic import BaseModel, ConfigDict, Field

from ledger.cells import dates, numbers, units, words
from ledger.units import UsualPrice, UsualQuantity
from ledger.years import Year


@dataclass(frozen=True)
class Read:
    """How a column is read from a file. Stored events are already clean, so replay skips it."""

    reader: Callable[[str], object]
    # What to offer, for a column that takes other values too.
    usual: tuple[str, ...] = ()


Name = Annotated[str, Read(words.name)]
Names = Annotated[str, Read(words.listed)]
Text = Annotated[str, Read(words.text)]
Flag = Annotated[bool | None, Read(words.flag)]
Whole = Annotated[int, Read(numbers.whole)]
Plain = Annotated[Decimal, Read(numbers.plain)]
Rate = Annotated[Decimal, Read(numbers.per_cent)]
Dollars = Annotated[Decimal, Read(numbers.dollars)]
Amount = Annotated[Decimal, Read(numbers.in_the_rows_unit)]
Day = Annotated[date, Read(dates.day)]
YearText = Annotated[str, Field(pattern=r"^[0-9]{4}(-[0-9]{2}|-H1)?$"), Read(dates.year)]
PriceUnit = Annotated[str, Read(units.price, get_args(UsualPrice))]
QuantityUnit = Annotated[str, Read(units.quantity, get_args(UsualQuantity))]

Account = Literal["duos", "dppc", "jurisdictional", "metering"]
Decided = Literal["approved", "forecast"]
Measured = Literal["forecast", "estimate", "actual", "audited"]

Flat = dict[str, str | int | bool | list[str]]
Shelf = tuple[str, int]
Subject = tuple[object, ...]
Faults = Iterator[tuple[str, str]]
Upcaster = Callable[[dict[str, Any]], dict[str, Any]]
NO_YEAR = 0
PROVENANCE_COLUMNS = "file", "file_sha256", "sheet", "cell", "map", "map_key", "headings"
YEAR_COLUMNS = "year", "last_year", "for_year"
_NONE_NOTED: set[str] = set()
_SET_FIELDS_GIVEN = vars(BaseModel)["__pydantic_fields_set__"].__set__


class Provenance(BaseModel):
    """Where in a workbook an event was read. It is no part of what makes an event a repeat."""

    model_config = ConfigDict(frozen=True)

    file: str
    sha256: str
    sheet: str = ""
    cell: str = ""
    map: str | None = None
    # What the map says, and then its row without the cells' addresses: two digests, with a slash.
    map_key: str | None = None
    # The headings above the cell, and then those beside it, that the map does not read. As JSON.
    headings: str | None = None

    @staticmethod
    def of_flat(cells: Mapping[str, str]) -> "Provenance | None":
        pairs = zip(Provenance.model_fields, map(cells.get, PROVENANCE_COLUMNS), strict=True)
        told = {name: words.printable(cell) for name, cell in pairs if cell}
        return Provenance(**told) if {"file", "sha256"} <= told.keys() else None

    def at(self, sheet: str, cell: str) -> "Provenance":
        return self.model_copy(update={"sheet": words.printable(sheet), "cell": cell})

    def flat(self) -> dict[str, str]:
        cells = self.__dict__.values()
        return {name: cell for name, cell in zip(PROVENANCE_COLUMNS, cells, strict=True) if cell}

    def __str__(self) -> str:
        return self.file + (f", {self.sheet}!{self.cell}" if self.sheet else "")


class Event(BaseModel):
    """One immutable piece of knowledge about a network."""

    model_config = ConfigDict(frozen=True, defer_build=True)

    type: ClassVar[str]
    schema_version: ClassVar[int] = 1
    # Each takes a stored record from its version to the next. Adding a column needs none.
    upcasters: ClassVar[Mapping[int, Upcaster]] = {}
    # With the type and year, these columns say what the event is about.
    about: ClassVar[tuple[str, ...]] = ()

    network: Annotated[str, Read(words.network)]
    known_at: Annotated[datetime, Read(dates.known_at)]
    source: Text
    note: Text | None = None
    confidential: Flag = None
    read_from: Provenance | None = None
    # The SHA-256 of each document behind it, with the document's name.
    documents: dict[str, str] | None = None

    position: int = Field(default=0, exclude=True)
    recorded_at: datetime | None = Field(default=None, exclude=True)
    recorded_by: str | None = Field(default=None, exclude=True)
    reviewed_by: str | None = Field(default=None, exclude=True)
    submitted_at: datetime | None = Field(default=None, exclude=True)
    hash: str | None = Field(default=None, exclude=True)

    @property
    def originator_id(self) -> str:
        return self.network

    @property
    def originator_version(self) -> int:
        return self.position

    @property
    def stored_version(self) -> int:
        """The oldest schema that holds all it says, so that an older program never misreads it."""
        return self.schema_version

    @property
    def cells(self) -> Mapping[str, Any]:
        """Every column by name, for code that serves all types of event."""
        return self.__dict__

    @property
    def shelf(self) -> Shelf:
        """The type and year. A question loads only the shelves that its rules read."""
        return self.type, NO_YEAR

    @property
    def subject(self) -> Subject:
        """Events on one shelf with the same subject compete."""
        return tuple(map(self.__dict__.get, self.about))

    @property
    def named_subject(self) -> str:
        """As people read it, and as a formula writes it in a bracket."""
        return ", ".join(
            str(self.__dict__[each]) for each in self.about if self.__dict__[each] is not None
        )

    @property
    def order(self) -> tuple[datetime, int]:
        """The order in which events became known."""
        return self.known_at, self.position

    def trimmed(self) -> Self:
        """Without pydantic's note of which columns were given, which is half an event's memory."""
        _SET_FIELDS_GIVEN(self, _NONE_NOTED)
        return self

    def take_position(self, position: int) -> None:
        """Number a draft. In place, since copies would slow a large import by half."""
        self.__dict__["position"] = position

    def content(self) -> bytes:
        """The user's columns as JSON, and where they were read."""
        return self.__pydantic_serializer__.to_json(self, exclude_none=True)

    def flat(self) -> Flat:
        """The flat record, with the ledger's own columns."""
        cells = {"position": self.position, "type": self.type} | self.__dict__
        del cells["read_from"], cells["documents"]
        if self.read_from:
            cells |= self.read_from.flat()
        flat: Flat = {column: _cell(value) for column, value in cells.items() if value is not None}
        if self.documents:
            flat |= {"documents": [*self.documents], "document_names": [*self.documents.values()]}
        return flat

    def faults(self) -> Faults:
        """What is wrong across columns, as pairs of a column and a message."""
        return iter(())


def _cell(value: object) -> str | int | bool:
    if isinstance(value, Decimal):
        return f"{value:f}"
    if isinstance(value, date):
        return value.isoformat()
    return value if isinstance(value, int) else str(value)


@cache
def _shelf(type_name: str, year: str) -> Shelf:
    return type_name, int(Year.of(year))


class Yearly(Event):
    year: YearText

    @property
    def shelf(self) -> Shelf:
        return _shelf(self.type, self.year)


class Valued(Yearly):
    """A number for a year. The value keeps its printed digits."""

    # An exact value is used as printed, so it has no rounding range.
    exact: ClassVar[bool] = False
    signed: ClassVar[bool] = True

    value: Decimal
    unit: str

    def faults(self) -> Faults:
        if not self.signed and self.value < 0:
            yield "value", f"a {self.type} cannot be negative. Check its sign."


class Spanning(Yearly):
    """It holds from `year` to `last_year`."""

    def covers_year(self, year: int) -> bool:
        return self.shelf[1] <= year <= self.until

    @property
    def until(self) -> int:
        return int(Year.of(self.cells["last_year"] or self.year))

    def faults(self) -> Faults:
        if self.until < self.shelf[1]:
            last = self.cells["last_year"]
            yield (
                "last_year",
                f"{last} is before {self.year}. Give the last year that it holds for.",
            )
