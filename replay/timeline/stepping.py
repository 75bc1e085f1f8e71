"""Going from one snapshot to another, an event at a time, in the order they became known."""

import heapq
from collections.abc import Iterator, Sequence
from datetime import datetime

from ledger.events.base import Event, Shelf
from ledger.events.tariffs import PriceSet, QuantityReported
from ledger.years import Year
from projections.contents import CALCULATIONS
from projections.facts import Facts
from replay.timeline.snapshot import Snapshot, in_known_order

# More prices and quantities than this, known at one moment, are applied as one step.
BULK = 200

Order = tuple[datetime, int]


class Stepper:
    """A source of facts part of the way from `start` to `end`.

    Work the figures from `facts` before the first step and after each. Events on shelves that the
    figures never read cannot move them, so they are passed over.
    """

    def __init__(self, start: Snapshot, end: Snapshot) -> None:
        self._start, self._end = start, end
        self._reached: Order | None = None
        self._waiting: list[tuple[Order, int, Event]] = []
        self._opened: set[Shelf] = set()
        self.facts = Facts(self, end.facts.today, CALCULATIONS)

    def years(self, type_name: str) -> Sequence[Year]:
        return sorted({*self._start.years(type_name), *self._end.years(type_name)})

    def _is_behind(self, event: Event) -> bool:
        return self._reached is not None and event.order <= self._reached

    def shelf(self, shelf: Shelf) -> Sequence[Event]:
        before, after = self._start.shelf(shelf), self._end.shelf(shelf)
        if shelf not in self._opened:
            self._opened.add(shelf)
            shared = set(map(id, before)) & set(map(id, after))
            for event in (*before, *after):
                if id(event) not in shared and not self._is_behind(event):
                    heapq.heappush(self._waiting, (event.order, id(event), event))
        events = [*filter(self._is_behind, after), *(e for e in before if not self._is_behind(e))]
        return sorted(events, key=in_known_order)

    @property
    def next_moment(self) -> datetime | None:
        return self._waiting[0][2].known_at if self._waiting else None

    def _next_events(self) -> list[Event]:
        run = [heapq.heappop(self._waiting)]
        while (
            len(self._waiting) + len(run) > BULK
            and self.next_moment == run[0][2].known_at
            and all(
                isinstance(e, PriceSet | QuantityReported) for _, _, e in (run[0], self._waiting[0])
            )
        ):
            run.append(heapq.heappop(self._waiting))
        if len(run) <= BULK:
            for entry in run[1:]:
                heapq.heappush(self._waiting, entry)
            del run[1:]
        return [event for _, _, event in run]

    def steps(self) -> Iterator[list[Event]]:
        while self._waiting:
            events = self._next_events()
            self._reached = events[-1].order
            self.facts.forget({event.shelf for event in events})
            yield events
