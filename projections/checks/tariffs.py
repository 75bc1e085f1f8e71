"""The further checks on a proposal: cost bounds, exports, and Ergon's limits."""

from ledger.events.revenue import ContingentProjectProposed
from ledger.events.tariffs import ClassRevenueForecast, CostBoundEstimated, PriceSet
from ledger.units import FRACTION
from ledger.years import Year
from projections.checks.judging import priced_check, proposal_check
from projections.determination import determination, no_determination
from projections.engine.catalogue import Listing, figure, public
from projections.engine.check import Check, Requirement
from projections.engine.facts import Facts, lacking, remembered
from projections.engine.figure import Figure, greatest, least, recorded, unknown
from projections.inputs.inflation import cpi_change
from projections.inputs.prices import has_prices, is_export, price_list
from projections.inputs.tariff_revenue import (
    is_worked_from_prices,
    proposed_revenue,
    tariff_classes,
)
from projections.inputs.values import given
from projections.rules import ner
from projections.rules.account import DUOS
from projections.rules.sources import ERGON_PRINCIPLES, ERGON_PROPOSAL
from projections.workings import bills
from projections.workings.allowance import annual_revenue

CUSTOMER_READING = (
    "CPI plus the margin is a sum, applied to the DUoS of each named site and usage profile."
)
_PROJECT_CLAUSE = f"{ERGON_PROPOSAL}, section 4.5"
_CUSTOMER_CLAUSE = f"{ERGON_PRINCIPLES}, section 2.1"


def is_loaded(facts: Facts, year: Year) -> bool:
    """Whether the year holds a proposal's prices, and so is held to all of a proposal's duties."""
    return bool(facts.live(PriceSet, year))


def bounded_classes(facts: Facts, year: Year) -> list[str]:
    estimated = [str(subject[0]) for subject in facts.amounts(CostBoundEstimated, year)]
    return list(dict.fromkeys(tariff_classes(facts, year) + estimated))


def _bound(facts: Facts, year: Year, tariff_class: str, kind: str) -> Figure:
    absent = unknown(lacking(CostBoundEstimated, year, tariff_class, kind))
    return facts.amounts(CostBoundEstimated, year).get((tariff_class, kind), absent)


def has_bounds(facts: Facts, year: Year, tariff_class: str) -> bool:
    return any(
        _bound(facts, year, tariff_class, kind).value is not None
        for kind in ("avoidable", "stand-alone")
    )


_BOUNDS: Listing = {
    "each": bounded_classes,
    "when": has_bounds,
    "listed_in": ("costs",),
    "seen_by": "reports",
}


@figure("bound.avoidable[{tariff_class}]", "{tariff_class} avoidable cost", like=_BOUNDS)
def avoidable_cost(facts: Facts, year: Year, tariff_class: str) -> Figure:
    return _bound(facts, year, tariff_class, "avoidable")


@figure("bound.stand_alone[{tariff_class}]", "{tariff_class} stand-alone cost", like=_BOUNDS)
def stand_alone_cost(facts: Facts, year: Year, tariff_class: str) -> Figure:
    return _bound(facts, year, tariff_class, "stand-alone")


def expected_revenue(facts: Facts, year: Year, tariff_class: str) -> Figure:
    if tariff_class not in tariff_classes(facts, year):
        return unknown(lacking(PriceSet, year, "duos", tariff_class))
    return proposed_revenue(facts, year, tariff_class)


@proposal_check(
    "cost_bounds[{tariff_class}]",
    "{tariff_class} revenue lies between its avoidable and stand-alone cost",
    each=bounded_classes,
    when=lambda facts, year, _: is_loaded(facts, year) or facts.amounts(CostBoundEstimated, year),
    **public("show"),
)
def cost_bounds(facts: Facts, year: Year, tariff_class: str) -> Check:
    revenue = expected_revenue(facts, year, tariff_class)
    above_floor = revenue - avoidable_cost(facts, year, tariff_class)
    below_ceiling = stand_alone_cost(facts, year, tariff_class) - revenue
    breached = [gap for gap in (above_floor, below_ceiling) if (gap.value or 0) < 0]
    mend = "Raise" if above_floor in breached else "Lower"
    room = least(above_floor, below_ceiling)
    if room.value is None and breached:
        room = breached[0]  # one breached bound decides it, even while the other is unknown
    rule = Requirement(ner.in_force(ner.COST_BOUNDS, year).clause)
    return rule.by_margin(
        room, "$", f"{mend} this class's DUoS prices.", exact=is_worked_from_prices(revenue)
    )


@proposal_check(
    "export_charges", "No DUoS is charged on exported energy", when=is_loaded, **public("show")
)
def no_export_charge(facts: Facts, year: Year) -> Check:
    version = ner.in_force(ner.NO_EXPORT_CHARGES, year)
    rule = Requirement(version.clause, version.reading)
    if version.is_repealed:
        return rule.does_not_apply("The ban was repealed before this year began.")
    if not has_prices(facts, year, DUOS):
        return rule.undecided(lacking(PriceSet, year, "duos"))
    listed = price_list(facts, year, DUOS)
    exports = [
        price for which in listed if is_export(facts, year, which) for price in listed[which]
    ]
    if not exports:
        return rule.passes("No DUoS price is on exports.")
    highest = recorded(max(exports, key=lambda price: price.value))
    charged = ", ".join(f"{price.tariff} {price.component}" for price in exports if price.value > 0)
    return rule.by_margin(
        -highest, highest.unit, f"Set these DUoS prices to nil: {charged}.", exact=True
    )


@figure(
    "contingent_threshold",
    "Contingent-project threshold",
    clause=_PROJECT_CLAUSE,
    reading="The first year's annual revenue stands for its annual revenue requirement.",
)
def contingent_threshold(facts: Facts, year: Year) -> Figure:
    decided = determination(facts, year)
    if decided is None:
        return no_determination(year)
    share = decided.number("project_share") * annual_revenue(facts, decided.first_year)
    return greatest(decided.number("project_floor", "$"), share)


@priced_check(
    "contingent_project[{name}]",
    "{name} reaches the contingent-project threshold",
    clause=_PROJECT_CLAUSE,
    each=lambda facts, year: [
        each.name for each in facts.standing(ContingentProjectProposed, year).values()
    ],
    **public("show"),
)
def contingent_project(facts: Facts, year: Year, name: str) -> Check:
    room = given(facts, ContingentProjectProposed, year, name) - contingent_threshold(facts, year)
    return Requirement().by_margin(room, "$", "It is too small to be a contingent project.")


def _customer_limit(facts: Facts, year: Year) -> Figure | None:
    decided = determination(facts, year)
    if decided is None or decided.parameters.customer_margin is None:
        return None
    return cpi_change(facts, year) + decided.number("customer_margin")


@remembered
def _customer_rooms(facts: Facts, year: Year) -> dict[str, Figure]:
    limit = _customer_limit(facts, year)
    if limit is None:
        return {}
    pairs = {
        f"{each.tariff_class}/{each.name}": [
            given(facts, ClassRevenueForecast, year, each.tariff_class, prices, each.name)
            for prices in ("proposed", "prior")
        ]
        for each in facts.standing(ClassRevenueForecast, year).values()
        if each.name
    }
    for name in bills.profiles(facts, year):
        pairs[name] = [bills.duos_bill(facts, year, name), bills.prior_duos_bill(facts, year, name)]
    return {name: limit - (proposed / prior - 1) for name, (proposed, prior) in pairs.items()}


@proposal_check(
    "customer_limit[{name}]",
    "{name} is within the limit for a single customer",
    clause=_CUSTOMER_CLAUSE,
    reading=CUSTOMER_READING,
    each=_customer_rooms,
    **public("show"),
)
def customer_limit(facts: Facts, year: Year, name: str) -> Check:
    room = _customer_rooms(facts, year)[name]
    return Requirement().by_margin(room, FRACTION, "Lower this customer's DUoS prices.")


@priced_check(
    "customer_limit",
    "Each customer is within its limit",
    clause=_CUSTOMER_CLAUSE,
    when=lambda facts, year: _customer_limit(facts, year) and not _customer_rooms(facts, year),
    **public("show"),
)
def customer_limit_with_no_customers(facts: Facts, year: Year) -> Check:
    return Requirement().undecided(f"usage for {year}, or a named class_revenue")
