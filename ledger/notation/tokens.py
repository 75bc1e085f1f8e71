"""Cutting a formula's text into numbers, names and signs, each with its place."""

import re
from collections.abc import Iterator
from datetime import datetime
from decimal import Context, Decimal
from typing import NamedTuple

from ledger import limits
from ledger.cells import dates, numbers
from ledger.errors import quoted
from ledger.units import measure

FUNCTIONS = "min", "max", "sqrt", "round", "round_down", "power"
NAME = r"[A-Za-z_][A-Za-z0-9_]*(?:\.[A-Za-z0-9_]+)*"
WHICH = r"\[(?P<which>(?:[^\[\]]|\[[^\[\]]*\])*)\]"

_SIGNS = {
    **{sign: sign for sign in ("+", "-", "*", "/", "(", ")", ",", "**", "<=", ">=")},
    **dict.fromkeys("−–—‐‑", "-"),
    **dict.fromkeys("×∗·⋅", "*"),
    "÷": "/",
    "^": "**",
    "[": "(",
    "]": ")",
    "≤": "<=",
    "≥": ">=",
    "√": "sqrt",
}
_TOKEN = re.compile(
    rf"""(?P<function>(?i:{"|".join(FUNCTIONS)})(?=\s*\())
       | (?P<money>\$?)(?P<digits>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
         (?P<suffix>\ ?%|m\b)?(?P<thousands>,[0-9]{{3}}(?![0-9]))?
       | (?P<name>{NAME})(?:{WHICH}(?:\.(?P<column>[a-z_]+))?)?(?:\s*\((?P<when>[^()]*)\))?
       | \*\* | <= | >= | \S""",
    re.VERBOSE,
)
_RELATIVE = re.compile(r"t(?: ?(?P<sign>[-+−–]) ?(?P<years>[0-9]{1,4}))?", re.IGNORECASE)
_WIDE = Context(prec=2 * limits.DIGITS)


class Place(NamedTuple):
    at: int
    text: str


class Flaw(ValueError):
    """What is wrong with a formula, and where."""

    def __init__(self, place: Place | None, cause: str) -> None:
        where = f"at character {place.at + 1}, {quoted(place.text)}: " if place else ""
        super().__init__(where + cause)


class Number(NamedTuple):
    place: Place
    value: Decimal  # in dollars, or as a fraction
    unit: str  # "$", "%" or none


class Reference(NamedTuple):
    """As in input[Licence fee](t-1)."""

    place: Place
    name: str
    which: str | None = None
    column: str | None = None
    year: int | str = 0  # so many years on, or one year by its name
    as_at: datetime | None = None

    @property
    def whole_name(self) -> str:
        return self.name if self.which is None else f"{self.name}[{self.which}]"


class Sign(NamedTuple):
    place: Place
    symbol: str  # in Python's spelling


Token = Number | Reference | Sign


def tokens(text: str, start: int) -> Iterator[Token]:
    for found in _TOKEN.finditer(text, start):
        place = Place(found.start(), found[0])
        try:
            token = _token(found, place)
        except ValueError as error:
            raise Flaw(place, str(error)) from None
        yield token


def _token(found: re.Match[str], place: Place) -> Token:
    if found["function"]:
        return Sign(place, place.text.lower())
    if found["digits"]:
        return _number(found, place)
    if found["name"]:
        if place.text.lower() == "nil":
            return Number(place, Decimal(0), "")
        which = found["which"] and " ".join(found["which"].split())
        named = Reference(place, found["name"].lower(), which, found["column"])
        return named if found["when"] is None else _dated(named, " ".join(found["when"].split()))
    if place.text in _SIGNS:
        return Sign(place, _SIGNS[place.text])
    if place.text in "<>=":
        raise ValueError("a check is written with <= or >=.")
    raise ValueError("a formula has no such sign. Use + - * / ^ and round brackets.")


def _number(found: re.Match[str], place: Place) -> Number:
    if found["thousands"]:
        raise ValueError(
            "this could be one number or two. Leave out a thousands separator, or put a space "
            "after the comma."
        )
    unit = found["money"] + (found["suffix"] or "").strip()
    if unit not in ("", "%", "$", "$m"):
        raise ValueError("write an amount like $1500 or $1.5m, and a rate like 2%.")
    value = numbers.plain(found["digits"])
    return Number(place, _WIDE.multiply(value, measure(unit).scale) if unit else value, unit[:1])


def _dated(named: Reference, when: str) -> Reference:
    year, has_a_date, day = (part.strip() for part in when.lower().partition("as at"))
    if has_a_date:
        named = named._replace(as_at=dates.as_at(day))
    if relative := _RELATIVE.fullmatch(year or ("t" if has_a_date else "")):
        years = int(relative["years"] or 0)
        if years > limits.FORMULA_YEARS_AWAY:
            raise ValueError(f"a formula reaches {limits.FORMULA_YEARS_AWAY} years away at most.")
        return named._replace(year=years if relative["sign"] == "+" else -years)
    if dates.looks_like_a_year(year):
        return named._replace(year=dates.year(year))
    raise ValueError(brackets_after(named))


def brackets_after(named: Reference) -> str:
    return (
        f"brackets after a name give its year, as in {named.name}(t-1). To multiply, put * "
        f"before them. The functions are {', '.join(FUNCTIONS)}."
    )
