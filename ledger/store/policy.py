"""Whether a network needs a second person. It goes by position, and not by any date."""

from collections.abc import Iterable

from ledger.cells.words import folded
from ledger.events.audit import EventRetracted, ReviewPolicySet
from ledger.events.base import Event


def is_the_same_person(one: str, other: str) -> bool:
    return folded(" ".join(one.split())) == folded(" ".join(other.split()))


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
