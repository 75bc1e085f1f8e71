"""Everything in the catalogue, in the order that reports list it.

This is also where the optional calculations reach the other figures, which never import them.
"""

from ledger.errors import NotFound, nearest, quoted
from ledger.events.calculations import GeneratorInputSet, SolarSchemeInputSet
from ledger.events.costs import CostPoolSet
from ledger.events.revenue import PaymentReported
from ledger.events.tariffs import CostBoundEstimated
from ledger.years import Year
from projections.checks import (
    approved_tar,
    audits,
    comparisons,
    dates,
    openings,
    own,
    pass_throughs,
    revenue,
    service_prices,
    side_constraint,
    stated_revenue,
    tariffs,
    trials,
)
from projections.engine.catalogue import CHECKS, FIGURES, Report
from projections.engine.check import Check
from projections.engine.facts import Calculation, Facts, remembered
from projections.engine.figure import Figure
from projections.extras.assignment import demand_cap, procedure
from projections.extras.calculations import contributions, marginal_cost, payments
from projections.extras.costs import allocation, results
from projections.inputs import inflation, named_amounts, stpis, tariff_revenue, values, wacc
from projections.proposal import headroom
from projections.workings import (
    accounts,
    allowance,
    bills,
    flows,
    metering,
    price_caps,
    quotes,
    revenue_cap,
    schedule,
    side_limit,
)

__all__ = ["CALCULATIONS", "CHECKS", "FIGURES", "checks", "figures", "find", "require"]

_IN_ORDER = (
    *(values, inflation, named_amounts, stpis, allowance, metering, tariff_revenue, wacc, flows),
    *(
        accounts,
        revenue_cap,
        revenue,
        audits,
        price_caps,
        service_prices,
        comparisons,
        approved_tar,
    ),
    *(openings, pass_throughs, side_limit, side_constraint, stated_revenue, trials, own, schedule),
    *(bills, tariffs, dates, headroom, quotes, contributions, marginal_cost, demand_cap, procedure),
    *(payments, allocation, results),
)
FIGURES.put_in_order(_IN_ORDER)
CHECKS.put_in_order(_IN_ORDER)
CALCULATIONS = (
    Calculation(GeneratorInputSet, PaymentReported, payments.dppc_payments),
    Calculation(SolarSchemeInputSet, PaymentReported, payments.scheme_payments),
    Calculation(
        CostPoolSet, CostBoundEstimated, lambda facts, year, _: results.bounds(facts, year)
    ),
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
