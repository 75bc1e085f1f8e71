"""Regulatory years, and the market time in which they run."""

from datetime import date, datetime, time, timedelta, timezone

MARKET_TIME = timezone(timedelta(hours=10))
_FIRST_MONTH = 7


class Year(int):
    """The year from 1 July to 30 June, held as the calendar year in which it starts."""

    @classmethod
    def of(cls, text: str) -> "Year":
        """From the stored form, such as 2016-17."""
        return cls(text[:4])

    @classmethod
    def holding(cls, day: date) -> "Year":
        return cls(day.year if day.month >= _FIRST_MONTH else day.year - 1)

    @property
    def first_day(self) -> date:
        return date(self, _FIRST_MONTH, 1)

    @property
    def last_day(self) -> date:
        return (self + 1).first_day - timedelta(1)

    def day(self, month: int, day: int) -> date:
        """That day of that month, within the year."""
        return date(int(self) + (month < _FIRST_MONTH), month, day)

    def months_before(self, months: int) -> date:
        """The last day that leaves so many whole months before the year."""
        calendar_year, month = divmod(int(self) * 12 + _FIRST_MONTH - 1 - months, 12)
        return date(calendar_year, month + 1, 1) - timedelta(1)

    @property
    def days(self) -> int:
        return (self.last_day - self.first_day).days + 1

    def __add__(self, years: int) -> "Year":
        return Year(int(self) + years)

    def __sub__(self, years: int) -> "Year":
        return Year(int(self) - years)

    def __str__(self) -> str:
        return f"{int(self)}-{(int(self) + 1) % 100:02}"

    def __format__(self, spec: str) -> str:
        return format(str(self), spec)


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
