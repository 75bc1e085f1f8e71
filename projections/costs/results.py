"""What the allocation gives: costs by tariff and class, cost-based prices, and cost bounds."""

from ledger.events.base import Subject
from ledger.events.costs import CHARGES, CostGroupDefined
from ledger.events.tariffs import ClassRevenueForecast, QuantityReported
from ledger.units import CHARGED_ON, measure
from ledger.years import Year
from projections.core.flows import ACCOUNTS
from projections.core.priced import is_export, quantities
from projections.core.rulebooks import PRICING_PROPOSAL
from projections.costs.allocation import CLAUSE, allocations, groups, pools, uses
from projections.costs.sharing import fixed_weights, split
from projections.facts import Facts, lacking, remembered
from projections.figure import Figure, needing, recorded, rounded_down, total, unknown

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
_CHARGE_OF = {"days": "fixed", "kWh": "energy", "kW-months": "demand", "kVA-months": "demand"}
_PRICE_UNITS = {quantity: price for price, quantity in CHARGED_ON.items()}
_PRICE_PLACES = 6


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
    for quantity in quantities(facts, year, forecast=True).values():
        if quantity.tariff == tariff and not is_export(facts, year, tariff, quantity.component):
            found.setdefault(_CHARGE_OF[measure(quantity.unit).base], []).append(quantity)
    return found


@remembered
def charge_costs(facts: Facts, year: Year, account: str, tariff: str) -> dict[str, Figure]:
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
    return {
        charge: total(amounts).named(
            f"cost.{charge}[{account}/{tariff}]",
            year,
            f"{ACCOUNTS[account]} cost in {tariff}'s {charge} charge",
            clause=CLAUSE,
        )
        for charge, amounts in parts.items()
    }


@remembered
def tariff_cost(facts: Facts, year: Year, account: str, tariff: str) -> Figure:
    amount = total(charge_costs(facts, year, account, tariff).values())
    label = f"{ACCOUNTS[account]} cost of {tariff}"
    return amount.named(f"cost.tariff[{account}/{tariff}]", year, label, clause=CLAUSE)


@remembered
def class_cost(facts: Facts, year: Year, account: str, tariff_class: str) -> Figure:
    amount = total(tariff_cost(facts, year, account, t) for t in classes(facts, year)[tariff_class])
    label = f"{ACCOUNTS[account]} cost of {tariff_class}"
    return amount.named(f"cost.class[{account}/{tariff_class}]", year, label, clause=CLAUSE)


@remembered
def allocated(facts: Facts, year: Year, account: str) -> Figure:
    by_class = (class_cost(facts, year, account, each) for each in classes(facts, year))
    amount = total(by_class, unknown(lacking(CostGroupDefined, year)))
    return amount.named(f"cost.total[{account}]", year, f"{ACCOUNTS[account]} cost allocated")


def _less_sites(facts: Facts, year: Year, account: str, tariff: str, charge: str) -> Figure:
    """What a charge must recover, once its class's site-specific prices have paid their part."""
    cost, tariff_class = (
        charge_costs(facts, year, account, tariff)[charge],
        groups(facts, year)[tariff].tariff_class,
    )
    sites = [
        recorded(each)
        for each in facts.standing(ClassRevenueForecast, year).values()
        if (account, each.tariff_class, each.prices, each.covers)
        == ("duos", tariff_class, "proposed", None)
    ]
    if not sites:
        return cost
    left = 1 - total(sites) / class_cost(facts, year, account, tariff_class)
    if (left.value or 0) < 0:
        return needing(left, lacking(ClassRevenueForecast, year, tariff_class, "within its cost"))
    return cost * left


@remembered
def prices(facts: Facts, year: Year, account: str, tariff: str) -> dict[str, Figure]:
    """The cost-based price of each of a tariff's components."""
    found = {}
    if not charged_on(facts, year, tariff):
        absent = unknown(lacking(QuantityReported, year, tariff, "forecast"))
        found["any"] = absent.named(f"cost.price[{account}/{tariff}/any]", year, f"{tariff} price")
    for charge, listed in charged_on(facts, year, tariff).items():
        measured = [recorded(quantity) for quantity in listed]
        volume = total(measured)
        if len({each.unit for each in measured}) > 1:
            volume = unknown(lacking(QuantityReported, year, tariff, "in kW or kVA, not both"))
        cost = _less_sites(facts, year, account, tariff, charge)
        price = rounded_down(cost / volume, _PRICE_PLACES)
        for quantity, each in zip(listed, measured, strict=True):
            found[quantity.component] = price.named(
                f"cost.price[{account}/{tariff}/{quantity.component}]",
                year,
                f"Cost-based {ACCOUNTS[account]} price, {tariff} {quantity.component}",
                _PRICE_UNITS[each.unit],
                clause=CLAUSE,
                reading=PRICE_READING,
            )
    return found


@remembered
def bounds(facts: Facts, year: Year) -> dict[Subject, Figure]:
    """Each class's avoidable and stand-alone cost, for the cost bounds check."""
    found: dict[Subject, Figure] = {}
    for tariff_class, tariffs in classes(facts, year).items() if pools(facts, year, "duos") else ():
        every, members = allocations(facts, year, "duos"), [groups(facts, year)[t] for t in tariffs]
        own = [each for each in every if each.tariff in tariffs]
        avoidable = [e.amount for e in own if e.kind == "connection" or e.amount.value is None]
        borne_by_others = [
            each.amount
            for each in every
            if each.tariff not in tariffs and each.pool.kind == "capital"
            if each.place and any(uses(group, each.place) for group in members)
        ]
        alone = total([class_cost(facts, year, "duos", tariff_class), *borne_by_others])
        found[tariff_class, "avoidable"] = total(avoidable).named(
            f"cost.avoidable[{tariff_class}]",
            year,
            f"{tariff_class} avoidable cost",
            clause=BOUND_CLAUSE,
        )
        found[tariff_class, "stand-alone"] = alone.named(
            f"cost.stand_alone[{tariff_class}]",
            year,
            f"{tariff_class} stand-alone cost",
            clause=BOUND_CLAUSE,
            reading=STAND_ALONE_READING,
        )
    return found
