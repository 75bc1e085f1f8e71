"""The units that a value may carry, and what each is worth in the unit that rules work in."""

from decimal import Decimal
from functools import cache
from typing import Literal, NamedTuple

FRACTION = "fraction"

Money = Literal["$", "$000", "$m"]
PerCent = Literal["%"]
PriceUnit = Literal["$/day", "c/day", "$/kWh", "c/kWh", "$/kW/month", "$/kVA/month"]
Energy = Literal["kWh", "MWh", "GWh"]
QuantityUnit = Literal["days", Energy, "kW-months", "kVA-months"]
Demand = Literal["kW", "MW", "kVA", "MVA"]
ServiceUnit = Literal["$", "$/hour", "$/year"]
AnyUnit = Literal[
    Money, PerCent, PriceUnit, QuantityUnit, Demand, ServiceUnit, "hours", "count", "factor"
]


class Unit(NamedTuple):
    base: str
    scale: Decimal = Decimal(1)


_CENT, _THOUSAND, _MILLION = Decimal("0.01"), Decimal(1000), Decimal(1_000_000)
_SCALED = {
    "$000": Unit("$", _THOUSAND),
    "$m": Unit("$", _MILLION),
    "%": Unit(FRACTION, _CENT),
    "c/day": Unit("$/day", _CENT),
    "c/kWh": Unit("$/kWh", _CENT),
    "MWh": Unit("kWh", _THOUSAND),
    "GWh": Unit("kWh", _MILLION),
    "MW": Unit("kW", _THOUSAND),
    "MVA": Unit("kVA", _THOUSAND),
}

# The quantity that each price multiplies, both in base units.
CHARGED_ON = {
    "$/day": "days",
    "$/kWh": "kWh",
    "$/kW/month": "kW-months",
    "$/kVA/month": "kVA-months",
}


@cache
def measure(unit: str) -> Unit:
    return _SCALED.get(unit) or Unit(unit)


def printed_places(printed: Decimal, unit: str) -> int:
    """The decimal places that a printed value has in its base unit: 5 for 8.260 c/kWh."""
    return -int(printed.as_tuple().exponent) - measure(unit).scale.adjusted()


@cache
def agree(price_unit: str, quantity_unit: str) -> bool:
    return CHARGED_ON[measure(price_unit).base] == measure(quantity_unit).base
