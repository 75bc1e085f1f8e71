"""What one network's drafts would add: spelt as the ledger spells, less duplicates, numbered."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, time
from functools import cache, cached_property
from itertools import chain, islice

from ledger import clock, limits
from ledger.cells.words import folded
from ledger.events.audit import EventRetracted, ReviewPolicySet
from ledger.events.base import NO_YEAR, YEAR_COLUMNS, Event, Shelf, Subject
from ledger.reading.batch import Batch
from ledger.reading.drafts import Draft, Drafts, Novelty
from ledger.store.index import Spelling, name_columns
from ledger.store.policy import Policy
from ledger.store.versions import Version
from ledger.years import Year, brief
from replay.planning.exported import Lost, Positions
from replay.planning.repeats import (
    EVER,
    Told,
    about,
    had_vanished,
    is_a_coarser_copy,
    is_dated_alike,
    is_repeat,
    substance,
    told_before,
)
from replay.timeline.snapshot import Snapshot, WhatIf

# A larger price list comes from a model, and comparing it would load a year of prices.
_TYPED_BY_HAND = 5_000

Claim = tuple[object, ...]


@dataclass
class Plan:
    before: Snapshot
    new: Drafts[Shelf]
    # Each with the event that it repeats.
    duplicates: list[tuple[Draft, Event]] = field(default_factory=list)
    years_named: set[str] = field(default_factory=set)
    # Rows that say what an earlier row of the import says, each with that row.
    twins: list[tuple[Draft, Draft]] = field(default_factory=list)
    # New events that restate one which no longer counts.
    revivals: list[tuple[Draft, Event]] = field(default_factory=list)
    vanished: Sequence[Event] = ()
    # Of a workbook: the version that is being loaded, and the later ones applied again after it.
    version: Version | None = None
    later_versions: Sequence[Version] = ()
    names_before: Collection[Spelling] = ()
    names_added: Collection[Spelling] = ()

    @property
    def events(self) -> Sequence[Event]:
        return self.new.events()

    @property
    def read(self) -> Iterator[Draft]:
        """Every row, new or repeated."""
        return chain(self.new, (draft for draft, _ in self.duplicates))

    @property
    def is_small(self) -> bool:
        return len(self.new) <= _TYPED_BY_HAND

    @cached_property
    def what_if(self) -> WhatIf:
        return WhatIf(self.events, {shelf: self.new.events(shelf) for shelf in self.new.groups})

    @cached_property
    def after(self) -> Snapshot:
        return Snapshot(self.before.stream, EVER, self.before.head, self.what_if)

    def of_type(self, *kinds: type[Event]) -> Sequence[Draft]:
        wanted = {kind.type for kind in kinds}
        return self.new.of(*(shelf for shelf in self.new.groups if shelf[0] in wanted))

    def up_to(self, position: int) -> Snapshot:
        """With only those of its events that come before a position."""
        shelves = {
            shelf: [each for each in events if each.position < position]
            for shelf, events in self.what_if.shelves.items()
        }
        what_if = WhatIf(self.events[: position - self.before.head.position - 1], shelves)
        return Snapshot(self.before.stream, EVER, self.before.head, what_if, self.after.calendar)

    def years_of(self, *kinds: type[Event]) -> list[Year]:
        wanted = {kind.type for kind in kinds}
        years = {year for type_name, year in self.new.groups if type_name in wanted}
        return [self.after.calendar.year(each) for each in sorted(years)]

    def draft_of(self, event: Event) -> Draft | None:
        index = event.position - self.before.head.position - 1
        return self.new[index] if index >= 0 else None


def claim_of(event: Event) -> Claim:
    """Events with the same claim tie under the rules, so only their order could part them."""
    return *about(event), event.cells.get("year"), event.known_at


class _Speller:
    """The first spelling of a name stands, or 'SAC' and 'sac' would be counted as two."""

    def __init__(self, network: str, known: Iterable[tuple[str, str]]) -> None:
        self._network = network
        self.settled = set(known)
        self._by_folded = {(kind, folded(text)): text for kind, text in self.settled}

    def __call__(self, draft: Draft) -> Draft:
        event = draft.event
        changes = {} if event.network == self._network else {"network": self._network}
        for column, kind in name_columns(type(event)):
            text = event.cells[column]
            if text and (kind, text) not in self.settled:
                changes[column] = self._by_folded.setdefault((kind, folded(text)), text)
                self.settled.add((kind, changes[column]))
        return draft._replace(event=event.model_copy(update=changes)) if changes else draft


class _FirstRows:
    """The first row to make each claim. Only a hash of the claim is held, to spare memory."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        # A place among the new drafts, or if below nil, among the duplicates.
        self._places: dict[int, int] = {}

    def _at(self, place: int) -> Draft:
        return self._plan.new[place] if place >= 0 else self._plan.duplicates[~place][0]

    def find(self, claim: Claim) -> tuple[int, Draft | None]:
        """The claim's key, and its first row if it has had one."""
        key = hash(claim)
        while key in self._places:
            if claim_of((first := self._at(self._places[key])).event) == claim:
                return key, first
            key += 1
        return key, None

    def note(self, key: int, place: int) -> None:
        self._places.setdefault(key, place)


class _Mended:
    """The events that were corrected or retracted, which an old copy of their file still holds."""

    def __init__(self, ledger: Snapshot) -> None:
        self._ledger = ledger
        self._by_subject: dict[tuple[Shelf, Subject], list[Event]] = {}

    def add(self, events: Iterable[Event], by_claim: Mapping[Claim, Sequence[Event]]) -> None:
        retracted = self._ledger.facts.retractions()
        for event in events:
            if event.position in retracted or by_claim[claim_of(event)][-1] is not event:
                self._by_subject.setdefault((event.shelf, event.subject), []).append(event)

    def copied_by(self, draft: Draft) -> Event | None:
        if not self._by_subject or draft.novelty is not Novelty.ALWAYS or draft.exported:
            return None
        event = draft.event
        earlier = self._by_subject.get((event.shelf, event.subject), ())
        return next((each for each in earlier if is_a_coarser_copy(event, each)), None)


def make(before: Snapshot, drafts: Sequence[Draft], batch: Batch, *, supposed: bool) -> Plan:
    """Faults go to the batch. A supposed event is laid over even if it was once recorded."""
    plan, now, last = Plan(before, Drafts(len(drafts))), clock.now(), before.head.position
    known = before.stream.store.index.spellings(before.network, last) if last else ()
    as_at, first_rows = cache(before.at), _FirstRows(plan)
    told, mended, positions = Told(before), _Mended(before), Positions(before)
    unread = set() if supposed else set(before.stream.shelves)
    # The ledger's own events, and new ones after the first of their claim.
    held: dict[Claim, list[Event]] = {}
    for draft in map(speller := _Speller(before.network, known), drafts):
        try:
            draft = positions.renumbered(draft, draft.exported) if draft.exported else draft
        except Lost as lost:
            batch.report(draft.fault(lost.column, lost.message))
            continue
        event = draft.event
        if event.known_at > now:
            batch.report(draft.fault("known_at", _in_the_future(event.known_at, now)))
            continue
        shelf, claim = event.shelf, claim_of(event)
        if shelf in unread:
            unread.remove(shelf)
            for earlier in before.shelf(shelf):
                held.setdefault(claim_of(earlier), []).append(earlier)
            mended.add(before.shelf(shelf), held)
        key, first = first_rows.find(claim)
        rivals = held.get(claim, []) if held else []
        # A later what-if file is laid over an earlier one, and a log holds its own corrections.
        is_laid_over = draft.exported or (supposed and first and first.origin != draft.origin)
        if first and not is_laid_over and substance(first.event) != substance(event):
            column = "value" if "value" in event.cells else None
            batch.report(draft.fault(column, _clash(first, draft)))
            continue
        is_twin = first and first.row != draft.row and first.origin == draft.origin
        if first and is_twin and not draft.exported and len(plan.twins) < limits.FAULTS:
            plan.twins.append((draft, first))
        if first and first.event.position:
            rivals = [*rivals, first.event]
        if draft.exported:
            rivals = [each for each in rivals if each.position not in positions.taken[draft.origin]]
        elif draft.is_of_a_version:
            rivals = [each for each in rivals if not had_vanished(before, each)]
        repeated = (
            next((each for each in rivals if is_repeat(event, each)), None) if rivals else None
        )
        is_retold = draft.is_of_a_version or (draft.novelty is Novelty.IF_NOT_TOLD and not supposed)
        if repeated is None and is_retold:
            repeated = told.repeated_by(draft)
        if repeated is None and draft.novelty is Novelty.IF_ABSENT:
            repeated = told_before(as_at(event.known_at), draft, batch)
        if isinstance(event, ReviewPolicySet) and not draft.exported:
            repeated, rivals = _policy_repeated(plan, draft, batch), []
        copied = None if repeated or isinstance(event, ReviewPolicySet) else mended.copied_by(draft)
        if copied and is_dated_alike(event, copied):
            repeated = copied
        elif copied:
            plan.revivals.append((draft, copied))
        elif rivals and not (repeated or draft.exported):
            alike = (e for e in rivals if e.note == event.note and substance(e) == substance(event))
            plan.revivals += [(draft, each) for each in islice(alike, 1) if each.hash]
        elif not (repeated or draft.exported or is_retold) and len(drafts) <= _TYPED_BY_HAND:
            # Its own date makes it news, and yet it may be an old file with its dates changed.
            old = told.repeated_by(draft)
            plan.revivals += [(draft, old)] if old and old.known_at < event.known_at else []
        if repeated:
            event.take_position(0)
            first_rows.note(key, ~len(plan.duplicates))
            plan.duplicates.append((draft, repeated))
        else:
            event.take_position(last := last + 1)
            first_rows.note(key, plan.new.add(draft, shelf))
            plan.years_named.update(filter(None, map(event.cells.get, YEAR_COLUMNS)))
            if first:
                held.setdefault(claim, []).append(event)
            if draft.is_of_a_version:
                told.add(event)
        if draft.exported:
            positions.note(draft, draft.exported, repeated or event)
    plan.names_before, plan.names_added = known, speller.settled.difference(known)
    return plan


def _policy_repeated(plan: Plan, draft: Draft, batch: Batch) -> Event | None:
    """A policy goes by position, so it repeats only the one in force, whatever their dates."""
    kinds = ReviewPolicySet, EventRetracted
    held = (each for kind in kinds for each in plan.before.shelf((kind.type, NO_YEAR)))
    told = [*sorted(held, key=lambda e: e.position), *(e.event for e in plan.of_type(*kinds))]
    in_force = Policy(told).in_force
    if in_force and in_force.required == draft.event.cells["required"]:
        return in_force
    if in_force and draft.event.known_at < in_force.known_at:
        mend = f"Date it no earlier than #{in_force.position}, {brief(in_force.known_at)}."
        batch.report(draft.fault("known_at", f"a policy holds from when it is recorded. {mend}"))
    return None


def _in_the_future(moment: datetime, now: datetime) -> str:
    if moment.date() > now.date() and moment.time() == time.min:
        return f"{brief(moment)} is in the future, in market time. Give the day it became known."
    return (
        f"{brief(moment)} is in the future. A time is read as market time (UTC+10), where it is "
        f"now {now:%H:%M}. For daylight saving time, give its offset, as in 14:30+11:00."
    )


def _clash(first: Draft, second: Draft) -> str:
    place = f"row {first.row}" + (f" of {first.origin}" if first.origin != second.origin else "")
    return (
        f"it contradicts {place}, which is about the same thing at the same known_at. Remove one, "
        "give the later one its own known_at, or give them different names."
    )
