"""Going from one snapshot to another, an event at a time, in the order they became known."""

from bisect import bisect_right
from collections import deque
from collections.abc import Iterator, Sequence
from datetime import datetime
from itertools import takewhile

from ledger.events.base import Event, Shelf
from ledger.events.tariffs import PriceSet, QuantityReported
from ledger.years import Year
from projections.contents import CALCULATIONS
from projections.engine.facts import Facts
from replay.timeline.snapshot import Snapshot, in_known_order

# More prices and quantities than this, known at one moment, are applied as one step.
BULK = 200
_BULKY = PriceSet, QuantityReported

Order = tuple[datetime, int]


class Stepper:
    """A source of facts part of the way from `start` to `end`.

    Work the figures from `facts` before the first step and after each. Events on shelves that the
    figures never read cannot move them, so they are passed over.
    """

    def __init__(self, start: Snapshot, end: Snapshot) -> None:
        self._start, self._end = start, end
        self._reached: Order | None = None
        self._waiting: deque[Event] = deque()
        self._opened: set[Shelf] = set()
        self.calendar = end.calendar
        self.facts = Facts(self, end.facts.today, CALCULATIONS, end.memory)

    def years(self, type_name: str) -> Sequence[Year]:
        return sorted({*self._start.years(type_name), *self._end.years(type_name)})

    def may_hold(self, type_name: str, account: str) -> bool:
        return any(each.may_hold(type_name, account) for each in (self._start, self._end))

    def shelf(self, shelf: Shelf) -> Sequence[Event]:
        before, after = self._start.shelf(shelf), self._end.shelf(shelf)
        return [*after[: self._passed(after)], *before[self._passed(before) :]]

    def _passed(self, events: Sequence[Event]) -> int:
        return bisect_right(events, self._reached, key=in_known_order) if self._reached else 0

    def _open_shelves_read(self) -> None:
        more: list[Event] = []
        for shelf in self.facts.shelves_read - self._opened:
            self._opened.add(shelf)
            before, after = self._start.shelf(shelf), self._end.shelf(shelf)
            shared = set(map(id, before)) & set(map(id, after))
            for events in (before, after):
                more += [each for each in events[self._passed(events) :] if id(each) not in shared]
        if more:
            self._waiting = deque(sorted([*self._waiting, *more], key=in_known_order))

    @property
    def next_moment(self) -> datetime | None:
        self._open_shelves_read()
        return self._waiting[0].known_at if self._waiting else None

    def _next_events(self) -> list[Event]:
        moment = self._waiting[0].known_at
        run = list(
            takewhile(lambda each: type(each) in _BULKY and each.known_at == moment, self._waiting)
        )
        return [self._waiting.popleft() for _ in range(len(run) if len(run) > BULK else 1)]

    def steps(self) -> Iterator[list[Event]]:
        while self.next_moment:
            events = self._next_events()
            self._reached = events[-1].order
            self.facts.forget({event.shelf for event in events})
            yield events
