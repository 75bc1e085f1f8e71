"""The event types, by the name under which each is stored."""

from collections.abc import Iterable

from ledger.events import (
    assignment,
    audit,
    calculations,
    costs,
    formulas,
    revenue,
    services,
    tariffs,
)
from ledger.events.base import Event


def by_type(models: Iterable[type[Event]]) -> dict[str, type[Event]]:
    found: dict[str, type[Event]] = {}
    for model in models:
        if found.setdefault(model.type, model) is not model:
            raise TypeError(f"Two event types are named {model.type}. Rename {model.__name__}.")
    return found


EVENT_TYPES = by_type(
    model
    for module in (revenue, formulas, tariffs, services, audit, costs, calculations, assignment)
    for model in vars(module).values()
    if isinstance(model, type) and issubclass(model, Event) and "type" in vars(model)
)
