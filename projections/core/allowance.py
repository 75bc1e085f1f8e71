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
from projections.catalogue import Cited, figure, public
from projections.core.determination import cite, determination
from projections.core.inflation import cpi_change
from projections.core.inputs import approved_or, given, x_factor
from projections.facts import Facts, lacking
from projections.figure import Figure, needing, nil, recorded, total, unknown

STPIS_READING = "Last year's STPIS was an amount, not a factor, so it is not carried into the base."


def escalated(facts: Facts, year: Year, amount: Figure, x: Figure) -> Figure:
    """CPI − X, for revenue, price caps and the side constraint alike."""
    return amount * (1 + cpi_change(facts, year)) * (1 - x)


@figure("annual_revenue", "Annual revenue before STPIS", **public("show"))
def annual_revenue(facts: Facts, year: Year) -> Cited:
    decided = determination(facts, year)
    entry = given(facts, AnnualRevenueSet, year, None)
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
    return cite(revenue, facts, year, "tar", reading)


def stpis_is_an_amount(facts: Facts, year: Year) -> bool:
    outcome = facts.standing(StpisDecided, year).get(())
    return outcome is not None and outcome.unit != "%"


def _stpis_is_a_factor(facts: Facts, year: Year) -> bool:
    return bool(facts.standing(StpisDecided, year)) and not stpis_is_an_amount(facts, year)


@figure("s_factor", "S factor", FRACTION, when=_stpis_is_a_factor, **public("show"))
def s_factor(facts: Facts, year: Year) -> Figure:
    if _stpis_is_a_factor(facts, year):
        return given(facts, StpisDecided, year)
    return nil(lacking(StpisDecided, year, "as a factor"), FRACTION)


@figure("stpis", "STPIS", **public("show"))
def stpis(facts: Facts, year: Year) -> Cited:
    outcome = facts.standing(StpisDecided, year).get(())
    if outcome is None:
        amount = nil(lacking(StpisDecided, year))
    elif outcome.unit == "%":
        amount = annual_revenue(facts, year) * s_factor(facts, year)
    else:
        amount = recorded(outcome)
    return cite(amount, facts, year, "tar")


@figure("incentives", "Incentive amounts", **public("show"))
def incentives(facts: Facts, year: Year) -> Cited:
    items = facts.amounts(IncentiveDecided, year).values()
    return cite(total(items, nil(lacking(IncentiveDecided, year))), facts, year, "tar")


@figure("adjustments", "Adjustments", **public("show"))
def adjustments(facts: Facts, year: Year) -> Cited:
    items = facts.amounts(AdjustmentDecided, year).values()
    return cite(total(items, nil(lacking(AdjustmentDecided, year))), facts, year, "tar")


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
    amount = total(part(facts, year) for part in parts)
    if determination(facts, year) is None:
        return needing(amount, lacking(DeterminationMade, year))
    return amount
