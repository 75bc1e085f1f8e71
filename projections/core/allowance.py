"""The parts of total allowable revenue, other than the true-up."""

from ledger.events.revenue import (
    AdjustmentDecided,
    AnnualRevenueSet,
    DeterminationMade,
    IncentiveDecided,
    PassThroughDecided,
    StpisDecided,
)
from ledger.units import FRACTION
from ledger.years import Year
from projections.core.determination import cite, determination
from projections.core.inflation import cpi_change
from projections.core.inputs import approved_or, given, x_factor
from projections.facts import Facts, lacking, remembered
from projections.figure import Figure, needing, nil, recorded, total, unknown

STPIS_READING = "Last year's STPIS was an amount, not a factor, so it is not carried into the base."


def escalated(facts: Facts, year: Year, amount: Figure, x: Figure) -> Figure:
    """CPI − X, for revenue, price caps and the side constraint alike."""
    return amount * (1 + cpi_change(facts, year)) * (1 - x)


@remembered
def annual_revenue(facts: Facts, year: Year) -> Figure:
    decided = determination(facts, year)
    entry = given(facts, AnnualRevenueSet, year)
    reading = ""

    def from_last_year() -> Figure:
        nonlocal reading
        if decided is None:
            return unknown(lacking(DeterminationMade, year))
        if year == decided.first_year:
            return entry
        base = annual_revenue(facts, year - 1)
        if decided.rulebook.stpis_in == "AR":
            base = base * (1 + s_factor(facts, year - 1))
            reading = STPIS_READING if stpis_is_an_amount(facts, year - 1) else ""
        return escalated(facts, year, base, x_factor(facts, year))

    revenue = approved_or(entry, from_last_year)
    citation = cite(facts, year, "tar", reading)
    return revenue.named("annual_revenue", year, "Annual revenue before STPIS", **citation)


def stpis_is_an_amount(facts: Facts, year: Year) -> bool:
    outcome = facts.standing(StpisDecided, year).get(())
    return outcome is not None and outcome.unit != "%"


@remembered
def s_factor(facts: Facts, year: Year) -> Figure:
    outcome = facts.standing(StpisDecided, year).get(())
    if outcome and outcome.unit == "%":
        factor = recorded(outcome)
    else:
        factor = nil(lacking(StpisDecided, year, "as a factor"), FRACTION)
    return factor.named("s_factor", year, "S factor", FRACTION)


@remembered
def stpis(facts: Facts, year: Year) -> Figure:
    outcome = facts.standing(StpisDecided, year).get(())
    if outcome is None:
        amount = nil(lacking(StpisDecided, year))
    elif outcome.unit == "%":
        amount = annual_revenue(facts, year) * s_factor(facts, year)
    else:
        amount = recorded(outcome)
    return amount.named("stpis", year, "STPIS", **cite(facts, year, "tar"))


@remembered
def incentives(facts: Facts, year: Year) -> Figure:
    items = facts.amounts(IncentiveDecided, year).values()
    amount = total(items, nil(lacking(IncentiveDecided, year)))
    return amount.named("incentives", year, "Incentive amounts", **cite(facts, year, "tar"))


@remembered
def adjustments(facts: Facts, year: Year) -> Figure:
    items = facts.amounts(AdjustmentDecided, year).values()
    amount = total(items, nil(lacking(AdjustmentDecided, year)))
    return amount.named("adjustments", year, "Adjustments", **cite(facts, year, "tar"))


@remembered
def pass_throughs(facts: Facts, year: Year) -> Figure:
    decisions = facts.standing(PassThroughDecided, year).values()
    approved = (recorded(decision) for decision in decisions if decision.status == "approved")
    amount = total(approved, nil(lacking(PassThroughDecided, year, "approved")))
    return amount.named("pass_throughs", year, "Pass-throughs (C)", **cite(facts, year, "tar"))


def tar_less_true_up(facts: Facts, year: Year) -> Figure:
    parts = annual_revenue, stpis, incentives, adjustments, pass_throughs
    amount = total(part(facts, year) for part in parts)
    if determination(facts, year) is None:
        return needing(amount, lacking(DeterminationMade, year))
    return amount
