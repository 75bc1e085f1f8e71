"""Business days, by each state's public holidays."""

from datetime import date, timedelta
from functools import cache


@cache
def _holidays(state: str, calendar_year: int) -> frozenset[date]:
    import holidays  # slow to load, and few questions need it

    return frozenset(holidays.country_holidays("AU", subdiv=state, years=calendar_year))


def shift(day: date, business_days: int, state: str) -> date:
    """The day that many business days later, or earlier if the count is negative."""
    step = timedelta(1 if business_days > 0 else -1)
    for _ in range(abs(business_days)):
        day += step
        while day.weekday() >= 5 or day in _holidays(state, day.year):
            day += step
    return day
