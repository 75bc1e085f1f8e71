"""A notice: something that the ledger asks or remarks on, as data.

A question is a doubt that could change a verdict, so the checks that rest on it are unknown until
it is answered. A note changes no verdict. Each topic is declared once, with `topic`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from hashlib import sha256
from typing import Any, Literal, NamedTuple

from ledger.events.base import Event
from ledger.years import Year

Kind = Literal["question", "note"]
_ID_DIGITS = 8


class Reply(NamedTuple):
    """What later knowledge says to a question that was open when a year was priced."""

    events: frozenset[Event] = frozenset()  # they count, though they came later
    settled: frozenset[str] = frozenset()  # the ids of questions that it shows to need no change

    def __bool__(self) -> bool:
        return bool(self.events or self.settled)

    def __or__(self, other: Reply) -> Reply:
        return Reply(self.events | other.events, self.settled | other.settled)


NO_REPLY = Reply()


class Topic(NamedTuple):
    code: str
    kind: Kind
    summary: str  # for the manual

    def __call__(
        self,
        text: str,
        year: Year | None = None,
        events: Iterable[Event] = (),
        about: tuple[object, ...] = (),
    ) -> Notice:
        return Notice(self, text, year, tuple(events), about)


@dataclass(frozen=True, eq=False)
class Notice:
    """Any role may read the text of a year's notice, so it holds nothing confidential."""

    topic: Topic
    text: str
    # None for one about an import or an answer, which is shown once and cannot be confirmed.
    year: Year | None = None
    events: tuple[Event, ...] = ()
    # What tells it from others of its topic and year. Without this, its events' subjects do.
    about: tuple[object, ...] = ()
    confirmed_by: Event | None = None
    # For a question: takes the notice, the later facts and the facts that raised it.
    reply_from: Callable[[Notice, Any, Any], Reply] | None = None

    @cached_property
    def id(self) -> str:
        """The same whatever the wording, the amounts or the order of entry."""
        subjects = sorted(f"{each.shelf} {each.named_subject}" for each in self.events)
        parts = [self.year, *(self.about or subjects)] if self.year else [self.text]
        digest = sha256("\n".join(map(str, parts)).casefold().encode()).hexdigest()
        return f"{self.topic.code}-{digest[:_ID_DIGITS]}"

    @property
    def is_open_question(self) -> bool:
        return self.topic.kind == "question" and self.confirmed_by is None


TOPICS: dict[str, Topic] = {}


def topic(code: str, summary: str, kind: Kind = "note") -> Topic:
    if code in TOPICS:
        raise TypeError(f"Two topics of notice have the code {code}. Rename one.")
    return TOPICS.setdefault(code, Topic(code, kind, summary))


def once_each(notices: Iterable[Notice]) -> tuple[Notice, ...]:
    """Questions come first. Of two with one id, one that is not confirmed is kept."""
    found: dict[str, Notice] = {}
    for each in notices:
        if found.setdefault(each.id, each).confirmed_by and not each.confirmed_by:
            found[each.id] = each
    return tuple(sorted(found.values(), key=lambda each: each.topic.kind != "question"))
