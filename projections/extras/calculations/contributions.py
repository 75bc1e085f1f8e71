"""Capital contributions from new connections, and their sharing with later customers."""

from ledger.events.calculations import ConnectionInputSet, ExtensionShared
from ledger.units import FRACTION
from ledger.years import Year
from projections.engine.catalogue import Cited, Listing, figure
from projections.engine.facts import Facts
from projections.engine.figure import (
    Figure,
    greatest,
    least,
    recorded,
    rounded,
    rounded_down,
    total,
)
from projections.extras.calculations.names import names_of
from projections.inputs.values import given
from projections.rules.sources import ERGON_PRINCIPLES

REVENUE_YEARS = 20
SHARING_YEARS = 5
SHARING_CLAUSE = f"{ERGON_PRINCIPLES}, section 7.5"

connections = names_of(ConnectionInputSet)
_OF_CONNECTIONS: Listing = {
    "clause": f"{ERGON_PRINCIPLES}, section 7.3",
    "each": connections,
    "listed_in": ("calculations",),
}


@figure(
    "contribution.revenue[{name}]",
    f"Present value of {REVENUE_YEARS} years' revenue, {{name}}",
    reading="Revenue is level, and comes at the end of each year.",
    like=_OF_CONNECTIONS,
)
def incremental_revenue(facts: Facts, year: Year, name: str) -> Figure:
    annual = given(facts, ConnectionInputSet, year, name, "annual_revenue")
    growth = 1 + given(facts, ConnectionInputSet, year, name, "discount_rate")
    return annual * total(growth**-ahead for ahead in range(1, REVENUE_YEARS + 1))


@figure(
    "contribution[{name}]",
    "Capital contribution, {name}",
    reading="A connection whose revenue covers its cost contributes nil, and is paid nothing.",
    like=_OF_CONNECTIONS,
)
def contribution(facts: Facts, year: Year, name: str) -> Figure:
    cost = given(facts, ConnectionInputSet, year, name, "cost")
    shared = given(facts, ConnectionInputSet, year, name, "shared_network")
    revenue = incremental_revenue(facts, year, name)
    return greatest(cost - (revenue - revenue * shared), 0)


def sharings(facts: Facts, year: Year) -> dict[str, ExtensionShared]:
    return {
        f"{each.name}/{each.date}": each for each in facts.standing(ExtensionShared, year).values()
    }


_OF_SHARINGS: Listing = {"clause": SHARING_CLAUSE, "each": sharings, "listed_in": ("calculations",)}


@figure(
    "reimbursement.period_left[{name}]",
    "Share of the five years left, {name}",
    FRACTION,
    reading="The reimbursement falls to nil in a straight line, by the day.",
    like=_OF_SHARINGS,
)
def period_left(facts: Facts, year: Year, name: str) -> Figure:
    share = sharings(facts, year)[name]
    # By way of the first of the month, so that 29 February has an anniversary.
    first = share.connected.replace(day=1)
    period = (first.replace(year=first.year + SHARING_YEARS) - first).days
    elapsed = recorded(share, "date") - recorded(share, "connected")
    return greatest(1 - elapsed / period, 0)


@figure(
    "reimbursement[{name}]",
    "Cost-sharing reimbursement, {name}",
    reading="The time adjustment compounds at the recorded rate, over years of 365 days.",
    like=_OF_SHARINGS,
)
def reimbursement(facts: Facts, year: Year, name: str) -> Figure | Cited:
    share = sharings(facts, year)[name]
    paid = recorded(share)
    if share.developer:
        return Cited(paid * 0, f"{SHARING_CLAUSE}: a developer gets none")
    years = (recorded(share, "date") - recorded(share, "connected")) / 365
    overpaid = greatest(paid - recorded(share, "revised", "$"), 0)
    due = overpaid * (1 + recorded(share, "rate", "%")) ** years * period_left(facts, year, name)
    return least(rounded(due, 2), rounded_down(paid, 0))
