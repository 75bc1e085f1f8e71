"""Price caps for alternative control services."""

from collections.abc import Iterator

from ledger.events.services import (
    ServiceAdjustmentDecided,
    ServiceCapSet,
    ServicePriceSet,
    ServiceValue,
    ServiceXFactorSet,
)
from ledger.units import FRACTION, printed_places
from ledger.years import Year
from projections.check import Check, Requirement
from projections.core.allowance import escalated
from projections.core.determination import cite, determination
from projections.core.inputs import approved_or, given
from projections.core.rulebooks import ATTACHMENT_13
from projections.facts import Facts, lacking, remembered
from projections.figure import Figure, constant, nil, rounded, unknown

DAILY_CLAUSE = f"{ATTACHMENT_13}, Appendix D"


@remembered
def services(facts: Facts, year: Year) -> list[str]:
    """Those with a cap in the period so far, or with anything recorded for the year."""
    decided = determination(facts, year)
    since = decided.first_year if decided else year - 1
    shelves: list[tuple[type[ServiceValue], Year]] = [
        (ServiceCapSet, each) for each in facts.years(ServiceCapSet) if since <= each <= year
    ]
    shelves += [
        (kind, year) for kind in (ServiceXFactorSet, ServiceAdjustmentDecided, ServicePriceSet)
    ]
    names = (event.name for shelf in shelves for event in facts.standing(*shelf).values())
    return list(dict.fromkeys(names))


def _latest_cap(facts: Facts, year: Year, name: str) -> ServiceCapSet | None:
    years = (each for each in reversed(facts.years(ServiceCapSet)) if each <= year)
    return next(filter(None, (facts.standing(ServiceCapSet, y).get((name,)) for y in years)), None)


def has_cap(facts: Facts, year: Year, name: str) -> bool:
    return _latest_cap(facts, year, name) is not None


def cap_unit(facts: Facts, year: Year, name: str) -> str:
    cap = _latest_cap(facts, year, name)
    return cap.unit if cap else "$"


@remembered
def x_factor(facts: Facts, year: Year, name: str) -> Figure:
    factor = given(facts, ServiceXFactorSet, year, name)
    return factor.named(f"price_cap.x_factor[{name}]", year, f"X factor, {name}", FRACTION)


@remembered
def escalation(facts: Facts, year: Year, name: str) -> Figure:
    growth = escalated(facts, year, constant(1), x_factor(facts, year, name)) - 1
    citation = cite(facts, year, "price_cap")
    label = f"Escalation, {name}"
    return growth.named(f"price_cap.escalation[{name}]", year, label, FRACTION, **citation)


def is_escalated(facts: Facts, year: Year, name: str) -> bool:
    """A period's first cap comes from its schedule of charges, unless an X factor is given."""
    decided = determination(facts, year)
    starts_afresh = decided is not None and year == decided.first_year
    has_x = (name,) in facts.standing(ServiceXFactorSet, year)
    return has_cap(facts, year - 1, name) and (has_x or not starts_afresh)


@remembered
def unrounded(facts: Facts, year: Year, name: str) -> Figure:
    adjustment = given(facts, ServiceAdjustmentDecided, year, name)
    if adjustment.value is None:
        adjustment = nil(lacking(ServiceAdjustmentDecided, year, name))
    elif adjustment.unit not in ("$", unit := cap_unit(facts, year, name)):
        adjustment = unknown(lacking(ServiceAdjustmentDecided, year, name, f"in {unit}"))
    amount = escalated(facts, year, price_cap(facts, year - 1, name), x_factor(facts, year, name))
    return (amount + adjustment).named(
        f"price_cap.unrounded[{name}]",
        year,
        f"Price cap before rounding, {name}",
        cap_unit(facts, year, name),
        **cite(facts, year, "price_cap"),
    )


@remembered
def price_cap(facts: Facts, year: Year, name: str) -> Figure:
    cap = entry = given(facts, ServiceCapSet, year, name)
    if is_escalated(facts, year, name):
        cap = approved_or(entry, lambda: rounded(unrounded(facts, year, name), 2))
    unit, citation = cap_unit(facts, year, name), cite(facts, year, "price_cap")
    return cap.named(f"price_cap[{name}]", year, f"Price cap, {name}", unit, **citation)


@remembered
def price(facts: Facts, year: Year, name: str) -> Figure:
    charged = given(facts, ServicePriceSet, year, name)
    return charged.named(f"service_price[{name}]", year, f"Price, {name}", charged.unit)


@remembered
def daily_rate(facts: Facts, year: Year, name: str) -> Figure | None:
    """For a cap that is annual, or that is in plain dollars while its price is daily."""
    unit = cap_unit(facts, year, name)
    if unit != "$/year" and (unit, price(facts, year, name).unit) != ("$", "$/day"):
        return None
    rate = price_cap(facts, year, name) / year.days
    label = f"Daily rate, {name}"
    return rate.named(f"price_cap.daily[{name}]", year, label, "$/day", clause=DAILY_CLAUSE)


def checks(facts: Facts, year: Year) -> Iterator[Check]:
    for name in services(facts, year):
        charged, cap = price(facts, year, name), price_cap(facts, year, name)
        # A labour rate is itself what quotes charge, so it needs no price of its own.
        if charged.value is None and (cap.unit == "$/hour" or not has_cap(facts, year, name)):
            continue
        daily = daily_rate(facts, year, name)
        if daily and charged.unit == "$/day":
            # Appendix D lets the daily rate be rounded to the nearest of the price's decimals.
            event = facts.standing(ServicePriceSet, year)[name,]
            cap = rounded(daily, max(printed_places(event.value, event.unit), 2))
        elif "$" not in (charged.unit, cap.unit) and charged.unit != cap.unit:
            cap = unknown(lacking(ServicePriceSet, year, name, f"in {cap.unit}"))
        clause = cite(facts, year, "price_cap")["clause"]
        rule = Requirement(f"price_cap[{name}]", year, f"{name} is priced within its cap", clause)
        yield rule.by_margin(cap - charged, charged.unit, "Lower the price to the cap.")
