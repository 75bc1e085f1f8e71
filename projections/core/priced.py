"""Prices × quantities, by account and by tariff class."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from ledger.events.base import Subject
from ledger.events.revenue import RevenueReported
from ledger.events.tariffs import ClassRevenueForecast, PriceSet, QuantityReported
from ledger.units import agree
from ledger.years import Year
from projections.core.determination import cite
from projections.core.inputs import given
from projections.facts import Facts, lacking, remembered
from projections.figure import Figure, pooled, recorded, total, unknown

_WORTH_LISTING = 10


class Line(NamedTuple):
    """A component that an account charges for. Its class is None where no price gives one."""

    tariff: str
    component: str
    tariff_class: str | None


def quantities(facts: Facts, year: Year, forecast: bool) -> Mapping[Subject, QuantityReported]:
    return (facts.forecasts if forecast else facts.standing)(QuantityReported, year)


@remembered
def lines(facts: Facts, year: Year, account: str) -> list[Line]:
    """What the account prices, and the quantities for which its price looks to be left out."""
    prices = facts.standing(PriceSet, year)
    own = (price for price in prices.values() if price.account == account)
    found = [Line(price.tariff, price.component, price.tariff_class) for price in own]
    priced = {(price.tariff, price.component) for price in prices.values()}
    classes = {price.tariff: price.tariff_class for price in prices.values()}
    for quantity in facts.standing(QuantityReported, year).values():
        which = quantity.tariff, quantity.component
        if (account, *which) in prices:
            continue
        if which not in priced or looks_left_out(facts, year, account, *which):
            before = facts.standing(PriceSet, year - 1).get((account, *which))
            last_class = before.tariff_class if before else None
            found.append(Line(*which, classes.get(quantity.tariff, last_class)))
    return found


@remembered
def _duos_tariffs(facts: Facts, year: Year) -> set[str]:
    return {
        each.tariff for each in facts.standing(PriceSet, year).values() if each.account == "duos"
    }


def looks_left_out(facts: Facts, year: Year, account: str, tariff: str, component: str) -> bool:
    """A price may be absent, unless it was there last year, or the tariff has no DUoS at all."""
    if account == "duos" and tariff not in _duos_tariffs(facts, year):
        return True
    return (account, tariff, component) in facts.standing(PriceSet, year - 1)


@remembered
def predecessors(facts: Facts, year: Year) -> dict[str, str]:
    prices = facts.standing(PriceSet, year).values()
    return {price.tariff: price.predecessor for price in prices if price.predecessor}


def last_years_price(
    facts: Facts, year: Year, account: str, tariff: str, component: str
) -> PriceSet | None:
    before = facts.standing(PriceSet, year - 1)
    predecessor = predecessors(facts, year).get(tariff)
    return before.get((account, tariff, component)) or before.get((account, predecessor, component))


def is_export(facts: Facts, year: Year, tariff: str, component: str) -> bool:
    """By the direction of its DUoS price, or else by its name."""
    price = facts.standing(PriceSet, year).get(("duos", tariff, component))
    if price and price.direction:
        return price.direction == "export"
    return re.search(r"export|feed.?in", component, re.IGNORECASE) is not None


def times(price: PriceSet, quantity: Figure) -> Figure:
    if quantity.value is not None and not agree(price.unit, quantity.unit):
        what = f"{price.account}, {price.tariff}, {price.component}"
        return unknown(lacking(PriceSet, Year.of(price.year), what, f"per {quantity.unit}"))
    return recorded(price) * quantity


def _charge(
    facts: Facts, year: Year, account: str, line: Line, prior: bool, forecast: bool
) -> Figure:
    tariff, component, _ = line
    if event := quantities(facts, year, forecast).get((tariff, component)):
        quantity = recorded(event)
    else:
        status = "forecast" if forecast else None
        quantity = unknown(lacking(QuantityReported, year, tariff, component, status))
    if prior:
        price = last_years_price(facts, year, account, tariff, component)
        absent = lacking(PriceSet, year - 1, account, tariff, component) + ", or a predecessor"
    else:
        price = facts.standing(PriceSet, year).get((account, tariff, component))
        absent = lacking(PriceSet, year, account, tariff, component)
        absent += f", or retract #{event.position} if it is mistyped" if event else ""
    return times(price, quantity) if price else unknown(absent) * quantity


@remembered
def tariff_classes(facts: Facts, year: Year) -> list[str]:
    stated = [each.tariff_class for each in facts.standing(ClassRevenueForecast, year).values()]
    listed = [line.tariff_class for line in lines(facts, year, "duos") if line.tariff_class]
    return list(dict.fromkeys(stated + listed))


@remembered
def class_revenue(
    facts: Facts, year: Year, tariff_class: str, prices: str, forecast: bool
) -> Figure:
    """A class's DUoS revenue at `prior` or `proposed` prices, and this year's quantities."""
    stated = facts.standing(ClassRevenueForecast, year).values()
    stated_here = [each for each in stated if each.tariff_class == tariff_class]
    if any(each.covers for each in stated_here):
        amount = given(facts, ClassRevenueForecast, year, tariff_class, prices, None)
    else:
        charges = [
            _charge(facts, year, "duos", line, prices == "prior", forecast)
            for line in lines(facts, year, "duos")
            if line.tariff_class in (tariff_class, None)
        ]
        # A site stated at one year's prices must be stated at the other's too.
        sites = dict.fromkeys(each.name for each in stated_here)
        unlisted = [
            given(facts, ClassRevenueForecast, year, tariff_class, prices, s) for s in sites
        ]
        amount = pooled(charges + unlisted)
    return amount.named(
        f"side.{prices}[{tariff_class}]" if forecast else f"duos.charges[{tariff_class}]",
        year,
        f"{tariff_class} revenue at {'last' if prices == 'prior' else 'this'} year's prices",
        **cite(facts, year, "side"),
    )


def states_a_class(facts: Facts, year: Year) -> bool:
    return any(not each.name for each in facts.standing(ClassRevenueForecast, year).values())


def priced_revenue(facts: Facts, year: Year, account: str, forecast: bool) -> Figure | None:
    """Σ price × quantity, or None where the account has no prices in the year."""
    if account == "duos":
        # Named sites only add to a network's revenue, and are never the whole of it.
        if not (states_a_class(facts, year) or has_prices(facts, year, account)):
            return None
        classes = tariff_classes(facts, year)
        return total(class_revenue(facts, year, each, "proposed", forecast) for each in classes)
    if not has_prices(facts, year, account):
        return None
    charged = lines(facts, year, account)
    if len(charged) > _WORTH_LISTING and not quantities(facts, year, forecast):
        every = lacking(QuantityReported, year, "every priced component")
        return unknown(f"{every}, or {lacking(RevenueReported, year, account)}")
    return pooled(_charge(facts, year, account, line, False, forecast) for line in charged)


@remembered
def has_prices(facts: Facts, year: Year, account: str) -> bool:
    return any(price.account == account for price in facts.standing(PriceSet, year).values())
