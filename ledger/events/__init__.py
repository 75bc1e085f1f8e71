"""The event types, by the name under which each is stored."""

from ledger.events import assignment, audit, calculations, costs, revenue, services, tariffs
from ledger.events.base import Event

EVENT_TYPES: dict[str, type[Event]] = {
    model.type: model
    for module in (revenue, tariffs, services, audit, costs, calculations, assignment)
    for model in vars(module).values()
    if isinstance(model, type) and issubclass(model, Event) and "type" in vars(model)
}
