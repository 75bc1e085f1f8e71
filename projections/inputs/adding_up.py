"""Does this add, or replace?

Amounts with different names add up, so one amount under two names would count twice. The ledger
asks where a new name is firmer than the items that it leaves standing.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import datetime
from typing import NamedTuple, cast

from ledger.events.base import Event, Subject, Valued
from ledger.events.titles import ACCOUNT_TITLES, title
from ledger.years import Year, end_of
from projections.engine.asking import resting_on
from projections.engine.facts import Facts, firmness, remembered
from projections.engine.figure import Figure, events_behind, recorded
from projections.engine.notice import Notice, Reply, topic
from projections.engine.wording import listed, named

ADDS_OR_REPLACES = topic(
    "adds-or-replaces",
    "A payment or other item has a name that is new to its account and year, and is firmer than "
    "items that it leaves standing.",
    "question",
)


class _Past(NamedTuple):
    """All that has been told of one item."""

    first_known: datetime | None
    first_firmness: int
    firmnesses: frozenset[int]
    documents: frozenset[tuple[datetime, str]]

    def may_replace(self, older: "_Past") -> bool:
        """Two items that were once equally firm, or that one document gives, are known to add."""
        return (
            self.first_known is not None
            and (older.first_known or self.first_known) <= self.first_known
            and self.first_firmness > min(older.firmnesses)
            and self.firmnesses.isdisjoint(older.firmnesses)
            and self.documents.isdisjoint(older.documents)
        )


@remembered
def _versions(facts: Facts, kind: type[Event], year: int) -> dict[Subject, list[Event]]:
    found: dict[Subject, list[Event]] = {}
    for each in facts.live(kind, year):
        found.setdefault(each.subject, []).append(each)
    return found


def _past(facts: Facts, amount: Figure) -> _Past:
    if amount.recorded:
        event = amount.recorded.event
        told = _versions(facts, type(event), event.shelf[1])[event.subject]
        firmnesses = [firmness(each.cells["status"]) for each in told]
    else:
        told, firmnesses = events_behind([amount]), [firmness(amount.basis)]
    first = min((each.known_at for each in told), default=None)
    documents = frozenset((each.known_at, each.source) for each in told)
    return _Past(first, firmnesses[0], frozenset(firmnesses), documents)


def _question(year: Year, new: Event, left: Sequence[Figure]) -> Notice:
    events = [each.recorded.event for each in left if each.recorded]
    others = list(map(named, events))
    if len(events) < len(left):
        others.append("the amount that the ledger works out")
    account = ACCOUNT_TITLES.get(new.cells.get("account") or "")
    what = " ".join(filter(None, (account, title(new.type))))
    text = (
        f"Does the {what} {named(new)} for {year} add to {listed(others)}, or replace any? For now "
        "they all count. Where two are the same money, retract the one that should not count, or "
        "record it as nil. If the rest add, confirm this, or record them all with one status."
    )
    asked = ADDS_OR_REPLACES(text, year, [new, *events], (new.type, new.named_subject))
    return replace(asked, reply_from=_reply)


def _reply(question: Notice, later: Facts, then: Facts) -> Reply:
    """What the ledger held when the question was first settled. What follows that is only news."""
    shelf, reply = question.events[0].shelf, Reply()
    moment: datetime | None = max(each.known_at for each in question.events)
    while moment and not reply.settled:
        reply = _reply_by(question, later.as_known_at(end_of(moment.date())), then)
        moment = later.next_news([shelf], end_of(moment.date()))
    return reply


def _reply_by(question: Notice, later: Facts, then: Facts) -> Reply:
    """A later amount is only news. What counts is that an item has gone, or is shown to add."""
    kind, year = cast(type[Valued], type(question.events[0])), question.events[0].shelf[1]
    standing = later.standing(kind, year)
    gone: set[Event] = set()
    for event in question.events:
        if (now := standing.get(event.subject)) is None:
            versions = _versions(then, kind, year)[event.subject]
            gone.update(later.retractions()[each.position] for each in versions)
        elif not now.value:
            gone.add(now)
    left = [standing.get(each.subject) for each in question.events]
    new, *rest = (_past(later, recorded(each)) if each and each.value else None for each in left)
    is_open = new and (not rest or any(each and new.may_replace(each) for each in rest))
    return Reply(frozenset(gone), frozenset([] if is_open else [question.id]))


def asking_if_they_add(
    facts: Facts, year: Year, amounts: Iterable[Figure], *, beside: Figure | None = None
) -> list[Figure]:
    """The items of one sum, each resting on any question whether it adds to the others.

    `beside` is one of them that is no new name, since it stands for an amount that is worked out.
    """
    items = list(amounts)
    counted = [each for each in items if each.value]
    if len(counted) < 2:
        return items
    alike: dict[_Past, list[Figure]] = {}
    for each in counted:
        alike.setdefault(_past(facts, each), []).append(each)
    weakest = min(firm for past in alike for firm in past.firmnesses)
    asked: dict[Figure, Figure] = {}
    for past in (each for each in alike if each.first_firmness > weakest):
        left = [each for older in alike if past.may_replace(older) for each in alike[older]]
        for item in alike[past] if left else ():
            if item.recorded and item is not beside:
                question = _question(year, item.recorded.event, left)
                asked |= {e: resting_on(facts, asked.get(e, e), question) for e in (item, left[0])}
    return [asked.get(each, each) for each in items]
