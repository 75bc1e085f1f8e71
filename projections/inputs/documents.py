"""The documents behind an event: its own, and those attached since."""

from ledger.events.audit import DocumentAttached
from ledger.events.base import NO_YEAR, Event
from projections.engine.facts import Facts, remembered


@remembered
def attached_later(facts: Facts) -> dict[int, dict[str, str]]:
    """By position."""
    found: dict[int, dict[str, str]] = {}
    for each in facts.live(DocumentAttached, NO_YEAR):
        found.setdefault(each.attaches, {}).update(each.documents or {})
    return found


def documents_of(facts: Facts, event: Event) -> dict[str, str]:
    return (event.documents or {}) | attached_later(facts).get(event.position, {})
