"""Every notice on a year: the questions that its results rest on, and then the notes by code."""

from collections.abc import Iterable

from ledger.years import Year
from projections import contents
from projections.engine.asking import with_confirmation
from projections.engine.check import Check
from projections.engine.facts import Facts, remembered
from projections.engine.figure import Figure
from projections.engine.notice import Notice, once_each
from projections.notices import (  # noqa: F401 - each enters its notes in the register
    accounts,
    formulas,
    inputs,
    overlaps,
    pricing,
    rulebook,
    tariffs,
)
from projections.notices.register import FINDERS


def questions_behind(*results: Iterable[Figure | Check]) -> tuple[Notice, ...]:
    return once_each(asked for listed in results for each in listed for asked in each.questions)


@remembered
def notices_on(facts: Facts, year: Year) -> tuple[Notice, ...]:
    """Those that are confirmed are among them, and say so."""
    asked = questions_behind(contents.figures(facts, year).values(), contents.checks(facts, year))
    found = (each for code in sorted(FINDERS) for each in FINDERS[code].find(facts, year))
    return once_each(
        [*asked, *(with_confirmation(facts, each) for each in found if each.topic.kind == "note")]
    )
