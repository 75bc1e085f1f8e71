"""Finding the calculations that a year has inputs for."""

from ledger.events.calculations import CalculationInput
from ledger.years import Year
from projections.facts import Facts


def names(facts: Facts, kind: type[CalculationInput], year: Year) -> list[str]:
    return list(dict.fromkeys(each.name for each in facts.standing(kind, year).values()))
