"""Regulatory years, and the market time in which they run."""

from datetime import date, datetime, time, timedelta, timezone
from functools import cache
from typing import Literal, NamedTuple

MARKET_TIME = timezone(timedelta(hours=10))
HALF = "-H1"
_FIRST_MONTH = 7
_NEVER = 9999

Kind = Literal["calendar", "half", "july"]


class Calendar(NamedTuple):
    """A network's years: calendar years, then January to June, and then years from July."""

    half_year: int  # the number of that half year

    def year(self, which: int | str) -> "Year":
        """By its number, or its stored form."""
        return _year(self, int(Year.of(which) if isinstance(which, str) else which))

    def has(self, text: str) -> bool:
        return str(self.year(text)) == text


JULY_YEARS, CALENDAR_YEARS = Calendar(-_NEVER), Calendar(_NEVER)


class Year(int):
    """A regulatory year. Its number is the year of the last 1 July on or before its first day.

    So 2020, 2021-H1 and 2021-22 are 2019, 2020 and 2021, and t−1 is always one less.
    """

    calendar = JULY_YEARS

    @staticmethod
    @cache
    def of(text: str) -> "Year":
        """From the stored form alone. To reach the years beside it, use the network's calendar."""
        named = int(text[:4])
        if text.endswith(HALF):
            return _year(Calendar(named - 1), named - 1)
        return _year(JULY_YEARS, named) if text[4:] else _year(CALENDAR_YEARS, named - 1)

    @staticmethod
    def holding(day: date, calendar: Calendar = JULY_YEARS) -> "Year":
        year = calendar.year(day.year)
        return year if year.first_day <= day else year - 1

    @property
    def kind(self) -> Kind:
        half = self.calendar.half_year
        return "july" if self > half else "half" if self == half else "calendar"

    @property
    def months(self) -> int:
        return 6 if self.kind == "half" else 12

    @property
    def first_day(self) -> date:
        return date(self, _FIRST_MONTH, 1) if self.kind == "july" else date(self + 1, 1, 1)

    @property
    def last_day(self) -> date:
        return (self + 1).first_day - timedelta(1)

    def quarter(self, month: int, years_on: int) -> str:
        """The quarter that ends in that month, in the twelve from its start, some years on."""
        start = self.first_day
        return f"{start.year + years_on + (month < start.month)}-{month:02}"

    def months_before(self, months: int) -> date:
        """The last day that leaves so many whole months before the year."""
        start = self.first_day
        calendar_year, month = divmod(start.year * 12 + start.month - 1 - months, 12)
        return date(calendar_year, month + 1, 1) - timedelta(1)

    @property
    def days(self) -> int:
        return (self.last_day - self.first_day).days + 1

    @property
    def days_in_twelve_months(self) -> int:
        return (self.first_day.replace(year=self.first_day.year + 1) - self.first_day).days

    def through(self, last: int) -> list["Year"]:
        return [self.calendar.year(each) for each in range(self, last + 1)]

    def __add__(self, years: int) -> "Year":
        return _year(self.calendar, int(self) + years)

    def __sub__(self, years: int) -> "Year":
        return _year(self.calendar, int(self) - years)

    def __str__(self) -> str:
        if self.kind == "july":
            return f"{int(self)}-{(int(self) + 1) % 100:02}"
        return f"{int(self) + 1}" + (HALF if self.kind == "half" else "")

    def __format__(self, spec: str) -> str:
        return format(str(self), spec)


@cache
def _year(calendar: Calendar, number: int) -> Year:
    year = Year(number)
    year.calendar = calendar
    return year


def start_of(day: date) -> datetime:
    return datetime.combine(day, time.min, MARKET_TIME)


def end_of(day: date) -> datetime:
    return datetime.combine(day, time.max, MARKET_TIME)


def brief(moment: datetime) -> str:
    """A moment for people: the date alone where it is the start or end of a day."""
    local = moment.astimezone(MARKET_TIME)
    if local.time() in (time.min, time.max):
        return local.date().isoformat()
    return local.strftime("%Y-%m-%d %H:%M:%S" if local.second else "%Y-%m-%d %H:%M")
