"""Whether the rules chosen for a year are known to be its determination's."""

from collections.abc import Iterator

from ledger.events.audit import FigurePublished
from ledger.years import Year, end_of
from projections.determination import Determination, covering, determination
from projections.engine.facts import Facts
from projections.engine.published import agreement
from projections.formulas.in_force import formula_for
from projections.notices.register import Found, note
from projections.rules.rulebooks import FIRST_UNSEEN_PERIOD
from projections.workings import side_limit


def _is_borne_out(facts: Facts, decided: Determination) -> bool:
    """By a published limit of the period that the rules give, as at the day it was published."""
    found = {
        agreement(
            printed,
            side_limit.permissible(facts.as_known_at(end_of(printed.known_at.date())), year),
        )
        for year in facts.years(FigurePublished)
        if decided.first_year < year <= decided.event.until
        for printed in facts.standing(FigurePublished, year).values()
        if printed.figure.casefold() == "side.permissible"
    }
    return bool(found & {"agrees", "within_rounding"}) and "differs" not in found


@note("unconfirmed-rulebook", "We have seen nothing that confirms the rulebook for this period.")
def unconfirmed(facts: Facts, year: Year) -> Iterator[Found]:
    decided = determination(facts, year)
    if decided is None or decided.is_confirmed:
        return
    limited = max(year, decided.first_year + 1)
    if formula_for(facts, limited, side_limit.LIMIT) or _is_borne_out(facts, decided):
        return
    name = decided.event.rulebook
    why = (
        f"The rulebook {name} was made for earlier determinations, so it is unconfirmed for "
        f"{decided.period}: aer-2024 is meant for periods from {FIRST_UNSEEN_PERIOD}."
        if decided.rulebook.is_confirmed
        else f"The rulebook {name} is unconfirmed: we have no text of a determination that uses it."
    )
    text = (
        f"{why} Check the side constraint against yours. This note goes once you record it as a "
        "formula, or a published side.permissible of the period reconciles."
    )

    yield Found(text, [decided.event])


@note("determination-set-aside", "A newer determination covers the year, and is not the one used.")
def set_aside(facts: Facts, year: Year) -> Iterator[Found]:
    decided = determination(facts, year)
    for other in covering(facts, year):
        if decided and other.known_at > decided.event.known_at:
            yield Found(
                f"{year} keeps to the determination at #{decided.event.position}, which starts "
                f"later, and not the newer #{other.position}. Retract it if that one replaces it.",
                [decided.event, other],
            )
