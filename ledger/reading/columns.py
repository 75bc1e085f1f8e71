"""The columns of each event type, taken from its model."""

from collections.abc import Callable
from functools import cache
from typing import Literal, NamedTuple, get_args, get_origin

from ledger.cells import words
from ledger.events import EVENT_TYPES
from ledger.events.audit import YearSealed
from ledger.events.base import Event, Read

IMPORTABLE = {name: model for name, model in EVENT_TYPES.items() if model is not YearSealed}


class Column(NamedTuple):
    read: Callable[[str], object]
    required: bool
    choices: tuple[str, ...]
    default: object


def _choices(annotation: object) -> tuple[str, ...]:
    if get_origin(annotation) is Literal:
        return get_args(annotation)
    return tuple(choice for part in get_args(annotation) for choice in _choices(part))


def _reader(*annotations: object) -> Callable[[str], object] | None:
    for annotation in annotations:
        if isinstance(annotation, Read):
            return annotation.reader
        if nested := _reader(*get_args(annotation)):
            return nested
    return None


@cache
def columns(model: type[Event]) -> dict[str, Column]:
    """The columns that a user fills in."""
    found = {}
    for name, field in model.model_fields.items():
        if not field.exclude:
            choices = _choices(field.annotation)
            read = _reader(*field.metadata, field.annotation)
            if read is None:
                read = words.unit if name == "unit" else words.one_of(choices) if choices else str
            default = None if field.is_required() else field.default
            found[name] = Column(read, field.is_required(), choices, default)
    return found


@cache
def all_columns() -> dict[str, str]:
    """Every column of any type, by the key that its headings reduce to."""
    names = ["type", *(name for model in IMPORTABLE.values() for name in columns(model))]
    return {words.key(name): name for name in names}
