"""Each service's price is within its cap."""

from ledger.events.services import ServicePriceSet
from ledger.units import printed_places
from ledger.years import Year
from projections.checks.judging import priced_check
from projections.engine.check import Check, Requirement
from projections.engine.facts import Facts, lacking
from projections.engine.figure import rounded, unknown
from projections.workings.price_caps import (
    LISTED,
    cap_unit,
    daily_rate,
    has_cap,
    is_priced,
    price,
    price_cap,
    services,
)


def _needs_a_price(facts: Facts, year: Year, name: str) -> bool:
    """A labour rate is itself what quotes charge, so it needs no price of its own."""
    is_capped = has_cap(facts, year, name) and cap_unit(facts, year, name) != "$/hour"
    return is_capped or is_priced(facts, year, name)


@priced_check(
    "price_cap[{name}]",
    "{name} is priced within its cap",
    each=services,
    when=_needs_a_price,
    like=LISTED,
)
def within_cap(facts: Facts, year: Year, name: str) -> Check:
    charged, cap = price(facts, year, name), price_cap(facts, year, name)
    daily = daily_rate(facts, year, name)
    if daily and charged.unit == "$/day":
        # Appendix D lets the daily rate be rounded to the nearest of the price's decimals.
        event = facts.standing(ServicePriceSet, year)[name,]
        cap = rounded(daily, max(printed_places(event.value, event.unit), 2))
    elif "$" not in (charged.unit, cap.unit) and charged.unit != cap.unit:
        cap = unknown(lacking(ServicePriceSet, year, name, f"in {cap.unit}"))
    heading = price_cap(facts, year, name).heading
    rule = Requirement(heading.clause if heading else "")
    return rule.by_margin(cap - charged, charged.unit, "Lower the price to the cap.")
