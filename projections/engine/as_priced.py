"""A year is priced once.

A figure or verdict as priced is what it was on the pricing day. If it was unknown on that day, it
is what it was on the first later day on which it was known. The answer to a question counts
whenever it is given.
"""

from collections.abc import Callable, Iterable
from datetime import datetime, timedelta
from typing import Generic, NamedTuple, Protocol, TypeVar

from ledger.events.base import Event
from ledger.events.tariffs import MilestoneReached
from ledger.years import Year, end_of
from projections.engine.asking import reply_to
from projections.engine.facts import Facts, remembered
from projections.engine.figure import Figure, as_known, events_behind
from projections.engine.notice import NO_REPLY, Notice, Reply


class Outcome(Protocol):
    """A figure or a check."""

    @property
    def is_known(self) -> bool: ...

    @property
    def open_questions(self) -> list[Notice]: ...


Worked = TypeVar("Worked", bound=Outcome)


class Priced(NamedTuple, Generic[Worked]):
    result: Worked
    moment: datetime  # the end of the day on which it was so
    replies: Reply

    def among(self, facts: Facts) -> Facts:
        """The facts that gave it."""
        return facts.as_known_at(self.moment, self.replies)


def priced_at(facts: Facts, year: Year) -> datetime:
    """The end of the day on which the proposal was approved, or else of the year before."""
    approval = facts.standing(MilestoneReached, year).get(("approved",))
    return end_of(approval.date if approval else year.first_day - timedelta(1))


@remembered
def first_known(
    facts: Facts,
    year: Year,
    rule: Callable[..., Worked | None],
    *member: object,
    once: Callable[..., object] | None = None,
) -> Priced[Worked] | None:
    """What a rule gave on the first day, from the pricing day on, on which it was known.

    `once` is a further condition for that day, and takes the rule's arguments.
    """
    moment, replies = priced_at(facts, year), NO_REPLY
    while True:
        then = facts.as_known_at(moment, replies)

        def attempt(then: Facts = then) -> Worked | None:
            return rule(then, year, *member) if not once or once(then, year, *member) else None

        result, shelves = then.traced((first_known, rule, once, year, *member), attempt)
        if result and result.is_known:
            answered = replies
            for question in result.open_questions:
                answered |= reply_to(question, facts, then)
            if answered == replies:
                return Priced(result, moment, replies)
            replies = answered
        elif news := facts.next_news(shelves, moment):
            moment = end_of(news.date())
        else:
            return None


def as_priced(
    facts: Facts,
    year: Year,
    rule: Callable[..., Figure],
    *member: object,
    once: Callable[..., object] | None = None,
) -> Figure:
    """A figure that has not yet been known on any such day is as it stands."""
    priced, now = first_known(facts, year, rule, *member, once=once), rule(facts, year, *member)
    return as_known(priced.result, priced.moment, now) if priced else now


def known_since(facts: Facts, year: Year, figures: Iterable[Figure]) -> list[Event]:
    """The events behind these figures that came after the year was priced."""
    return events_behind(figures, since=priced_at(facts, year))
