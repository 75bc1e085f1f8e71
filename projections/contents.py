"""Everything in the catalogue: importing a rule's module enters it, in the order that reports list.

This is also where the optional calculations reach the core rules, which never import them.
"""

# isort: off
import projections.core.tar
import projections.core.checks
import projections.core.openings
import projections.core.pass_throughs
import projections.core.side
import projections.core.stated_revenue
import projections.core.trials
import projections.own.entries
import projections.proposal.checks
import projections.proposal.dates
import projections.proposal.headroom
import projections.proposal.quotes
import projections.calculations.contributions
import projections.calculations.marginal_cost
import projections.assignment.demand_cap
import projections.assignment.procedure  # noqa: F401

# isort: on
from ledger.errors import NotFound, nearest, quoted
from ledger.events.calculations import GeneratorInputSet, SolarSchemeInputSet
from ledger.events.costs import CostPoolSet
from ledger.events.revenue import PaymentReported
from ledger.events.tariffs import CostBoundEstimated
from ledger.years import Year
from projections.calculations.payments import dppc_payments, scheme_payments
from projections.catalogue import CHECKS, FIGURES, Report
from projections.check import Check
from projections.costs.results import bounds
from projections.facts import Calculation, Facts, remembered
from projections.figure import Figure

CALCULATIONS = (
    Calculation(GeneratorInputSet, PaymentReported, dppc_payments),
    Calculation(SolarSchemeInputSet, PaymentReported, scheme_payments),
    Calculation(CostPoolSet, CostBoundEstimated, lambda facts, year, _: bounds(facts, year)),
)


@remembered
def figures(facts: Facts, year: Year, report: Report = "show") -> dict[str, Figure]:
    return {each.name: each for each in FIGURES.listed(facts, year, report)}


@remembered
def checks(facts: Facts, year: Year, report: Report = "show") -> list[Check]:
    return list(CHECKS.listed(facts, year, report))


def find(facts: Facts, year: Year, name: str) -> Figure | None:
    """A figure by its name in any letter case. A check's name gives its margin."""
    if found := FIGURES.find(facts, year, name.strip()):
        return found
    judged = CHECKS.find(facts, year, name.strip().casefold().removeprefix("margin."))
    return judged.margin if judged else None


def require(facts: Facts, year: Year, name: str) -> Figure:
    if found := find(facts, year, name):
        return found
    names = (
        each for each in FIGURES.names_like(facts, year, name) if each.casefold() != name.casefold()
    )
    raise NotFound(f"{year} has no figure named {quoted(name)}. {nearest(name, names)}")
