"""Which kind of year a network has, as its determinations tell."""

from collections.abc import Iterable

from ledger.events.revenue import DeterminationMade
from ledger.years import CALENDAR_YEARS, JULY_YEARS, Calendar, Year


def calendar_of(determinations: Iterable[DeterminationMade]) -> Calendar:
    """Where July years follow calendar years, a half year lies between, recorded or not."""
    named = [Year.of(text) for each in determinations for text in (each.year, each.last_year)]
    if halves := [year for year in named if year.kind == "half"]:
        return halves[0].calendar
    if not (whole := [year for year in named if year.kind == "calendar"]):
        return JULY_YEARS
    return CALENDAR_YEARS if len(whole) == len(named) else Calendar(int(max(whole)) + 1)
