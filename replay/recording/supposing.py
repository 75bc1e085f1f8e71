"""Laying a file's events over a ledger, to see what they would do."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime

from ledger import clock
from ledger.cells.words import folded
from ledger.errors import Refused
from ledger.events import EVENT_TYPES
from ledger.events.base import NO_YEAR, Event, Shelf, Subject
from ledger.events.formulas import FormulaStated, InputSet
from ledger.reading.batch import Batch
from ledger.reading.drafts import Draft
from ledger.years import Year, brief
from projections.engine.facts import Facts
from projections.engine.notice import Notice
from projections.formulas.in_force import every_formula
from projections.inputs.proposed import is_proposed, proposed_at
from replay.notices.importing import on_a_plan, on_reading
from replay.recording.importer import checked_plan
from replay.timeline.snapshot import WHAT_IF, Snapshot, WhatIf


def _is_a_rule_to_try(facts: Facts, event: Event, priced: datetime) -> bool:
    """Unless an earlier date would make it lose to the one that it is to be tried in place of."""
    if isinstance(event, FormulaStated):
        rivals: Sequence[Event] = every_formula(facts)
    elif isinstance(event, InputSet):
        rivals = facts.live(InputSet, event.shelf[1])
    else:
        return False
    name = folded(event.named_subject)
    return not any(folded(e.named_subject) == name and e.known_at > priced for e in rivals)


def undated(snapshot: Snapshot) -> datetime:
    """When a what-if that gives no date is known."""
    return min(snapshot.as_at, clock.now())


class _Dating:
    """Undated prices are meant to be judged, which they would not be once their year is priced."""

    def __init__(self, snapshot: Snapshot, moment: datetime) -> None:
        self._facts, self._undated = snapshot.at().facts, moment
        self.moments: dict[Year, datetime] = {}
        self._later: dict[Shelf, dict[Subject, set[datetime]]] = {}

    def __call__(self, event: Event) -> Iterator[Event]:
        facts, year = self._facts, self._facts.year(event.shelf[1])
        may_move = event.known_at == self._undated and event.shelf[1] != NO_YEAR
        is_late = may_move and (priced := proposed_at(facts, year)) < self._undated
        if not (is_late and (is_proposed(event) or _is_a_rule_to_try(facts, event, priced))):
            yield event
            return
        self.moments[year] = priced
        yield event.model_copy(update={"known_at": priced})
        # It is told again with each later version, or it would lose to what it is tried against.
        rivals = self._later_versions(event.shelf, priced).get(event.subject, ())
        yield from (event.model_copy(update={"known_at": moment}) for moment in sorted(rivals))

    def _later_versions(self, shelf: Shelf, priced: datetime) -> dict[Subject, set[datetime]]:
        if shelf not in self._later:
            found = self._later[shelf] = defaultdict(set)
            for each in self._facts.live(EVENT_TYPES[shelf[0]], shelf[1]):
                if each.known_at > priced:
                    found[each.subject].add(each.known_at)
        return self._later[shelf]


def _dated_as_proposals(
    snapshot: Snapshot, batch: Batch, drafts: Sequence[Draft]
) -> tuple[list[Draft], list[Notice]]:
    dating = _Dating(snapshot, datetime.fromisoformat(batch.defaults.known_at or ""))
    found = [draft._replace(event=each) for draft in drafts for each in dating(draft.event)]
    return found, [
        WHAT_IF(
            f"The what-if's undated prices, forecasts and formulae for {year} are tried as its "
            f"proposal, as if known when it was priced on {brief(moment)}."
        )
        for year, moment in dating.moments.items()
    ]


def further(snapshot: Snapshot, events: Sequence[Event]) -> Snapshot:
    """With events of our own making laid over it too, as if they were an undated file's."""
    if not events:
        return snapshot
    moment, supposed = undated(snapshot), snapshot.supposed
    dating, laid = _Dating(snapshot, moment), list(supposed.events)
    shelves = defaultdict(list, {shelf: list(each) for shelf, each in supposed.shelves.items()})
    for event in events:
        for each in dating(event.model_copy(update={"known_at": moment, "hash": None})):
            each.take_position(snapshot.head.position + len(laid) + 1)
            laid.append(each)
            shelves[each.shelf].append(each)
    what_if = WhatIf(laid, dict(shelves), supposed.notices)
    cut = snapshot.as_at, snapshot.head, what_if, snapshot.calendar
    return Snapshot(snapshot.stream, *cut, is_outlook=snapshot.is_outlook)


def laid_over(snapshot: Snapshot, batch: Batch) -> Snapshot:
    ours, dating = _dated_as_proposals(
        snapshot, batch, batch.drafts.of(snapshot.network.casefold())
    )
    plan = checked_plan(snapshot, ours, batch, supposed=True)
    batch.refuse_if_faulty()
    if not ours:
        raise Refused(f"The what-if file has no events for {snapshot.network}. Check its network.")
    what_if = plan.what_if._replace(notices=[*on_reading(batch), *dating, *on_a_plan(plan)])
    return Snapshot(snapshot.stream, snapshot.as_at, snapshot.head, what_if)
