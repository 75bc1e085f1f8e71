"""Whether a network needs a second person. It goes by position, and not by any date."""

import re
from collections.abc import Iterable
from hashlib import sha256

from ledger.cells.words import folded, printable
from ledger.events.audit import EventRetracted, ReviewPolicySet
from ledger.events.base import Event

_SIGNED_IN = re.compile(r"(?P<name>.*) \(id (?P<id>[0-9a-f]{12})\)", re.S)


def signed_in_as(name: str, issuer: str, subject: str) -> str:
    """A name that may change or be shared, with a mark of the subject, which cannot."""
    mark = sha256(f"{issuer}\n{subject}".encode(errors="replace")).hexdigest()[:12]
    return f"{' '.join(printable(name).split())[:150]} (id {mark})"


def is_the_same_person(one: str, other: str) -> bool:
    """By the provider's subject where both have one, and otherwise by name."""
    first, second = found = [_SIGNED_IN.fullmatch(each) for each in (one, other)]
    if first and second:
        return first["id"] == second["id"]
    names = (each["name"] if each else name for each, name in zip(found, (one, other), strict=True))
    return len({folded(" ".join(each.split())) for each in names}) == 1


class Policy:
    """The last review_policy that is not retracted decides."""

    def __init__(self, events: Iterable[Event] = ()) -> None:
        self._live: dict[int, ReviewPolicySet] = {}
        for event in events:
            self.follow(event)

    def follow(self, event: Event) -> None:
        if isinstance(event, ReviewPolicySet):
            self._live[event.position] = event
        elif self._live and isinstance(event, EventRetracted):
            self._live.pop(event.retracts, None)

    @property
    def in_force(self) -> ReviewPolicySet | None:
        return next(reversed(self._live.values()), None)

    @property
    def is_required(self) -> bool:
        return bool(self._live) and next(reversed(self._live.values())).required == "yes"

    def holds_back(self, events: Iterable[Event]) -> bool:
        """Whether review is required before any of them. It follows them as far as that."""
        for event in events:
            if self.is_required:
                return True
            self.follow(event)
        return False

    def breach_by(self, event: Event) -> str | None:
        if event.reviewed_by and is_the_same_person(event.reviewed_by, event.recorded_by or ""):
            return "it was approved by the person who submitted it"
        if self.is_required and not event.reviewed_by:
            return "it was recorded without review, while the network required that"
        return None
