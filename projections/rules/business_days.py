"""Business days, as the National Electricity Rules define them (chapter 10).

A weekday is one unless it is a public holiday in every participating jurisdiction: the ACT, New
South Wales, Queensland, South Australia, Tasmania and Victoria. The few such days are stated here,
so that no verdict changes with a holiday library's version.
"""

from datetime import date, timedelta
from functools import cache

from dateutil.easter import easter

_DAY = timedelta(1)
_LAST_COMMON_QUEENS_BIRTHDAY = 2015  # Queensland then moved its own to October
_ONE_OFF = {date(2022, 9, 22)}  # the National Day of Mourning


def _weekday_from(day: date) -> date:
    return day + _DAY * (7 - day.weekday()) if day.weekday() >= 5 else day


@cache
def _holidays(calendar_year: int) -> frozenset[date]:
    christmas = _weekday_from(date(calendar_year, 12, 25))
    days = {
        _weekday_from(date(calendar_year, 1, 1)),
        _weekday_from(date(calendar_year, 1, 26)),
        easter(calendar_year) - 2 * _DAY,
        easter(calendar_year) + _DAY,
        date(calendar_year, 4, 25),  # not every state replaces an Anzac Day lost to a weekend
        christmas,
        _weekday_from(christmas + _DAY),
    }
    if calendar_year <= _LAST_COMMON_QUEENS_BIRTHDAY:
        eighth = date(calendar_year, 6, 8)
        days.add(eighth + _DAY * (-eighth.weekday() % 7))
    return frozenset(days | _ONE_OFF)


def shift(day: date, business_days: int) -> date:
    """The day that many business days later, or earlier if the count is negative."""
    step = _DAY if business_days > 0 else -_DAY
    for _ in range(abs(business_days)):
        day += step
        while day.weekday() >= 5 or day in _holidays(day.year):
            day += step
    return day
