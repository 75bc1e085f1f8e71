"""Finding the calculations that a year has inputs for."""

from collections.abc import Callable

from ledger.events.calculations import CalculationInput
from ledger.years import Year
from projections.engine.facts import Facts


def names_of(kind: type[CalculationInput]) -> Callable[[Facts, Year], list[str]]:
    return lambda facts, year: list(
        dict.fromkeys(each.name for each in facts.standing(kind, year).values())
    )
