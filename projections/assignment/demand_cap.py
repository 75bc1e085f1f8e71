"""The cap on chargeable demand in a customer's first 12 months on a demand tariff."""

from datetime import date, timedelta
from typing import NamedTuple

from ledger.events.assignment import DemandCapEnded, DemandCapOffered, DemandMetered, TariffAssigned
from ledger.years import Year
from projections.assignment.records import a_year_after, of_customer
from projections.core.inputs import given
from projections.core.rulebooks import PRICING_PROPOSAL
from projections.facts import Facts
from projections.figure import DATE, Figure, as_day, least, needing, on_day, recorded

CLAUSE = f"{PRICING_PROPOSAL}, Appendix 4"
FIRST_MONTH_READING = (
    "The cap in kW applies whole in a part month; it is the month's charge that is pro rata."
)


class Protection(NamedTuple):
    start: TariffAssigned
    last_day: Figure


def protection(facts: Facts, nmi: str, up_to: Year) -> Protection | None:
    """A customer has it once only: from first taking a tariff that offers it, if small enough."""
    assignments = of_customer(facts, TariffAssigned, nmi, up_to + 1)
    for start in assignments:
        year = Year.holding(start.date)
        if offer := facts.standing(DemandCapOffered, year).get((start.tariff,)):
            break
    else:
        return None
    if start.annual_kwh is not None and start.annual_kwh > offer.up_to_kwh:
        return None
    # It runs as if from the first of the month.
    last_day = on_day(a_year_after(start.date.replace(day=1)) - timedelta(1))
    endings = [
        *(each for each in assignments if each.date > start.date and each.tariff != start.tariff),
        *(e for e in of_customer(facts, DemandCapEnded, nmi, up_to + 1) if e.date >= start.date),
    ]
    if endings:
        last_day = least(last_day, *(recorded(each, "date") - 1 for each in endings))
    if start.annual_kwh is None:
        last_day = needing(last_day, f"assignment ({nmi}, {start.date}) with its annual_kwh")
    name, label = f"demand_cap.end[{nmi}]", f"Last day of the demand cap, {nmi}"
    return Protection(start, last_day.named(name, year, label, DATE, clause=CLAUSE, under=start))


def chargeable_demand(facts: Facts, year: Year, reading: DemandMetered) -> Figure:
    demand = recorded(reading)
    cover = protection(facts, reading.nmi, year)
    if not of_customer(facts, TariffAssigned, reading.nmi, year):
        demand = needing(demand, f"assignment ({reading.nmi})")
    elif cover and _may_cover(cover, reading.date):
        cap = given(facts, DemandCapOffered, year, cover.start.tariff)
        demand = least(demand, cap)
        if cover.last_day.missing:
            demand = needing(demand, *cover.last_day.missing)
    return demand.named(
        f"chargeable_demand[{reading.nmi}/{reading.date}]",
        year,
        f"Chargeable demand, {reading.nmi}, {reading.date}",
        "kW",
        clause=CLAUSE,
        reading=FIRST_MONTH_READING,
    )


def _may_cover(cover: Protection, day: date) -> bool:
    known_end = cover.last_day.value
    last_day = a_year_after(cover.start.date) if known_end is None else as_day(known_end)
    return cover.start.date.replace(day=1) <= day <= last_day
