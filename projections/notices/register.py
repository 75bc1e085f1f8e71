"""Declaring a note on a year: its code, its line in the manual, and the rule that finds it."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from ledger.events.base import Event
from ledger.years import Year
from projections.engine.facts import Facts, remembered
from projections.engine.notice import Notice, topic


class Found(NamedTuple):
    """Any role may read the text, so it holds no confidential amount or name."""

    text: str
    events: Iterable[Event] = ()
    about: tuple[object, ...] = ()  # what tells it from others, where its events do not


Find = Callable[[Facts, Year], list[Notice]]


class Finder(NamedTuple):
    find: Find
    # An import of these types shows what it finds about the new events.
    on_import: tuple[type[Event], ...]


FINDERS: dict[str, Finder] = {}


def note(
    code: str, summary: str, on_import: tuple[type[Event], ...] = ()
) -> Callable[[Callable[[Facts, Year], Iterable[Found]]], Find]:
    its_topic = topic(code, summary)

    def declare(rule: Callable[[Facts, Year], Iterable[Found]]) -> Find:
        @remembered
        def find(facts: Facts, year: Year) -> list[Notice]:
            return [
                its_topic(text, year, events, about) for text, events, about in rule(facts, year)
            ]

        FINDERS[code] = Finder(find, on_import)
        return find

    return declare
