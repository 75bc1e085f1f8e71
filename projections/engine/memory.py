"""Results shared between the moments of one ledger, so that an untouched year is worked once.

A result is kept under the state of each shelf that it read. It is given again only where all those
shelves hold the very same events, so nothing here can go stale.
"""

from bisect import bisect_right
from collections.abc import Callable, Hashable, Sequence
from datetime import datetime
from typing import NamedTuple

from ledger.events.base import Event, Shelf

# Results and events together. A ledger starts a new memory once one holds more.
LIMIT = 1_000_000


class State:
    """One shelf's events at some moment. Equal states are one object."""

    __slots__ = ("_moments", "events", "live")

    def __init__(self, events: Sequence[Event], live: Sequence[Event]) -> None:
        # All are held, so that the ids by which the state is known stay theirs.
        self.events, self.live = events, live
        self._moments: list[datetime] | None = None

    def next_after(self, moment: datetime) -> datetime | None:
        """When the first of its events after that moment became known."""
        if self._moments is None:
            self._moments = sorted({each.known_at for each in self.events})
        later = bisect_right(self._moments, moment)
        return self._moments[later] if later < len(self._moments) else None


class Worked(NamedTuple):
    result: object
    shelves: frozenset[Shelf]


StateOf = Callable[[Shelf], State]


class Memory:
    """Threads may share it: where two work one result, both go on with the first."""

    def __init__(self, *, discloses_totals: bool = True) -> None:
        self.discloses_totals = discloses_totals
        self._states: dict[Hashable, State] = {}
        self._results: dict[Hashable, dict[frozenset[Shelf], dict[frozenset[State], Worked]]] = {}
        self._size = 0

    @property
    def is_full(self) -> bool:
        return self._size > LIMIT

    def state(
        self,
        shelf: Shelf,
        events: Sequence[Event],
        retractions: Sequence[Event],
        live: Sequence[Event],
    ) -> State:
        held = (*events, *retractions)
        return self.state_of_value((shelf, *map(id, held)), State(held, live))

    def state_of_value(self, value: Hashable, new: State | None = None) -> State:
        """For what a rule reads besides events, such as today's date."""
        new = new or State((), ())
        state = self._states.setdefault(value, new)
        if state is new:
            self._size += 1 + len(new.events)
        return state

    def recall(self, key: Hashable, state_of: StateOf) -> Worked | None:
        for shelves, by_states in list(self._results.get(key, {}).items()):
            if worked := by_states.get(frozenset(map(state_of, shelves))):
                return worked
        return None

    def keep(self, key: Hashable, worked: Worked, state_of: StateOf) -> Worked:
        self._size += 1
        by_states = self._results.setdefault(key, {}).setdefault(worked.shelves, {})
        return by_states.setdefault(frozenset(map(state_of, worked.shelves)), worked)
