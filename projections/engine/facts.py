"""Which fact counts: the events that stand at a moment, and the figures worked from them."""

from bisect import bisect_right
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date, datetime
from functools import wraps
from operator import attrgetter
from typing import Any, Concatenate, NamedTuple, ParamSpec, Protocol, TypeVar, cast

from ledger.events.audit import EventRetracted
from ledger.events.base import NO_YEAR, Event, Shelf, Subject, Valued
from ledger.events.revenue import PassThroughDecided
from ledger.years import Calendar, Year
from projections.engine.figure import Figure, recorded, total
from projections.engine.memory import Memory, State, Worked
from projections.engine.notice import NO_REPLY, Reply
from projections.engine.stage import BEST, FORECAST, Stage

Kind = TypeVar("Kind", bound=Event)
Result = TypeVar("Result")
Arguments = ParamSpec("Arguments")

_FIRMNESS = {"forecast": 0, "estimate": 1, "actual": 2, "audited": 3, "approved": 3}
_RETRACTIONS = EventRetracted.type, NO_YEAR
# Which years a type has, and each setting of the facts, are tracked as if they were shelves.
_ANY_YEAR = -1
_TODAY = "today", _ANY_YEAR
_OUTLOOK = "outlook", _ANY_YEAR
_SETTLED = "settled", _ANY_YEAR
# What reads this is never shared with another moment.
_CIRCULAR = "circular", _ANY_YEAR
# A balance recurs through every earlier year. So many rules deep stays within Python's stack.
_DEEPEST = 35


def firmness(status: str | None) -> int:
    return _FIRMNESS[status or "forecast"]


def precedence(event: Event) -> tuple[int, datetime, int]:
    """Of events about one thing, the highest counts."""
    status = None if type(event) is PassThroughDecided else event.cells.get("status")
    return _FIRMNESS[status or "approved"], event.known_at, event.position


def winners(events: Iterable[Kind]) -> dict[Subject, Kind]:
    best: dict[Subject, Kind] = {}
    for event in events:
        subject = event.subject
        rival = best.get(subject)
        if rival is None or precedence(event) > precedence(rival):
            best[subject] = event
    return best


def decisions_in_force(
    decisions: Iterable[PassThroughDecided],
) -> dict[Subject, PassThroughDecided]:
    """An approval outlasts an application to vary it, and the rejection of that application."""
    in_force: dict[Subject, PassThroughDecided] = {}
    applied_for: set[Subject] = set()
    for decision in decisions:
        subject = decision.subject
        approval = in_force.get(subject)
        is_approved = approval is not None and approval.status == "approved"
        is_of_a_variation = decision.status == "applied" or (
            decision.status == "rejected" and subject in applied_for
        )
        if not (is_approved and is_of_a_variation):
            in_force[subject] = decision
        if decision.status == "applied":
            applied_for.add(subject)
        elif not (approval and _says_the_same(decision, approval)):
            applied_for.discard(subject)
    return in_force


def _says_the_same(decision: PassThroughDecided, earlier: PassThroughDecided) -> bool:
    """An approval that is only told again decides no application."""
    return decision.status == earlier.status and recorded(decision).value == recorded(earlier).value


def fate(event: Event, displaced_by: Event) -> str:
    return "superseded" if displaced_by.type == event.type else "retracted"


class Source(Protocol):
    """The events known at a moment."""

    @property
    def calendar(self) -> Calendar: ...

    def shelf(self, shelf: Shelf) -> Sequence[Event]:
        """Those of one type and year, in the order in which they became known."""

    def years(self, type_name: str) -> Sequence[Year]:
        """In order, every year that may have events of a type."""

    def may_hold(self, type_name: str, account: str) -> bool:
        """False only if no event of the type is for that account, in any year or at any moment."""


class Calculation(NamedTuple):
    """An optional calculation whose results count as events of the type `into`."""

    reads: type[Event]
    into: type[Valued]
    results: Callable[["Facts", Year, Stage], Mapping[Subject, Figure]]


class _TooDeep(Exception):
    """Unwinds a long chain of rules, so that its far end can be worked first."""

    def __init__(self, far_end: Callable[[], object]) -> None:
        self.far_end = far_end


class _States(dict[Shelf, State]):
    def __init__(self, read: Callable[[Shelf], State]) -> None:
        self._read = read

    def __missing__(self, shelf: Shelf) -> State:
        return self.setdefault(shelf, self._read(shelf))


class Facts:
    def __init__(
        self,
        source: Source,
        today: date,
        calculations: Sequence[Calculation],
        memory: Memory,
        *,
        is_outlook: bool = False,
    ) -> None:
        self._source, self._today, self._is_outlook = source, today, is_outlook
        self._calculations, self._memory = calculations, memory
        self._states = _States(self._state)
        self._worked: dict[Hashable, Worked] = {}
        # The shelves read by each rule now being worked, innermost last.
        self._reading: list[set[Shelf]] = [{_RETRACTIONS}]
        self._underway: list[Hashable] = []
        self._earlier: dict[tuple[datetime, Reply], Facts] = {}
        self._settled = source.replies.settled if isinstance(source, _Earlier) else frozenset()

    @property
    def today(self) -> date:
        self._reading[-1].add(_TODAY)
        return self._today

    @property
    def is_outlook(self) -> bool:
        """Whether a year with no revenue is assumed to collect what it is allowed."""
        self._reading[-1].add(_OUTLOOK)
        return self._is_outlook

    @property
    def settled(self) -> frozenset[str]:
        """The ids of the questions that later knowledge has shown to need no change."""
        self._reading[-1].add(_SETTLED)
        return self._settled

    def pooled(self, terms: Iterable[Figure]) -> Figure:
        """A total that may be disclosed, where it hides each confidential term among others."""
        whole = total(listed := list(terms))
        is_hidden = self._memory.discloses_totals and sum(bool(t.value) for t in listed) > 1
        return replace(whole, confidential=False) if is_hidden else whole

    def year(self, which: int | str) -> Year:
        """The network's own year of that number or name."""
        return self._source.calendar.year(which)

    @property
    def shelves_read(self) -> set[Shelf]:
        """Only an event on one of these could change anything worked so far."""
        return {shelf for shelf in self._reading[0] if shelf[1] != _ANY_YEAR}

    def forget(self, shelves: set[Shelf]) -> None:
        """Drop what was worked from shelves that have since changed."""
        changed = {*shelves, *self._states} if _RETRACTIONS in shelves else {*shelves, _CIRCULAR}
        # No caller reports a change to a shelf that was only compared with the memory.
        for shelf in changed | (self._states.keys() - self._reading[0]):
            self._states.pop(shelf, None)
        self._worked = {
            key: kept for key, kept in self._worked.items() if kept.shelves.isdisjoint(changed)
        }
        for earlier in self._earlier.values():
            earlier.forget(shelves)

    def remember(self, key: Hashable, work: Callable[[], Result]) -> Result:
        worked = self._worked.get(key)
        if worked is None:
            recalled = self._memory.recall(key, self._states.__getitem__)
            worked = self._worked[key] = recalled or self._work(key, work)
        self._reading[-1] |= worked.shelves
        return cast(Result, worked.result)

    def _work(self, key: Hashable, work: Callable[[], object]) -> Worked:
        depth = len(self._reading)
        if depth > _DEEPEST:
            raise _TooDeep(lambda: self.remember(key, work))
        underway = len(self._underway)
        while True:
            self._reading.append(set())
            try:
                worked = Worked(work(), frozenset(self._reading[-1]))
                return self._memory.keep(key, worked, self._states.__getitem__)
            except _TooDeep as deep:
                if depth > 1:
                    raise
                far_end = deep.far_end
            finally:
                self._reading.pop()
            # What was unwound is still waiting on the far end, so a long circle is seen too.
            far_end()
            del self._underway[underway:]

    def unless_circular(self, key: Hashable, work: Callable[[], Result]) -> Result | None:
        """Within a remembered rule. None where working it has led back to itself."""
        if (self, key) in self._underway:
            self._reading[-1].add(_CIRCULAR)
            return None
        self._underway.append((self, key))
        result = work()
        self._underway.pop()
        return result

    def as_known_at(self, moment: datetime, replies: Reply = NO_REPLY) -> "Facts":
        """The same ledger without what became known after a moment, except for those replies."""
        if isinstance(self._source, _Earlier):
            later, ours, our_replies = self._source
            if moment >= ours:
                moment, replies = ours, our_replies | replies
            return later.as_known_at(moment, replies)
        if (moment, replies) not in self._earlier:
            today = min(self._today, moment.date())
            # A year already priced was priced without the outlook's assumption.
            is_outlook = self._is_outlook and moment.date() >= self._today
            earlier = Facts(
                _Earlier(self, moment, replies),
                today,
                self._calculations,
                self._memory,
                is_outlook=is_outlook,
            )
            earlier._reading, earlier._underway = self._reading, self._underway
            self._earlier[moment, replies] = earlier
        return self._earlier[moment, replies]

    def traced(self, key: Hashable, work: Callable[[], Result]) -> tuple[Result, frozenset[Shelf]]:
        """A remembered result, with the shelves that it read."""
        return self.remember(key, work), self._worked[key].shelves

    def next_news(self, shelves: Iterable[Shelf], moment: datetime) -> datetime | None:
        """When any of those shelves next changed after a moment."""
        changes = (self._states[shelf].next_after(moment) for shelf in shelves)
        return min(filter(None, changes), default=None)

    def _state(self, shelf: Shelf) -> State:
        if shelf == _CIRCULAR:
            return State((), ())
        if shelf[1] == _ANY_YEAR:
            settings = {_TODAY: self._today, _OUTLOOK: self._is_outlook, _SETTLED: self._settled}
            kind, _, account = shelf[0].partition(" ")
            held = self._source.may_hold(kind, account) if account else self._source.years(kind)
            value = settings.get(shelf, held if isinstance(held, bool) else tuple(held))
            return self._memory.state_of_value((shelf, value))
        events = self._source.shelf(shelf)
        withdrawn = self._states[_RETRACTIONS].live if events and shelf != _RETRACTIONS else ()
        positions = {each.position for each in events} if withdrawn else set()
        # Only its own retractions are part of a shelf's state, so that one reworks little.
        ours = [each for each in withdrawn if each.cells["retracts"] in positions]
        gone = {each.cells["retracts"] for each in ours}
        live = [each for each in events if each.position not in gone] if gone else events
        return self._memory.state(shelf, events, ours, live)

    def retractions(self) -> dict[int, EventRetracted]:
        """By the position retracted."""
        return self.remember(
            "retractions",
            lambda: {each.retracts: each for each in self.live(EventRetracted, NO_YEAR)[::-1]},
        )

    def live(self, kind: type[Kind], year: int) -> Sequence[Kind]:
        """The events that are known and not retracted, superseded or not."""
        self._reading[-1].add(shelf := (kind.type, year))
        return cast(Sequence[Kind], self._states[shelf].live)

    def standing(self, kind: type[Kind], year: int) -> Mapping[Subject, Kind]:
        """The one event that counts for each subject."""
        choose: Callable[[Any], Mapping[Subject, Any]] = (
            decisions_in_force if kind is PassThroughDecided else winners
        )
        return self.remember((kind, year), lambda: choose(self.live(kind, year)))

    def displaced_by(self, event: Event) -> Event | None:
        """The retraction or the rival that keeps an event from counting."""
        if retraction := self.retractions().get(event.position):
            return retraction
        winner = self.standing(type(event), event.shelf[1]).get(event.subject)
        if winner and type(event) is PassThroughDecided and event.order > winner.order:
            # A variation stands beside the approval, until a later decision on it.
            decisions = self.live(PassThroughDecided, event.shelf[1])
            winner = [each for each in decisions if each.subject == event.subject][-1]
        return winner if winner and winner.position != event.position else None

    def forecasts(self, kind: type[Kind], year: int) -> Mapping[Subject, Kind]:
        """The latest forecast for each subject, even where firmer figures have come since."""
        return self.remember(
            (kind, year, "forecast"),
            lambda: winners(
                each for each in self.live(kind, year) if each.cells["status"] == "forecast"
            ),
        )

    def years(self, kind: type[Event]) -> list[Year]:
        """The years worth asking about. Some may turn out to have nothing known."""
        kinds = [kind, *(each.reads for each in self._calculations if each.into is kind)]
        self._reading[-1].update((each.type, _ANY_YEAR) for each in kinds)
        return sorted({year for each in kinds for year in self._source.years(each.type)})

    def may_hold(self, kind: type[Event], account: str) -> bool:
        """It spares loading years of events, only to learn that none is for the account."""
        self._reading[-1].add((f"{kind.type} {account}", _ANY_YEAR))
        return self._source.may_hold(kind.type, account)

    def at_stage(self, kind: type[Kind], year: Year, stage: Stage) -> Mapping[Subject, Kind]:
        return self.forecasts(kind, year) if stage is FORECAST else self.standing(kind, year)

    def amounts(self, kind: type[Valued], year: Year, stage: Stage = BEST) -> dict[Subject, Figure]:
        """Recorded values with calculated ones. A recorded one wins unless it is weaker."""
        events = self.at_stage(kind, year, stage)
        found = {subject: recorded(event) for subject, event in events.items()}
        for calculation in (each for each in self._calculations if each.into is kind):
            spelt = {str(subject).casefold(): subject for subject in events}
            for its_subject, figure in calculation.results(self, year, stage).items():
                subject = spelt.get(str(its_subject).casefold(), its_subject)
                if subject not in found or (stage is BEST and is_firmer(figure, found[subject])):
                    found[subject] = figure
        return found


class _Earlier(NamedTuple):
    later: Facts
    moment: datetime
    replies: Reply

    @property
    def calendar(self) -> Calendar:
        return self.later._source.calendar

    def shelf(self, shelf: Shelf) -> Sequence[Event]:
        known = self.later._source.shelf(shelf)
        cut = bisect_right(known, self.moment, key=attrgetter("known_at"))
        if positions := {each.position for each in self.replies.events if each.shelf == shelf}:
            return [*known[:cut], *(each for each in known[cut:] if each.position in positions)]
        return known[:cut]

    def years(self, type_name: str) -> Sequence[Year]:
        return self.later._source.years(type_name)

    def may_hold(self, type_name: str, account: str) -> bool:
        return self.later._source.may_hold(type_name, account)


def is_firmer(figure: Figure, rival: Figure) -> bool:
    return firmness(figure.basis) > firmness(rival.basis)


def remembered(
    rule: Callable[Concatenate[Facts, Arguments], Result],
) -> Callable[Concatenate[Facts, Arguments], Result]:
    """Work a rule once for each year, account or class, so that its uses share one figure."""

    @wraps(rule)
    def once(facts: Facts, /, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        return facts.remember((rule, *args, *kwargs.items()), lambda: rule(facts, *args, **kwargs))

    return once


def lacking(kind: type[Event], year: Year, *which: str | None) -> str:
    """The name of a missing input, in the words with which to record it."""
    detail = ", ".join(filter(None, which))
    return f"{kind.type} for {year}" + (f" ({detail})" if detail else "")
