"""The columns of each event type, taken from its model."""

from collections.abc import Callable
from functools import cache
from typing import Literal, NamedTuple, get_args, get_origin

from ledger.cells import numbers, units, words
from ledger.errors import quoted
from ledger.events import EVENT_TYPES
from ledger.events.audit import DocumentAttached, YearSealed
from ledger.events.base import Event, Read

IMPORTABLE = {name: model for name, model in EVENT_TYPES.items() if model is not YearSealed}
# An attachment is nothing without its document, so a template has no place for one.
IN_A_TEMPLATE = {name: m for name, m in IMPORTABLE.items() if m is not DocumentAttached}
_WORTH_LISTING = 9
_SIGNS: dict[object, str] = {numbers.dollars: "${}", numbers.per_cent: "{}%"}


class Column(NamedTuple):
    read: Callable[[str], object]
    required: bool
    choices: tuple[str, ...]
    default: object
    takes_others: bool  # its choices are only the usual ones

    def as_typed(self, stored: object) -> str:
        """A stored amount or rate has lost the sign that it is typed with."""
        is_bare = not {"$", "%"} & set(str(stored))
        return (_SIGNS.get(self.read, "{}") if is_bare else "{}").format(stored)

    def allows(self, value: object) -> bool:
        return self.takes_others or not self.choices or value in self.choices


def _choices(annotation: object) -> tuple[str, ...]:
    if get_origin(annotation) is Literal:
        return get_args(annotation)
    return tuple(choice for part in get_args(annotation) for choice in _choices(part))


def _reader(*annotations: object) -> Read | None:
    for annotation in annotations:
        if isinstance(annotation, Read):
            return annotation
        if nested := _reader(*get_args(annotation)):
            return nested
    return None


def _unit_among(choices: tuple[str, ...]) -> Callable[[str], str]:
    def read(cell: str) -> str:
        try:
            return units.listed(cell)
        except ValueError:
            if len(choices) > _WORTH_LISTING or units.is_a_number(cell):
                raise
            offer = ", ".join(map(units.as_typed, choices))
            raise ValueError(f"{quoted(cell)} is not a unit. Use {offer}.") from None

    return read


@cache
def columns(model: type[Event]) -> dict[str, Column]:
    """The columns that a user fills in."""
    found = {}
    for name, field in model.model_fields.items():
        if not field.exclude and name not in ("read_from", "documents"):
            choices = _choices(field.annotation)
            own = _reader(*field.metadata, field.annotation) or Read(
                _unit_among(choices)
                if name == "unit"
                else words.one_of(choices)
                if choices
                else str
            )
            default = None if field.is_required() else field.default
            found[name] = Column(
                own.reader, field.is_required(), own.usual or choices, default, bool(own.usual)
            )
    return found


@cache
def all_columns() -> dict[str, str]:
    """Every column of any type, by the key that its headings reduce to."""
    names = ["type", *(name for model in IMPORTABLE.values() for name in columns(model))]
    return {words.key(name): name for name in names}
