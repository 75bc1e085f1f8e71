"""The units that a value may carry, and what each is worth in the unit that rules work in."""

import re
from decimal import Decimal
from functools import cache
from typing import Literal, NamedTuple

FRACTION = "fraction"

Money = Literal["$", "$000", "$m"]
PerCent = Literal["%"]
Energy = Literal["kWh", "MWh", "GWh"]
Demand = Literal["kW", "MW", "kVA", "MVA"]
ServiceUnit = Literal["$", "$/hour", "$/year", "$/day", "c/day"]
# A price is money per any things, and a quantity is their product. These are only the usual ones.
UsualPrice = Literal["$/day", "c/day", "$/kWh", "c/kWh", "$/kW/month", "$/kVA/month"]
UsualQuantity = Literal["days", Energy, "kW-months", "kVA-months"]
AnyUnit = Literal[
    Money, PerCent, UsualPrice, UsualQuantity, Demand, ServiceUnit, "hours", "count", "factor"
]

PERIODS = ("hour", "day", "week", "month", "quarter", "year")
WITH_GST = " incl GST"
# One thing within a unit. A hyphen joins two things, except in $M-CAV and non-summer.
THING = re.compile(rf"\$[mM](?:-(?!(?:{'|'.join(PERIODS)})s?\b)[^\W\d_]+)?|(?:[nN]on-)?[^\W\d_]\w*")


class Unit(NamedTuple):
    base: str
    scale: Decimal = Decimal(1)


_CENT, _THOUSAND, _MILLION = Decimal("0.01"), Decimal(1000), Decimal(1_000_000)
_AMOUNTS = {
    "$": Unit("$"),
    "c": Unit("$", _CENT),
    "$000": Unit("$", _THOUSAND),
    "$m": Unit("$", _MILLION),
    "%": Unit(FRACTION, _CENT),
}
# Only scale is ever converted: never kind (kVA and kW), and never period (days and months).
ELECTRICAL = {
    prefix + kind: Unit(f"k{kind}", scale)
    for kind in ("W", "Wh", "VA", "VAh", "VAr", "VArh")
    for prefix, scale in (("k", Decimal(1)), ("M", _THOUSAND), ("G", _MILLION))
}


def _rescaled(text: str) -> Unit:
    scale = Decimal(1)
    for thing in THING.findall(text):
        scale *= ELECTRICAL.get(thing, Unit(thing)).scale
    return Unit(THING.sub(lambda found: ELECTRICAL.get(found[0], Unit(found[0])).base, text), scale)


@cache
def measure(unit: str) -> Unit:
    """GST is no part of the scale. The rules take it off, so that an explanation shows it."""
    money, slash, per = unit.removesuffix(WITH_GST).partition("/")
    if not slash:
        return _AMOUNTS.get(unit.removesuffix(WITH_GST)) or _rescaled(unit)
    base, scale = _rescaled(per)
    return Unit(f"$/{base}", (_AMOUNTS[money].scale / scale).normalize())


def printed_places(printed: Decimal, unit: str) -> int:
    """The decimal places that a printed value has in its base unit: 5 for 8.260 c/kWh."""
    return -int(printed.as_tuple().exponent) - measure(unit).scale.adjusted()


def is_price(unit: str) -> bool:
    return "/" in unit


def singular(word: str) -> str:
    if word.endswith("ies"):
        return f"{word[:-3]}y"
    return word if word.endswith(("ss", "us")) or word.startswith("$") else word.removesuffix("s")


@cache
def things(unit: str) -> tuple[str, ...]:
    """What a price is charged on, or a quantity counts. Every charge is per customer anyway."""
    counted = map(singular, THING.findall(measure(unit).base.removeprefix("$/")))
    return tuple(sorted(thing for thing in counted if thing not in ("customer", "count")))


@cache
def agree(price_unit: str, quantity_unit: str) -> bool:
    """For a price by the year, a bare kW or customers is the year's average."""
    counted = things(quantity_unit)
    return things(price_unit) in (counted, tuple(sorted((*counted, "year"))))


def charged_on(price_unit: str) -> str:
    """The quantity that a price multiplies: kVA-days for c/kVA/day."""
    parts = sorted(measure(price_unit).base.split("/")[1:], key=PERIODS.__contains__)
    is_counted = parts[-1] not in ELECTRICAL and not parts[-1].startswith("$")
    return "-".join(parts) + ("s" if is_counted else "")


def price_per(quantity_unit: str) -> str:
    """The price that a quantity is multiplied by: $/kVA/day for kVA-days."""
    return "/".join(["$", *(sorted(things(quantity_unit), key=PERIODS.__contains__) or ["year"])])
