"""The tariff schedule: each component's price by account, and their total, NUoS."""

from collections.abc import Iterable
from typing import NamedTuple

from ledger.events.tariffs import PriceSet
from ledger.units import measure
from ledger.years import Year
from projections.core.flows import ACCOUNTS, in_use
from projections.core.priced import has_prices, looks_left_out
from projections.core.rulebooks import PRICING_PROPOSAL
from projections.facts import Facts, lacking, remembered
from projections.figure import Figure, nil, recorded, total, unknown


class Component(NamedTuple):
    """A charging parameter of a tariff, and its price in each account that has one."""

    tariff_class: str
    tariff: str
    name: str
    unit: str
    prices: dict[str, PriceSet]

    @property
    def confidential(self) -> bool:
        return any(price.confidential for price in self.prices.values())


@remembered
def components(facts: Facts, year: Year) -> dict[tuple[str, str], Component]:
    found: dict[tuple[str, str], Component] = {}
    for price in facts.standing(PriceSet, year).values():
        key = price.tariff, price.component
        if key not in found:
            found[key] = Component(price.tariff_class, *key, measure(price.unit).base, {})
        found[key].prices[price.account] = price
    return found


def _price(facts: Facts, year: Year, account: str, component: Component) -> Figure:
    absent = lacking(PriceSet, year, account, component.tariff, component.name)
    if event := component.prices.get(account):
        return recorded(event)
    if in_use(facts, year, account) and not has_prices(facts, year, account):
        return unknown(lacking(PriceSet, year, account))
    if looks_left_out(facts, year, account, component.tariff, component.name):
        return unknown(absent)
    return nil(absent, component.unit)


@remembered
def price(facts: Facts, year: Year, account: str, tariff: str, name: str) -> Figure:
    component = components(facts, year)[tariff, name]
    label = f"{ACCOUNTS[account]} price, {tariff} {name}"
    return _price(facts, year, account, component).named(
        f"{account}.price[{tariff}/{name}]", year, label, component.unit
    )


@remembered
def nuos(facts: Facts, year: Year, tariff: str, name: str) -> Figure:
    parts: Iterable[Figure] = (price(facts, year, account, tariff, name) for account in ACCOUNTS)
    return total(parts).named(
        f"nuos[{tariff}/{name}]",
        year,
        f"NUoS price, {tariff} {name}",
        components(facts, year)[tariff, name].unit,
        clause=f"{PRICING_PROPOSAL}, Table A.1",
    )
