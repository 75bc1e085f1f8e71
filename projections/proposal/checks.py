"""The further checks on a proposal: cost bounds, exports, its dates, and Ergon's limits."""

from collections.abc import Iterator
from datetime import date

from ledger.events.revenue import ContingentProjectProposed
from ledger.events.tariffs import (
    ClassRevenueForecast,
    CostBoundEstimated,
    MilestoneReached,
    PriceSet,
)
from ledger.units import FRACTION
from ledger.years import Year
from projections import business_days
from projections.check import Check, Requirement
from projections.core import side
from projections.core.allowance import annual_revenue
from projections.core.determination import determination, no_determination, no_state, state
from projections.core.inflation import cpi_change
from projections.core.inputs import given
from projections.core.priced import class_revenue, has_prices, is_export, tariff_classes
from projections.core.rulebooks import ERGON_PRINCIPLES, ERGON_PROPOSAL
from projections.facts import Facts, lacking, remembered
from projections.figure import DATE, Figure, greatest, least, on_day, recorded, unknown
from projections.proposal import bills

PUBLICATION_DAYS = 20
LODGEMENT_READING = (
    "Two whole months must lie between lodging and 1 July, so 30 April is the last day."
)
EXPORT_READING = (
    "A price is on exports if its direction says so, or else if its component's name does."
)
CUSTOMER_READING = (
    "CPI plus the margin is a sum, applied to the DUoS of each named site and usage profile."
)


def is_loaded(facts: Facts, year: Year) -> bool:
    """Whether the year holds a proposal's prices, and so is held to all of a proposal's duties."""
    return bool(facts.live(PriceSet, year))


def checks(facts: Facts, year: Year) -> Iterator[Check]:
    loaded = is_loaded(facts, year)
    if loaded or facts.amounts(CostBoundEstimated, year):
        yield from (cost_bounds(facts, year, each) for each in bounded_classes(facts, year))
    if loaded:
        yield no_export_charge(facts, year)
    if loaded or facts.live(MilestoneReached, year):
        yield lodged_in_time(facts, year)
        yield published_in_time(facts, year)
    yield from contingent_projects(facts, year)
    yield from customer_limits(facts, year)


def bounded_classes(facts: Facts, year: Year) -> list[str]:
    estimated = [str(subject[0]) for subject in facts.amounts(CostBoundEstimated, year)]
    return list(dict.fromkeys(tariff_classes(facts, year) + estimated))


@remembered
def bound(facts: Facts, year: Year, tariff_class: str, kind: str) -> Figure:
    absent = unknown(lacking(CostBoundEstimated, year, tariff_class, kind))
    cost = facts.amounts(CostBoundEstimated, year).get((tariff_class, kind), absent)
    name = f"bound.{kind.replace('-', '_')}[{tariff_class}]"
    return cost.named(name, year, f"{tariff_class} {kind} cost")


def expected_revenue(facts: Facts, year: Year, tariff_class: str) -> Figure:
    if tariff_class not in tariff_classes(facts, year):
        return unknown(lacking(PriceSet, year, "duos", tariff_class))
    return class_revenue(facts, year, tariff_class, "proposed", True)


def cost_bounds(facts: Facts, year: Year, tariff_class: str) -> Check:
    revenue = expected_revenue(facts, year, tariff_class)
    above_floor = revenue - bound(facts, year, tariff_class, "avoidable")
    below_ceiling = bound(facts, year, tariff_class, "stand-alone") - revenue
    label = f"{tariff_class} revenue lies between its avoidable and stand-alone cost"
    rule = Requirement(f"cost_bounds[{tariff_class}]", year, label, "NER 6.18.5(a)")
    breached = [gap for gap in (above_floor, below_ceiling) if (gap.value or 0) < 0]
    mend = "Raise" if above_floor in breached else "Lower"
    room = least(above_floor, below_ceiling)
    if room.value is None and breached:
        room = breached[0]  # one breached bound decides it, even while the other is unknown
    return rule.by_margin(room, "$", f"{mend} this class's DUoS prices.")


def no_export_charge(facts: Facts, year: Year) -> Check:
    label = "No DUoS is charged on exported energy"
    rule = Requirement("export_charges", year, label, "NER 6.1.4(a)", EXPORT_READING)
    if not has_prices(facts, year, "duos"):
        return rule.undecided(lacking(PriceSet, year, "duos"))
    exports = [
        price
        for price in facts.standing(PriceSet, year).values()
        if price.account == "duos" and is_export(facts, year, price.tariff, price.component)
    ]
    if not exports:
        return rule.passes("No DUoS price is on exports.")
    highest = recorded(max(exports, key=lambda price: price.value))
    charged = ", ".join(f"{price.tariff} {price.component}" for price in exports if price.value > 0)
    return rule.by_margin(-highest, highest.unit, f"Set these DUoS prices to nil: {charged}.")


def _in_time(facts: Facts, rule: Requirement, kind: str, last_day: Figure, mend: str) -> Check:
    event = facts.standing(MilestoneReached, rule.year).get((kind,))
    day = recorded(event, "date") if event else unknown(lacking(MilestoneReached, rule.year, kind))
    due = last_day.named(
        f"due.{kind}", rule.year, f"Last day to be {kind}", DATE, clause=rule.clause
    )
    return rule.by_margin(due - day, "days", mend)


def lodged_in_time(facts: Facts, year: Year) -> Check:
    label = "The proposal was lodged two months before the year"
    rule = Requirement("lodged", year, label, "NER 6.18.2(a)(2)", LODGEMENT_READING)
    if not side.applies(facts, year):
        return rule.does_not_apply("This is the first year of the period.")
    return _in_time(
        facts, rule, "lodged", on_day(date(year, 4, 30)), "It was lodged after 30 April."
    )


def published_in_time(facts: Facts, year: Year) -> Check:
    label = f"Prices were published {PUBLICATION_DAYS} business days before the year"
    rule = Requirement("published", year, label, "NER 6.18.9(b)")
    last_day = no_state(year)
    if holidays_of := state(facts, year):
        last_day = on_day(business_days.shift(year.first_day, -PUBLICATION_DAYS, holidays_of))
    mend = "They were published late, which the rule allows only if earlier was not practicable."
    return _in_time(facts, rule, "published", last_day, mend)


@remembered
def contingent_threshold(facts: Facts, year: Year) -> Figure:
    threshold = no_determination(year)
    if decided := determination(facts, year):
        share = decided.number("project_share") * annual_revenue(facts, decided.first_year)
        threshold = greatest(decided.number("project_floor", "$"), share)
    return threshold.named(
        "contingent_threshold",
        year,
        "Contingent-project threshold",
        clause=f"{ERGON_PROPOSAL}, section 4.5",
        reading="The first year's annual revenue stands for its annual revenue requirement.",
    )


def contingent_projects(facts: Facts, year: Year) -> Iterator[Check]:
    for project in facts.standing(ContingentProjectProposed, year).values():
        label = f"{project.name} reaches the contingent-project threshold"
        rule = Requirement(
            f"contingent_project[{project.name}]", year, label, f"{ERGON_PROPOSAL}, section 4.5"
        )
        room = recorded(project) - contingent_threshold(facts, year)
        yield rule.by_margin(room, "$", "It is too small to be a contingent project.")


def _customer_changes(facts: Facts, year: Year) -> Iterator[tuple[str, Figure]]:
    stated = facts.standing(ClassRevenueForecast, year).values()
    for tariff_class, site in dict.fromkeys((each.tariff_class, each.name) for each in stated):
        if site:
            proposed, prior = (
                given(facts, ClassRevenueForecast, year, tariff_class, prices, site)
                for prices in ("proposed", "prior")
            )
            yield f"{tariff_class}/{site}", proposed / prior - 1
    for name in bills.profiles(facts, year):
        proposed, prior = (bills.bill(facts, year, name, last, True) for last in (False, True))
        yield name, proposed / prior - 1


def customer_limits(facts: Facts, year: Year) -> Iterator[Check]:
    decided = determination(facts, year)
    if decided is None or decided.setting("customer_margin") is None:
        return
    limit = cpi_change(facts, year) + decided.number("customer_margin")
    clause = f"{ERGON_PRINCIPLES}, section 2.1"
    changes = list(_customer_changes(facts, year))
    if not changes:
        rule = Requirement("customer_limit", year, "Each customer is within its limit", clause)
        yield rule.undecided(f"usage for {year}, or a named class_revenue")
    for name, change in changes:
        label = f"{name} is within the limit for a single customer"
        rule = Requirement(f"customer_limit[{name}]", year, label, clause, CUSTOMER_READING)
        yield rule.by_margin(limit - change, FRACTION, "Lower this customer's DUoS prices.")
