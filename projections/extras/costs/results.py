"""What the allocation gives: costs by tariff and class, cost-based prices, and cost bounds."""

from collections.abc import Callable, Iterable
from itertools import chain, product

from ledger.events.base import Subject
from ledger.events.costs import CHARGES, CostGroupDefined
from ledger.events.tariffs import ClassRevenueForecast, QuantityReported
from ledger.units import ELECTRICAL, price_per, things
from ledger.years import Year
from projections.engine.catalogue import Cited, Listing, figure
from projections.engine.facts import Facts, lacking, remembered
from projections.engine.figure import Figure, needing, recorded, rounded_down, total, unknown
from projections.extras.costs.allocation import (
    CLAUSE,
    allocations,
    groups,
    pooled_accounts,
    pools,
    uses,
)
from projections.extras.costs.sharing import fixed_weights, split
from projections.inputs.prices import is_export
from projections.rules.account import DUOS, Account
from projections.rules.sources import PRICING_PROPOSAL

BOUND_CLAUSE = f"{PRICING_PROPOSAL}, section 6.1.4"
PRICE_READING = (
    "A charge's cost is spread evenly over the tariff's forecast quantities of that kind, and the "
    "price is rounded down. A tariff with no such quantity recovers it through energy, or failing "
    "that through whatever it has. A class's site-specific revenue lowers its DUoS prices alike."
)
STAND_ALONE_READING = (
    "Alone, a class would bear its own costs and the whole capital cost of each shared voltage "
    "level that it uses."
)
_PRICE_PLACES = 6
_LISTED: Listing = {"clause": CLAUSE, "listed_in": ("costs",)}


def _charge_of(quantity: QuantityReported) -> str:
    electrical = [thing for thing in things(quantity.unit) if thing in ELECTRICAL]
    return "fixed" if not electrical else "energy" if electrical[0].endswith("h") else "demand"


def classes(facts: Facts, year: Year) -> dict[str, list[str]]:
    """The tariffs of each class."""
    found: dict[str, list[str]] = {}
    for tariff, group in groups(facts, year).items():
        found.setdefault(group.tariff_class, []).append(tariff)
    return found


@remembered
def charged_on(facts: Facts, year: Year, tariff: str) -> dict[str, list[QuantityReported]]:
    """A tariff's forecast quantities, by the kind of charge that each can carry."""
    found: dict[str, list[QuantityReported]] = {}
    for quantity in facts.forecasts(QuantityReported, year).values():
        if quantity.tariff == tariff and not is_export(facts, year, (tariff, quantity.component)):
            found.setdefault(_charge_of(quantity), []).append(quantity)
    return found


@remembered
def _by_charge(facts: Facts, year: Year, account: Account, tariff: str) -> dict[str, list[Figure]]:
    group, able = groups(facts, year)[tariff], charged_on(facts, year, tariff)
    fallback = "energy" if "energy" in able else next(iter(able), None)
    parts: dict[str, list[Figure]] = {charge: [] for charge in CHARGES}
    for each in allocations(facts, year, account):
        if each.tariff == tariff:
            blend = {"connection": "fixed", "shared": group.charge}.get(
                each.kind
            ) or each.pool.charge
            for charge, amount in split(each.amount, fixed_weights(blend)).items():
                parts[charge if charge in able else fallback or charge].append(amount)
    return parts


def _of_accounts(
    members: Callable[[Facts, Year], Iterable[str]],
) -> Callable[[Facts, Year], Iterable[tuple[Account, str]]]:
    return lambda facts, year: product(pooled_accounts(facts, year), members(facts, year))


@figure(
    "cost.{charge}[{account}/{tariff}]",
    "{account.label} cost in {tariff}'s {charge} charge",
    over=[CHARGES],
    each=_of_accounts(groups),
    like=_LISTED,
)
def charge_cost(facts: Facts, year: Year, charge: str, account: Account, tariff: str) -> Figure:
    return total(_by_charge(facts, year, account, tariff)[charge])


@figure(
    "cost.tariff[{account}/{tariff}]",
    "{account.label} cost of {tariff}",
    each=_of_accounts(groups),
    like=_LISTED,
)
def tariff_cost(facts: Facts, year: Year, account: Account, tariff: str) -> Figure:
    return total(charge_cost(facts, year, charge, account, tariff) for charge in CHARGES)


@figure(
    "cost.class[{account}/{tariff_class}]",
    "{account.label} cost of {tariff_class}",
    each=_of_accounts(classes),
    like=_LISTED,
)
def class_cost(facts: Facts, year: Year, account: Account, tariff_class: str) -> Figure:
    return total(tariff_cost(facts, year, account, t) for t in classes(facts, year)[tariff_class])


@figure(
    "cost.total[{account}]",
    "{account.label} cost allocated",
    each=pooled_accounts,
    listed_in=("costs",),
)
def allocated(facts: Facts, year: Year, account: Account) -> Figure:
    by_class = (class_cost(facts, year, account, each) for each in classes(facts, year))
    return total(by_class, unknown(lacking(CostGroupDefined, year)))


def _less_sites(facts: Facts, year: Year, account: Account, tariff: str, charge: str) -> Figure:
    """What a charge must recover, once its class's site-specific prices have paid their part."""
    cost, tariff_class = (
        charge_cost(facts, year, charge, account, tariff),
        groups(facts, year)[tariff].tariff_class,
    )
    sites = [
        recorded(each)
        for each in facts.standing(ClassRevenueForecast, year).values()
        if (account, each.tariff_class, each.prices, each.covers)
        == (DUOS, tariff_class, "proposed", None)
    ]
    if not sites:
        return cost
    left = 1 - total(sites) / class_cost(facts, year, account, tariff_class)
    if (left.value or 0) < 0:
        return needing(left, lacking(ClassRevenueForecast, year, tariff_class, "within its cost"))
    return cost * left


def priced_components(facts: Facts, year: Year) -> list[tuple[str, str]]:
    """A tariff with no forecast quantity has the one component `any`, whose price is unknown."""
    return [
        (tariff, component)
        for tariff in groups(facts, year)
        for component in [
            each.component for each in chain(*charged_on(facts, year, tariff).values())
        ]
        or ["any"]
    ]


@figure(
    "cost.price[{account}/{tariff}/{component}]",
    "Cost-based {account.label} price, {tariff} {component}",
    reading=PRICE_READING,
    each=lambda facts, year: [
        (account, *which)
        for account in pooled_accounts(facts, year)
        for which in priced_components(facts, year)
    ],
    like=_LISTED,
)
def price(
    facts: Facts, year: Year, account: Account, tariff: str, component: str
) -> Figure | Cited:
    if not charged_on(facts, year, tariff):
        return unknown(lacking(QuantityReported, year, tariff, "forecast"))
    own = facts.forecasts(QuantityReported, year)[tariff, component]
    alike = charged_on(facts, year, tariff)[_charge_of(own)]
    volume = total(map(recorded, alike))
    if len({things(each.unit) for each in alike}) > 1:
        volume = unknown(
            lacking(QuantityReported, year, tariff, f"its {_charge_of(own)} charges in one unit")
        )
    cost = _less_sites(facts, year, account, tariff, _charge_of(own))
    return Cited(rounded_down(cost / volume, _PRICE_PLACES), unit=price_per(own.unit))


def _bounded_classes(facts: Facts, year: Year) -> list[str]:
    return list(classes(facts, year)) if pools(facts, year, DUOS) else []


@figure(
    "cost.avoidable[{tariff_class}]",
    "{tariff_class} avoidable cost",
    clause=BOUND_CLAUSE,
    each=_bounded_classes,
)
def avoidable(facts: Facts, year: Year, tariff_class: str) -> Figure:
    own = [
        each
        for each in allocations(facts, year, DUOS)
        if each.tariff in classes(facts, year)[tariff_class]
    ]
    return total(
        each.amount for each in own if each.kind == "connection" or each.amount.value is None
    )


@figure(
    "cost.stand_alone[{tariff_class}]",
    "{tariff_class} stand-alone cost",
    clause=BOUND_CLAUSE,
    reading=STAND_ALONE_READING,
    each=_bounded_classes,
)
def stand_alone(facts: Facts, year: Year, tariff_class: str) -> Figure:
    tariffs = classes(facts, year)[tariff_class]
    members = [groups(facts, year)[tariff] for tariff in tariffs]
    borne_by_others = [
        each.amount
        for each in allocations(facts, year, DUOS)
        if each.tariff not in tariffs and each.pool.kind == "capital"
        if each.place and any(uses(group, each.place) for group in members)
    ]
    return total([class_cost(facts, year, DUOS, tariff_class), *borne_by_others])


def bounds(facts: Facts, year: Year) -> dict[Subject, Figure]:
    """Each class's avoidable and stand-alone cost, for the cost bounds check."""
    return {
        (tariff_class, kind): rule(facts, year, tariff_class)
        for tariff_class in _bounded_classes(facts, year)
        for kind, rule in (("avoidable", avoidable), ("stand-alone", stand_alone))
    }
