"""Rows from a log or a feed, whose positions are those of the ledger that wrote them."""

from collections import defaultdict

from ledger.events.audit import EventRetracted
from ledger.events.base import Event
from ledger.reading.drafts import Draft
from ledger.reading.exports import Exported
from replay.timeline.snapshot import Snapshot


class Lost(Exception):
    def __init__(self, column: str, message: str) -> None:
        self.column, self.message = column, message


class Positions:
    """Where each exported event stands in this ledger."""

    def __init__(self, ledger: Snapshot) -> None:
        self._ledger = ledger
        self._ours: dict[str, dict[int, int]] = defaultdict(dict)  # by the file
        self._hashes: dict[int, str] = {}
        self._is_of_one_ledger = True
        self.taken: dict[str, set[int]] = defaultdict(set)

    def note(self, draft: Draft, exported: Exported, event: Event) -> None:
        self._ours[draft.origin][exported.position] = event.position
        self.taken[draft.origin].add(event.position)

    def _is_our_own(self, exported: Exported) -> bool:
        """A hash covers every event before it, so the two ledgers agree that far."""
        is_held = 0 < exported.position <= self._ledger.head.position
        return is_held and self._ledger.event(exported.position).hash == exported.hash

    def renumbered(self, draft: Draft, exported: Exported) -> Draft:
        own, event = self._ours[draft.origin], draft.event
        if exported.position < next(reversed(own), 0):
            raise Lost("position", "the rows are out of order. Sort them by position.")
        if self._hashes.setdefault(exported.position, exported.hash) != exported.hash:
            self._is_of_one_ledger = False
        if not isinstance(event, EventRetracted) or self._is_our_own(exported):
            return draft
        pages = [own, *self._ours.values()] if self._is_of_one_ledger else [own]
        meant = next((each[event.retracts] for each in pages if event.retracts in each), None)
        if meant is None:
            raise Lost(
                "retracts",
                f"it retracts position {event.retracts} of the ledger that it came from, and that "
                "event is not in the file. Export it too, or retract the event here by hand.",
            )
        return draft._replace(event=event.model_copy(update={"retracts": meant}))
