"""Capital contributions from new connections, and their sharing with later customers."""

from ledger.events.calculations import ConnectionInputSet, ExtensionShared
from ledger.units import FRACTION
from ledger.years import Year
from projections.core.inputs import given
from projections.core.rulebooks import ERGON_PRINCIPLES
from projections.facts import Facts, remembered
from projections.figure import Figure, greatest, least, recorded, rounded, rounded_down, total

REVENUE_YEARS = 20
SHARING_YEARS = 5
SHARING_CLAUSE = f"{ERGON_PRINCIPLES}, section 7.5"


@remembered
def incremental_revenue(facts: Facts, year: Year, name: str) -> Figure:
    annual = given(facts, ConnectionInputSet, year, name, "annual_revenue")
    growth = 1 + given(facts, ConnectionInputSet, year, name, "discount_rate")
    return (annual * total(growth**-ahead for ahead in range(1, REVENUE_YEARS + 1))).named(
        f"contribution.revenue[{name}]",
        year,
        f"Present value of {REVENUE_YEARS} years' revenue, {name}",
        clause=f"{ERGON_PRINCIPLES}, section 7.3",
        reading="Revenue is level, and comes at the end of each year.",
    )


@remembered
def contribution(facts: Facts, year: Year, name: str) -> Figure:
    cost = given(facts, ConnectionInputSet, year, name, "cost")
    shared = given(facts, ConnectionInputSet, year, name, "shared_network")
    revenue = incremental_revenue(facts, year, name)
    return greatest(cost - (revenue - revenue * shared), 0).named(
        f"contribution[{name}]",
        year,
        f"Capital contribution, {name}",
        clause=f"{ERGON_PRINCIPLES}, section 7.3",
        reading="A connection whose revenue covers its cost contributes nil, and is paid nothing.",
    )


def sharings(facts: Facts, year: Year) -> dict[str, ExtensionShared]:
    return {
        f"{each.name}/{each.date}": each for each in facts.standing(ExtensionShared, year).values()
    }


@remembered
def period_left(facts: Facts, year: Year, name: str) -> Figure:
    share = sharings(facts, year)[name]
    start = share.connected
    # By way of the first of the month, so that 29 February has an anniversary.
    first = start.replace(day=1)
    period = (first.replace(year=first.year + SHARING_YEARS) - first).days
    elapsed = recorded(share, "date") - recorded(share, "connected")
    return greatest(1 - elapsed / period, 0).named(
        f"reimbursement.period_left[{name}]",
        year,
        f"Share of the five years left, {name}",
        FRACTION,
        clause=SHARING_CLAUSE,
        reading="The reimbursement falls to nil in a straight line, by the day.",
    )


@remembered
def reimbursement(facts: Facts, year: Year, name: str) -> Figure:
    share = sharings(facts, year)[name]
    paid = recorded(share)
    years = (recorded(share, "date") - recorded(share, "connected")) / 365
    overpaid = greatest(paid - recorded(share, "revised", "$"), 0)
    due = overpaid * (1 + recorded(share, "rate", "%")) ** years * period_left(facts, year, name)
    amount = least(rounded(due, 2), rounded_down(paid, 0))
    return (paid * 0 if share.developer else amount).named(
        f"reimbursement[{name}]",
        year,
        f"Cost-sharing reimbursement, {name}" + " (a developer gets none)" * bool(share.developer),
        clause=SHARING_CLAUSE,
        reading="The time adjustment compounds at the recorded rate, over years of 365 days.",
    )
