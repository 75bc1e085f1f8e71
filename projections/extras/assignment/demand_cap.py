"""The cap on chargeable demand in a customer's first 12 months on a demand tariff."""

from datetime import timedelta

from ledger.events.assignment import DemandCapEnded, DemandCapOffered, DemandMetered, TariffAssigned
from ledger.years import Year
from projections.engine.catalogue import Cited, figure
from projections.engine.facts import Facts, remembered
from projections.engine.figure import DATE, Figure, as_day, least, needing, on_day, recorded
from projections.extras.assignment.records import a_year_after, in_year, of_customer
from projections.inputs.values import given
from projections.rules.sources import PRICING_PROPOSAL

CLAUSE = f"{PRICING_PROPOSAL}, Appendix 4"
FIRST_MONTH_READING = (
    "The cap in kW applies whole in a part month; it is the month's charge that is pro rata."
)


def _start(facts: Facts, nmi: str, up_to: Year) -> TariffAssigned | None:
    """A customer has it once only: from first taking a tariff that offers it, if small enough."""
    for start in of_customer(facts, TariffAssigned, nmi, up_to):
        if offer := facts.standing(DemandCapOffered, Year.holding(start.date)).get((start.tariff,)):
            return (
                start if start.annual_kwh is None or start.annual_kwh <= offer.up_to_kwh else None
            )
    return None


@remembered
def starts(facts: Facts, year: Year) -> dict[str, TariffAssigned]:
    """The assignments of the year that begin a customer's cap."""
    assigned = in_year(facts, TariffAssigned, year)
    return {each.nmi: each for each in assigned if _start(facts, each.nmi, year) is each}


@figure(
    "demand_cap.end[{nmi}]",
    "Last day of the demand cap, {nmi}",
    DATE,
    each=starts,
    listed_in=("customers",),
)
def last_day(facts: Facts, year: Year, nmi: str) -> Cited:
    start = starts(facts, year)[nmi]
    # It runs as if from the first of the month.
    day = on_day(a_year_after(start.date.replace(day=1)) - timedelta(1))
    later = [
        each for each in of_customer(facts, TariffAssigned, nmi, year + 1) if each.date > start.date
    ]
    endings = [
        *(each for each in later if each.tariff != start.tariff),
        *(e for e in of_customer(facts, DemandCapEnded, nmi, year + 1) if e.date >= start.date),
    ]
    if endings:
        day = least(day, *(recorded(each, "date") - 1 for each in endings))
    if start.annual_kwh is None:
        day = needing(day, f"assignment ({nmi}, {start.date}) with its annual_kwh")
    return Cited(day, CLAUSE, under=start)


@figure(
    "chargeable_demand[{metered.nmi}/{metered.date}]",
    "Chargeable demand, {metered.nmi}, {metered.date}",
    "kW",
    clause=CLAUSE,
    reading=FIRST_MONTH_READING,
    each=lambda facts, year: in_year(facts, DemandMetered, year),
    listed_in=("customers",),
)
def chargeable_demand(facts: Facts, year: Year, metered: DemandMetered) -> Figure:
    demand, start = recorded(metered), _start(facts, metered.nmi, year + 1)
    if not of_customer(facts, TariffAssigned, metered.nmi, year):
        return needing(demand, f"assignment ({metered.nmi})")
    if start is None:
        return demand
    end = last_day(facts, Year.holding(start.date), start.nmi)
    until = a_year_after(start.date) if end.value is None else as_day(end.value)
    if not start.date.replace(day=1) <= metered.date <= until:
        return demand
    capped = least(demand, given(facts, DemandCapOffered, year, start.tariff))
    return needing(capped, *end.missing) if end.missing else capped
