"""Dates, moments, quarters and regulatory years as people write them. The day comes first."""

import re
from datetime import date, datetime, time

from ledger import limits
from ledger.errors import quoted
from ledger.years import HALF, MARKET_TIME, Calendar, Year, end_of, start_of

MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_DASHES = str.maketrans(dict.fromkeys("−–—‐‑", "-"))
_FLAGS = re.ASCII | re.IGNORECASE
_DAYS = [
    re.compile(pattern + r"(?:[T ,]+(?P<clock>\d.*))?", _FLAGS)
    for pattern in (
        r"(?P<y>\d{4})[-/.](?P<m>\d{1,2})[-/.](?P<d>\d{1,2})",
        r"(?P<d>\d{1,2})[-/.](?P<m>\d{1,2})[-/.](?P<y>\d{4}|\d\d)",
        r"(?P<d>\d{1,2})(?:st|nd|rd|th)?[- ](?P<m>[a-z]{3,9})[- ,]+(?P<y>\d{4}|\d\d)",
        r"(?P<m>[a-z]{3,9}) (?P<d>\d{1,2}),? (?P<y>\d{4})",
    )
]
# A space before the offset stands for the + that an unencoded query string loses.
_CLOCK = re.compile(
    r"(?P<h>\d{1,2}):(?P<rest>\d\d(?::\d\d(?:\.\d+)?)?) ?(?P<half>[ap]m)?"
    r"(?: ?(?P<offset>Z|[-+ ]\d\d(?::?\d\d)?))?",
    _FLAGS,
)
_YEAR = re.compile(r"(?:FY ?)?(\d{4}) ?[-/] ?(\d{4}|\d\d)", _FLAGS)
_HALF_YEAR = re.compile(
    r"(\d{4})[- ]?(?:H1|HY)|(?:H1|HY|1H|jan(?:uary)? ?(?:-|to) ?june?)[- ]?(\d{4})", _FLAGS
)
_MONTH = re.compile(
    r"(?P<y>\d{4})-(?P<m>\d\d)|(?P<name>[a-z]{3,9})[- ](?P<year>\d{4}|\d\d)", _FLAGS
)


def _month(text: str) -> int:
    if text.isdigit():
        return int(text)
    return next((n for n, name in enumerate(MONTHS, 1) if name.startswith(text.lower())), 0)


def _full_year(text: str) -> int:
    if len(text) == 4:
        return int(text)
    return int(text) + (2000 if int(text) < 70 else 1900)


def _day_and_clock(text: str) -> tuple[date, str | None]:
    tidy = text.translate(_DASHES)
    found = next(filter(None, (form.fullmatch(tidy) for form in _DAYS)), None)
    if not found:
        if re.fullmatch(r"\d{5}(\.\d+)?", tidy):
            raise ValueError(f"{quoted(text)} looks like Excel's day number. Format it as a date.")
        raise ValueError(f"{quoted(text)} is not a date. Write it like 2016-04-29 or 29/04/2016.")
    try:
        read = date(_full_year(found["y"]), _month(found["m"]), int(found["d"]))
    except ValueError:
        raise ValueError(
            f"{quoted(text)} is no date in the calendar. Put the day first, or write 2016-04-29."
        ) from None
    if not 1900 <= read.year <= limits.LAST_YEAR + 1:
        raise ValueError(f"{quoted(text)} is outside 1900 to {limits.LAST_YEAR + 1}. Check it.")
    return read, found["clock"]


def _at(on: date, clock: str) -> datetime:
    problem = ValueError(f"{quoted(clock)} is not a time. Write it like 14:30 or 14:30:00+10:00.")
    found = _CLOCK.fullmatch(clock)
    if not found or (found["half"] and not 1 <= int(found["h"]) <= 12):
        raise problem
    hour = int(found["h"])
    if found["half"]:
        hour = hour % 12 + (12 if found["half"].lower() == "pm" else 0)
    offset = (found["offset"] or "+10:00").upper().replace(" ", "+")
    try:
        read = time.fromisoformat(f"{hour:02}:{found['rest']}{offset}")
    except ValueError:
        raise problem from None
    return datetime.combine(on, read).astimezone(MARKET_TIME)


def known_at(text: str) -> datetime:
    """A moment, where a bare date is the start of that day."""
    on, clock = _day_and_clock(text)
    return _at(on, clock) if clock else start_of(on)


def as_at(text: str) -> datetime:
    """A moment, where a bare date is the end of that day."""
    on, clock = _day_and_clock(text)
    return _at(on, clock) if clock else end_of(on)


def day(text: str) -> date:
    return known_at(text).date()


def _is_date(text: str) -> bool:
    return any(form.fullmatch(text) for form in _DAYS) or bool(
        re.fullmatch(r"[a-z]{3}-\d\d", text, _FLAGS)
    )


def _turned_into_a_date(text: str) -> ValueError:
    return ValueError(
        f"{quoted(text)} is a date: Excel turns a year such as 2011-12 into one. "
        "Format the column as text and type the year again."
    )


def _unclear(text: str, named: int) -> str:
    return f"{quoted(text)} could be {Year(named - 1)} or {Year(named)}. Write the one you mean."


def not_a_year_in(calendar: Calendar, text: str) -> str:
    """Why a year, in its stored form, is none of a network's."""
    written, there = Year.of(text), calendar.year(text)
    if there.kind == "july" and written.kind == "calendar":
        mend = "For calendar years, first record a determination in them."
        return f"{_unclear(text, int(text))} {mend}"
    if there.kind == "july":
        return f"{text} is a half year, which only follows calendar years. Write {there}."
    if written.kind == "half":
        mend = "For a half year, record a determination that has it."
    else:
        mend = "To change that, record its determinations again."
    ours = f"{there - 1}, {there} and {there + 1}"
    return f"this network has no year {text}: its years run {ours}. Write one of them. {mend}"


def year(text: str) -> str:
    """Only the network's determinations can tell whether it has a calendar year or a half year."""
    tidy = text.translate(_DASHES)
    if financial := re.fullmatch(r"FY ?(\d{4}|\d\d)", tidy, _FLAGS):
        raise ValueError(_unclear(text, _full_year(financial[1])))
    if half := _HALF_YEAR.fullmatch(tidy):
        return _in_range(Year.of(f"{half[1] or half[2]}{HALF}"))
    if re.fullmatch(r"(?:CY ?)?\d{4}", tidy, _FLAGS):
        return _in_range(Year.of(tidy[-4:]))
    if _is_date(tidy):
        raise _turned_into_a_date(text)
    found = _YEAR.fullmatch(tidy)
    if not found:
        raise ValueError(f"{quoted(text)} is not a regulatory year. Write it like 2016-17.")
    first = Year(found[1])
    if not str(int(first) + 1).endswith(found[2]):
        raise ValueError(f"{quoted(text)} is not one year. Write a single year, such as {first}.")
    return _in_range(first)


def _in_range(first: Year) -> str:
    if not limits.FIRST_YEAR <= first <= limits.LAST_YEAR:
        raise ValueError(
            f"{first} is outside {Year(limits.FIRST_YEAR)} to {Year(limits.LAST_YEAR)}. Check it."
        )
    return str(first)


def looks_like_a_year(heading: str) -> bool:
    """Whether a heading was meant as a year, well written or not."""
    return bool(
        re.match(r"([FC]Y ?)?\d\d", heading, _FLAGS) or _HALF_YEAR.fullmatch(heading)
    ) or _is_date(heading)


def _year_and_month(text: str) -> tuple[int, int] | None:
    found = _MONTH.fullmatch(text.translate(_DASHES))
    if not found:
        return None
    return _full_year(found["y"] or found["year"]), _month(found["m"] or found["name"])


def quarter(text: str) -> str:
    """A quarter by its last month. Excel makes a date of 2015-12, which still names it."""
    read = _year_and_month(text)
    if not read and _is_date(text):
        read = day(text).year, day(text).month
    if not read or read[1] not in (3, 6, 9, 12):
        raise ValueError(
            f"{quoted(text)} is not a quarter. Write its last month, like 2015-12: "
            "03, 06, 09 or 12."
        )
    return f"{read[0]:04}-{read[1]:02}"


def quarter_month(text: str) -> str:
    month = _month(text.lower().removesuffix(" quarter")) if text.isascii() else 0
    if month not in (3, 6, 9, 12):
        raise ValueError(f"{quoted(text)} ends no quarter. Use march, june, september or december.")
    return MONTHS[month - 1]


def index_base(text: str) -> str:
    """The reference period of an index: a year (2011-12), a month (2025-09) or any label."""
    tidy = text.translate(_DASHES)
    if _is_date(tidy) or re.fullmatch(r"[0-9]{5}", tidy):
        raise _turned_into_a_date(text)
    if found := _YEAR.fullmatch(tidy):
        return f"{found[1]}-{found[2][-2:]}"
    read = _year_and_month(tidy)
    return f"{read[0]}-{read[1]:02}" if read and read[1] else text
