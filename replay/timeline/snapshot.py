"""A network's ledger cut at an as-at moment and a position, with any what-if events on top."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from copy import copy
from datetime import datetime
from functools import cached_property
from operator import attrgetter
from types import MappingProxyType
from typing import NamedTuple, cast

from ledger import clock
from ledger.errors import Refused
from ledger.events.audit import EventRetracted
from ledger.events.base import NO_YEAR, Event, Shelf
from ledger.events.revenue import DeterminationMade
from ledger.store.application import Store
from ledger.store.chain import Head
from ledger.years import JULY_YEARS, Calendar, Year, brief, end_of
from projections.contents import CALCULATIONS
from projections.engine.asking import with_confirmation
from projections.engine.calendars import calendar_of
from projections.engine.facts import Facts, winners
from projections.engine.memory import Memory
from projections.engine.notice import Notice, once_each, topic
from projections.notices.rulebook import unconfirmed
from projections.workings.flows import OUTLOOK_READING
from replay.shapes import Header, notice_json

in_known_order = attrgetter("known_at", "position")
_MOST_FOLLOWED = 20_000  # new events. After more, it is as quick to start afresh
FAR = 10  # years: two regulatory periods
OUTLOOK = topic("outlook", "The answer assumes revenue for years that have none.")
WHAT_IF = topic("what-if", "The answer includes events that are not recorded.")
RECORDED_LATER = topic(
    "recorded-later", "The answer rests on entries recorded after its as-at date."
)
CLOCK = topic("clock-ahead", "A network's last event is stamped with a time that has not come.")


def on_the_clock(network: str, head: Head) -> list[Notice]:
    if head.recorded_at is None or head.recorded_at <= clock.now() + clock.LEEWAY:
        return []
    text = (
        f"{network} holds events stamped {head.recorded_at:%Y-%m-%d %H:%M}, which is in the future "
        "by this machine's clock. One of the two clocks was wrong. Stamps never run backwards, so "
        "each new event takes that time, and --recorded-by-date leaves it out until then. A "
        "time-stamped checkpoint shows when the events really existed."
    )
    return [CLOCK(text)]


class Stream:
    """A network's events up to one head. They cannot change, so each shelf is loaded once."""

    def __init__(self, store: Store, network: str, head: Head) -> None:
        self.store, self.network, self.head = store, network, head
        self.shelves = store.index.shelves(network, head.position) if head.position else set()
        # Results hold years, and so are shared only among those who name the years alike.
        self.memories: dict[Calendar, Memory] = defaultdict(Memory)
        self._loaded: dict[Shelf, list[Event]] = {}
        self._shelf_of: dict[int, Shelf] = {}
        self._accounts: dict[tuple[str, str], bool] = {}

    def grown_to(self, head: Head) -> "Stream":
        """After a write. What was loaded and worked is kept, as a result knows what it read."""
        grown, before = Stream(self.store, self.network, head), self.head.position
        is_ours = 0 < before < head.position <= before + _MOST_FOLLOWED
        if self.is_full or not is_ours or grown.head_at(before) != self.head:
            return grown
        grown.memories, grown._loaded = self.memories, dict(self._loaded)
        grown._shelf_of, grown._accounts = self._shelf_of, dict(self._accounts)
        new: dict[Shelf, list[Event]] = defaultdict(list)
        for event in self.store.replay(self.network, before, head.position):
            new[event.shelf].append(event)
            grown._accounts[event.type, str(event.cells.get("account"))] = True
        for shelf in new.keys() & grown._loaded.keys():
            grown._loaded[shelf] = sorted([*grown._loaded[shelf], *new[shelf]], key=in_known_order)
        if "without_totals" in vars(self):
            grown.without_totals.memories = self.without_totals.memories
        return grown

    def may_hold(self, type_name: str, account: str) -> bool:
        if (which := (type_name, account)) not in self._accounts:
            is_shelved = any(kind == type_name for kind, _ in self.shelves)
            self._accounts[which] = is_shelved and self.store.index.has_account(
                self.network, *which, self.head.position
            )
        return self._accounts[which]

    @cached_property
    def without_totals(self) -> "Stream":
        """The same events, for which a total that holds a confidential amount is confidential."""
        guarded = copy(self)
        guarded.memories = defaultdict(lambda: Memory(discloses_totals=False))
        return guarded

    @property
    def is_full(self) -> bool:
        guarded = vars(self).get("without_totals")
        memories = [*self.memories.values(), *(guarded.memories.values() if guarded else ())]
        return any(memory.is_full for memory in memories)

    def shelf(self, shelf: Shelf) -> Sequence[Event]:
        if shelf not in self.shelves:
            return ()
        if shelf not in self._loaded:
            events = self.store.shelf(self.network, shelf, self.head.position)
            # Two threads may both load it; all must then see the same event objects.
            self._loaded.setdefault(shelf, sorted(events, key=in_known_order))
        return self._loaded[shelf]

    def shelves_holding(self, positions: Iterable[int]) -> set[Shelf]:
        wanted = [each for each in positions if each <= self.head.position]
        if new := [each for each in wanted if each not in self._shelf_of]:
            self._shelf_of |= self.store.index.shelves_at(self.network, new)
        return {self._shelf_of[each] for each in wanted if each in self._shelf_of}

    def event(self, position: int) -> Event:
        for event in self.store.replay(self.network, position - 1, position):
            return event
        raise Refused(f"Position {position} of {self.network} is missing. Run `regledger verify`.")

    def head_at(self, position: int) -> Head:
        if not 0 <= position <= self.head.position:
            raise Refused(
                f"{self.network} has no position {position}. Use 0 to {self.head.position}."
            )
        if position == self.head.position:
            return self.head
        return Head.at(self.event(position)) if position else Head()

    def position_recorded_by(self, moment: datetime) -> int:
        """The clock never runs backwards along a stream, so it can be searched by halves."""
        positions = range(1, self.head.position + 1)
        return bisect_right(positions, moment, key=lambda at: self.event(at).recorded_at or moment)


class WhatIf(NamedTuple):
    """Unrecorded events, numbered on from the head, and the notices on reading them."""

    events: Sequence[Event] = ()
    shelves: Mapping[Shelf, Sequence[Event]] = MappingProxyType({})
    notices: Sequence[Notice] = ()


NOTHING_SUPPOSED = WhatIf()


class Snapshot:
    def __init__(
        self,
        stream: Stream,
        as_at: datetime | None = None,
        head: Head | None = None,
        what_if: WhatIf = NOTHING_SUPPOSED,
        calendar: Calendar | None = None,
        *,
        is_outlook: bool = False,
    ) -> None:
        self.is_outlook = is_outlook
        self.stream, self.network = stream, stream.network
        # The end of today takes in all that is known, and holds still for caches and ETags.
        self.as_at = as_at or end_of(clock.now().date())
        self.head = head or stream.head
        self.supposed = what_if
        self.what_if, self.laid_over, self._notices = what_if
        self._visible: dict[Shelf, Sequence[Event]] = {}
        self.calendar = calendar or self._own_calendar()

    def at(self, as_at: datetime | None = None, head: Head | None = None) -> "Snapshot":
        """With the same names for the years, so that the two can be compared."""
        cut = as_at or self.as_at, head or self.head
        return Snapshot(self.stream, *cut, self.supposed, self.calendar)

    @cached_property
    def outlook(self) -> "Snapshot":
        cut = self.as_at, self.head, self.supposed, self.calendar
        return Snapshot(self.stream, *cut, is_outlook=True)

    def as_recorded(self) -> "Snapshot":
        return Snapshot(self.stream, self.as_at, self.head, calendar=self.calendar)

    def _own_calendar(self) -> Calendar:
        """It takes no account of the as-at date, so that a year has one name at every date."""
        firsts = sorted(year for kind, year in self._shelves if kind == DeterminationMade.type)
        made = [each for first in firsts for each in self._held((DeterminationMade.type, first))]
        if not made and self.head.position < self.stream.head.position:
            return Snapshot(self.stream).calendar
        determinations = cast(list[DeterminationMade], made)
        if calendar_of(determinations) == JULY_YEARS:
            return JULY_YEARS
        gone = {each.cells["retracts"] for each in self._held((EventRetracted.type, NO_YEAR))}
        live = [each for each in determinations if each.position not in gone]
        by_first = (winners(each for each in live if each.shelf[1] == first) for first in firsts)
        return calendar_of(each for standing in by_first for each in standing.values())

    @property
    def _shelves(self) -> set[Shelf]:
        return self.stream.shelves | self.laid_over.keys()

    @property
    def memory(self) -> Memory:
        return self.stream.memories[self.calendar]

    @cached_property
    def facts(self) -> Facts:
        today = min(self.as_at, clock.now()).date()
        return Facts(self, today, CALCULATIONS, self.memory, is_outlook=self.is_outlook)

    def _held(self, shelf: Shelf) -> Sequence[Event]:
        last, events = self.head.position, self.stream.shelf(shelf)
        if last < self.stream.head.position:
            events = [each for each in events if each.position <= last]
        if shelf in self.laid_over:
            events = sorted([*events, *self.laid_over[shelf]], key=in_known_order)
        return events

    def shelf(self, shelf: Shelf) -> Sequence[Event]:
        if shelf not in self._visible:
            events = self._held(shelf)
            known = bisect_right(events, self.as_at, key=attrgetter("known_at"))
            self._visible[shelf] = events[:known]
        return self._visible[shelf]

    @cached_property
    def _years(self) -> dict[str, list[Year]]:
        found: dict[str, list[Year]] = {}
        for type_name, year in sorted(self._shelves):
            if year != NO_YEAR:
                found.setdefault(type_name, []).append(self.calendar.year(year))
        return found

    def years(self, type_name: str) -> Sequence[Year]:
        return self._years.get(type_name, ())

    def may_hold(self, type_name: str, account: str) -> bool:
        supposed = (its for shelf, its in self.laid_over.items() if shelf[0] == type_name)
        return self.stream.may_hold(type_name, account) or any(
            event.cells.get("account") == account for its in supposed for event in its
        )

    @property
    def types(self) -> Iterable[str]:
        """Those of its events that have a year."""
        return self._years

    def all_years(self) -> list[Year]:
        """Those with an event that is not retracted."""
        gone = self.facts.retractions()
        emptied = {
            shelf
            for shelf in self.stream.shelves_holding(gone)
            | (self.laid_over.keys() if gone else set())
            if all(each.position in gone for each in self._held(shelf))
        }
        return sorted(
            {y for kind, its in self._years.items() for y in its if (kind, y) not in emptied}
        )

    def far_years(self) -> list[Year]:
        """Those that a long gap parts from the most of the network's years."""
        runs: list[list[Year]] = []
        for year in self.report_years():
            if not runs or int(year) - int(runs[-1][-1]) > FAR:
                runs.append([])
            runs[-1].append(year)
        this_year = self.facts.today.year
        runs.sort(key=lambda run: (-len(run), abs(int(run[-1]) - this_year)))
        return sorted(year for run in runs[1:] for year in run)

    def usual_years(self) -> list[Year]:
        """What a view shows unless it is asked for others, so that one slip cannot swamp it."""
        far = set(self.far_years())
        return [each for each in self.report_years() if each not in far]

    def report_years(self) -> list[Year]:
        """The years that have events, or lie within a determination."""
        years = set(self.all_years())
        for first in self.years(DeterminationMade.type):
            for made in self.facts.standing(DeterminationMade, first).values():
                years.update(first.through(made.until))
        return sorted(years)

    def event(self, position: int) -> Event:
        if position > self.head.position:
            return self.what_if[position - self.head.position - 1]
        return self.stream.event(position)

    def events_read(self) -> Iterator[Event]:
        """Every event that the answers worked so far could rest on."""
        for shelf in self.facts.shelves_read:
            yield from self.shelf(shelf)

    def header(self, *notices: Notice) -> Header:
        """Questions come first, and a notice that is confirmed is left out."""
        every = once_each([*self._notices_of_time(), *self._notices, *notices])
        shown = [each for each in every if not each.confirmed_by]
        return {
            "network": self.network,
            "as_at": self.as_at.isoformat(),
            "position": self.head.position,
            "head": self.head.hash,
            "what_if": bool(self.what_if),
            "warnings": [each.text for each in shown],
            "notices": list(map(notice_json, shown)),
        }

    def on_the_rules(self, *years: Year) -> list[Notice]:
        """A period's note is told once, for the first of these years that leaves it open."""
        found = (each for year in years for each in unconfirmed(self.facts, year))
        notes = (with_confirmation(self.facts, each) for each in found)
        return list({each.text: each for each in [*notes][::-1] if not each.confirmed_by}.values())

    def header_for(self, year: Year, *notices: Notice) -> Header:
        """For an answer that rests on the year's rules."""
        return self.header(*self.on_the_rules(year), *notices)

    def _notices_of_time(self) -> Iterator[Notice]:
        if self.is_outlook:
            yield OUTLOOK(f"{OUTLOOK_READING} What rests on that is a forecast.")
        if count := len(self.what_if):
            yield WHAT_IF(f"What-if: {count:,} unrecorded event(s) are laid over the ledger.")
        if unseen := sum(event.known_at > self.as_at for event in self.what_if):
            yield WHAT_IF(
                f"{unseen:,} what-if event(s) are known after the as-at date, so do not count."
            )
        yield from self.on_recording()

    def on_recording(self) -> Iterator[Notice]:
        if (self.head.recorded_at or self.as_at) > self.as_at and any(
            (event.recorded_at or self.as_at) > self.as_at for event in self.events_read()
        ):
            yield RECORDED_LATER(
                f"This answer rests on entries recorded after {brief(self.as_at)}. It shows what "
                "was known by then, not what the ledger then held."
            )

    def caption(self) -> str:
        what_if = "WHAT-IF, " if self.what_if else ""
        cut = f"as at {brief(self.as_at)}, position {self.head.position}"
        return f"{what_if}{cut}, head {self.head.hash[:12]}"
