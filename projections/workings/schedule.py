"""The tariff schedule: each component's price by account, and their total, NUoS."""

from typing import NamedTuple

from ledger.events.tariffs import PriceSet
from ledger.units import measure, things
from ledger.years import Year
from projections.engine.catalogue import Cited, figure, public
from projections.engine.facts import Facts, lacking, remembered
from projections.engine.figure import Figure, nil, total, unknown
from projections.inputs.prices import (
    Which,
    before_gst,
    has_prices,
    looks_left_out,
    price_list,
    schemes_left_out,
)
from projections.rules.account import ACCOUNTS, NETWORK_CHARGES, Account
from projections.rules.sources import PRICING_PROPOSAL
from projections.workings.flows import in_use

_NUOS = {account.name for account in NETWORK_CHARGES}


class Component(NamedTuple):
    """A charging parameter of a tariff, with all its prices."""

    tariff_class: str
    tariff: str
    name: str
    prices: list[PriceSet]

    @property
    def confidential(self) -> bool:
        return any(price.confidential for price in self.prices)

    @property
    def is_in_nuos(self) -> bool:
        return any(price.account in _NUOS for price in self.prices)

    def unit_in(self, account: Account) -> str:
        """The network charges share one unit, so that they can be added."""
        alike = _NUOS if account.is_network_charge else {account.name}
        first = next((price for price in self.prices if price.account in alike), self.prices[0])
        return measure(first.unit).base


@remembered
def components(facts: Facts, year: Year) -> dict[Which, Component]:
    found: dict[Which, Component] = {}
    for price in facts.standing(PriceSet, year).values():
        which = price.tariff, price.component
        found.setdefault(which, Component(price.tariff_class, *which, [])).prices.append(price)
    return found


def is_scheduled(facts: Facts, year: Year, account: Account, *which: str) -> bool:
    component = components(facts, year)[which[0], which[1]]
    if account.is_network_charge:
        return component.is_in_nuos and not component.confidential
    return which[:2] in price_list(facts, year, account) and not component.confidential


def _in_unit(stated: PriceSet, unit: str) -> Figure:
    if things(stated.unit) == things(unit):
        return before_gst(stated)
    which = stated.account, stated.tariff, stated.component, stated.name
    wanted = lacking(PriceSet, Year.of(stated.year), *which, f"in {unit}")
    return unknown(f"{wanted}: {stated.unit} cannot be added to the component's other prices")


def _named_prices(facts: Facts, year: Year) -> list[tuple[str, str, str]]:
    prices = facts.standing(PriceSet, year).values()
    return list(
        dict.fromkeys((each.tariff, each.component, each.name) for each in prices if each.name)
    )


@figure(
    "{account}.named_price[{tariff}/{component}/{name}]",
    "{account.label} price for {name}, {tariff} {component}",
    over=[ACCOUNTS],
    each=_named_prices,
    when=is_scheduled,
    **public("schedule"),
)
def named_price(
    facts: Facts, year: Year, account: Account, tariff: str, component: str, name: str
) -> Cited | None:
    stated = facts.standing(PriceSet, year).get((account.name, tariff, component, name))
    unit = components(facts, year)[tariff, component].unit_in(account)
    return Cited(_in_unit(stated, unit), unit=unit) if stated else None


@figure(
    "{account}.price[{tariff}/{component}]",
    "{account.label} price, {tariff} {component}",
    over=[ACCOUNTS],
    each=components,
    when=is_scheduled,
    **public("schedule"),
)
def price(facts: Facts, year: Year, account: Account, tariff: str, component: str) -> Cited:
    which = tariff, component
    unit, absent = (
        components(facts, year)[which].unit_in(account),
        lacking(PriceSet, year, account.name, *which),
    )
    if stated := price_list(facts, year, account).get(which):
        parts = [
            (each.name and named_price(facts, year, account, *which, each.name))
            or _in_unit(each, unit)
            for each in stated
        ]
        amount = total(parts + schemes_left_out(facts, year, account, which))
    elif in_use(facts, year, account) and not has_prices(facts, year, account):
        amount = unknown(lacking(PriceSet, year, account.name))
    else:
        amount = (
            unknown(absent) if looks_left_out(facts, year, account, which) else nil(absent, unit)
        )
    return Cited(amount, unit=unit)


@figure(
    "nuos[{tariff}/{component}]",
    "NUoS price, {tariff} {component}",
    clause=f"{PRICING_PROPOSAL}, Table A.1",
    each=components,
    when=lambda facts, year, *which: is_scheduled(facts, year, NETWORK_CHARGES[0], *which),
    **public("schedule"),
)
def nuos(facts: Facts, year: Year, tariff: str, component: str) -> Cited:
    parts = [price(facts, year, account, tariff, component) for account in NETWORK_CHARGES]
    return Cited(total(parts), unit=parts[0].unit)
