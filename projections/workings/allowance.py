"""The parts of total allowable revenue, other than the true-up."""

from ledger.events.revenue import (
    AnnualRevenueSet,
    DeterminationMade,
    PassThroughDecided,
    StpisDecided,
)
from ledger.years import Year
from projections.determination import cite, determination, under_a_determination
from projections.engine.catalogue import Cited, figure, public
from projections.engine.choice import choose
from projections.engine.facts import Facts, lacking
from projections.engine.figure import Figure, nil, recorded, total, unknown
from projections.formulas.in_force import formula_for
from projections.formulas.working import restated
from projections.inputs.inflation import cpi_change
from projections.inputs.named_amounts import ADJUSTMENTS, INCENTIVES
from projections.inputs.stpis import amounts, has_factor, s_factor
from projections.inputs.values import given, is_escalated, is_unlike_last_year, x_factor
from projections.rules import tar

STPIS_READING = "Last year's STPIS was an amount, not a factor, so it is not carried into the base."


def escalated(facts: Facts, year: Year, amount: Figure, x: Figure) -> Figure:
    return tar.escalated(amount, cpi_change(facts, year), x)


def from_last_year(facts: Facts, year: Year) -> Figure:
    """Annual revenue by the formula. A period's first year has none."""
    if own := restated(facts, year, "annual_revenue"):
        return own
    decided = determination(facts, year)
    if decided is None:
        return unknown(lacking(DeterminationMade, year))
    if year == decided.first_year or is_unlike_last_year(year):
        return unknown(lacking(AnnualRevenueSet, year))
    base = annual_revenue(facts, year - 1)
    if decided.rulebook.stpis_in == "AR":
        base = tar.with_stpis(base, s_factor(facts, year - 1))
    return escalated(facts, year, base, x_factor(facts, year))


def stpis_in(facts: Facts, year: Year) -> str:
    decided = determination(facts, year)
    return decided.rulebook.stpis_in if decided else "I"


@figure(
    "annual_revenue",
    "Annual revenue before STPIS",
    is_open=True,
    weighs=(AnnualRevenueSet,),
    **public("show"),
)
def annual_revenue(facts: Facts, year: Year) -> Cited:
    entry = given(facts, AnnualRevenueSet, year, None)
    revenue = choose(entry, lambda: from_last_year(facts, year))
    is_carried = (
        revenue.figure is not entry and is_escalated(facts, year) and stpis_in(facts, year) == "AR"
    )
    reading = STPIS_READING if is_carried and has_an_amount(facts, year - 1) else ""
    return cite(revenue, facts, year, "tar", reading)


def has_an_amount(facts: Facts, year: Year) -> bool:
    """Whether the year's STPIS is given in dollars, and not only as a factor."""
    is_restated = formula_for(facts, year, "stpis") and not has_factor(facts, year)
    return bool(is_restated or amounts(facts, year))


def by_factor(facts: Facts, year: Year) -> Figure:
    return tar.stpis(annual_revenue(facts, year), s_factor(facts, year))


@figure("stpis", "STPIS", is_open=True, **public("show", "recovery"))
def stpis(facts: Facts, year: Year) -> Cited:
    own = choose(given(facts, StpisDecided, year), lambda: restated(facts, year, "stpis")).figure
    if own.stated_by:
        return cite(own, facts, year, "tar")
    parts = amounts(facts, year)
    if has_factor(facts, year):
        parts = [by_factor(facts, year), *parts]
    return cite(total(parts, nil(lacking(StpisDecided, year))), facts, year, "tar")


@figure("incentives", "Incentive amounts", **public("show"))
def incentives(facts: Facts, year: Year) -> Cited:
    return INCENTIVES.total(facts, year)


@figure("adjustments", "Adjustments", **public("show"))
def adjustments(facts: Facts, year: Year) -> Cited:
    return ADJUSTMENTS.total(facts, year)


def pass_through_decisions(
    facts: Facts, year: Year, account: str | None
) -> list[PassThroughDecided]:
    decisions = facts.standing(PassThroughDecided, year).values()
    return [decision for decision in decisions if decision.account == account]


def approved_pass_throughs(facts: Facts, year: Year, account: str | None) -> Figure:
    decisions = pass_through_decisions(facts, year, account)
    approved = (recorded(decision) for decision in decisions if decision.status == "approved")
    return total(approved, nil(lacking(PassThroughDecided, year, account, "approved")))


@figure("pass_throughs", "Pass-throughs (C)", **public("show"))
def pass_throughs(facts: Facts, year: Year) -> Cited:
    return cite(approved_pass_throughs(facts, year, None), facts, year, "tar")


def tar_less_true_up(facts: Facts, year: Year) -> Figure:
    parts = annual_revenue, stpis, incentives, adjustments, pass_throughs
    return under_a_determination(facts, year, total(part(facts, year) for part in parts))
