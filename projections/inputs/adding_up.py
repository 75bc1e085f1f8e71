"""Does this add, or replace?

Amounts with different names add up, so one amount under two names would count twice. The ledger
asks where a new name is firmer than the items that it leaves standing.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import datetime
from typing import NamedTuple, cast

from ledger.events.base import Event, Subject, Valued
from ledger.events.revenue import RevenueReported
from ledger.events.titles import ACCOUNT_TITLES, title
from ledger.years import Year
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
        "it adds. Retract each one that it replaces, and record the rest as "
        f"{new.cells['status']}. If it only adds, confirm this."
    )
    asked = ADDS_OR_REPLACES(text, year, [new, *events], (new.type, new.named_subject))
    return replace(asked, reply_from=_reply)


def _reply(question: Notice, later: Facts, then: Facts) -> Reply:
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
    if gone:
        return Reply(frozenset(gone))
    new, *left = (_past(later, recorded(standing[each.subject])) for each in question.events)
    is_settled = left and not any(map(new.may_replace, left))
    return Reply(settled=frozenset([question.id])) if is_settled else Reply()


def asking_if_they_add(facts: Facts, year: Year, amounts: Iterable[Figure]) -> list[Figure]:
    """The items of one sum. Each that may replace others rests on the question whether it does."""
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
            new = item.recorded and item.recorded.event
            # Revenue with no name is the account's charges, and so is no new name.
            if new and (new.cells["name"] or new.type != RevenueReported.type):
                asked[item] = resting_on(facts, item, _question(year, new, left))
    return [asked.get(each, each) for each in items]
