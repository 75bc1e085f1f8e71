"""Units as people spell them, each read into the one spelling that is stored."""

import re
from difflib import get_close_matches
from typing import get_args

from ledger.errors import nearest, quoted
from ledger.units import (
    ELECTRICAL,
    PERIODS,
    THING,
    WITH_GST,
    AnyUnit,
    UsualQuantity,
    is_price,
    singular,
)

_LISTED = {unit.lower(): unit for unit in get_args(AnyUnit)} | {
    **dict.fromkeys(("$000s", "$k", "000$"), "$000"),
    **dict.fromkeys(("$million", "$millions"), "$m"),
    **dict.fromkeys(("percent", "pct"), "%"),
    "day": "days",
    "customers": "count",
}
_MONEY = {
    **dict.fromkeys(("$", "a$", "$a", "aud", "dollar", "dollars", "$dollars"), "$"),
    **dict.fromkeys(("c", "cent", "cents"), "c"),
    **{spelt: unit for spelt, unit in _LISTED.items() if unit in ("$000", "$m")},
}
_THINGS = {thing.lower(): thing for thing in (*ELECTRICAL, *PERIODS, "customer")} | {
    **dict.fromkeys(("hr", "h"), "hour"),
    **dict.fromkeys(("d", "daily", "diem"), "day"),
    "wk": "week",
    **dict.fromkeys(("mth", "mo", "mon", "mnth", "monthly"), "month"),
    "qtr": "quarter",
    **dict.fromkeys(("y", "yr", "annum", "pa", "annual", "yearly"), "year"),
    "cust": "customer",
    "kwhr": "kWh",
    "mwhr": "MWh",
}
_GST = re.compile(
    r"[\s,]*\b(?:(?P<before>(?:in|ex|plus|with)\w*)\.? ?(?:of )?gst"
    r"|gst[ -]?(?P<after>(?:in|ex)\w*))\.?"
)
_BEFORE_GST = re.compile(r"(?:\b(?:not inc\w*\.?(?: of)?|before|pre|no|net of|less)|\+)[ -]?gst\b")
_SPELT_OUT = re.compile(
    r"\b(?P<scale>kilo|mega|giga)[ -]?(?P<kind>watt|volt[ -]?amp(?:ere)?)s?(?P<hour>[ -]?hours?)?\b"
)
_PER = re.compile(r"\s*/\s*(?:per\s+)?|(?:\s+|(?<=\$))per\s+|\s+(?=pa\b)")
_JOINS = re.compile(r"[\s.·×*-]*")
_LONGEST = 60
_ENDS_A_HEADING = re.compile(
    r"(?P<before>[^$¢(]+?) ?(?:\((?P<bracketed>[^()]+)\)| (?P<bare>(?:\$|(?:c|¢|cents?) ?/).*))"
)
_BEARS_ON_A_UNIT = re.compile(r"(?i)/|000|\b(?:thousand|million|billion|gst|per|cent)s?\b")


def _squeezed(cell: str) -> str:
    return re.sub(r"[\s'’‘`,()]", "", cell.lower()).replace("¢", "c").replace("–", "-")


def as_typed(unit: str) -> str:
    """A spreadsheet would take $000 for a number."""
    return "$'000" if unit == "$000" else unit


def is_a_number(cell: str) -> bool:
    return re.fullmatch(r"\$? ?(?:0(?:\.0+)?|-)", cell) is not None


def listed(cell: str) -> str:
    """One of the units that have a fixed list: money, rates, energy and the like."""
    if is_a_number(cell):
        raise ValueError(
            f"{quoted(cell)} is what a spreadsheet makes of the unit $000, which it takes for a "
            "number. Write $'000, which stays text."
        )
    if spelt := _LISTED.get(_squeezed(cell)) or _LISTED.get(_squeezed(cell) + "s"):
        return spelt
    try:
        if (spelt := price(cell)) in get_args(AnyUnit):
            return spelt
    except ValueError:
        pass
    raise ValueError(
        f"{quoted(cell)} is not a unit. {nearest(cell, map(as_typed, get_args(AnyUnit)))}"
    )


def _thing(word: str) -> str:
    if word.startswith("$"):
        return word.upper()
    if known := _THINGS.get(word) or _THINGS.get(singular(word)):
        return known
    if len(word) == 1:
        raise ValueError(f"{quoted(word.upper())} is unclear. Spell it out, as in $/kVA/month.")
    if close := get_close_matches(word, [each for each in _THINGS if len(each) > 2], 1, 0.85):
        raise ValueError(f"{quoted(word)} is not a unit. Did you mean {_THINGS[close[0]]}?")
    return singular(word)


def _things(text: str) -> list[str] | None:
    """None unless the text is only things, and the spaces or hyphens that join them."""
    found = THING.findall(text)
    if not found or not _JOINS.fullmatch(THING.sub("", text)):
        return None
    return [_thing(word) for word in found if word != "x"]


def _abbreviated(found: re.Match[str]) -> str:
    kind = "w" if found["kind"] == "watt" else "va"
    return found["scale"][0] + kind + ("h" if found["hour"] else "")


def _tidy(cell: str) -> str:
    text = " ".join(cell.lower().split()).replace("¢", "c").replace("–", "-")
    text = _SPELT_OUT.sub(_abbreviated, _BEFORE_GST.sub(" ex gst", text))
    return re.sub(r"\bp\.a\b\.?", "pa", re.sub(r"[()\[\]]", " ", text)).strip()


def price(cell: str) -> str:
    """Money per one or more things, such as cents/kVA/day. It may say that it includes GST."""
    if (spelt := _LISTED.get(_squeezed(cell))) and is_price(spelt):
        return spelt
    text = _tidy(cell)
    gst = _GST.search(text)
    word = (gst["before"] or gst["after"]) if gst else "ex"
    money, *parts = _PER.split(_GST.sub("", text).strip())
    read = [_things(part) for part in parts]
    is_clear = word.startswith(("inc", "ex", "plus")) or word in ("with", "without")
    is_clear = is_clear and not any({"gst", "not"} & set(each or ()) for each in read)
    if not (is_clear and _squeezed(money) in _MONEY and read and all(read)) or len(text) > _LONGEST:
        raise ValueError(
            f"{quoted(cell)} is not a unit of price. Write money per what is charged for, like "
            "c/kWh, $/year or c/kVA/day."
        )
    per: list[str] = []
    for things in filter(None, read):
        # $/kW-month is $/kW/month.
        per += filter(None, [" ".join(each for each in things if each not in PERIODS)])
        per += (each for each in things if each in PERIODS)
    _require_one_period(cell, per)
    has_gst = word.startswith("inc") or word == "with"
    return "/".join([_MONEY[_squeezed(money)], *per]) + (WITH_GST if has_gst else "")


def _require_one_period(cell: str, things: list[str]) -> None:
    if sum(thing in PERIODS for thing in things) > 1:
        raise ValueError(f"{quoted(cell)} has two periods. Keep the one that it is charged by.")


def quantity(cell: str) -> str:
    """The product of what a price is charged on, such as GWh or kVA-days."""
    if (spelt := _LISTED.get(_squeezed(cell))) in get_args(UsualQuantity):
        return str(spelt)
    text = _tidy(cell)
    is_amount = _squeezed(cell) in (*_MONEY, "percent", "pct", "factor")
    things = None if is_amount or len(text) > _LONGEST else _things(text)
    if not things:
        raise ValueError(
            f"{quoted(cell)} is not a unit of quantity. Write what the price is charged on, like "
            "GWh, customers or kVA-days."
        )
    _require_one_period(cell, things)
    *first, last = sorted(things, key=PERIODS.__contains__)
    is_counted = last not in (*ELECTRICAL, "count") and not last.startswith("$")
    plural = re.sub(r"(?<=[^aeiou])y$", "ie", last) + ("s" if not last.endswith("s") else "")
    return "-".join([*first, plural if is_counted else last])


def listed_or_price(cell: str) -> str:
    try:
        return listed(cell)
    except ValueError:
        if is_price(cell) or _PER.search(_tidy(cell)):
            return price(cell)
        raise


def of_any_kind(cell: str) -> str:
    if _squeezed(cell) in ("number", "ratio", "index"):
        return "index" if _squeezed(cell) == "index" else "factor"
    try:
        unit = listed_or_price(cell)
    except ValueError:
        if is_price(cell) or cell.startswith("$"):
            raise
        unit = quantity(cell)
    if unit.endswith(WITH_GST):
        raise ValueError("a formula takes an input as it stands. Give it before GST.")
    return unit


def in_heading(heading: str) -> str:
    """The unit that ends a label such as Peak energy (c/kWh), or else the label itself."""
    found = _ENDS_A_HEADING.fullmatch(" ".join(heading.split()))
    if not found or _BEARS_ON_A_UNIT.search(found["before"]):
        return heading
    return found["bracketed"] or found["bare"]
