"""Whether the rules chosen for a year are known to be its determination's."""

from collections.abc import Iterator

from ledger.events.audit import FigurePublished
from ledger.years import Year, end_of
from projections.core import side
from projections.core.determination import Determination, determination
from projections.core.rulebooks import FIRST_UNSEEN_PERIOD
from projections.facts import Facts
from projections.own.in_force import formula_for
from projections.published import agreement


def _is_borne_out(facts: Facts, decided: Determination) -> bool:
    """By a published limit of the period that the rules give, as at the day it was published."""
    found = {
        agreement(
            printed, side.permissible(facts.as_known_at(end_of(printed.known_at.date())), year)
        )
        for year in facts.years(FigurePublished)
        if decided.first_year < year <= decided.event.until
        for printed in facts.standing(FigurePublished, year).values()
        if printed.figure.casefold() == "side.permissible"
    }
    return bool(found & {"agrees", "within_rounding"}) and "differs" not in found


def rulebook_warnings(facts: Facts, year: Year) -> Iterator[str]:
    decided = determination(facts, year)
    if decided is None or (
        decided.rulebook.is_confirmed and decided.first_year < FIRST_UNSEEN_PERIOD
    ):
        return
    limited = max(year, decided.first_year + 1)
    if formula_for(facts, limited, side.LIMIT) or _is_borne_out(facts, decided):
        return
    name = decided.event.rulebook
    why = (
        f"The rulebook {name} was made for earlier determinations, so it is unconfirmed for "
        f"{decided.period}: aer-2024 is meant for periods from {FIRST_UNSEEN_PERIOD}."
        if decided.rulebook.is_confirmed
        else f"The rulebook {name} is unconfirmed: we have no text of a determination that uses it."
    )
    yield (
        f"{why} Check the side constraint against yours. This note goes once you record it as a "
        "formula, or a published side.permissible of the period reconciles."
    )
