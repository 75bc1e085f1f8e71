"""Which fact counts: the events that stand at a moment, and the figures worked from them."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from datetime import date, datetime
from functools import wraps
from typing import Concatenate, NamedTuple, ParamSpec, Protocol, TypeVar, cast

from ledger.events import EVENT_TYPES
from ledger.events.audit import EventRetracted
from ledger.events.base import NO_YEAR, Event, Shelf, Subject, Valued
from ledger.events.revenue import PassThroughDecided
from ledger.years import Year
from projections.figure import Figure, recorded
from projections.stage import BEST, FORECAST, Stage

Kind = TypeVar("Kind", bound=Event)
Result = TypeVar("Result")
Arguments = ParamSpec("Arguments")

_FIRMNESS = {"forecast": 0, "estimate": 1, "actual": 2, "audited": 3, "approved": 3}


def precedence(event: Event) -> tuple[int, datetime, int]:
    """Of events about one thing, the highest counts. A pass-through follows its latest decision."""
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


def fate(event: Event, displaced_by: Event) -> str:
    return "superseded" if displaced_by.type == event.type else "retracted"


class Source(Protocol):
    """The events known at a moment."""

    def shelf(self, shelf: Shelf) -> Sequence[Event]:
        """Those of one type and year, in the order in which they became known."""

    def years(self, type_name: str) -> Sequence[Year]:
        """In order, every year that may have events of a type."""


class Calculation(NamedTuple):
    """An optional calculation whose results count as events of the type `into`."""

    reads: type[Event]
    into: type[Valued]
    results: Callable[["Facts", Year, Stage], Mapping[Subject, Figure]]


class Facts:
    def __init__(self, source: Source, today: date, calculations: Sequence[Calculation]) -> None:
        self.today = today
        self._source = source
        self._calculations = calculations
        self._worked: dict[Hashable, tuple[object, set[Shelf]]] = {}
        self._reading: list[set[Shelf]] = [set()]

    @property
    def shelves_read(self) -> set[Shelf]:
        """Only an event on one of these could change anything worked so far."""
        return self._reading[0]

    def forget(self, shelves: set[Shelf]) -> None:
        """Drop what was worked from shelves that have since changed."""
        self._worked = {
            key: kept for key, kept in self._worked.items() if kept[1].isdisjoint(shelves)
        }

    def remember(self, key: Hashable, work: Callable[[], Result]) -> Result:
        if key not in self._worked:
            self._reading.append(set())
            try:
                self._worked[key] = work(), self._reading[-1]
            finally:
                self._reading.pop()
        result, shelves = self._worked[key]
        self._reading[-1] |= shelves
        return cast(Result, result)

    def as_known_at(self, moment: datetime) -> "Facts":
        """An earlier moment's facts. Their figures share names with ours, so take only values."""
        return Facts(_Earlier(self, moment), moment.date(), self._calculations)

    def _known(self, kind: type[Kind], year: int) -> Sequence[Kind]:
        self._reading[-1].add((kind.type, year))
        return cast(Sequence[Kind], self._source.shelf((kind.type, year)))

    def retractions(self) -> dict[int, EventRetracted]:
        """By the position retracted."""
        return self.remember(
            "retractions",
            lambda: {each.retracts: each for each in self._known(EventRetracted, NO_YEAR)[::-1]},
        )

    def live(self, kind: type[Kind], year: int) -> Sequence[Kind]:
        """The events that are known and not retracted, superseded or not."""
        events = self._known(kind, year)
        retracted = self.retractions() if events else {}
        return [each for each in events if each.position not in retracted] if retracted else events

    def standing(self, kind: type[Kind], year: int) -> Mapping[Subject, Kind]:
        """The one event that counts for each subject."""
        return self.remember((kind, year), lambda: winners(self.live(kind, year)))

    def displaced_by(self, event: Event) -> Event | None:
        """The retraction or the rival that keeps an event from counting."""
        if retraction := self.retractions().get(event.position):
            return retraction
        winner = self.standing(type(event), event.shelf[1]).get(event.subject)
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
        return sorted({year for each in kinds for year in self._source.years(each.type)})

    def at_stage(self, kind: type[Kind], year: Year, stage: Stage) -> Mapping[Subject, Kind]:
        return self.forecasts(kind, year) if stage is FORECAST else self.standing(kind, year)

    def amounts(self, kind: type[Valued], year: Year, stage: Stage = BEST) -> dict[Subject, Figure]:
        """Recorded values with calculated ones. A recorded one wins unless it is weaker."""
        events = self.at_stage(kind, year, stage)
        found = {subject: recorded(event) for subject, event in events.items()}
        spelt = {str(subject).casefold(): subject for subject in found}
        for calculation in (each for each in self._calculations if each.into is kind):
            for its_subject, figure in calculation.results(self, year, stage).items():
                subject = spelt.get(str(its_subject).casefold(), its_subject)
                if subject not in found or (stage is BEST and is_firmer(figure, found[subject])):
                    found[subject] = figure
        return found


class _Earlier(NamedTuple):
    later: Facts
    moment: datetime

    def shelf(self, shelf: Shelf) -> Sequence[Event]:
        known = self.later._known(EVENT_TYPES[shelf[0]], shelf[1])
        return [event for event in known if event.known_at <= self.moment]

    def years(self, type_name: str) -> Sequence[Year]:
        return self.later.years(EVENT_TYPES[type_name])


def is_firmer(figure: Figure, rival: Figure) -> bool:
    return _FIRMNESS[figure.basis or "forecast"] > _FIRMNESS[rival.basis or "forecast"]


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
